"""Radiona ULX3S: Lattice ECP5."""

from functools import partial

from ...golden_model.spec import CoreSpec
from ..floorplan import strips
from ..target import Target

_ulx3s = partial(
    Target,
    family="ecp5",
    lights={"bad": 0, "busy": 1, "good": 2, "alive": 3},
    programmer="ulx3s",
    memories=("sram", "flash"),
    usb=(0x0403, 0x6015),
    flash_mhz=62.0,
    routed=True,
    # The ESP32 may replace the bitstream unless wifi_gpio0 is high. That is L2 on revision 3.0 and
    # F1 on 3.1, and on each the other pin is harmless when high.
    high_pins={pin: {"IO_TYPE": "LVCMOS33", "DRIVE": "4"} for pin in ("L2", "F1")},
)

_core = partial(CoreSpec, patterns=256, pattern_rows=1024, trials=True, flaws=True)
_narrow = partial(_core, sine_bits=4, field_bits=10)

# These three fill the chip's logic or its RAM, and leave no room for flaws.
_coarse = partial(CoreSpec, phase_bits=12, sine_bits=3, word_bits=13, frequency_rows=16)
_MANY_LANES = _coarse(
    pixels=32768, slots=8, lanes=64, field_bits=9, patterns=256, pattern_rows=1024
)
_FOUR_CORES = _coarse(
    pixels=2048, slots=5, lanes=16, angle_bits=5, field_bits=8, trials=True, cores=4
)
# Four lanes take 24 block RAMs: 10 for phases, 6 for angles, 4 each for cue and patterns.
_MANY_PIXELS = _coarse(
    pixels=65536,
    slots=8,
    lanes=32,
    phase_bits=11,
    word_bits=14,
    field_bits=10,
    patterns=256,
    pattern_rows=2048,
    trials=True,
)

_85f = partial(_ulx3s, platform="ulx3s:ULX3S_85F_Platform")

TARGETS = (
    _ulx3s(
        name="ulx3s-12f",
        purpose="general use",
        # With one more bit, a lane's field would not fit into a DSP block.
        spec=_core(pixels=4096, slots=16, lanes=4, field_bits=11),
        clock_mhz=95,
        platform="ulx3s:ULX3S_12F_Platform",
    ),
    _ulx3s(
        name="ulx3s-45f",
        purpose="general use",
        spec=_narrow(pixels=8192, slots=16, lanes=8),
        clock_mhz=90,
        platform="ulx3s:ULX3S_45F_Platform",
    ),
    _85f(
        name="ulx3s-85f",
        purpose="general use, with quick small jobs",
        spec=_narrow(pixels=1024, slots=8, lanes=16),
        clock_mhz=100,
    ),
    _85f(
        name="ulx3s-85f-large",
        purpose="large pictures and whole fonts",
        spec=_narrow(pixels=16384, slots=16, lanes=16, patterns=1024, pattern_rows=4096),
        clock_mhz=90,
    ),
    _85f(name="ulx3s-85f-wide", purpose="the largest pictures", spec=_MANY_PIXELS, clock_mhz=95),
    _85f(
        name="ulx3s-85f-fast",
        purpose="the quickest recall of large pictures",
        spec=_MANY_LANES,
        clock_mhz=95,
        floorplan=strips(_MANY_LANES),
    ),
    _85f(
        name="ulx3s-85f-trials",
        purpose="the most trials a second",
        spec=_FOUR_CORES,
        clock_mhz=100,
        floorplan=strips(_FOUR_CORES),
    ),
)
