"""pics-call: every step in one process."""

from __future__ import annotations

import argparse
import os
from collections.abc import Sequence
from typing import TYPE_CHECKING

from pics_tools.cli import _options
from pics_tools.cli._common import check_paths, new_parser, run
from pics_tools.errors import UsageError
from pics_tools.settings import (
    FdrSettings,
    FilterSettings,
    FitSettings,
    ReadSettings,
    ScoreSettings,
    SegmentSettings,
)

if TYPE_CHECKING:
    from pics_tools.steps.fit import FitInputs
    from pics_tools.tables.events import Events
    from pics_tools.tables.regions import Regions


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
        help="write the events, browser tracks and a report into this folder; the events then "
        "go to standard output only with -o -",
    )
    parser.add_argument(
        "--motifs",
        metavar="BED",
        help="motif occurrences, for the report of --outdir alone to evaluate against",
    )
    _options.add_reads(parser)
    _options.add_fdr(parser)
    _options.add_segment(parser)
    _options.add_fit(parser)
    _options.add_filter(parser)
    _options.add_scaling(parser)
    _options.add_score(parser)
    return parser


def _find_events(args: argparse.Namespace, inputs: FitInputs) -> tuple[Events, Regions | None]:
    """Return the events, and their regions if the report needs them."""
    from pics_tools.steps.fdr import control_fdr
    from pics_tools.steps.filter import filter_events
    from pics_tools.steps.fit import fit
    from pics_tools.steps.score import score
    from pics_tools.steps.segment import segment

    args.with_null = bool(args.control)
    regions = segment(
        args.chip,
        args.control,
        _options.settings_from(args, ReadSettings),
        _options.settings_from(args, SegmentSettings),
        args.threads,
    )
    kept = regions if args.outdir else None
    events = fit(regions, _options.settings_from(args, FitSettings), inputs, args.threads)
    del regions
    events = filter_events(events, _options.settings_from(args, FilterSettings)).kept()
    events = score(events, _options.settings_from(args, ScoreSettings))
    events = control_fdr(events, None, _options.settings_from(args, FdrSettings)).kept
    return events, kept


def _fill_folder(args: argparse.Namespace, paths: list[str | None], inputs: FitInputs) -> None:
    from pics_tools.formats.folder import prepare_folder
    from pics_tools.report import Sources, read_motifs, sample_name
    from pics_tools.steps.call import discard_derived, result_paths, write_derived
    from pics_tools.tables.text import write_table

    motifs = read_motifs(args.motifs) if args.motifs else None
    prepare_folder(args.outdir)
    outputs = result_paths(args.outdir)
    check_paths(paths, [*outputs, args.output])
    events, regions = _find_events(args, inputs)
    write_table(events, outputs[0])
    discard_derived(args.outdir)
    title = sample_name(args.chip[0], os.path.basename(os.path.abspath(args.outdir)))
    try:
        if args.output is not None:
            write_table(events, args.output)
    finally:
        # Also when the reader of -o has closed its pipe.
        write_derived(args.outdir, Sources(events, title, regions, inputs.track, motifs))


def _call(args: argparse.Namespace) -> None:
    if args.outdir == "":
        raise UsageError("--outdir is empty; name a folder")
    if args.motifs and not args.outdir:
        raise UsageError("--motifs serves only the report; add --outdir, or leave it out")
    paths = [*_options.read_paths(args), args.mappability, args.profile, args.motifs]
    # With --outdir, -o may lie in a folder that is yet to be made.
    check_paths(paths, [] if args.outdir else [args.output])
    from pics_tools.steps.fit import read_fit_inputs
    from pics_tools.tables.text import write_table

    inputs = read_fit_inputs(_options.settings_from(args, FitSettings))
    if args.outdir:
        _fill_folder(args, paths, inputs)
    else:
        write_table(_find_events(args, inputs)[0], args.output)


def main(argv: Sequence[str] | None = None) -> int:
    return run(build_parser(), _call, argv)
