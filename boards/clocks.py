"""From a board's oscillator to a design's clocks, with each family's PLL."""

from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from itertools import product
from typing import Any

from amaranth import Const, Instance, Module, Signal, Value
from amaranth.lib import io

from ..support.errors import InputError

Dividers = tuple[int, ...]


def oscillator_mhz(platform: Any) -> Fraction:
    """The board's own clock."""
    return Fraction(round(platform.default_clk_frequency), 10**6)


class Oscillator:
    """The board's own clock, from which all others in the module `m` are made."""

    def __init__(self, m: Module, platform: Any) -> None:
        self.m, self.platform = m, platform
        self.mhz = oscillator_mhz(platform)
        self.port = platform.request(platform.default_clk, dir="-")

    @cached_property
    def buffered(self) -> Value:
        """Its signal within the chip."""
        self.m.submodules.clock_buffer = buffer = io.Buffer(io.Direction.Input, self.port)
        return buffer.i


@dataclass(frozen=True)
class Pll:
    """`dividers` takes the oscillator's and the wanted MHz, and gives None if it cannot."""

    dividers: Callable[[Fraction, int], Dividers | None]
    instance: Callable[[Oscillator, Dividers, Signal, Signal], Instance]
    """Takes the dividers, and the clock and lock to drive."""


def make_clock(oscillator: Oscillator, pll: Pll | None, name: str, mhz: int) -> tuple[Value, Value]:
    """A clock of `mhz`, and whether it is locked. It is the oscillator itself if that will do."""
    if oscillator.mhz == mhz:
        return oscillator.buffered, Const(1)
    if pll and (dividers := pll.dividers(oscillator.mhz, mhz)):
        clock, locked = Signal(name=f"{name}_clock"), Signal(name=f"{name}_locked")
        oscillator.m.submodules[f"{name}_pll"] = pll.instance(oscillator, dividers, clock, locked)
        return clock, locked

    def reachable(other: int) -> bool:
        return other == oscillator.mhz or bool(pll and pll.dividers(oscillator.mhz, other))

    nearest = min(filter(reachable, range(6, 400)), key=lambda other: abs(other - mhz), default=0)
    advice = f"; the nearest that can is {nearest} MHz" if nearest else ""
    raise InputError(
        f"{mhz} MHz cannot be made from the board's {float(oscillator.mhz):g} MHz clock{advice}"
    )


def _tied_low(bits: int, names: str) -> dict[str, Any]:
    return {f"i_{name}": Const(0, bits) for name in names.split()}


def _ice40_dividers(input_mhz: Fraction, mhz: int) -> Dividers | None:
    """The reference and feedback dividers, and the exponent of the output divider."""
    for reference, exponent in product(range(1, 17), range(1, 7)):
        compared, vco = input_mhz / reference, mhz << exponent
        if 10 <= compared <= 133 and 533 <= vco <= 1066 and vco / compared in range(1, 129):
            return reference, int(vco / compared), exponent
    return None


_ICE40_PLL_PADS = {"SG48": ["35"], "UWG30": ["B3"], "TQ144": ["49", "129"], "CT256": ["F7", "R9"]}
"""A PLL takes over the input of these pins, so an oscillator there must feed it directly."""


def _ice40_pll(
    oscillator: Oscillator, dividers: Dividers, clock: Signal, locked: Signal
) -> Instance:
    input_mhz, (reference, feedback, exponent) = oscillator.mhz, dividers
    pin = oscillator.port.io
    on_pad = pin.metadata[0].name in _ICE40_PLL_PADS.get(oscillator.platform.package, ())
    source: dict[str, Any] = {"i_PACKAGEPIN" if on_pad else "i_REFERENCECLK": pin}
    return Instance(
        "SB_PLL40_PAD" if on_pad else "SB_PLL40_CORE",
        p_FEEDBACK_PATH="SIMPLE",
        p_DIVR=reference - 1,
        p_DIVF=feedback - 1,
        p_DIVQ=exponent,
        p_FILTER_RANGE=1 + sum(input_mhz / reference >= edge for edge in (17, 26, 44, 66, 101)),
        **source,
        i_RESETB=Const(1),
        i_BYPASS=Const(0),
        o_PLLOUTGLOBAL=clock,
        o_LOCK=locked,
    )


def _ecp5_dividers(input_mhz: Fraction, mhz: int) -> Dividers | None:
    """The dividers of the reference, of the output that is fed back, and of the clock's output.

    The data sheet wants at least 10 MHz at the phase detector. With the feedback from an output
    of its own, the VCO can be any multiple of that, and is chosen near the middle of its range.
    """
    outputs = sorted(range(1, 129), key=lambda output: abs(mhz * output - 600))
    for reference, output in product(range(1, int(input_mhz / 10) + 1), outputs):
        compared, vco = input_mhz / reference, mhz * output
        if 400 <= vco <= 800 and vco % compared == 0:
            return reference, vco // compared, output
    return None


