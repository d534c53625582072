"""Radiona ULX3S: Lattice ECP5."""

from functools import partial

from ...golden_model.spec import CoreSpec
from ..target import Target

_ulx3s = partial(
    Target,
    family="ecp5",
    lights={"bad": 0, "busy": 1, "good": 2, "alive": 3},
    programmer="ulx3s",
    memories=("sram", "flash"),
    usb=(0x0403, 0x6015),
    # The ESP32 may replace the bitstream unless wifi_gpio0 is high. That is L2 on revision 3.0 and
    # F1 on 3.1, and on each the other pin is harmless when high.
    high_pins={pin: {"IO_TYPE": "LVCMOS33", "DRIVE": "4"} for pin in ("L2", "F1")},
)

TARGETS = (
    _ulx3s(
        name="ulx3s-12f",
        spec=CoreSpec(pixels=4096, slots=16, lanes=4),
        clock_mhz=100,
        platform="ulx3s:ULX3S_12F_Platform",
    ),
    _ulx3s(
        name="ulx3s-85f",
        # 32 lanes fit too, but congest the chip, and have not closed timing at this clock.
        spec=CoreSpec(pixels=1024, slots=8, lanes=16, sine_bits=4, field_bits=10),
        clock_mhz=100,
        platform="ulx3s:ULX3S_85F_Platform",
    ),
    _ulx3s(
        name="ulx3s-85f-large",
        spec=CoreSpec(pixels=16384, slots=16, lanes=16, sine_bits=4, field_bits=10),
        clock_mhz=100,
        platform="ulx3s:ULX3S_85F_Platform",
    ),
)
