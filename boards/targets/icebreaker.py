"""1BitSquared iCEBreaker: iCE40 UP5K."""

from ...golden_model.spec import CoreSpec
from ..target import Target

TARGETS = (
    Target(
        name="icebreaker",
        spec=CoreSpec(pixels=1024, slots=10, lanes=1, sine_bits=4, word_bits=16, field_bits=10),
        clock_mhz=39,
        family="ice40",
        platform="icebreaker:ICEBreakerPlatform",
        extra_resources="break_off_pmod",
        lights={"bad": 0, "good": 1, "alive": 2, "busy": 3},
        programmer="ice40_generic",
        memories=("flash",),
        usb=(0x0403, 0x6010),
        usb_interface=1,
    ),
)
