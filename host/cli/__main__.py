"""Lets `python -m monaco_fpga.host.cli` stand in for `monaco`."""

import sys

from .main import main

sys.exit(main())
