import shlex
from types import SimpleNamespace

import pytest

from monaco_fpga.host.cli import flash


@pytest.fixture
def programmer(monkeypatch, tmp_path):
    """A stand-in for openFPGALoader that notes its arguments, and an awkward bitstream path."""
    bitstream = tmp_path / "a b; $c.bit"
    monkeypatch.setattr(flash, "bitstream_path", lambda target: bitstream)
    monkeypatch.setattr(flash, "build_bitstream", lambda target: SimpleNamespace(path=bitstream))
    monkeypatch.setenv("PATH", str(tmp_path))

    def install(body=""):
        program = tmp_path / "openFPGALoader"
        program.write_text(f"#!/bin/sh\nprintf '%s\\n' \"$@\" > arguments\n{body}\n")
        program.chmod(0o755)
        return str(bitstream)

    return install


@pytest.mark.parametrize(
    ("flags", "board", "write"),
    [
        ("--target icebreaker", "ice40_generic", "--write-flash"),
        ("--target tangnano9k", "tangnano9k", "--write-sram"),
        ("--target ulx3s-12f", "ulx3s", "--write-sram"),
        ("--target ulx3s-85f --to flash", "ulx3s", "--write-flash"),
    ],
)
def test_the_command(monaco, programmer, tmp_path, flags, board, write):
    wanted = ["--board", board, write, programmer()]
    assert shlex.split(monaco(f"flash {flags} --dry-run").out)[1:] == wanted
    assert not (tmp_path / "arguments").exists()
    assert monaco(f"flash {flags}").status == 0
    assert (tmp_path / "arguments").read_text().splitlines() == wanted


def test_the_icebreaker_has_only_flash(monaco):
    done = monaco("flash --target icebreaker --to sram")
    assert done.status == 2 and "only be programmed into flash" in done.err


@pytest.mark.parametrize(
    ("body", "hint"), [("exit 127", "libusb"), ('[ "$1" != --board ]', "udev")]
)
def test_a_failing_programmer_is_explained(monaco, programmer, body, hint):
    programmer(body)
    done = monaco("flash --target icebreaker")
    assert done.status == 3 and hint in done.err
