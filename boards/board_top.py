"""The design on a board: clocks, resets and pins around `rtl.top.Top` or a target's own top."""

import importlib
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from amaranth import ClockDomain, Elaboratable, Module, Signal, Value
from amaranth.build import Attrs, Pins, Resource, Subsignal
from amaranth.build.plat import TemplatedPlatform
from amaranth.build.res import ResourceError
from amaranth.lib import io
from amaranth.lib.cdc import FFSynchronizer

from ..rtl.top import Top
from ..support.errors import InputError
from .clocks import Oscillator, make_clock
from .ecp5_multiplier import HeldProducts
from .families import FAMILIES
from .target import COLOURS, Target, led_resource
from .target_file import blaming_target_files
from .toolchain import require_module
from .verilog import builtin_yosys

_SETTLE_MICROSECONDS = 20
"""iCE40 block RAM reads zero for about 3 µs after configuration."""

_GOWIN_CLOCKS = """
    # Clocks other than the core's.
    {% for signal, hz in platform.iter_signal_clock_constraints() -%}
        create_clock -period {{10**9 / hz}} [get_nets {{signal|hierarchy(".")}}]
    {% endfor %}
"""
"""Amaranth writes no clock constraints for nextpnr on a Gowin part."""


def platform_class(target: Target) -> type:
    """The target's Amaranth platform. A module with a leading dot is one of this package."""
    if isinstance(target.platform, type):
        return target.platform
    require_module("amaranth_boards")
    module, name = target.platform.split(":")
    try:
        path = module if module.startswith(".") else f"amaranth_boards.{module}"
        return getattr(importlib.import_module(path, __package__), name)
    except (ModuleNotFoundError, AttributeError) as error:
        raise InputError(f"{target.name}: amaranth-boards has no {target.platform}") from error


@contextmanager
def _pin_errors(target: Target) -> Iterator[None]:
    """Amaranth's words for a pin that is missing, or taken twice."""
    try:
        yield
    except (ResourceError, NameError) as error:
        raise InputError(f"{target.name}: {error}; check its lights and pins") from error


@contextmanager
def elaborating(target: Target) -> Iterator[None]:
    """Explain a mistake in a user's target, without a warning for each part that it left unused."""
    try:
        with _pin_errors(target), blaming_target_files():
            yield
    except BaseException:
        Elaboratable._MustUse__silence = True
        raise


def _prepare_leds(target: Target, platform: Any) -> None:
    """Check that the lights' LEDs exist. All LEDs get their attributes, for a user's logic too."""
    for kind, number, _ in map(led_resource, target.lights.values()):
        if kind == "led" and ("led", 0) not in platform.resources:
            raise InputError(
                f"{target.name}: {target.board} has no plain LED; for an RGB LED, give lights "
                'like {"good": "green", "bad": "red"}'
            )
        with _pin_errors(target):
            platform.lookup(kind, number)
    for (kind, number), led in list(platform.resources.items()):
        if kind in ("led", "rgb_led"):
            attributes = Attrs(**{**led.attrs, **target.light_attributes})
            platform.resources[kind, number] = Resource(kind, number, *led.ios, attributes)


def make_platform(target: Target) -> Any:
    """The board, with the resources that the target adds or replaces."""
    platform, family = platform_class(target)(), FAMILIES[target.family]
    if not family.includes(platform):
        found = [name for name, other in FAMILIES.items() if other.includes(platform)]
        raise InputError(
            f"{target.name}: {target.board} is not of the family {target.family}, but of "
            f"{found[0] if found else 'none that is supported'}"
        )
    if target.extra_resources:
        if not hasattr(platform, target.extra_resources):
            raise InputError(f"{target.name}: {target.board} has no {target.extra_resources}")
        platform.add_resources(getattr(platform, target.extra_resources))
    platform.add_resources(
        Resource("high", n, Pins(pin, dir="o"), Attrs(**attributes))
        for n, (pin, attributes) in enumerate(target.high_pins.items())
    )
    _prepare_leds(target, platform)
    if pins := target.uart_pins:
        platform.resources["uart", 0] = Resource(
            "uart",
            0,
            Subsignal("rx", Pins(pins["rx"], dir="i")),
            Subsignal("tx", Pins(pins["tx"], dir="o")),
            Attrs(**target.uart_attributes or family.plain_pin),
        )
    elif ("uart", 0) not in platform.resources:
        raise InputError(f"{target.name}: {target.board} has no uart; give the target uart_pins")
    return platform


