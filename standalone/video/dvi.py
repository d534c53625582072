"""DVI 1.0: each colour as a stream of 10-bit TMDS symbols, lowest bit first."""

from typing import Any

from amaranth import Cat, Const, Module, Mux, Signal, signed
from amaranth.lib import wiring
from amaranth.lib.cdc import FFSynchronizer
from amaranth.lib.wiring import In, Out

from .screen import VIDEO

CONTROL_SYMBOLS = 0b1101010100, 0b0010101011, 0b0101010100, 0b1010101011
"""By the two control bits, which on the blue lane are the horizontal and the vertical sync."""
CLOCK_SYMBOL = 0b0000011111
SYMBOL_BITS = 10
LANES = 4
"""Blue, green, red and the clock."""


class TmdsEncoder(wiring.Component):
    """The `symbol` for `byte` if `visible`, or else for `control`, after `latency` clocks."""

    latency = 2
    byte: Signal
    control: Signal
    visible: Signal
    symbol: Signal

    def __init__(self) -> None:
        super().__init__(
            {"byte": In(8), "control": In(2), "visible": In(1), "symbol": Out(SYMBOL_BITS)}
        )

    def elaborate(self, platform: object) -> Module:
        m = Module()
        # First each bit is chained to the one before it by XOR or by XNOR, whichever gives fewer
        # transitions. A chain of XNORs is one of XORs with every second bit inverted.
        ones = Signal(range(9))
        negated = Signal()
        m.d.comb += [ones.eq(sum(self.byte)), negated.eq((ones > 4) | (ones == 4) & ~self.byte[0])]
        chain = Cat(self.byte[: n + 1].xor() for n in range(8))
        word = Signal(8)
        plain = Signal()
        control = Signal(2)
        visible = Signal()
        m.d.sync += [
            word.eq(chain ^ Mux(negated, 0b10101010, 0)),
            plain.eq(~negated),
            control.eq(self.control),
            visible.eq(self.visible),
        ]

        # Then the word is inverted if that helps to balance ones and zeros. Both counts are of
        # the ones beyond half: in this word, and in all symbols of the line so far.
        excess = Signal(signed(4))
        disparity = Signal(signed(5))
        invert = Signal()
        balanced, adds_up = (excess == 0) | (disparity == 0), excess[-1] == disparity[-1]
        m.d.comb += [excess.eq(sum(word) - 4), invert.eq(Mux(balanced, ~plain, adds_up))]
        with m.If(visible):
            m.d.sync += [
                self.symbol.eq(Cat(Mux(invert, ~word, word), plain, invert)),
                disparity.eq(disparity + Mux(invert, -excess, excess) + plain + invert - 1),
            ]
        with m.Else():
            symbols = Cat(Const(symbol, SYMBOL_BITS) for symbol in CONTROL_SYMBOLS)
            m.d.sync += [self.symbol.eq(symbols.word_select(control, SYMBOL_BITS)), disparity.eq(0)]
        return m


class DviEncoder(wiring.Component):
    """The `symbols` of each lane. A colour's four bits are sent twice, so that 15 becomes 255."""

    video: Any
    symbols: list[Signal]

    def __init__(self) -> None:
        super().__init__({"video": In(VIDEO), "symbols": Out(SYMBOL_BITS).array(LANES)})

    def elaborate(self, platform: object) -> Module:
        m = Module()
        video = self.video
        for name, symbol in zip(("blue", "green", "red"), self.symbols, strict=False):
            m.submodules[name] = encoder = TmdsEncoder()
            m.d.comb += [
                encoder.byte.eq(video.colour[name].replicate(2)),
                encoder.control.eq(Cat(video.hsync, video.vsync) if name == "blue" else 0),
                encoder.visible.eq(video.visible),
                symbol.eq(encoder.symbol),
            ]
        m.d.comb += self.symbols[-1].eq(CLOCK_SYMBOL)
        return m


class Gearbox(wiring.Component):
    """From `symbols` in the domain `pixel` to `pairs` of bits in `serial`, five times as fast.

    The two clocks must come from one oscillator, but may have any phase. The first edge of the
    slow one that the fast one sees fixes the moment of loading, half a pixel from any change.
    """

    symbols: list[Signal]
    pairs: list[Signal]

    def __init__(self) -> None:
        super().__init__({"symbols": In(SYMBOL_BITS).array(LANES), "pairs": Out(2).array(LANES)})

    def elaborate(self, platform: object) -> Module:
        m = Module()
        toggle = Signal()
        seen = Signal()
        seen_before = Signal(reset_less=True)
        m.d.pixel += toggle.eq(~toggle)
        m.submodules.synchroniser = FFSynchronizer(toggle, seen, o_domain="serial")
        m.d.serial += seen_before.eq(seen)

        ring = Signal(SYMBOL_BITS // 2)
        started = Signal()
        starting = (seen != seen_before) & ~started
        m.d.serial += [started.eq(started | starting), ring.eq(Cat(ring[-1] | starting, ring))]
        for symbol, pair in zip(self.symbols, self.pairs, strict=True):
            bits = Signal(SYMBOL_BITS, reset_less=True)
            m.d.serial += bits.eq(Mux(ring[-1], symbol, bits[2:]))
            m.d.comb += pair.eq(bits[:2])
        return m
