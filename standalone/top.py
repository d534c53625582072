"""All of the standalone design apart from its clocks and pins."""

from typing import Any

from amaranth import DomainRenamer, Module, Signal
from amaranth.lib import wiring
from amaranth.lib.cdc import PulseSynchronizer
from amaranth.lib.wiring import In, Out

from ..device.protocol import SLOWEST_BAUD
from ..golden_model.maths.stopping import Verdict
from ..rtl.core import Core
from ..rtl.link.uart import UartTransmitter, line_member
from ..rtl.top import LIGHTS
from .controls import TICKS_A_SECOND, ticks
from .director import Director
from .show import Show
from .terminal.layout import terminal_layout
from .terminal.printer import Printer
from .video.layout import screen_layout
from .video.screen import VIDEO, Screen
from .video.sockets import Socket
from .view import View

_RATE_BITS = 16
"""Of the UART's rate, which is then right to 0.4% with a clock of up to 50 MHz."""

_REPEAT_TICKS = TICKS_A_SECOND // 2
"""After so long a silence the terminal gets its frame again, since it may just have been opened."""


class Standalone(wiring.Component):
    """A core, its `Director`, a terminal on `tx`, and with a `socket` a screen on `video`.

    The screen is in the clock domain `pixel`. `alive` blinks once a second, `busy` is lit during a
    recall, and `good` or `bad` at its end. `buttons` are high while they are pressed.
    """

    buttons: Signal
    tx: Signal
    video: Any
    alive: Signal
    busy: Signal
    good: Signal
    bad: Signal

    def __init__(self, show: Show, clock_hz: int, socket: Socket | None) -> None:
        self.core = Core(show.job.spec)
        self._show, self._clock_hz, self._socket = show, clock_hz, socket
        lights = {name: Out(1) for name in LIGHTS}
        super().__init__({"buttons": In(2), "tx": line_member(Out), "video": Out(VIDEO), **lights})

    def elaborate(self, platform: object) -> Module:
        m = Module()
        show, tick = self._show, ticks(m, self._clock_hz)
        m.submodules.core = self.core
        m.submodules.director = director = Director(show)
        m.submodules.view = view = View(show, ["sync", "pixel"] if self._socket else ["sync"])
        m.submodules.printer = printer = Printer(terminal_layout(show))
        m.submodules.uart = uart = UartTransmitter(_RATE_BITS)
        wiring.connect(m, director.bus, self.core.bus)
        wiring.connect(m, director.view, view.writer)
        wiring.connect(m, printer.view, view.readers[0])
        wiring.connect(m, printer.bytes, uart.bytes)

        # Nothing is drawn before the first frame, so whatever is seen proves that the core runs.
        begun = Signal()
        silence = Signal(range(_REPEAT_TICKS + 1))
        with m.If(view.writer.taken):
            m.d.sync += begun.eq(1)
        with m.If(~printer.idle):
            m.d.sync += silence.eq(0)
        with m.Elif(tick & begun):
            m.d.sync += silence.eq(silence + 1)
        between_frames = self._add_screen(m, view, begun) if self._socket else tick
        m.d.comb += [
            director.tick.eq(tick),
            director.buttons.eq(self.buttons),
            view.turn.eq(between_frames & printer.idle),
            printer.start.eq(view.writer.taken | (silence == _REPEAT_TICKS) & ~view.writer.offered),
            uart.rate.eq(round(SLOWEST_BAUD / self._clock_hz * 2**_RATE_BITS)),
            self.tx.eq(uart.line),
        ]

        blink = Signal(range(TICKS_A_SECOND))
        m.d.sync += [
            blink.eq(blink + tick),
            self.alive.eq(blink[-1]),
            self.busy.eq(begun & (director.ending == Verdict.NONE)),
            self.good.eq(director.ending == Verdict.RECALLED),
            self.bad.eq(director.ending > Verdict.RECALLED),
        ]
        return m

    def _add_screen(self, m: Module, view: View, lit: Signal) -> Signal:
        """Returns a strobe early in the vertical blanking, when the pages may turn unseen."""
        assert self._socket
        screen = Screen(screen_layout(self._show), self._socket.clocks_a_pixel)
        m.submodules.screen = DomainRenamer("pixel")(screen)
        m.submodules.ended = ended = PulseSynchronizer("pixel", "sync")
        wiring.connect(m, screen.view, view.readers[1])
        m.d.comb += [screen.lit.eq(lit), ended.i.eq(screen.ended), self.video.eq(screen.video)]
        return ended.o