def light_ports(target: Target, platform: Any) -> list[tuple[str | None, Any]]:
    """Each light's name and port. The other colours of an RGB LED in use have the name None."""
    names = {led_resource(led): name for name, led in target.lights.items()}
    ports = []
    for kind, number in dict.fromkeys(led[:2] for led in names):
        port = platform.request(kind, number, dir="-")
        if kind == "led":
            ports.append((names.get((kind, number, None)), port))
        else:
            for colour in COLOURS:
                ports.append((names.get((kind, number, colour)), getattr(port, colour[0])))
    return ports


class _WithoutPaths(TemplatedPlatform):
    """Leaves source locations out. It goes below a board's class, since some mangle options."""

    def toolchain_prepare(self, fragment: Any, name: str, **options: Any) -> Any:
        return super().toolchain_prepare(fragment, name, emit_src=False, **options)


def board_files(target: Target, design: int) -> dict[str, str]:
    """What Amaranth writes for the board's tools, by name, and the netlist as `top.il`."""
    platform = make_platform(target)
    templates = platform.file_templates | {"{{name}}.il": "{{emit_rtlil()}}"}
    if target.family == "gowin":
        templates["{{name}}.sdc"] = _GOWIN_CLOCKS
    if target.family == "ecp5" and (target.spec.cores > 1 or target.spec.lanes > 32):
        # Such designs take nearly all DSP blocks, so some of those lie far from their lanes.
        platform.held_product = HeldProducts()
    bases = type(platform), _WithoutPaths
    platform.__class__ = type(target.board, bases, {"file_templates": templates})
    with elaborating(target), builtin_yosys():
        return dict(platform.prepare(BoardTop(target, design)).files)


class BoardTop(Elaboratable):
    """Gives the target's top its clocks and its pins."""

    def __init__(self, target: Target, design: int) -> None:
        self._target, self._design = target, design

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        target, pll = self._target, FAMILIES[self._target.family].pll
        oscillator = Oscillator(m, platform)
        for name, mhz in {"sync": target.clock_mhz, **target.clocks}.items():
            clock, locked = make_clock(oscillator, pll, name, mhz)
            _add_domain(m, name, mhz, clock, locked)
            if name != "sync" and target.family == "gowin":
                # The other families' tools follow a clock through its PLL.
                platform.add_clock_constraint(clock, mhz * 10**6)

        m.submodules.top = top = (target.top or Top)(
            target.spec, self._design, target.clock_mhz * 10**6, buffer_bytes=target.buffer_bytes
        )
        if target.beside:
            m.submodules.beside = target.beside(top.core)
        uart = platform.request("uart", dir="-")
        m.submodules.rx = rx = io.Buffer(io.Direction.Input, uart.rx)
        m.d.comb += top.rx.eq(rx.i)
        outputs: list[tuple[Any, Any]] = [(uart.tx, top.tx)]
        for light, port in light_ports(target, platform):
            outputs.append((port, getattr(top, light) if light else 0))
        for number in range(len(target.high_pins)):
            outputs.append((platform.request("high", number, dir="-"), 1))
        for port, value in outputs:
            buffer = io.Buffer(io.Direction.Output, port)
            m.submodules += buffer
            m.d.comb += buffer.o.eq(value)
        return m


def _add_domain(m: Module, name: str, mhz: int, clock: Value, locked: Value) -> None:
    """A clock domain that is held in reset until its clock has been locked for a while."""
    domain: Any = ClockDomain(name)
    start: Any = ClockDomain(f"{name}_start", reset_less=True)
    m.domains += [domain, start]
    steady = Signal(name=f"{name}_steady")
    resetting = Signal(name=f"{name}_resetting", init=1)
    timer = Signal((_SETTLE_MICROSECONDS * mhz).bit_length() + 1, name=f"{name}_timer")
    m.submodules[f"{name}_lock"] = FFSynchronizer(locked, steady, o_domain=start.name)
    with m.If(~steady):
        m.d[start.name] += timer.eq(0)
    with m.Elif(~timer[-1]):
        m.d[start.name] += timer.eq(timer + 1)
    m.d[start.name] += resetting.eq(~timer[-1])
    m.d.comb += [domain.clk.eq(clock), start.clk.eq(clock), domain.rst.eq(resetting)]
