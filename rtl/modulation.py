"""From one network's sums to the values that all its pixels share."""

from typing import Any

from amaranth import Array, Module, Mux, Signal, signed
from amaranth.lib import wiring
from amaranth.lib.wiring import In, Out

from ..golden_model.registers import SHIFT_BITS
from ..golden_model.spec import CoreSpec, index_bits
from .arithmetic import Product, Scale, add_with_carry
from .pipeline import control_line, delayed
from .ram import Ram
from .settings import settings_signature
from .signed_sum import paired, paired_member
from .term_issuer import Kind, term_layout


class Modulation(wiring.Component):
    """u = W p, the global modulation p·u − mean, and the drive gain × T, on one multiplier.

    `sums` (every p, then T) are read one clock after a `term`, and `weight` comes when the RAM
    delivers it. A result is stored `latency` clocks after its last term. `load` hands the stored
    results to the lanes, as `terms` and `drive`, so that the next step's can be computed meanwhile.
    The drive is zero until the first `load`: the first `lag` steps run free.
    """

    _multiplied_at = Ram.latency + Product.latency
    _scaled_at = _multiplied_at + 1 + Scale.latency
    latency = _scaled_at + 1
    run: Signal
    settings: Any
    term: Any
    sums: list[Signal]
    weight: Signal
    gain: Signal
    load: Signal
    terms: list[Signal]
    drive: Signal

    def __init__(self, spec: CoreSpec) -> None:
        self._spec = spec
        super().__init__(
            {
                "run": In(1),
                "settings": In(settings_signature(spec)),
                "term": In(term_layout(spec)),
                "sums": In(signed(spec.sum_bits)).array(spec.slots + 1),
                "weight": In(signed(spec.word_bits)),
                "gain": In(spec.word_bits - 1),
                "load": In(1),
                "terms": paired_member(spec.slots, spec.field_bits),
                "drive": Out(signed(spec.word_bits)),
            }
        )

    def elaborate(self, platform: object) -> Module:
        m = Module()
        spec = self._spec
        term = control_line(m, self.term, self._scaled_at, self.run)
        u = [Signal(signed(spec.field_bits), reset_less=True) for _ in range(spec.slots)]
        product = self._multiply(m, term, u)
        scale = self._accumulate(m, term, product)

        modulation = Signal.like(scale.narrow, reset_less=True)
        drive = Signal.like(scale.wide, reset_less=True)
        done = term[self._scaled_at]
        for slot, word in enumerate(u):
            with m.If((done.kind == Kind.WEIGH) & done.last & (done.m == slot)):
                m.d.sync += word.eq(scale.narrow)
        with m.If((done.kind == Kind.QUADRATIC) & done.last):
            m.d.sync += modulation.eq(scale.narrow)
        with m.If(done.kind == Kind.DRIVE):
            m.d.sync += drive.eq(scale.wide)

        outputs = [*self.terms, self.drive]
        held = [Signal.like(output, reset_less=True) for output in outputs]
        m.d.comb += [output.eq(word) for output, word in zip(outputs, held, strict=True)]
        with m.If(self.load):
            m.d.sync += held[-1].eq(drive)
            for n, pair in enumerate(paired(u)):
                m.d.sync += held[n].eq(Mux(self.settings.is_global, modulation if n < 2 else 0, pair))
        with m.If(delayed(m, ~self.run)):
            m.d.sync += [word.eq(0) for word in (*u, held[-1])]
        return m

    def _multiply(self, m: Module, term: list[Any], u: list[Signal]) -> Signal:
        *projections, total = self.sums
        weighted, reading, choosing = self.settings.weighted, term[1], term[Ram.latency]
        a = Signal.like(total, reset_less=True)
        b = Signal.like(self.weight, reset_less=True)
        m.d.sync += [a.eq(Array(projections)[reading.n]), b.eq(1)]
        with m.If(reading.kind == Kind.DRIVE):
            m.d.sync += [a.eq(total), b.eq(self.gain)]
        with m.Elif(reading.kind == Kind.QUADRATIC):
            m.d.sync += b.eq(Array(u)[reading.n])

        m.submodules.product = product = Product(a.shape(), b.shape())
        m.d.comb += [product.a.eq(a), product.b.eq(b)]
        with m.If((choosing.kind == Kind.WEIGH) & weighted):
            m.d.comb += product.b.eq(self.weight)
        with m.Elif((choosing.kind == Kind.QUADRATIC) & ~weighted):
            m.d.comb += product.b.eq(a)
        return product.y

    def _accumulate(self, m: Module, term: list[Any], product: Signal) -> Scale:
        spec, settings = self._spec, self.settings
        bits = max(len(product) + index_bits(spec.slots), len(settings.mean) + 1) + 1
        accumulator = Signal(signed(bits), reset_less=True)
        upcoming, adding = term[self._multiplied_at - 1], term[self._multiplied_at]
        subtract = delayed(m, upcoming.first & (upcoming.kind == Kind.QUADRATIC))
        mean = Signal.like(accumulator)
        m.d.comb += mean.eq(settings.mean)
        so_far = Mux(adding.first, Mux(subtract, ~mean, 0), accumulator)
        m.d.sync += accumulator.eq(add_with_carry(so_far, product, subtract))

        shift = Signal(SHIFT_BITS, reset_less=True)
        m.d.sync += shift.eq(settings.weight_shift)
        with m.If(adding.kind == Kind.DRIVE):
            m.d.sync += shift.eq(settings.gain_shift)
        with m.Elif(adding.kind == Kind.QUADRATIC):
            m.d.sync += shift.eq(settings.modulation_shift)
        m.submodules.scale = scale = Scale(bits, spec.word_bits, spec.field_bits)
        m.d.comb += [scale.x.eq(accumulator), scale.shift.eq(shift)]
        return scale


class GainRamp(wiring.Component):
    """`gain` starts at its setting, and grows on each of the first `ramp_steps` `advance`s."""

    run: Signal
    settings: Any
    advance: Signal
    gain: Signal

    def __init__(self, spec: CoreSpec) -> None:
        super().__init__(
            {
                "run": In(1),
                "settings": In(settings_signature(spec)),
                "advance": In(1),
                "gain": Out(spec.word_bits - 1),
            }
        )

    def elaborate(self, platform: object) -> Module:
        m = Module()
        left = Signal.like(self.settings.ramp_steps, reset_less=True)
        ramping = delayed(m, left != 0)
        with m.If(~self.run):
            m.d.sync += [self.gain.eq(self.settings.gain), left.eq(self.settings.ramp_steps)]
        with m.Elif(self.advance & ramping):
            m.d.sync += [self.gain.eq(self.gain + self.settings.gain_slope), left.eq(left - 1)]
        return m
