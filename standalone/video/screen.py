"""Scans the screen, and gives each pixel its colour."""

from typing import Any, NamedTuple

import numpy as np
from amaranth import Array, Cat, Module, Mux, Signal, Value
from amaranth.lib import data, wiring
from amaranth.lib.wiring import In, Out

from ...golden_model.formats import index_bits
from ...rtl.parts.pipeline import delayed
from ..drawing.layout import Layout, Style
from ..drawing.scene import Scene
from ..rom import look_up
from ..show import Font
from ..view import reader_signature
from .layout import BAR_GLYPH, GLYPH_HEIGHT, GLYPH_WIDTH, HEIGHT, WIDTH


class Timing(NamedTuple):
    """The parts of a line in pixels, or of a frame in lines."""

    visible: int
    front_porch: int
    sync: int
    back_porch: int

    def in_sync(self, position: Signal) -> Any:
        """Whether the sync pulse is under way."""
        start = self.visible + self.front_porch
        return (position >= start) & (position < start + self.sync)


HORIZONTAL, VERTICAL = Timing(WIDTH, 16, 96, 48), Timing(HEIGHT, 10, 2, 33)

COLOUR = data.StructLayout({"blue": 4, "green": 4, "red": 4})
VIDEO = data.StructLayout({"colour": COLOUR, "visible": 1, "hsync": 1, "vsync": 1})
"""The syncs are as on the wire: low during their pulses. Beyond the visible part all is black."""

BACKGROUND = 0x124
COLOURS = {
    Style.PLAIN: 0xFFF,
    Style.DIM: 0x9AC,
    Style.GOOD: 0x4D8,
    Style.BAD: 0xF66,
    Style.POSITIVE: 0x5AF,
    Style.NEGATIVE: 0xFB4,
    Style.TRACK: 0x347,
}

_OWN_GLYPHS = {
    " ": "00 00 00 00 00 00 00 00 00 00 00 00 00",
    BAR_GLYPH: "00 FF FF FF FF FF FF FF FF FF FF FF 00",
    "Δ": "00 00 10 10 28 28 44 44 82 82 FE 00 00",
    "θ": "00 00 38 44 44 44 7C 44 44 44 38 00 00",
}
"""Their rows, with the highest bit on the left."""


def _glyph_rows(glyph: str, font: Font) -> bytes:
    rows = bytes.fromhex(_OWN_GLYPHS[glyph]) if glyph in _OWN_GLYPHS else np.packbits(font[glyph])
    return bytes(rows).ljust(1 << index_bits(GLYPH_HEIGHT), b"\0")


class Screen(wiring.Component):
    """Draws `view` as `video`, which is black unless `lit`. A pixel lasts `clocks_a_pixel` clocks.

    `ended` is a strobe after each frame's last visible line.
    """

    view: Any
    lit: Signal
    video: Any
    ended: Signal

    def __init__(self, layout: Layout, clocks_a_pixel: int) -> None:
        self._scene, self._font = Scene(layout), layout.show.font
        self._clocks_a_pixel = clocks_a_pixel
        super().__init__(
            {
                "view": Out(reader_signature(layout.show)),
                "lit": In(1),
                "video": Out(VIDEO),
                "ended": Out(1),
            }
        )

    def elaborate(self, platform: object) -> Module:
        m = Module()
        m.submodules.scene = scene = self._scene
        wiring.connect(m, scene.view, wiring.flipped(self.view))
        x, y = self._scan(m)
        m.d.comb += [scene.x.eq(x), scene.y.eq(y)]

        font = b"".join(_glyph_rows(glyph, self._font) for glyph in scene.glyphs)
        glyph_row = look_up(m, "font", GLYPH_WIDTH, font, Cat(scene.glyph_row, scene.glyph))
        inked = glyph_row[::-1].bit_select(delayed(m, scene.glyph_column), 1)
        ink = delayed(
            m, Value.cast(Array(COLOURS[style] for style in Style)[scene.style]), name="ink"
        )
        grey = delayed(m, scene.level).replicate(3)
        colour = Mux(delayed(m, scene.in_picture), grey, Mux(inked, ink, BACKGROUND))

        latency = Scene.latency + 1
        visible = delayed(m, (x < WIDTH) & (y < HEIGHT), latency, name="visible")
        m.d.sync += [
            self.video.colour.eq(Mux(visible & self.lit, colour, 0)),
            self.video.visible.eq(visible),
            self.video.hsync.eq(~delayed(m, HORIZONTAL.in_sync(x), latency, name="hsync")),
            self.video.vsync.eq(~delayed(m, VERTICAL.in_sync(y), latency, name="vsync")),
        ]
        return m

    def _scan(self, m: Module) -> tuple[Signal, Signal]:
        """`y` changes where the horizontal sync begins, and so does the vertical one."""
        x = Signal(range(sum(HORIZONTAL)))
        y = Signal(range(sum(VERTICAL)))
        clock = Signal(range(self._clocks_a_pixel))
        m.d.sync += [clock.eq(clock + 1), self.ended.eq(0)]
        with m.If(clock == self._clocks_a_pixel - 1):
            m.d.sync += [clock.eq(0), x.eq(Mux(x == sum(HORIZONTAL) - 1, 0, x + 1))]
            with m.If(x == HORIZONTAL.visible + HORIZONTAL.front_porch - 1):
                m.d.sync += [
                    y.eq(Mux(y == sum(VERTICAL) - 1, 0, y + 1)),
                    self.ended.eq(y == HEIGHT - 1),
                ]
        return x, y
