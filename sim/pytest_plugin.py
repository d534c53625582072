"""Gives pytest the option `--port` in a checkout of this project, and does nothing elsewhere.

A conftest.py cannot do that: pytest takes the device in `--port /dev/ttyUSB1` for a test's path,
and then looks for its configuration in /dev.
"""

from pathlib import Path

import pytest


def _in_checkout() -> bool:
    return Path("tests/test_board.py").is_file() and Path("golden_model").is_dir()


def pytest_addoption(parser: pytest.Parser) -> None:
    """Add the option."""
    if _in_checkout():
        parser.addoption("--port", help="run the regression cases on the board at this serial port")


@pytest.hookimpl(tryfirst=True)
def pytest_cmdline_main(config: pytest.Config) -> int | None:
    """With a port and no path, start again on the board's tests, which finds the configuration."""
    if _in_checkout() and config.getoption("--port") and not config.getoption("file_or_dir"):
        return pytest.main(["tests/test_board.py", *config.invocation_params.args])
    return None
