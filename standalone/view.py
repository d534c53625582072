"""The memory between the director, which fills a frame, and the displays, which draw it."""

from typing import Any

from amaranth import Cat, Module, Mux, Signal
from amaranth.lib import data, wiring
from amaranth.lib.memory import Memory
from amaranth.lib.wiring import In, Out

from ..golden_model.formats import index_bits
from .show import LEVEL_BITS, NO_DIGIT, Number, Show


def place_layout(show: Show) -> data.StructLayout:
    """The address of a grey level: a pixel of the cue, or of the oscillators' picture."""
    return data.StructLayout({"pixel": index_bits(show.pixels), "of_cue": 1})


def number_count(show: Show) -> int:
    """The addresses that `Number` names for a show."""
    return Number.AGREEMENTS + len(show.names)


def _number_shape(show: Show) -> range:
    return range(max(show.pixels, len(show.names), NO_DIGIT) + 1)


def writer_signature(show: Show) -> wiring.Signature:
    """As the director sees it. It holds `offered` high, with `new_cue`, until it is `taken`."""
    return wiring.Signature(
        {
            "place": Out(place_layout(show)),
            "level": Out(LEVEL_BITS),
            "write_level": Out(1),
            "address": Out(range(number_count(show))),
            "number": Out(_number_shape(show)),
            "write_number": Out(1),
            "offered": Out(1),
            "new_cue": Out(1),
            "taken": In(1),
        }
    )


def reader_signature(show: Show) -> wiring.Signature:
    """As a display sees it. `level` and `number` follow `place` and `address` by one clock."""
    return wiring.Signature(
        {
            "place": Out(place_layout(show)),
            "level": In(LEVEL_BITS),
            "address": Out(range(number_count(show))),
            "number": In(_number_shape(show)),
        }
    )


class View(wiring.Component):
    """Two pages of grey levels and numbers: `readers` see one while `writer` fills the other.

    The pages change places on the strobe `turn`, if the writer offers its page. A cue lasts for
    many frames, so its pages turn only when the writer has a new one. There is a reader for each
    of the clock `domains`, and none may be drawing when the pages turn.
    """

    writer: Any
    readers: list[Any]
    turn: Signal

    def __init__(self, show: Show, domains: list[str]) -> None:
        self._show, self._domains = show, domains
        super().__init__(
            {
                "writer": In(writer_signature(show)),
                "readers": In(reader_signature(show)).array(len(domains)),
                "turn": In(1),
            }
        )

    def elaborate(self, platform: object) -> Module:
        m = Module()
        show, writer = self._show, self.writer
        page = Signal()
        cue_page = Signal()
        m.d.comb += writer.taken.eq(writer.offered & self.turn)
        with m.If(writer.taken):
            m.d.sync += [page.eq(~page), cue_page.eq(cue_page ^ writer.new_cue)]

        levels: Any = Memory(shape=LEVEL_BITS, depth=2 << place_layout(show).size, init=[])
        numbers: Any = Memory(shape=_number_shape(show), depth=2 * number_count(show), init=[])
        m.submodules.levels, m.submodules.numbers = levels, numbers

        level_port = levels.write_port()
        number_port = numbers.write_port()
        m.d.comb += [
            level_port.addr.eq(Cat(~Mux(writer.place.of_cue, cue_page, page), writer.place)),
            level_port.data.eq(writer.level),
            level_port.en.eq(writer.write_level),
            number_port.addr.eq(Cat(~page, writer.address)),
            number_port.data.eq(writer.number),
            number_port.en.eq(writer.write_number),
        ]
        for reader, domain in zip(self.readers, self._domains, strict=True):
            level_port = levels.read_port(domain=domain)
            number_port = numbers.read_port(domain=domain)
            m.d.comb += [
                level_port.addr.eq(Cat(Mux(reader.place.of_cue, cue_page, page), reader.place)),
                reader.level.eq(level_port.data),
                number_port.addr.eq(Cat(page, reader.address)),
                reader.number.eq(number_port.data),
            ]
        return m
