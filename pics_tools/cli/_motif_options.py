"""The options that give a genome's sequence, shared by several executables."""

from __future__ import annotations

import argparse

from pics_tools.cli._common import Number

_FORMATS = "FASTA (plain, gzip or bgzip; an index is used if there is one) or 2bit"


def add_motif(parser: argparse._ActionsContainer, required: bool = False) -> None:
    parser.add_argument(
        "--genome",
        metavar="FILE",
        required=required,
        help=f"the genome's sequence, to find the motif and place sites by it: {_FORMATS}",
    )
    parser.add_argument(
        "--pwm",
        metavar="FILE",
        help="start from these matrices (JASPAR, MEME or HOMER) instead of discovering motifs",
    )


def add_site_sequence(parser: argparse._ActionsContainer) -> None:
    parser.add_argument(
        "--genome", metavar="FILE", help=f"for --format fasta, the genome's sequence: {_FORMATS}"
    )
    parser.add_argument(
        "--flank",
        type=Number(int, 0, 10_000),
        default=50,
        metavar="BP",
        help="for --format fasta, the bases on each side of a site (default: %(default)s)",
    )
