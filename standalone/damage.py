"""Chooses the pixels to flip."""

from amaranth import Array, Cat, Module, Signal
from amaranth.lib import wiring
from amaranth.lib.wiring import In, Out

from ..golden_model.formats import index_bits
from .show import DAMAGES

_STATE_BITS, _TAP = 23, 5
"""A shift register of maximal length: each bit is the sum of those 23 and 18 before it."""


def flips(percent: int, pixels: int) -> int:
    """The pixels that a share of damage flips."""
    return round(percent * pixels / 100)


class Damage(wiring.Component):
    """Flips exactly the share `DAMAGES[damage]` of the `pixels` that follow the strobe `start`.

    While `valid` is high, `flip` is the decision for the next pixel, and `take` consumes it. Each
    pixel flips with the probability (flips left) / (pixels left), so every choice is as likely as
    any other. A random number that is too large for that is dropped, which spares a multiplier.
    """

    start: Signal
    damage: Signal
    take: Signal
    valid: Signal
    flip: Signal

    def __init__(self, pixels: int) -> None:
        self._pixels = pixels
        super().__init__(
            {
                "start": In(1),
                "damage": In(range(len(DAMAGES))),
                "take": In(1),
                "valid": Out(1),
                "flip": Out(1),
            }
        )

    def elaborate(self, platform: object) -> Module:
        m = Module()
        bits = index_bits(self._pixels)
        state = Signal(_STATE_BITS, init=0x5A3C96)
        fresh = state[:bits] ^ state[_TAP:][:bits]
        m.d.sync += state.eq(Cat(state[bits:], fresh))
        draw = state[:bits]

        counts = [flips(percent, self._pixels) for percent in DAMAGES]
        pixels_left = Signal(range(self._pixels + 1))
        flips_left = Signal(range(max(counts) + 1))
        m.d.comb += [self.valid.eq(draw < pixels_left), self.flip.eq(draw < flips_left)]
        with m.If(self.start):
            m.d.sync += [pixels_left.eq(self._pixels), flips_left.eq(Array(counts)[self.damage])]
        with m.Elif(self.take):
            m.d.sync += [pixels_left.eq(pixels_left - 1), flips_left.eq(flips_left - self.flip)]
        return m
