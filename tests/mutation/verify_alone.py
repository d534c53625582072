"""Plants each of the core's faults, and shows which case of `monaco verify` catches it first.

Arguments, if any, pick the faults whose names contain one of them. To keep each mutant cheap, it is
one small core, compiled without optimisation, and driven with no serial link and no self-test.
"""

import gc
import multiprocessing
import os
import subprocess
import sys
import tempfile
from dataclasses import replace
from importlib.machinery import SourceFileLoader
from pathlib import Path

from run import chosen_faults, mutated

from monaco_fpga.golden_model.exact.compiled import CompiledModel
from monaco_fpga.golden_model.spec import CoreSpec
from monaco_fpga.sim import verilator
from monaco_fpga.sim.core import compiled
from monaco_fpga.sim.verify import cases
from monaco_fpga.sim.verify.checks import RANDOM_CASES, check_case
from monaco_fpga.sim.verify.regression import regression_names
from monaco_fpga.sim.verify.subject import WiredCore
from monaco_fpga.support.errors import ToolError

SPEC = CoreSpec(70, slots=3, lanes=2, sine_bits=4, field_bits=10, patterns=9, trials=True)
SQUARE = [7] * 32 + [-7] * 32
FEATURES = {
    "flaws": {"flaws": True},
    "cores": {"cores": 2},
    "waves": {"signal": SQUARE, "response": SQUARE[16:] + SQUARE[:16]},
}


def compile_quickly(folder):
    """Without optimisation, and with Verilator's header compiled once."""
    header, include = Path(folder, "common.h"), verilator.find_verilator().root / "include"
    header.write_text('#include "verilated.h"\n')
    flags = "-std=c++17 -fPIC -pthread -DVM_TRACE=0 -x c++-header".split()
    search = [f"-I{path}" for path in (include, include / "vltstd")]
    subprocess.run([*verilator.compiler_command(), *flags, *search, header], check=True)
    usual = verilator._compile
    verilator._compile = lambda *arguments: usual(*arguments, "-O0", "-include", str(header))


def plant(fault):
    """The file's module gets the mutated text, whoever imports it."""
    name = ".".join(("monaco_fpga", "rtl", *Path(fault["file"]).with_suffix("").parts))
    assert name not in sys.modules
    usual = SourceFileLoader.get_code

    def get_code(loader, wanted):
        if wanted == name:
            return compile(mutated(fault), loader.path, "exec")
        return usual(loader, wanted)

    SourceFileLoader.get_code = get_code


def first_failure(fault, needs=()):
    """Runs in a process of its own, which has imported none of the gateware yet."""
    gc.disable()
    key = compiled.gateware_fingerprint(), "unoptimised"
    if fault:
        plant(fault)
        key += (mutated(fault),)
    compiled.gateware_fingerprint = lambda: key
    spec = SPEC
    for feature in fault.get("needs", ()) if fault else needs:
        spec = replace(spec, **FEATURES[feature])
    board = WiredCore(compiled.SimulatedCore(spec))
    for name in regression_names(board.spec, RANDOM_CASES):
        try:
            if check_case(board, name, seed=0).problem:
                return name
        except ToolError as error:
            return f"{name}: {error}"
    return None


def main():
    faults = [f for f in chosen_faults() if not f["file"].startswith(("link/", "ports.py"))]
    # The model is loaded here, so that every process inherits it.
    case = cases.make_case(SPEC, "timeout", 0)
    CompiledModel(case.job).run(case.start)
    survivors = 0
    with tempfile.TemporaryDirectory() as scratch:
        os.environ.setdefault("MONACO_CACHE", scratch)
        compile_quickly(scratch)
        workers = len(os.sched_getaffinity(0)) if sys.platform == "linux" else None
        with multiprocessing.get_context("fork").Pool(workers, maxtasksperchild=1) as pool:
            for needs in {tuple(fault.get("needs", ())) for fault in faults}:
                if name := pool.apply(first_failure, [None, needs]):
                    sys.exit(f"the sound core fails {name}")
            for fault, name in zip(faults, pool.imap(first_failure, faults), strict=True):
                survivors += not name
                print(f"{'caught' if name else 'SURVIVED':9}{fault['name']:43}{name}", flush=True)
    print(f"monaco verify alone catches {len(faults) - survivors} of {len(faults)} faults")
    return int(survivors > 0)


if __name__ == "__main__":
    sys.exit(main())
