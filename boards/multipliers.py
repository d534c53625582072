"""Vendor cells in place of `rtl.arithmetic.Product`, where synthesis does not infer the best."""

from typing import Any

from amaranth import ClockSignal, Const, Instance, Module, Signal, signed

from ..golden_model.errors import InputError

_ECP5_BITS = 18


def ecp5_product(product: Any) -> Module:
    """A MULT18X18D with its own input and output registers, which Yosys leaves unused.

    With most DSP blocks taken, some end up far from their lane. This way the wires to and from a
    block each have a whole clock.
    """
    if max(len(product.a), len(product.b)) > _ECP5_BITS:
        raise InputError(f"an ECP5 DSP block takes {_ECP5_BITS} bits; narrow the core's words")
    m = Module()
    a, b, p = Signal(signed(_ECP5_BITS)), Signal(signed(_ECP5_BITS)), Signal(2 * _ECP5_BITS)
    ports: dict[str, Any] = {}
    for name, word in ("i_A", a), ("i_B", b), ("i_C", Const(0, _ECP5_BITS)), ("o_P", p):
        ports |= {f"{name}{n}": word[n] for n in range(len(word))}
    m.submodules.cell = Instance(
        "MULT18X18D",
        p_REG_INPUTA_CLK="CLK0",
        p_REG_INPUTB_CLK="CLK0",
        p_REG_OUTPUT_CLK="CLK0",
        i_CLK0=ClockSignal(),
        i_CE0=Const(1),
        i_RST0=Const(0),
        i_SIGNEDA=Const(1),
        i_SIGNEDB=Const(1),
        i_SOURCEA=Const(0),
        i_SOURCEB=Const(0),
        **ports,
    )
    m.d.comb += [a.eq(product.a), b.eq(product.b), product.y.eq(p)]
    return m
