"""The exported Verilog of a core, simulated by Verilator with no Python in the clock loop."""

import ctypes
import os
from ctypes import POINTER, c_char_p, c_int, c_uint32, c_uint64, c_void_p
from dataclasses import replace
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np

from ...boards.verilog import gateware_fingerprint, to_verilog
from ...device.access import Read, Write
from ...device.driver import Driver
from ...device.registers import ADDRESS
from ...golden_model.exact.job import Job
from ...golden_model.exact.trials import Tally, TrialBatch
from ...golden_model.maths.network import Starts
from ...golden_model.maths.outcome import Heartbeat, Outcome, Trace
from ...golden_model.spec import CoreSpec
from ...support.errors import InputError, ToolError
from ..verilator import compile_model, declare

_LANE_CLOCKS_PER_CALL = 400_000
_WORDS = np.ctypeslib.ndpointer(np.uint32, flags="C")

_FUNCTIONS = {
    "sim_open": (c_void_p, []),
    "sim_close": (None, [c_void_p]),
    "sim_write": (c_int, [c_void_p, c_uint32, _WORDS, c_uint32, c_uint32]),
    "sim_read": (c_int, [c_void_p, c_uint32, _WORDS, c_uint32, c_uint32]),
    "sim_sample": (None, [c_void_p, c_uint64]),
    "sim_run": (c_int, [c_void_p, c_uint64]),
    "sim_step": (c_uint64, [c_void_p]),
    "sim_samples": (POINTER(c_uint32), [c_void_p, POINTER(c_uint64)]),
}
_TRACE_FUNCTIONS = {"sim_record": (c_int, [c_void_p, c_char_p, c_uint64])}

WAVEFORM_CLOCKS = 30_000
"""A waveform shows this many clocks of a run, and then its verdict: about 1 kB each."""


@cache
def load_simulator(spec: CoreSpec, trace: bool = False) -> ctypes.CDLL:
    """The simulator of a core, compiled if need be."""

    def verilog() -> str:
        from ...rtl.core import Core
        from ...rtl.parts.flat import NeverReset
        from .probe import probed_core

        design = probed_core(spec) if trace else NeverReset({"": Core(spec)})
        return to_verilog(design, "top", blank_ram=False)

    label = f"the simulator of a core with {spec.slots} slots and {spec.lanes} lanes"
    key = spec, trace, gateware_fingerprint()
    library = compile_model(label, key, verilog, "core/harness.cpp", trace=trace)
    return declare(library, _FUNCTIONS | (_TRACE_FUNCTIONS if trace else {}))


class SimulatedCore:
    """One instance of a core, and the `Transport` to it. Several can run in threads."""

    def __init__(self, spec: CoreSpec, vcd: Path | None = None) -> None:
        self.spec = spec
        self._library = load_simulator(spec, vcd is not None)
        self._handle = self._library.sim_open()
        self.driver = Driver(self)
        self._patience = 1000 + 20 * spec.pixels
        if vcd and not self._library.sim_record(self._handle, os.fsencode(vcd), WAVEFORM_CLOCKS):
            self.close()
            raise InputError(f"cannot write the waveform to {vcd}")

    def close(self) -> None:
        """Free the instance, and finish its waveform."""
        if self._handle:
            self._library.sim_close(self._handle)
            self._handle = None

    def _transfer(self, function: Any, address: int, words: np.ndarray) -> None:
        if not function(self._handle, address, words, len(words), self._patience):
            raise ToolError("the simulated core does not answer")

    def write(self, writes: list[Write]) -> None:
        """Write through the register port."""
        for write in writes:
            words = np.ascontiguousarray(write.words, np.uint32)
            self._transfer(self._library.sim_write, write.address, words)

    def read(self, reads: list[Read]) -> list[np.ndarray]:
        """Read through the register port."""
        answers = [np.empty(read.count, np.uint32) for read in reads]
        for read, words in zip(reads, answers, strict=True):
            self._transfer(self._library.sim_read, read.address, words)
        return answers

    def wait(self, clocks: int, heartbeat: Heartbeat | None) -> None:
        """Clock the core until it is done."""
        library, chunk = self._library, _LANE_CLOCKS_PER_CALL // self.spec.lanes
        budget, reported, done = 2 * clocks, library.sim_step(self._handle), False
        while not done:
            if budget <= 0:
                raise ToolError("the simulated core ran past its step limit")
            done = library.sim_run(self._handle, min(chunk, budget))
            budget -= chunk
            if heartbeat:
                step = library.sim_step(self._handle)
                heartbeat(step - reported)
                reported = step

    def run(
        self,
        job: Job,
        start: Starts,
        stride: int = 0,
        heartbeat: Heartbeat | None = None,
        phases: bool = False,
    ) -> Outcome:
        """`Driver.run`, with a trace of every `stride`-th step if that is not 0."""
        self._prepare(job, stride)
        outcome = self.driver.run(job, start, heartbeat, phases or stride > 0)
        return replace(outcome, trace=self._trace(job, outcome, stride)) if stride else outcome

    def trials(self, job: Job, batch: TrialBatch, heartbeat: Heartbeat | None = None) -> Tally:
        """`Driver.trials`."""
        self._prepare(job, 0)
        return self.driver.trials(job, batch, heartbeat)

    def _prepare(self, job: Job, stride: int) -> None:
        self.driver.load(job)
        # The read lets the rows of an interrupted run leave, before the tap's count starts again.
        self.read([Read(ADDRESS["status"], 1)])
        self._library.sim_sample(self._handle, stride)

    def _trace(self, job: Job, outcome: Outcome, stride: int) -> Trace:
        count = c_uint64()
        pointer = self._library.sim_samples(self._handle, ctypes.byref(count))
        last = outcome.steps + outcome.stayed
        steps = np.arange(0, last, stride)
        served = job.schedule.rows * job.spec.lanes
        words = np.ctypeslib.as_array(pointer, (count.value,))[: len(steps) * served * 2]
        phases = words.reshape(len(steps), served, 2)[:, : job.settings.pixels].transpose(0, 2, 1)
        phases = np.concatenate([phases, np.asarray(outcome.phases)[None]])
        return Trace.of_phases(np.append(steps, last), phases, job.spec.phase_bits)
