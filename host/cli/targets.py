"""List the boards that a bitstream can be built for, and what their cores hold."""

import argparse
import json

from ...boards.target import all_targets
from .options import add_json_option
from .text import table

EXAMPLES = """\
examples:
  monaco targets
  monaco targets --json
"""


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """The options of `monaco targets`."""
    add_json_option(parser)


def run(args: argparse.Namespace) -> int:
    """Print the list."""
    rows = [target.summary() for target in all_targets()]
    print("\n".join(map(json.dumps, rows)) if args.json else table(rows))
    return 0
