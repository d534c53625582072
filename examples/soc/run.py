"""Builds a RISC-V SoC around an exported core, simulates it, and checks it on the golden model."""

import argparse
import contextlib
import io
import shutil
import sys
import tempfile
from importlib import import_module
from pathlib import Path

import numpy as np

from monaco_fpga.cli.main import main as monaco
from monaco_fpga.golden_model.exact import reference
from monaco_fpga.golden_model.maths.network import Starts
from monaco_fpga.golden_model.maths.outcome import PLACE_MASK
from monaco_fpga.golden_model.maths.stopping import Verdict
from monaco_fpga.golden_model.spec import CoreSpec
from monaco_fpga.host.export.job import FirmwareJob
from monaco_fpga.sim.verilator import find_verilator, verilate
from monaco_fpga.support.cache import cached, fingerprint
from monaco_fpga.support.errors import ToolError
from monaco_fpga.support.progress import activity
from monaco_fpga.support.tools import run_tool

HERE = Path(__file__).resolve().parent
CPUS = {"vexriscv": ("VexRiscv.v", "wishbone"), "picorv32": ("picorv32.v", "axi4-lite")}
CORE = CoreSpec(pixels=64, slots=4, lanes=2, patterns=16)
SIDE = 7
STAY = 10
NO_PLACE = 0xFFFFFFFF
GCC = "riscv64-unknown-elf-gcc"
COMPILE = "-march=rv32i -mabi=ilp32 -O2 -std=c99 -ffreestanding -Wall -Wextra -pedantic -Werror"
ALIGN = "-falign-functions=32"
"""To VexRiscv's cache lines. Otherwise a call's cost varies by a tenth with the code before it."""
LINK = "-nostdlib -Wl,--no-warn-rwx-segments -o firmware.elf"


def export(folder: Path, cpu: str) -> None:
    """The core, its driver, and a dense job without patterns."""
    shape = f"--pixels {CORE.pixels} --slots {CORE.slots} --lanes {CORE.lanes}"
    flags = f"{shape} --dense {CORE.patterns} --bus {CPUS[cpu][1]} --rule dense --size {SIDE}"
    with contextlib.redirect_stdout(io.StringIO()):
        if monaco(["export", *flags.split(), f"--stay={STAY}", "--out", str(folder)]):
            raise ToolError("the export failed")


def build_firmware(folder: Path, cpu: str, *sources: Path) -> None:
    """Write `firmware.hex` in the folder of an export."""
    flags = [*COMPILE.split(), ALIGN, *LINK.split(), f"-D{cpu.upper()}", "-I.", "-I", HERE]
    sources = (HERE / "start.S", *sources)
    if not shutil.which(GCC):
        raise ToolError(f"{GCC} is missing; on Debian, install gcc-riscv64-unknown-elf")
    run_tool([GCC, *flags, "-T", HERE / "link.ld", *sources], folder)
    run_tool(["riscv64-unknown-elf-objcopy", "-Obinary", "firmware.elf", "firmware.bin"], folder)
    words = np.frombuffer((folder / "firmware.bin").read_bytes(), "<u4")
    (folder / "firmware.hex").write_text("".join(f"{word:08x}\n" for word in words))


def simulate(folder: Path, cpu: str) -> list[str]:
    """Run `firmware.hex` on the SoC around the core in `folder`, and give the console's lines."""
    try:
        package = import_module(f"pythondata_cpu_{cpu}")
    except ImportError:
        raise ToolError(f"the CPU is missing; pip install pythondata-cpu-{cpu}") from None
    paths = [HERE / f"soc_{cpu}.v", HERE / "memory.v", Path(package.data_location, CPUS[cpu][0])]
    texts = {path.name: path.read_text() for path in (*paths, *sorted(folder.glob("*.v")))}
    harness = (HERE / "harness.cpp").read_text()

    def build(place: Path) -> None:
        for name, text in texts.items():
            (place / name).write_text(text)
        with activity("compiling the SoC (once; later runs use the cache)"):
            options = ["--top-module", "soc", *texts]
            verilate(place, harness, options=options, runtime=[], flags=["-O0", "-o", "soc"])

    program = cached("socs", fingerprint(texts, harness, find_verilator().key), build) / "soc"
    # The last line is Verilator's note of $finish.
    return run_tool([program], folder).splitlines()[:-1]


