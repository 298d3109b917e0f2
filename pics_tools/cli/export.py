"""pics-export: events as files for genome browsers and downstream tools."""

from __future__ import annotations

import argparse
from collections.abc import Sequence

from pics_tools.cli import _options
from pics_tools.cli._common import check_paths, new_parser, run


def build_parser() -> argparse.ArgumentParser:
    parser = new_parser(
        "pics-export",
        "Write events as narrowPeak, BED or bigWig, for genome browsers and downstream tools.",
        "the track",
    )
    _options.add_table(parser, "EVENTS", "the table from pics-call or pics-fdr")
    parser.add_argument(
        "--format",
        type=str.lower,
        choices=["narrowpeak", "summits", "neighbourhoods", "bigwig"],
        default="narrowpeak",
        help="ENCODE narrowPeak; a BED of single bases; a BED whose thick part is the 95%% "
        "interval of the position; or the fitted density of reads (default: %(default)s)",
    )
    parser.add_argument(
        "--chrom-sizes",
        metavar="FILE",
        help="contig names and lengths, such as a FASTA index; tracks are clipped to them "
        "(default: the lengths in the table, which BAM, SAM and CRAM input provide)",
    )
    return parser


def _export(args: argparse.Namespace) -> None:
    check_paths([args.table, args.chrom_sizes], [args.output])
    from pics_tools.formats.sizes import read_sizes
    from pics_tools.steps.export import export
    from pics_tools.tables.text import read_events

    sizes = read_sizes(args.chrom_sizes) if args.chrom_sizes else None
    export(read_events(args.table), args.format, args.output, sizes)


def main(argv: Sequence[str] | None = None) -> int:
    return run(build_parser(), _export, argv)
