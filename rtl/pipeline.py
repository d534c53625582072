"""Pipeline registers, and the tag that travels with each row."""

from typing import Any

from amaranth import Module, Signal, Value
from amaranth.lib import data

TAG = data.StructLayout(
    {
        "valid": 1,
        "first": 1,  # the first row of a step
        "last": 1,
        "initial": 1,  # step 0, which writes the cue
        "kicked": 1,  # a step for which the modulation has results
    }
)
"""All of a tag is zero while no row is at its stage."""


def delayed(m: Module, value: Any, clocks: int = 1) -> Any:
    """`value`, some clocks later. No reset, so that DSP and RAM blocks can absorb the registers."""
    if clocks < 0:
        raise ValueError(f"a value cannot arrive {-clocks} clocks early")
    for _ in range(clocks):
        later = Signal(value.shape(), reset_less=True)
        m.d.sync += later.eq(value)
        value = later
    return value


def control_line(m: Module, value: Any, clocks: int, run: Value) -> list[Any]:
    """`value` after 0 to `clocks` clocks. The line empties as soon as `run` is low."""
    line = [value]
    for _ in range(clocks):
        later = Signal(value.shape(), reset_less=True)
        with m.If(run):
            m.d.sync += later.eq(line[-1])
        with m.Else():
            m.d.sync += Value.cast(later).eq(0)
        line.append(later)
    return line


def row_counter(m: Module, tag: Any, bits: int, run: Value) -> Signal:
    """The number of the row that `tag` belongs to: cheaper than delaying the number."""
    row = Signal(bits, reset_less=True)
    with m.If(~run | tag.last):
        m.d.sync += row.eq(0)
    with m.Elif(tag.valid):
        m.d.sync += row.eq(row + 1)
    return row
