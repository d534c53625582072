"""The circuits between the screen and the pins of each kind of video socket."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import partial
from typing import Any

from amaranth import (
    Cat,
    ClockDomain,
    ClockSignal,
    Const,
    DomainRenamer,
    Instance,
    Module,
    ResetSignal,
    Signal,
)
from amaranth.lib import io

from .dvi import SYMBOL_BITS, DviEncoder, Gearbox

_GOWIN_SERIAL_MHZ = 126


@dataclass(frozen=True)
class Socket:
    """A kind of video socket, on one family of FPGAs."""

    kind: str
    drive: Callable[[Module, Any, Any], None]
    """Takes the platform, and the `VIDEO` for the pins. It also makes the clock domain `pixel`."""
    clock_mhz: int
    """The core's clock."""
    clocks: Mapping[str, int]
    """The further ones, as in a `Target`."""
    clocks_a_pixel: int = 1


def add_pixel_domain(m: Module, clock: Any) -> None:
    """The screen needs no reset, since its counters find their way from any state."""
    domain: Any = ClockDomain("pixel", reset_less=True)
    m.domains.pixel = domain
    m.d.comb += domain.clk.eq(clock)


def dvi_symbols(m: Module, video: Any) -> list[Signal]:
    """The symbols of each lane, in the domain `pixel`."""
    encoder = DviEncoder()
    m.submodules.encoder = DomainRenamer("pixel")(encoder)
    m.d.comb += encoder.video.eq(video)
    return encoder.symbols


def dvi_pairs(m: Module, video: Any) -> list[Signal]:
    """Two bits of each lane on each clock of the domain `serial`."""
    m.submodules.gearbox = gearbox = Gearbox()
    m.d.comb += Cat(gearbox.symbols).eq(Cat(dvi_symbols(m, video)))
    return gearbox.pairs


def _drive_vga(m: Module, platform: Any, video: Any) -> None:
    """The resource `vga` has four bits a colour."""
    add_pixel_domain(m, ClockSignal())
    port, colour = platform.request("vga", dir="-"), video.colour
    values = {"r": colour.red, "g": colour.green, "b": colour.blue}
    for name, value in (values | {"hs": video.hsync, "vs": video.vsync}).items():
        m.submodules[f"vga_{name}"] = buffer = io.Buffer(io.Direction.Output, getattr(port, name))
        m.d.comb += buffer.o.eq(value)


def _drive_ecp5_dvi(m: Module, platform: Any, video: Any) -> None:
    """The resource `hdmi` gets its bits from DDR registers."""
    add_pixel_domain(m, ClockSignal())
    port, pairs = platform.request("hdmi", dir="-"), dvi_pairs(m, video)
    lanes: Any = io.DDRBuffer(io.Direction.Output, port.d + port.clk, o_domain="serial")
    m.submodules.lanes = lanes
    for n in range(2):
        m.d.comb += lanes.o[n].eq(Cat(pair[n] for pair in pairs))


def _drive_gowin_dvi(driver: str, m: Module, platform: Any, video: Any) -> None:
    """The resource `dvi` gets its bits from the part's own serialisers."""
    fast = ClockSignal("serial")
    resetting = ResetSignal("serial")
    pixel_clock = Signal()
    m.submodules.divider = Instance(
        "CLKDIV",
        p_DIV_MODE="5",
        i_HCLKIN=fast,
        i_RESETN=~resetting,
        i_CALIB=Const(0),
        o_CLKOUT=pixel_clock,
    )
    platform.add_clock_constraint(pixel_clock, _GOWIN_SERIAL_MHZ * 10**6 / 5)
    add_pixel_domain(m, pixel_clock)

    port = platform.request("dvi", dir="-")
    for lane, symbol in enumerate(dvi_symbols(m, video)):
        bits: Any = {f"i_D{n}": symbol[n] for n in range(SYMBOL_BITS)}
        line = Signal(name=f"lane_{lane}")
        m.submodules[f"serialiser_{lane}"] = Instance(
            "OSER10", **bits, i_PCLK=pixel_clock, i_FCLK=fast, i_RESET=resetting, o_Q=line
        )
        m.submodules[f"driver_{lane}"] = Instance(
            driver, i_I=line, o_O=port.p.io[lane], o_OB=port.n.io[lane]
        )


VGA = Socket("VGA", _drive_vga, clock_mhz=50, clocks={}, clocks_a_pixel=2)
ECP5_DVI = Socket("DVI", _drive_ecp5_dvi, clock_mhz=25, clocks={"serial": 125})


def gowin_dvi(driver: str) -> Socket:
    """`driver` is the primitive that the socket's pins need: that for true or for emulated LVDS."""
    drive = partial(_drive_gowin_dvi, driver)
    return Socket("DVI", drive, clock_mhz=27, clocks={"serial": _GOWIN_SERIAL_MHZ})
