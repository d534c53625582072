"""From Amaranth to Verilog, and the hash that names a design."""

import hashlib
from pathlib import Path
from typing import Any

from ..golden_model.errors import ToolError
from ..golden_model.spec import CoreSpec
from .cache import cached, fingerprint, gateware_fingerprint

# Amaranth is imported where it is needed: a cached simulator must start without it.


def to_verilog(design: Any, name: str) -> str:
    """Verilog-2005 for a component, free of source paths."""
    from amaranth.back import verilog

    try:
        text = verilog.convert(design, name=name, emit_src=False, strip_internal_attrs=True)
    except verilog.YosysError as error:
        raise ToolError(f"Yosys could not write Verilog: {error}") from error
    # The first line is a banner with the paths of the machine that built Yosys.
    return text.partition("\n")[2].lstrip() if text.startswith("/*") else text


def design_hash(spec: CoreSpec) -> int:
    """32 bits of a hash of the core's netlist. Comments and file names do not affect it."""

    def build(folder: Path) -> None:
        from amaranth.back import rtlil  # type: ignore[attr-defined]

        from ..rtl.core import Core

        netlist = rtlil.convert(Core(spec), emit_src=False)
        (folder / "hash").write_text(hashlib.sha256(netlist.encode()).hexdigest()[:8])

    folder = cached("designs", fingerprint(spec, gateware_fingerprint()), build)
    return int((folder / "hash").read_text(), 16)