def _ecp5_pll(
    oscillator: Oscillator, dividers: Dividers, clock: Signal, locked: Signal
) -> Instance:
    """CLKOP is fed back, and CLKOS is the clock."""
    reference, feedback, output = dividers
    compared = oscillator.mhz / reference
    fed_back = Signal(name=f"{clock.name}_fed_back")
    unused = "RST STDBY PHASESEL0 PHASESEL1 PHASEDIR PHASESTEP PHASELOADREG PLLWAKESYNC ENCLKOP"
    return Instance(
        "EHXPLLL",
        a_FREQUENCY_PIN_CLKI=f"{float(oscillator.mhz):g}",
        a_FREQUENCY_PIN_CLKOS=str(compared * feedback / output),
        a_ICP_CURRENT="12",
        a_LPF_RESISTOR="8",
        a_MFG_ENABLE_FILTEROPAMP="1",
        a_MFG_GMCREF_SEL="2",
        p_CLKI_DIV=reference,
        p_CLKFB_DIV=1,
        p_FEEDBK_PATH="CLKOP",
        p_CLKOP_ENABLE="ENABLED",
        p_CLKOP_DIV=feedback,
        p_CLKOP_CPHASE=feedback - 1,
        p_CLKOS_ENABLE="ENABLED",
        p_CLKOS_DIV=output,
        p_CLKOS_CPHASE=output - 1,
        i_CLKI=oscillator.buffered,
        i_CLKFB=fed_back,
        o_CLKOP=fed_back,
        o_CLKOS=clock,
        o_LOCK=locked,
        **_tied_low(1, unused),
    )


def _gowin_dividers(input_mhz: Fraction, mhz: int) -> Dividers | None:
    """The reference, feedback and output dividers, within the ranges of the GW1N and the GW2A."""
    feedback, reference = (mhz / input_mhz).as_integer_ratio()
    for output in 2, 4, 8, 16, 32, 48, 64, 80, 96, 112, 128:
        if input_mhz / reference >= 3 and feedback <= 64 and 500 < mhz * output <= 1200:
            return reference, feedback, output
    return None


def _gowin_pll(
    oscillator: Oscillator, dividers: Dividers, clock: Signal, locked: Signal
) -> Instance:
    input_mhz, (reference, feedback, output) = oscillator.mhz, dividers
    return Instance(
        "rPLL",
        p_FCLKIN=f"{float(input_mhz):g}",
        p_IDIV_SEL=reference - 1,
        p_FBDIV_SEL=feedback - 1,
        p_ODIV_SEL=output,
        i_CLKIN=oscillator.buffered,
        o_CLKOUT=clock,
        o_LOCK=locked,
        **_tied_low(1, "RESET RESET_P CLKFB"),
        **_tied_low(4, "PSDA DUTYDA FDLY"),
        **_tied_low(6, "FBDSEL IDSEL ODSEL"),
    )


def _xilinx_dividers(input_mhz: Fraction, mhz: int) -> Dividers | None:
    """The reference and feedback dividers, and the output divider in eighths.

    The clock may be off by as much as a crystal is, so that 33.333 MHz passes for a third of 100.
    """
    for reference, feedback in product(range(1, int(input_mhz / 10) + 1), range(64, 1, -1)):
        vco = input_mhz / reference * feedback
        eighths = round(8 * vco / mhz)
        if 600 <= vco <= 1200 and 16 <= eighths <= 1024 and abs(8 * vco / eighths / mhz - 1) < 5e-5:
            return reference, feedback, eighths
    return None


def _xilinx_pll(
    oscillator: Oscillator, dividers: Dividers, clock: Signal, locked: Signal
) -> Instance:
    """An MMCM. The clock's phase does not matter, so the feedback takes the short way."""
    input_mhz, (reference, feedback, eighths) = oscillator.mhz, dividers
    fed_back = Signal()
    unbuffered = Signal()
    oscillator.m.submodules[f"{clock.name}_buffer"] = Instance("BUFG", i_I=unbuffered, o_O=clock)
    return Instance(
        "MMCME2_BASE",
        p_CLKIN1_PERIOD=round(float(1000 / input_mhz), 3),
        p_DIVCLK_DIVIDE=reference,
        p_CLKFBOUT_MULT_F=float(feedback),
        p_CLKOUT0_DIVIDE_F=eighths / 8,
        i_CLKIN1=oscillator.buffered,
        i_CLKFBIN=fed_back,
        o_CLKFBOUT=fed_back,
        o_CLKOUT0=unbuffered,
        o_LOCKED=locked,
        **_tied_low(1, "RST PWRDWN"),
    )


ICE40 = Pll(_ice40_dividers, _ice40_pll)
ECP5 = Pll(_ecp5_dividers, _ecp5_pll)
GOWIN = Pll(_gowin_dividers, _gowin_pll)
XILINX = Pll(_xilinx_dividers, _xilinx_pll)
