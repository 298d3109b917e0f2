"""pics-call: every step in one process."""

from __future__ import annotations

import argparse
from collections.abc import Sequence

from pics_tools.cli import _options
from pics_tools.cli._common import check_paths, new_parser, run
from pics_tools.settings import (
    FdrSettings,
    FilterSettings,
    FitSettings,
    ReadSettings,
    ScoreSettings,
    SegmentSettings,
)


def build_parser() -> argparse.ArgumentParser:
    parser = new_parser(
        "pics-call",
        "Find where a transcription factor binds, with error bars, from aligned ChIP-seq reads.",
        "the events",
    )
    _options.add_chip(parser)
    _options.add_preset(parser, inherited=False)
    parser.add_argument(
        "--outdir",
        metavar="DIR",
        help="write the events, browser tracks and a report into this folder",
    )
    parser.add_argument(
        "--motifs",
        metavar="BED",
        help="motif occurrences, for the report alone to evaluate against",
    )
    _options.add_reads(parser)
    _options.add_fdr(parser)
    _options.add_segment(parser)
    _options.add_fit(parser)
    _options.add_filter(parser)
    _options.add_scaling(parser)
    _options.add_score(parser)
    return parser


def _call(args: argparse.Namespace) -> None:
    inputs = [*_options.read_paths(args), args.mappability, args.profile, args.motifs]
    check_paths(inputs, [args.output])
    from pics_tools.formats.table import write_table
    from pics_tools.steps.fdr import control_fdr
    from pics_tools.steps.filter import filter_events
    from pics_tools.steps.fit import fit, read_fit_inputs
    from pics_tools.steps.score import score
    from pics_tools.steps.segment import segment

    args.with_null = bool(args.control)
    fit_settings = _options.settings_from(args, FitSettings)
    fit_inputs = read_fit_inputs(fit_settings)
    regions = segment(
        args.chip,
        args.control,
        _options.settings_from(args, ReadSettings),
        _options.settings_from(args, SegmentSettings),
        args.threads,
    )
    events = fit(regions, fit_settings, fit_inputs, args.threads)
    events, _ = filter_events(events, _options.settings_from(args, FilterSettings))
    events = score(events, _options.settings_from(args, ScoreSettings))
    events, _ = control_fdr(events, None, _options.settings_from(args, FdrSettings))
    write_table(events, args.output)


def main(argv: Sequence[str] | None = None) -> int:
    return run(build_parser(), _call, argv)
