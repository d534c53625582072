"""Build a target's bitstream if need be, and program the board with openFPGALoader."""

import argparse
import shlex
import sys

from ...boards import flash
from ...boards.build import bitstream_path, build_bitstream
from ...boards.target import find_target
from .options import add_target_option

EXAMPLES = """\
examples:
  monaco flash --target icebreaker
  monaco flash --target ulx3s-85f --to flash --dry-run
"""


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """The options of `monaco flash`."""
    add_target_option(parser, "the board", required=True)
    parser.add_argument(
        "--to",
        choices=("sram", "flash"),
        help="sram lasts until power-off (default: sram if the board allows it)",
    )
    parser.add_argument(
        "--dry-run", action="store_true", help="print the command; neither build nor program"
    )


def run(args: argparse.Namespace) -> int:
    """Program the board, or show how."""
    target = find_target(args.target)
    memory = flash.choose_memory(target, args.to)
    if args.dry_run:
        path = bitstream_path(target)
        if not path.exists():
            print(f"not built yet: run monaco build --target {target.name}", file=sys.stderr)
        print(shlex.join(flash.flash_command(target, path, memory)))
        return 0
    flash.check_programmer()
    flash.program(target, flash.flash_command(target, build_bitstream(target).path, memory))
    print(f"programmed the {target.name}'s {memory}; check it with: monaco verify")
    return 0
