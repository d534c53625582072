"""Plain port names for Verilog."""

from collections.abc import Callable, Mapping
from typing import Any

from amaranth import ClockDomain, ClockSignal, DomainRenamer, Module, Value
from amaranth.lib import wiring
from amaranth.lib.wiring import In, Out


class Flat(wiring.Component):
    """Wraps `blocks`, and names each of their ports by its path with single underscores.

    The path begins with the block's key, unless that is empty, and then goes through `rename`.
    `probes` are inner signals to bring out as well.
    """

    def __init__(
        self,
        blocks: Mapping[str, Any],
        probes: Mapping[str, Value] | None = None,
        rename: Callable[[str], str] = str,
    ) -> None:
        self._blocks = blocks
        self._inputs: dict[str, Any] = {}
        self._outputs = dict(probes or {})
        for key, block in blocks.items():
            for path, member, port in block.signature.flatten(block):
                if len(value := Value.cast(port)):
                    side = self._inputs if member.flow == In else self._outputs
                    side[rename("_".join(map(str, (key, *path))).lstrip("_"))] = value
        members = {
            name: In(port.shape(), init=port.init)  # type: ignore[call-arg]
            for name, port in self._inputs.items()
        }
        super().__init__(members | {name: Out(v.shape()) for name, v in self._outputs.items()})

    def elaborate(self, platform: object) -> Module:
        m = Module()
        for key, block in self._blocks.items():
            m.submodules[key or "inner"] = block
        m.d.comb += [port.eq(getattr(self, name)) for name, port in self._inputs.items()]
        m.d.comb += [getattr(self, name).eq(value) for name, value in self._outputs.items()]
        return m


class NeverReset(Flat):
    """Its blocks ignore the reset, and so only start from their initial values.

    A simulator otherwise works out every register's next value again on each edge of the clock.
    """

    def elaborate(self, platform: object) -> Module:
        m = Module()
        running: Any = ClockDomain(reset_less=True)
        m.domains.running = running
        m.d.comb += running.clk.eq(ClockSignal())
        m.submodules.running = DomainRenamer("running")(super().elaborate(platform))
        return m
