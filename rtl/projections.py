"""The modulation accumulators."""

from typing import Any

from amaranth import Module, Mux, Signal, signed
from amaranth.lib import wiring
from amaranth.lib.wiring import In, Out

from ..golden_model.spec import CoreSpec
from .arithmetic import add_with_carry, saturated
from .pipeline import TAG, control_line, delayed
from .signed_sum import SignedSum, paired


class Projections(wiring.Component):
    """T = Σⱼ sⱼ and pₘ = Σⱼ ξⱼᵐ sⱼ of one network, a row on each clock.

    `sines` come with `tag`, and `signs` (by pattern, a bit for each lane) one clock later.
    `accumulators` (every p, then T) include a row after `latency` clocks. `sums` take over the
    finished values, saturated to `sum_bits`, one clock after that, and hold them for a step.
    """

    run: Signal
    tag: Any
    sines: list[Signal]
    signs: list[Signal]
    accumulators: list[Signal]
    sums: list[Signal]

    def __init__(self, spec: CoreSpec) -> None:
        self._trees = [SignedSum(spec.lanes, spec.sine_bits) for _ in range(spec.slots + 1)]
        self.latency = 1 + self._trees[0].latency + 1
        super().__init__(
            {
                "run": In(1),
                "tag": In(TAG),
                "sines": In(signed(spec.sine_bits)).array(spec.lanes),
                "signs": In(spec.lanes).array(spec.slots),
                "accumulators": Out(signed(spec.accumulator_bits)).array(spec.slots + 1),
                "sums": Out(signed(spec.sum_bits)).array(spec.slots + 1),
            }
        )

    def elaborate(self, platform: object) -> Module:
        m = Module()
        *_, adding, added = control_line(m, self.tag, self.latency, self.run)
        pairs = [delayed(m, pair) for pair in paired(self.sines)]
        all_plus = -1
        for n, (tree, signs) in enumerate(zip(self._trees, [*self.signs, all_plus], strict=True)):
            m.submodules[f"tree_{n}"] = tree
            m.d.comb += tree.signs.eq(signs)
            m.d.comb += [port.eq(pair) for port, pair in zip(tree.pairs, pairs, strict=True)]

            accumulator = Signal.like(self.accumulators[n], reset_less=True)
            finished = Signal.like(self.sums[n], reset_less=True)
            with m.If(adding.valid):
                so_far = Mux(adding.first, 0, accumulator)
                m.d.sync += accumulator.eq(add_with_carry(so_far, tree.value, tree.carry))
            with m.If(added.last):
                m.d.sync += finished.eq(saturated(accumulator, len(finished)))
            m.d.comb += [self.accumulators[n].eq(accumulator), self.sums[n].eq(finished)]
        return m
