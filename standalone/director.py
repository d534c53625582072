"""The master on the core's register port, which takes the place of a host."""

from collections.abc import Iterator
from contextlib import contextmanager
from itertools import pairwise
from typing import Any

import numpy as np
from amaranth import Array, Cat, Module, Mux, Signal, Value
from amaranth.lib import wiring
from amaranth.lib.wiring import In, Out

from ..device.registers import ADDRESS, ADDRESS_BITS, Control
from ..device.transfers import job_writes
from ..golden_model.exact.job import Job
from ..golden_model.formats import index_bits
from ..golden_model.maths.draws import WORD
from ..golden_model.maths.stopping import Verdict
from ..rtl.blocks import CosReadout
from ..rtl.bus import BUS
from ..rtl.parts.pipeline import delayed
from ..rtl.settings import layout
from .controls import TICKS_A_SECOND, Controls
from .damage import Damage
from .rom import look_up, look_up_fields
from .show import BLANK_LEVEL, INK_LEVEL, SEED, WRONG, Number, Show
from .step_counter import StepCounter
from .view import writer_signature

FRAMES = 16
"""The most frames of a recall after that of its cue. They are equally many steps apart."""

_CUE_TICKS = TICKS_A_SECOND
_FRAME_TICKS = TICKS_A_SECOND // 4
_VERDICT_TICKS = 2 * TICKS_A_SECOND
"""How long the first frame, each further one and the last one stay on view."""


def _entries(job: Job) -> Iterator[dict[str, int]]:
    """The job as a table: each address is followed by the words that are written from there on."""
    for write in job_writes(job):
        yield {"value": write.address, "is_address": True}
        for word in write.words.tolist():
            yield {"value": word, "is_address": False}


