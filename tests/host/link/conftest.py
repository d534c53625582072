import pytest

from monaco_fpga.golden_model.spec import CoreSpec
from monaco_fpga.sim.virtual_board import VirtualBoard


@pytest.fixture
def spec():
    return CoreSpec(pixels=150, slots=4, lanes=3)


@pytest.fixture
def chip(spec):
    """A small virtual board, just powered up."""
    return VirtualBoard.of(spec, 10**7)
