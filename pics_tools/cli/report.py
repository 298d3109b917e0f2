"""pics-report: one HTML page about an experiment and its events."""

from __future__ import annotations

import argparse
from collections.abc import Sequence

from pics_tools.cli import _options
from pics_tools.cli._common import check_paths, new_parser, run


def build_parser() -> argparse.ArgumentParser:
    parser = new_parser(
        "pics-report",
        "Show whether an experiment worked and which sites to trust, in one HTML page that needs "
        "no network.",
        "the page",
    )
    _options.add_table(parser, "EVENTS", "the table from pics-call or pics-fdr")
    parser.add_argument(
        "--regions", metavar="FILE", help="the table from pics-segment, to draw the best events"
    )
    parser.add_argument(
        "--mappability",
        metavar="BED",
        help="the track given to pics-fit, to shade unmappable stretches in those pictures",
    )
    parser.add_argument(
        "--motifs", metavar="BED", help="motif occurrences, to evaluate the events against"
    )
    parser.add_argument(
        "--multiqc",
        metavar="FILE",
        help="also write the summary figures here; MultiQC finds names that end in _mqc.json",
    )
    parser.add_argument(
        "--title",
        metavar="TEXT",
        help="the sample's name on the page and in MultiQC (default: from the name of EVENTS)",
    )
    return parser


def _report(args: argparse.Namespace) -> None:
    inputs = [args.table, args.regions, args.mappability, args.motifs]
    check_paths(inputs, [args.output or "-", args.multiqc])
    from pics_tools.report import Report, Sources, read_motifs, sample_name
    from pics_tools.tables.table import read_table
    from pics_tools.tables.track import read_track

    sources = Sources(
        events=read_table(args.table, "events"),
        title=args.title or sample_name(args.table),
        regions=read_table(args.regions, "regions") if args.regions else None,
        track=read_track(args.mappability) if args.mappability else None,
        motifs=read_motifs(args.motifs) if args.motifs else None,
    )
    report = Report(sources)
    if args.multiqc:
        report.write_multiqc(args.multiqc)
    report.write_page(args.output)


def main(argv: Sequence[str] | None = None) -> int:
    return run(build_parser(), _report, argv)
