"""Where the public reads are; docs/data.md says how to get them."""

from __future__ import annotations

import argparse
import os
from pathlib import Path

VARIABLE = "PICS_DATA"
ROOT = Path(__file__).resolve().parents[1]


def data_folder() -> Path:
    """The folder that the variable names, else one beside the checkout, else build/data."""
    if named := os.environ.get(VARIABLE):
        return Path(named).resolve()
    beside = ROOT.parent / "shared" / "data"
    return beside if beside.is_dir() else ROOT / "build" / "data"


def add_data_option(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--data",
        type=Path,
        default=data_folder(),
        metavar="DIR",
        help=f"the folder of public reads (default: ${VARIABLE}, or %(default)s)",
    )
