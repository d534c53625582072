"""The pixels' values, and their overlaps with the stored patterns."""

from typing import Any

from amaranth import Cat, Module, Mux, Signal, signed
from amaranth.lib import wiring
from amaranth.lib.wiring import In, Out

from ..golden_model.spec import CoreSpec
from .arithmetic import count_ones, count_ones_latency
from .pipeline import TAG, control_line, delayed
from .sine_table import SineTable


class Readout(wiring.Component):
    """`value` = cos(θᴬ − θᴮ), from the two `angles`, with 1 at `spec.amplitude`."""

    latency = 1 + SineTable.latency
    angles: list[Signal]
    value: Signal

    def __init__(self, spec: CoreSpec) -> None:
        self._spec = spec
        super().__init__(
            {"angles": In(spec.angle_bits).array(2), "value": Out(signed(spec.sine_bits))}
        )

    def elaborate(self, platform: object) -> Module:
        m = Module()
        m.submodules.cosine = cosine = SineTable(self._spec, cosine=True)
        difference = (self.angles[0] - self.angles[1])[: len(cosine.angle)]
        m.d.comb += [cosine.angle.eq(delayed(m, difference)), self.value.eq(cosine.value)]
        return m


class Overlaps(wiring.Component):
    """Counts the pixels whose sign differs from each pattern, and notes any unsettled pair.

    `readouts`, `present` (a bit for each lane) and `signs` (by pattern, a bit for each lane) come
    with `tag`. `mismatches` and `unsettled` include the row after `latency` clocks, and start afresh
    with each step. A readout of zero counts as ink.
    """

    run: Signal
    tag: Any
    readouts: list[Signal]
    present: Signal
    signs: list[Signal]
    threshold: Signal
    mismatches: list[Signal]
    unsettled: Signal

    def __init__(self, spec: CoreSpec) -> None:
        self.latency = 1 + count_ones_latency(spec.lanes) + 1
        super().__init__(
            {
                "run": In(1),
                "tag": In(TAG),
                "readouts": In(signed(spec.sine_bits)).array(spec.lanes),
                "present": In(spec.lanes),
                "signs": In(spec.lanes).array(spec.slots),
                "threshold": In(spec.sine_bits - 1),
                "mismatches": Out(spec.pixels.bit_length()).array(spec.slots),
                "unsettled": Out(1),
            }
        )

    def elaborate(self, platform: object) -> Module:
        m = Module()
        adding = control_line(m, self.tag, self.latency - 1, self.run)[-1]
        ink = Cat(~readout[-1] for readout in self.readouts)
        for signs, output in zip(self.signs, self.mismatches, strict=True):
            count = Signal.like(output, reset_less=True)
            in_row = count_ones(m, list(delayed(m, (ink ^ signs) & self.present)))
            with m.If(adding.valid):
                m.d.sync += count.eq(Mux(adding.first, 0, count) + in_row)
            m.d.comb += output.eq(count)

        below = delayed(m, -self.threshold)
        weak = Cat((value < self.threshold) & (value > below) for value in self.readouts)
        any_weak = delayed(m, delayed(m, weak & self.present).any(), self.latency - 2)
        with m.If(adding.valid):
            m.d.sync += self.unsettled.eq(any_weak | self.unsettled & ~adding.first)
        return m
