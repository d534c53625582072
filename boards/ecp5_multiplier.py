"""ECP5 DSP blocks that hold their operands in their own registers, which Yosys never uses."""

from typing import Any

from amaranth import ClockSignal, Instance, Module, Signal, Value, signed

_BITS = 18


class HeldProducts:
    """The `held_product` of one design's platform.

    The blocks' resets share a zero of their own. nextpnr has one net for all plain zeros, which
    reaches every carry chain. If it has to reach these pins too, the router keeps ripping up its
    branches, and may never finish.
    """

    def __init__(self) -> None:
        self._zero = Signal(name="never_reset")
        self._driven = False

    def __call__(self, m: Module, a: Value, b: Value) -> Signal | None:
        """`a` × `b` a clock later, or None if an operand is too wide for one block."""
        if any(len(x) + (not x.shape().signed) > _BITS for x in (a, b)):
            return None
        operands = [Signal(signed(_BITS)) for _ in range(2)]
        product = Signal(signed(2 * _BITS))
        m.d.comb += [operands[0].eq(a), operands[1].eq(b)]
        ports: dict[str, Any] = {f"p_REG_INPUT{name}_CLK": "CLK0" for name in "AB"}
        ports |= {"i_CLK0": ClockSignal(), "i_CE0": 1, "i_RST0": self._zero}
        ports |= {"i_SIGNEDA": 1, "i_SIGNEDB": 1}
        ports |= dict.fromkeys(["i_SOURCEA", "i_SOURCEB", *(f"i_C{n}" for n in range(_BITS))], 0)
        for name, bits in zip(("i_A", "i_B", "o_P"), (*operands, product), strict=True):
            ports |= {f"{name}{n}": bits[n] for n in range(len(bits))}
        m.submodules += Instance("MULT18X18D", **ports)
        if not self._driven:
            inputs: dict[str, Any] = {f"i_{name}": 0 for name in "ABCD"}
            m.submodules += Instance("LUT4", a_keep=1, p_INIT=0, o_Z=self._zero, **inputs)
            self._driven = True
        return product
