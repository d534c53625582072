"""Dispatches to a subcommand, and turns errors into messages and exit statuses."""

import argparse
import gc
import importlib
import io
import os
import sys
import traceback
import warnings
from collections.abc import Sequence
from importlib import metadata

from ..support.errors import InputError, ToolError

COMMANDS = {
    "demo": "recall damaged pictures on the simulated RTL, and check them against the model",
    "play": "draw, damage and watch recalls on a page in your browser",
    "recall": "store patterns and recall cues",
    "trials": "damage and recall the stored patterns many times, and count the outcomes",
    "yield": "say what share of the chips of a circuit will recall",
    "analyze": "say what theory promises for a set of patterns",
    "targets": "list the boards and their capacity",
    "size": "write a target with a core that is sized for your patterns",
    "export": "write Verilog and a C header for use in another design",
    "build": "build a bitstream",
    "flash": "build if need be, and program a board",
    "serve": "run a virtual board behind a pseudo-terminal",
    "verify": "regression-test a board against the golden model",
    "study": "run one of the paper's experiments, or a robustness sweep",
    "bench": "measure recall time, cost and simulation speed",
}

_MODULES = {"yield": "chip_yield"}
"""Each other command's module has the command's name."""

EXAMPLES = """\
examples:
  monaco demo
  monaco play
  monaco recall --patterns icons/ --cue smudged.png
  monaco recall --help

exit status: 0 success; 1 a cue was not recalled or a check disagreed; 2 bad input or usage;
3 a tool or device is missing or failed, or anything else went wrong
"""


def make_parser(chosen: str | None) -> argparse.ArgumentParser:
    """Only the chosen command is imported, which keeps start-up quick."""
    formatter = argparse.RawDescriptionHelpFormatter
    parser = argparse.ArgumentParser(
        prog="monaco",
        description="An associative memory of coupled oscillators, as FPGA gateware.",
        epilog=EXAMPLES,
        formatter_class=formatter,
        allow_abbrev=False,
    )
    version = f"monaco-fpga {metadata.version('monaco-fpga')}"
    parser.add_argument("--version", action="version", version=version)
    commands = parser.add_subparsers(dest="command", metavar="COMMAND", required=True)
    for name, summary in COMMANDS.items():
        command = commands.add_parser(
            name, help=summary, formatter_class=formatter, allow_abbrev=False
        )
        if name == chosen:
            module = importlib.import_module(f".{_MODULES.get(name, name)}", __package__)
            command.description, command.epilog = module.__doc__, module.EXAMPLES
            module.add_arguments(command)
            command.set_defaults(run=module.run)
    return parser


def _show_warning(message: object, *_: object, **__: object) -> None:
    print(f"monaco: warning: {message}", file=sys.stderr)


def _run(args: argparse.Namespace) -> int:
    try:
        return int(args.run(args))
    except SystemExit as stop:
        # A target file or a library may call `sys.exit`, whose status would pass for ours.
        raise ToolError(f"the command was ended by sys.exit({stop.code!r})") from stop


def main(argv: Sequence[str] | None = None) -> int:
    """Run the command line, and return its exit status."""
    own_process = argv is None
    argv = sys.argv[1:] if argv is None else list(argv)
    for stream in sys.stdout, sys.stderr:
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    try:
        with warnings.catch_warnings():
            warnings.showwarning = _show_warning
            args = make_parser(argv[0] if argv else None).parse_args(argv)
            if own_process:
                # Searching the modules for garbage, also at exit, is a tenth of a short command.
                gc.freeze()
            status = _run(args)
            sys.stdout.flush()
            return status
    except (InputError, ToolError) as error:
        print(f"monaco: error: {error}", file=sys.stderr)
        return 2 if isinstance(error, InputError) else 3
    except KeyboardInterrupt:
        print("monaco: interrupted", file=sys.stderr)
        return 130
    except BrokenPipeError:
        # The reader has gone, as in `| head`. Python would complain again as it flushes on exit.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 141
    except (OSError, MemoryError) as error:
        print(f"monaco: error: {str(error) or 'out of memory'}", file=sys.stderr)
        return 3
    except Exception:
        # Python's own status would be 1, which says that a cue was not recalled.
        traceback.print_exc()
        print("monaco: error: this failure was not foreseen; please report it", file=sys.stderr)
        return 3
