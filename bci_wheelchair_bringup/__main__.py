"""Lets `python -m bci_wheelchair_bringup` stand for `bci-wheelchair`."""

import sys

from bci_wheelchair_bringup.cli.main import main

sys.exit(main())
