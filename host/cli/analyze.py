"""Say what the paper's theory promises for a set of patterns under the Hebbian rule."""

import argparse
import json
from dataclasses import asdict

from ..analysis import Analysis, analyze
from ..pictures import read_patterns
from . import options
from .text import printable, table

EXAMPLES = """\
examples:
  monaco analyze --patterns icons/
  monaco analyze --patterns photos/ --size 32x32 --json
"""


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """The options of `monaco analyze`."""
    options.add_pattern_options(parser)
    options.add_json_option(parser)


def _report(found: Analysis) -> str:
    names = found.patterns
    matrix = [
        {"pattern": f"{n} {name}"} | {str(m): value for m, value in enumerate(row, 1)}
        for n, (name, row) in enumerate(zip(names, found.overlaps, strict=True), 1)
    ]
    each = [
        {
            "pattern": name,
            "largest eigenvalue / eps": f"{found.eigenvalues[name]:+.3f}",
            "attractor": "yes" if found.stable[name] else "no",
            "guaranteed flips": found.flips[name],
        }
        for name in names
    ]
    flips = "none" if found.guaranteed_flips is None else found.guaranteed_flips
    sections = [
        f"{len(names)} patterns of {found.pixels} pixels",
        f"Scalar products\n{table(matrix)}",
        f"Under the Hebbian rule\n{table(each)}",
        f"Sigma max: {found.sigma_max}\nGuaranteed flips: {flips}\n"
        f"Error-free capacity: {found.capacity:.1f} random patterns",
        "\n".join(map(printable, found.advice)),
    ]
    return "\n\n".join(sections)


def run(args: argparse.Namespace) -> int:
    """Print the analysis."""
    found = analyze(read_patterns(args.patterns, options.read_options(args)))
    print(json.dumps(asdict(found)) if args.json else _report(found))
    return 0
