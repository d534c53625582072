"""What all benches share. They sample and drive on the falling edge, between two active ones."""

from collections import defaultdict
from collections.abc import Mapping
from typing import Any

from cocotb.clock import Clock
from cocotb.triggers import FallingEdge

Timeline = defaultdict[int, dict[str, Any]]
"""For each clock, the values of some signals."""


def timeline() -> Timeline:
    """An empty one."""
    return defaultdict(dict)


class Harness:
    """The ports of `dut` whose names begin with `prefix`."""

    def __init__(self, dut: Any, prefix: str = "", period_ns: int = 10) -> None:
        self.dut, self._prefix = dut, prefix
        Clock(dut.clk, period_ns, unit="ns").start()

    def _port(self, name: str) -> Any:
        return getattr(self.dut, self._prefix + name)

    def drive(self, values: Mapping[str, Any]) -> None:
        """Set inputs, negative numbers in two's complement."""
        for name, value in values.items():
            port = self._port(name)
            port.value = int(value) % (1 << len(port))

    def sample(self, name: str) -> int:
        """An output's bits. An X fails the test."""
        return int(str(self._port(name).value), 2)

    def expect(self, values: Mapping[str, Any], clock: int) -> None:
        """Compare outputs, which also fails if a value does not fit its port."""
        for name, value in values.items():
            size, found = 1 << len(self._port(name)), self.sample(name)
            assert int(value) in (found, found - size), (
                f"{self._prefix}{name} is {found} ({found - size} if signed) on clock {clock}, "
                f"and the model says {value}"
            )

    async def tick(self, clocks: int = 1) -> None:
        """Let rising edges pass."""
        for _ in range(clocks):
            await FallingEdge(self.dut.clk)

    async def reset(self, clocks: int = 3) -> None:
        """Pulse the reset."""
        self.dut.rst.value = 1
        await self.tick(clocks)
        self.dut.rst.value = 0

    async def play(self, inputs: Timeline, outputs: Timeline) -> None:
        """Drive `inputs` and check `outputs`. An input holds until its next value."""
        assert outputs, "a bench must check something"
        for clock in range(max(*inputs, *outputs) + 1):
            self.expect(outputs.get(clock, {}), clock)
            self.drive(inputs.get(clock, {}))
            await self.tick()
