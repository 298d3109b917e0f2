"""pics-call: every step in one process."""

from __future__ import annotations

import argparse
import os
from collections.abc import Sequence
from contextlib import AbstractContextManager, nullcontext
from dataclasses import dataclass
from typing import TYPE_CHECKING

from pics_tools.cli import _motif_options, _options, _track_options
from pics_tools.cli._common import check_paths, new_parser, run
from pics_tools.errors import DataError, UsageError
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
    from pics_tools.steps.motif import SequenceInputs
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
        metavar="FILE",
        help="motif occurrences, as BED or FIMO's table, for the report of --outdir alone to "
        "evaluate against",
    )
    parser.add_argument(
        "--title",
        metavar="TEXT",
        help="the sample's name in the report and in MultiQC (default: from the ChIP files)",
    )
    _options.add_reads(parser)
    _motif_options.add_motif(parser.add_argument_group("sequence"))
    _track_options.add_tracks(parser)
    _options.add_fdr(parser)
    _options.add_segment(parser)
    _options.add_fit(parser)
    _options.add_filter(parser)
    _options.add_scaling(parser)
    _options.add_score(parser)
    return parser


@dataclass
class _Inputs:
    fit: FitInputs
    sequence: SequenceInputs | None


@dataclass
class _Found:
    events: Events
    regions: Regions | None  # if the report needs them
    fault: DataError | None = None  # to raise once the results are written


def _find_events(args: argparse.Namespace, inputs: _Inputs) -> _Found:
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
    events = fit(regions, _options.settings_from(args, FitSettings), inputs.fit, args.threads)
    del regions
    events = filter_events(events, _options.settings_from(args, FilterSettings)).kept()
    events = score(events, _options.settings_from(args, ScoreSettings))
    events = control_fdr(events, None, _options.settings_from(args, FdrSettings)).kept
    if inputs.sequence is not None:
        from pics_tools.steps.motif import place_on_motifs

        try:
            events = place_on_motifs(events, inputs.sequence, args.threads)
        except DataError as error:
            events.facts.warn("--genome could not be used, so the positions are the reads' own")
            remedy = "The events were written without it, and pics-motif can add it"
            return _Found(events, kept, DataError(f"{error}. {remedy}"))
    return _Found(events, kept)


def _fill_folder(args: argparse.Namespace, paths: list[str | None], inputs: _Inputs) -> None:
    from pics_tools.formats.folder import prepare_folder
    from pics_tools.report import Sources, read_motifs, sample_name
    from pics_tools.report.sources import experiment_name
    from pics_tools.steps.call import discard_derived, log_ending, result_paths, write_derived
    from pics_tools.tables.replicates import each_replicate
    from pics_tools.tables.text import write_table

    motifs = read_motifs(args.motifs) if args.motifs else None
    prepare_folder(args.outdir)
    outputs = result_paths(args.outdir, with_motifs=bool(args.genome))
    check_paths(paths, [*outputs, args.output, *_track_options.track_paths(args)])
    found = _find_events(args, inputs)
    events = found.events
    write_table(events, outputs[0])
    discard_derived(args.outdir, with_motifs=bool(args.genome))
    folder_name = os.path.basename(os.path.abspath(args.outdir))
    title = args.title or sample_name(args.chip[0], folder_name)
    if each_replicate(events.facts):
        title = args.title or experiment_name(args.chip, folder_name)
    try:
        if args.output is not None:
            write_table(events, args.output)
    finally:
        # Also when the reader of -o has closed its pipe.
        sources = Sources(events, title, found.regions, inputs.fit.track, motifs)
        report = write_derived(args.outdir, sources, args.threads)
    if found.fault:
        raise found.fault
    log_ending(report, args.outdir, args.output)


def _write_events(args: argparse.Namespace, inputs: _Inputs) -> None:
    from pics_tools.tables.text import write_table

    found = _find_events(args, inputs)
    write_table(found.events, args.output)
    if found.fault:
        raise found.fault
    if not args.quiet:
        from pics_tools.report import Report, Sources
        from pics_tools.steps.call import log_ending

        log_ending(Report(Sources(found.events, "")), None, args.output)


def _open_sequence(args: argparse.Namespace) -> AbstractContextManager[SequenceInputs | None]:
    if args.genome is None and args.pwm is None:
        return nullcontext()
    from pics_tools.steps.motif import open_sequence

    return open_sequence(args.genome, args.pwm)


def _call(args: argparse.Namespace) -> None:
    if args.outdir == "":
        raise UsageError("--outdir is empty; name a folder")
    for option in ("motifs", "title"):
        if getattr(args, option) and not args.outdir:
            raise UsageError(f"--{option} serves only the report; add --outdir, or leave it out")
    paths = [*_options.read_paths(args), args.mappability, args.profile, args.motifs]
    paths += [args.genome, args.pwm]
    outputs = [args.output or "-", *_track_options.track_paths(args)]
    # With --outdir, they may lie in a folder that is yet to be made.
    check_paths(paths, [] if args.outdir else outputs)
    from pics_tools.steps.fit import read_fit_inputs

    with _open_sequence(args) as sequence:
        inputs = _Inputs(read_fit_inputs(_options.settings_from(args, FitSettings)), sequence)
        if args.outdir:
            _fill_folder(args, paths, inputs)
        else:
            _write_events(args, inputs)


def main(argv: Sequence[str] | None = None) -> int:
    return run(build_parser(), _call, argv)