class Director(wiring.Component):
    """Loads the job over `bus`, and then shows one recall after another in `view`.

    A core cannot pause, but it repeats a run to the bit. So a free run gives the verdict and the
    number of steps, and each frame comes from the phases at the end of a fixed run of the same
    cue. The copy of the patterns here serves only to make the cue and to count the overlaps.

    `ending` is that of the frame on view: 0 during a recall, and then a `Verdict` or `WRONG`.
    """

    bus: Any
    view: Any
    tick: Signal
    buttons: Signal
    ending: Signal

    def __init__(self, show: Show) -> None:
        self._show = show
        self._job = list(_entries(show.job))
        self._controls = Controls(len(show.names))
        self._damage = Damage(show.pixels)
        self._counter = StepCounter(show)
        self._readout = CosReadout(show.job.spec.angle_bits, show.job.spec.sine_bits)

        self._entry = Signal(range(len(self._job)))
        self._pattern = Signal(range(len(show.names)))
        self._pixel = Signal(index_bits(max(show.pixels, WORD)))
        self._steps = Signal.like(self._counter.step)
        self._verdict = Signal(range(len(Verdict)))
        self._match = Signal(range(len(show.names) + 1))
        self._ending = Signal(range(WRONG + 1))
        self._at_end = Signal()
        self._reading = Signal()
        self._interrupted = Signal()
        super().__init__(
            {
                "bus": Out(BUS),
                "view": Out(writer_signature(show)),
                "tick": In(1),
                "buttons": In(2),
                "ending": Out(range(WRONG + 1)),
            }
        )

    def elaborate(self, platform: object) -> Module:
        m = Module()
        m.submodules.controls = controls = self._controls
        m.submodules.damage = self._damage
        m.submodules.counter = self._counter
        m.submodules.readout = readout = self._readout

        padding = (1 << len(self._pixel)) - self._show.pixels
        inks = np.pad(self._show.job.patterns > 0, [(0, 0), (0, padding)]).ravel().tolist()
        ink = look_up(m, "patterns", 1, inks, Cat(self._pixel, self._pattern))
        entry = look_up_fields(m, "job", self._job, self._entry)

        wrong = (self._verdict == Verdict.RECALLED) & (self._match != controls.picture + 1)
        m.d.comb += [
            controls.tick.eq(self.tick),
            controls.buttons.eq(self.buttons),
            self._damage.damage.eq(controls.damage),
            self._at_end.eq(self._counter.step == self._steps),
            self._ending.eq(Mux(self._at_end, Mux(wrong, WRONG, self._verdict), Verdict.NONE)),
            readout.angles[1].eq(self._angle),
            self.view.place.pixel.eq(self._pixel),
            self.view.new_cue.eq(self._counter.step == 0),
        ]
        read_out = delayed(m, self.bus.read_valid, readout.latency)

        with m.FSM():
            self._load_job(m, entry)
            self._begin_recall(m)
            self._send_cue(m, ink)
            self._note_result(m)
            self._run_to_step(m)
            self._read_phases(m, ink, read_out)
            self._write_numbers(m)
            self._present_frame(m)
        with m.If(controls.changed):
            m.d.sync += self._interrupted.eq(1)
        return m

    @property
    def _angle(self) -> Value:
        """The top bits of the phase that was read last."""
        spec = self._show.job.spec
        return self.bus.read_data[spec.phase_bits - spec.angle_bits : spec.phase_bits]

    @contextmanager
    def _write(self, m: Module, state: str, address: Any, word: Any) -> Iterator[None]:
        """A state that writes a word. The block takes effect on the clock on which it does."""
        with m.State(state):
            m.d.comb += [self.bus.address.eq(address), self.bus.write_data.eq(word)]
            with m.If(self.bus.ready):
                m.d.comb += self.bus.write.eq(1)
                yield

    @contextmanager
    def _read(self, m: Module, state: str, address: Any) -> Iterator[None]:
        """A state that reads a word. The block takes effect when `bus.read_data` has it."""
        with m.State(state):
            m.d.comb += self.bus.address.eq(address)
            with m.If(self.bus.ready & ~self._reading):
                m.d.comb += self.bus.read.eq(1)
                m.d.sync += self._reading.eq(1)
            with m.If(self.bus.read_valid):
                m.d.sync += self._reading.eq(0)
                yield

    def _answer(self, register: str) -> Any:
        """The fields of the word that was read last."""
        fields = layout(register)
        return fields(self.bus.read_data[: fields.size])

    def _set(self, m: Module, state: str, then: str, **words: Any) -> None:
        """States that write each of some registers in turn."""
        states = [state, *(f"{state}_{name.upper()}" for name in list(words)[1:]), then]
        for (name, word), (this, following) in zip(words.items(), pairwise(states), strict=True):
            with self._write(m, this, ADDRESS[name], word):
                m.next = following

    def _load_job(self, m: Module, entry: Any) -> None:
        address = Signal(ADDRESS_BITS, reset_less=True)
        with m.State("FETCH_ENTRY"):
            m.next = "READ_ENTRY"
        with m.State("READ_ENTRY"):
            m.next = "LOAD_WORD"
            with m.If(entry.is_address):
                m.d.sync += [address.eq(entry.value), self._entry.eq(self._entry + 1)]
                m.next = "FETCH_ENTRY"
        with self._write(m, "LOAD_WORD", address, entry.value):
            m.d.sync += [address.eq(address + 1), self._entry.eq(self._entry + 1)]
            m.next = "FETCH_ENTRY"
            with m.If(self._entry == len(self._job) - 1):
                m.next = "BEGIN"

    def _begin_recall(self, m: Module) -> None:
        with m.State("BEGIN"):
            m.d.comb += [self._damage.start.eq(1), self._counter.clear.eq(1)]
            m.d.sync += [
                self._pattern.eq(self._controls.picture),
                self._pixel.eq(0),
                self._interrupted.eq(0),
            ]
            m.next = "FREE"
        job = self._show.job.settings
        free = {"fixed": 0, "max_steps": job.max_steps, "stay": job.stay}
        self._set(m, "FREE", then="DAMAGE", **free, control=Control.ACKNOWLEDGE.value, seed=SEED)

    def _send_cue(self, m: Module, ink: Value) -> None:
        """The cue goes to the view pixel by pixel, and to the core in words. The last starts it."""
        pixel, damage, pixels = self._pixel, self._damage, self._show.pixels
        word = Signal(WORD, reset_less=True)
        damaged = ink ^ damage.flip
        present = pixel < pixels
        in_word, word_number = pixel[: index_bits(WORD)], pixel[index_bits(WORD) :]
        with m.State("DAMAGE"), m.If(damage.valid | ~present):
            m.d.sync += word.eq(Cat(word[1:], damaged))
            m.d.comb += [
                damage.take.eq(present),
                self.view.place.of_cue.eq(1),
                self.view.level.eq(Mux(damaged, INK_LEVEL, BLANK_LEVEL)),
                self.view.write_level.eq(present),
            ]
            m.next = "SEND_WORD"
            with m.If(~in_word.all()):
                m.d.sync += pixel.eq(pixel + 1)
                m.next = "FETCH_PIXEL"
        with self._write(m, "SEND_WORD", ADDRESS["cue"] | word_number, word):
            m.d.sync += pixel.eq(pixel + 1)
            m.next = "FETCH_PIXEL"
            with m.If(word_number == (pixels - 1) // WORD):
                m.next = "AWAIT_VERDICT"
        with m.State("FETCH_PIXEL"):
            m.next = "DAMAGE"

    def _note_result(self, m: Module) -> None:
        status, match = self._answer("status"), self._answer("match")
        with self._read(m, "AWAIT_VERDICT", ADDRESS["status"]), m.If(status.done):
            m.d.sync += self._verdict.eq(status.verdict)
            m.next = "READ_STEPS"
        with self._read(m, "READ_STEPS", ADDRESS["steps"]):
            m.d.sync += self._steps.eq(self.bus.read_data)
            m.next = "READ_MATCH"
        with self._read(m, "READ_MATCH", ADDRESS["match"]):
            m.d.sync += self._match.eq(Mux(match.found, match.place + 1, 0))
            m.next = "RUN_AGAIN"

    def _run_to_step(self, m: Module) -> None:
        fixed = {"fixed": 1, "max_steps": self._counter.step, "stay": 0}
        start = Control.START | Control.ACKNOWLEDGE
        self._set(m, "RUN_AGAIN", then="AWAIT_STEP", **fixed, control=start.value)
        with self._read(m, "AWAIT_STEP", ADDRESS["status"]), m.If(self._answer("status").done):
            m.d.sync += [self._pattern.eq(0), self._pixel.eq(0)]
            m.next = "READ_A"

    def _read_phases(self, m: Module, ink: Value, read_out: Value) -> None:
        """Goes through the pixels once for each pattern, so that one counter serves them all."""
        pixel, pattern, view = self._pixel, self._pattern, self.view
        agreements = Signal(range(self._show.pixels + 1))
        cosine = self._readout.value
        is_ink = ~cosine[-1]
        with self._read(m, "READ_A", ADDRESS["phase_a"] | pixel):
            m.d.sync += self._readout.angles[0].eq(self._angle)
            m.next = "READ_B"
        with self._read(m, "READ_B", ADDRESS["phase_b"] | pixel):
            m.next = "READ_OUT"
        with m.State("READ_OUT"), m.If(read_out):
            m.d.comb += [view.level.eq(Cat(cosine[:-1], is_ink)), view.write_level.eq(1)]
            m.d.sync += [agreements.eq(agreements + (is_ink == ink)), pixel.eq(pixel + 1)]
            m.next = "READ_A"
            with m.If(pixel == self._show.pixels - 1):
                m.next = "NOTE_OVERLAP"
        with m.State("NOTE_OVERLAP"):
            m.d.comb += [
                view.address.eq(Number.AGREEMENTS + pattern),
                view.number.eq(agreements),
                view.write_number.eq(1),
            ]
            m.d.sync += [agreements.eq(0), pixel.eq(0), pattern.eq(pattern + 1)]
            m.next = "READ_A"
            with m.If(pattern == len(self._show.names) - 1):
                m.next = "WRITE_NUMBERS"

    def _write_numbers(self, m: Module) -> None:
        named = {
            Number.ZERO: 0,
            Number.PICTURE: self._controls.picture,
            Number.DAMAGE: self._controls.damage,
            Number.ENDING: self._ending,
            Number.MATCH: Mux(self._at_end, self._match, 0),
        }
        numbers = [*(named[Number(n)] for n in range(Number.DIGITS)), *self._counter.digits]
        address = Signal(range(len(numbers)))
        with m.State("WRITE_NUMBERS"):
            m.d.comb += [
                self.view.address.eq(address),
                self.view.number.eq(Array(numbers)[address]),
                self.view.write_number.eq(1),
            ]
            m.d.sync += address.eq(address + 1)
            with m.If(address == len(numbers) - 1):
                m.d.sync += address.eq(0)
                m.next = "OFFER"

    def _present_frame(self, m: Module) -> None:
        """A press of a button drops the frame, or cuts its time short."""
        ticks_left = Signal(range(_VERDICT_TICKS + 1))
        stride = self._steps[index_bits(FRAMES) :]
        advanced = Signal.like(stride)
        with m.State("OFFER"):
            m.d.comb += self.view.offered.eq(~self._interrupted)
            before_end = Mux(self.view.new_cue, _CUE_TICKS, _FRAME_TICKS)
            m.d.sync += ticks_left.eq(Mux(self._at_end, _VERDICT_TICKS, before_end))
            with m.If(self._interrupted):
                m.next = "BEGIN"
            with m.Elif(self.view.taken):
                m.d.sync += self.ending.eq(self._ending)
                m.next = "HOLD"
        with m.State("HOLD"):
            m.d.sync += [ticks_left.eq(ticks_left - self.tick), advanced.eq(0)]
            with m.If(self._interrupted):
                m.next = "BEGIN"
            with m.Elif((ticks_left == 0) & self._at_end):
                m.d.comb += self._controls.advance.eq(1)
                m.next = "BEGIN"
            with m.Elif(ticks_left == 0):
                m.next = "ADVANCE"
        with m.State("ADVANCE"):
            m.d.comb += self._counter.count.eq(~self._at_end)
            m.d.sync += advanced.eq(advanced + 1)
            with m.If(advanced == stride):
                m.next = "RUN_AGAIN"
