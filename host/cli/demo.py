"""Recall damaged pictures on the simulated RTL, and check each run against the golden model."""

import argparse
from dataclasses import replace

import numpy as np

from ..damage import damaged
from ..memory import Memory
from ..pictures import Picture, example
from .options import whole_number
from .text import describe, side_by_side

EXAMPLES = """\
examples:
  monaco demo
  monaco demo --seed 7
"""


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """The options of `monaco demo`."""
    parser.add_argument("--seed", type=whole_number(0), default=0, help="varies the damage")


def _show(stored: list[Picture], cue: Picture, damage: str, coupling: str, seed: int) -> bool:
    with Memory(stored, coupling=coupling) as memory:
        result = memory.recall(cue, seed=seed)
    with Memory(stored, coupling=coupling, backend="golden") as model:
        expected = model.recall(cue, seed=seed)
    print(f"\n{memory.coupling} coupling, {memory.rule} rule, on the simulated RTL")
    print(side_by_side([replace(cue, name="cue"), Picture("result", result.pattern)]))
    print(describe(f"{cue.name} with {damage}", result))
    keys = "status", "steps", "cycles", "digest"
    if differing := [key for key in keys if getattr(result, key) != getattr(expected, key)]:
        print(f"DIFFERS from the golden model in {', '.join(differing)}", flush=True)
        return False
    print(f"equals the golden model: same steps, cycles and digest {result.digest}", flush=True)
    return result.match == cue.name and not result.inverted


def run(args: argparse.Namespace) -> int:
    """Show the paper's example with both couplings, then the digits."""
    rng = np.random.default_rng(args.seed)
    paper, digits = example("paper-7x7"), example("digits-10x20")
    print(
        f"The paper's example: three stored pictures of 7x7 pixels\n\n{side_by_side(paper)}",
        flush=True,
    )
    cue = damaged(paper[2], rng, flips=6)
    good = [_show(paper, cue, "6 flips", coupling, args.seed) for coupling in ("global", "split")]

    print(
        f"\nTen digits, too alike for the paper's Hebbian rule\n\n{side_by_side(digits)}",
        flush=True,
    )
    for cue, damage in (
        (damaged(digits[3], rng, flips=20), "10% flipped"),
        (damaged(digits[8], rng, hidden=100), "half unknown"),
    ):
        good.append(_show(digits, cue, damage, "split", args.seed))
    return 0 if all(good) else 1