def pixels(text: str) -> np.ndarray:
    """+1 for ink, −1 for blank, 0 for unknown."""
    return np.array([".?#".index(character) - 1 for character in text], np.int8)


def expected(stored: dict[int, np.ndarray], cue: str, seed: int) -> tuple[str, dict[str, int]]:
    """The picture and the fields that the golden model gives."""
    job = FirmwareJob.empty(SIDE, SIDE, CORE, stay=STAY).holding(stored)
    (end,) = reference.run(job, Starts(pixels(cue)[None], np.array([seed], np.uint32)))
    place = end.match & PLACE_MASK
    return "".join(".#"[int(sign > 0)] for sign in end.signs), {
        "verdict": end.verdict,
        "match": place if end.verdict == Verdict.RECALLED else NO_PLACE,
        "inverse_of": place if end.verdict == Verdict.INVERSE else NO_PLACE,
        "steps": end.steps,
        "stayed": end.stayed,
        "cycles": end.cycles,
        "digest": int(end.digest, 16),
    }


def ending(fields: dict[str, int]) -> str:
    """How a run ended, in words."""
    verdict = Verdict(fields["verdict"])
    if verdict == Verdict.RECALLED:
        what = f"recalled place {fields['match']}"
    elif verdict == Verdict.INVERSE:
        what = f"the inverse of place {fields['inverse_of']}"
    else:
        what = verdict.name.lower()
    return f"{what} after {fields['steps']} steps, and a stay of {fields['stayed']}"


def check(lines: list[str]) -> bool:
    """Show what the firmware did, and tell whether each of its recalls equals the model's."""
    stored, agreements = {}, []
    for action, *words in map(str.split, lines):
        if action == "failed":
            raise ToolError(f"the driver says: {' '.join(words)}")
        pictures = [word for word in words if "=" not in word]
        pairs = (word.split("=") for word in words if "=" in word)
        fields = {name: int(value, 16) for name, value in pairs}
        if action == "store":
            stored[fields["place"]] = pixels(*pictures)
            print(f"stored a glyph at place {fields['place']}")
        elif action == "forget":
            del stored[fields["place"]]
            print(f"\nforgot place {fields['place']}")
        else:
            (cue, picture), seed, cpu = pictures, fields.pop("seed"), fields.pop("cpu")
            agreements.append((picture, fields) == expected(stored, cue, seed))
            print()
            for row in range(0, len(cue), SIDE):
                print(f"  {cue[row : row + SIDE]}  ->  {picture[row : row + SIDE]}")
            print(f"by {action}: {ending(fields)}")
            print(f"  {fields['cycles']} clocks in the core, {cpu} for the CPU")
            print(f"  {'equals' if agreements[-1] else 'DIFFERS FROM'} the golden model")
    return bool(agreements) and all(agreements)


def main(argv: list[str] | None = None) -> int:
    """The exit status is 1 if a recall differs from the model, and 3 if a tool fails."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--cpu", choices=CPUS, default="vexriscv", help="default: vexriscv")
    parser.add_argument("--out", type=Path, help="keep the export and the firmware in this folder")
    args = parser.parse_args(argv)
    try:
        with tempfile.TemporaryDirectory() as scratch:
            folder = (args.out or Path(scratch)).resolve()
            export(folder, args.cpu)
            build_firmware(folder, args.cpu, HERE / "firmware.c", folder / "monaco_driver.c")
            return 0 if check(simulate(folder, args.cpu)) else 1
    except ToolError as error:
        print(f"error: {error}", file=sys.stderr)
        return 3


if __name__ == "__main__":
    sys.exit(main())
