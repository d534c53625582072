"""The passing of time, and the viewer's two buttons."""

from amaranth import Module, Mux, Signal, Value
from amaranth.lib import wiring
from amaranth.lib.cdc import FFSynchronizer
from amaranth.lib.wiring import In, Out

from .show import DAMAGES

TICKS_A_SECOND = 64


def ticks(m: Module, clock_hz: int) -> Signal:
    """A strobe `TICKS_A_SECOND` times a second."""
    period = clock_hz // TICKS_A_SECOND
    clocks = Signal(range(period))
    tick = Signal()
    m.d.sync += [tick.eq(clocks == period - 2), clocks.eq(Mux(tick, 0, clocks + 1))]
    return tick


class Button(wiring.Component):
    """`pressed` is a strobe for each press of a bouncing, asynchronous `contact`.

    The contact counts as open or closed once it has read so on two ticks in a row. It counts as
    closed at first, so that a button which is held at power-up does nothing.
    """

    tick: Signal
    contact: Signal
    pressed: Signal

    def __init__(self) -> None:
        super().__init__({"tick": In(1), "contact": In(1), "pressed": Out(1)})

    def elaborate(self, platform: object) -> Module:
        m = Module()
        now = Signal()
        before = Signal(init=1)
        closed = Signal(init=1)
        m.submodules.synchroniser = FFSynchronizer(self.contact, now)
        with m.If(self.tick):
            m.d.sync += before.eq(now)
            with m.If(now == before):
                m.d.sync += closed.eq(now)
                m.d.comb += self.pressed.eq(now & ~closed)
        return m


class Controls(wiring.Component):
    """The `picture` to damage next, and its `damage` as an index into `DAMAGES`.

    The first of the `buttons` goes on to the next picture, as the strobe `advance` does, and the
    second to the next damage. `changed` is a strobe with each press.
    """

    tick: Signal
    buttons: Signal
    advance: Signal
    picture: Signal
    damage: Signal
    changed: Signal

    def __init__(self, pictures: int) -> None:
        self._pictures = pictures
        super().__init__(
            {
                "tick": In(1),
                "buttons": In(2),
                "advance": In(1),
                "picture": Out(range(pictures)),
                "damage": Out(range(len(DAMAGES))),
                "changed": Out(1),
            }
        )

    def elaborate(self, platform: object) -> Module:
        m = Module()
        m.submodules.picture_button = picture_button = Button()
        m.submodules.damage_button = damage_button = Button()
        for n, button in enumerate((picture_button, damage_button)):
            m.d.comb += [button.tick.eq(self.tick), button.contact.eq(self.buttons[n])]
        with m.If(picture_button.pressed | self.advance):
            m.d.sync += self.picture.eq(_following(self.picture, self._pictures))
        with m.If(damage_button.pressed):
            m.d.sync += self.damage.eq(_following(self.damage, len(DAMAGES)))
        m.d.comb += self.changed.eq(picture_button.pressed | damage_button.pressed)
        return m


def _following(choice: Signal, count: int) -> Value:
    return Mux(choice == count - 1, 0, choice + 1)
