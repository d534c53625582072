"""Sends a frame as UTF-8 text with ANSI colours."""

from typing import Any

from amaranth import Cat, Module, Mux, Signal
from amaranth.lib import stream, wiring
from amaranth.lib.wiring import In, Out

from ...golden_model.formats import index_bits
from ..drawing.layout import Layout, Style
from ..drawing.scene import Scene
from ..rom import look_up
from ..show import BLANK_LEVEL
from ..view import reader_signature

SHADES = "    ░░░░▒▒▒▓▓███"
"""By grey level. Two pixels that share a character and differ in sign are a half block."""

HOME, CLEAR_BELOW = "\x1b[H", "\x1b[J"
"""They begin and end each frame. It overwrites the last one, which would flicker if cleared."""

_CONTROLS = {"\n": "\x1b[K\r\n", "\f": CLEAR_BELOW}
_COLOURS = {
    Style.PLAIN: 0,
    Style.DIM: 90,
    Style.GOOD: 32,
    Style.BAD: 31,
    Style.POSITIVE: 36,
    Style.NEGATIVE: 33,
    Style.TRACK: 90,
}
_PHRASE_BYTES = 8
"""A phrase is a character or an escape sequence, and ends with a zero."""


class Printer(wiring.Component):
    """On the strobe `start`, if it is `idle`, it sends what `view` holds as `bytes`."""

    start: Signal
    idle: Signal
    view: Any
    bytes: Any

    def __init__(self, layout: Layout) -> None:
        self._scene = Scene(layout)
        super().__init__(
            {
                "start": In(1),
                "idle": Out(1),
                "view": Out(reader_signature(layout.show)),
                "bytes": Out(stream.Signature(8)),
            }
        )

    def elaborate(self, platform: object) -> Module:
        m = Module()
        m.submodules.scene = scene = self._scene
        wiring.connect(m, scene.view, wiring.flipped(self.view))

        # The scene's glyphs and the shades come first, in the order in which they are numbered.
        glyphs = [_CONTROLS.get(glyph, glyph) for glyph in scene.glyphs]
        colours = [f"\x1b[{_COLOURS[style]}m" for style in Style]
        phrases = [*SHADES, *glyphs, *colours, "▀", "▄", HOME]
        first_glyph, first_colour = len(SHADES), len(SHADES) + len(glyphs)
        phrase = Signal(range(len(phrases)))
        position = Signal(index_bits(_PHRASE_BYTES))
        text = b"".join(it.encode().ljust(_PHRASE_BYTES, b"\0") for it in phrases)
        byte = look_up(m, "phrases", 8, text, Cat(position, phrase))

        line = Signal(len(scene.y) - 1)
        lower = Signal()
        waited = Signal(range(Scene.latency + 1))
        level = Mux(scene.in_picture, scene.level, BLANK_LEVEL)
        upper_level = Signal.like(scene.level)
        upper_in_picture = Signal()
        style = Signal.like(scene.style)
        m.d.comb += [scene.y.eq(Cat(lower, line)), self.bytes.payload.eq(byte)]

        with m.FSM():
            with m.State("IDLE"):
                m.d.comb += self.idle.eq(1)
                m.d.sync += [phrase.eq(phrases.index(HOME)), scene.x.eq(0), line.eq(0)]
                with m.If(self.start):
                    m.next = "FETCH"
            with m.State("FETCH"):
                m.next = "SEND"
            with m.State("SEND"):
                m.d.comb += self.bytes.valid.eq(byte != 0)
                with m.If(byte == 0):
                    m.d.sync += position.eq(0)
                    m.next = "LOOK"
                    with m.If(phrase == phrases.index(CLEAR_BELOW)):
                        m.next = "IDLE"
                with m.Elif(self.bytes.ready):
                    m.d.sync += position.eq(position + 1)
                    m.next = "FETCH"
            with m.State("LOOK"):
                m.d.sync += waited.eq(waited + 1)
                with m.If(waited == Scene.latency):
                    m.d.sync += [waited.eq(0), lower.eq(1)]
                    with m.If(lower):
                        m.next = "CHOOSE"
                    with m.Else():
                        m.d.sync += [upper_level.eq(level), upper_in_picture.eq(scene.in_picture)]
            with m.State("CHOOSE"):
                m.d.sync += lower.eq(0)
                m.next = "FETCH"
                with m.If(scene.style != style):
                    m.d.sync += [phrase.eq(first_colour + scene.style), style.eq(scene.style)]
                with m.Else():
                    m.d.sync += scene.x.eq(scene.x + 1)
                    with m.If(~upper_in_picture):
                        m.d.sync += phrase.eq(first_glyph + scene.glyph)
                        with m.If(scene.glyph == scene.glyphs.index("\n")):
                            m.d.sync += [scene.x.eq(0), line.eq(line + 1)]
                    with m.Elif(upper_level[-1] == level[-1]):
                        m.d.sync += phrase.eq(upper_level)
                    with m.Else():
                        half = Mux(upper_level[-1], phrases.index("▀"), phrases.index("▄"))
                        m.d.sync += phrase.eq(half)
        return m
