"""From reads to candidate regions."""

from __future__ import annotations

import logging

import numpy as np

from pics_tools.errors import UsageError
from pics_tools.experiment.design import Design
from pics_tools.experiment.loading import Experiment, load_experiment
from pics_tools.experiment.scales import learn_background, learn_profiles, spread_of
from pics_tools.experiment.slips import check_experiment, genome_in_force
from pics_tools.formats.column import Column
from pics_tools.genome import Ints, Library, contig_of, position_of
from pics_tools.model.candidates import gather, with_flanks
from pics_tools.model.counting import strands
from pics_tools.model.library import background
from pics_tools.model.library.candidate_regions import WindowRule, find_regions, reads_needed
from pics_tools.parallel import in_parallel, meanwhile
from pics_tools.settings import PAPER, ReadSettings, SegmentSettings
from pics_tools.tables.facts import Facts
from pics_tools.tables.regions import CHIP, CONTROL, Regions
from pics_tools.tables.replicates import ReplicateColumns, each_replicate, put_column, replicates_in

log = logging.getLogger(__name__)

_ROWS_AT_ONCE = 1 << 11
_AMPLE_FLANK_READS = 50


def _rule(settings: SegmentSettings, paper: bool, half: int) -> WindowRule:
    half = settings.window // 2 if settings.window else half
    longest = int(PAPER["max_region_length"]) if paper else max(12 * half, 600)
    return WindowRule(
        half=half,
        step=settings.step or (int(PAPER["step"]) if paper else 1),
        strand_reads=settings.min_strand_reads,
        region_reads=settings.min_region_reads,
        reads=settings.min_reads or (2 if paper else None),
        longest=settings.max_region_length or min(longest, 100000),
    )


def _flank(reach: int, facts: Facts) -> int:
    """A row carries 500 bp for `control_1kb`. Without a control, a dense background needs less."""
    if facts.control.size or facts.is_paper() or facts.reads.assay == "tn5":
        return max(reach, background.NEAR)
    return max(
        reach, round(min(_AMPLE_FLANK_READS / max(facts.genome_rate(), 1e-9), background.NEAR))
    )


def _rows(
    experiment: Experiment,
    start: Ints,
    end: Ints,
    swapped: bool,
    flank: int,
    names: Column,
    facts: Facts,
) -> Regions:
    order = slice(None, None, -1 if swapped else 1)
    pools = experiment.libraries[order]
    place = start, end, experiment.ends[contig_of(start)]
    origin, span = with_flanks(start, end, flank, place[2])
    first, last = position_of(start), position_of(end)
    label = Column.joined([Column.of_numbers(first), Column.of_numbers(last)], b"-\n")
    regions = Regions.of_intervals(facts, names.take(contig_of(start)), first, last, label)
    regions.role = np.full(len(start), swapped)
    regions.span_start, regions.span_end = position_of(origin), position_of(origin) + span
    regions.contig_end = place[2]
    alone = not facts.uses_control()
    regions.flank_rate = 1000 * background.flank_rate(pools[0], *place, alone)
    if len(pools) > 1:
        regions.control_rate = 1000 * background.local_rate(pools[1], *place)
    paired = any(len(library.pair_start) for library in pools)
    replicates = each_replicate(facts)
    for sample, libraries in zip(
        (CHIP, CONTROL), [experiment.chips, experiment.controls][order], strict=True
    ):
        if libraries:
            reads = [gather(library, origin, span) for library in libraries]
            regions.put_reads(sample, reads, paired, by_library=bool(replicates))
    for replicate, chip in zip(replicates, experiment.chips, strict=False):
        rate = np.zeros(len(start)) if swapped else background.flank_rate(chip, *place, alone=False)
        put_column(regions, replicate, ReplicateColumns.flank_rate, 1000 * rate)
    return regions


def _write_tracks(
    experiment: Experiment, settings: SegmentSettings, facts: Facts, threads: int
) -> None:
    from pics_tools.experiment.tracks import ReadTracks
    from pics_tools.model.library.coverage import Fragments
    from pics_tools.model.library.fragment_length import fragment_length

    # Learning may overrule a given length, but tracks that are to be compared must keep it.
    given, learned = settings.fragment_length, facts.learned.fragment_length
    pooled = int(given or learned or fragment_length(experiment.chip, threads) or PAPER["xi"])
    lengths = [int(given or one.learned.fragment_length or pooled) for one in each_replicate(facts)]
    chip = list(map(Fragments, experiment.chips, lengths or [pooled]))
    tracks = ReadTracks(experiment.contigs, experiment.ends, settings.bin_size, threads)
    if settings.coverage is not None:
        tracks.write_coverage(settings.coverage, chip)
    if settings.fold_enrichment is not None and experiment.control is not None:
        control = [Fragments(experiment.control, pooled)]
        tracks.write_enrichment(
            settings.fold_enrichment, chip, control, settings.scale_factor or facts.control_scale()
        )


def segment(
    chip: list[str],
    control: list[str],
    reads: ReadSettings,
    settings: SegmentSettings,
    threads: int,
) -> Regions:
    if (settings.swap or settings.with_null) and not control:
        raise UsageError("--swap and --with-null need a control; give one with -c")
    facts = Facts(source="the regions")
    facts.kind, facts.preset = Regions.KIND, settings.preset or "default"
    paper = facts.is_paper()
    experiment = load_experiment(Design.of(chip, control, settings), reads, facts, threads)
    if each_replicate(facts):
        replicates_in(facts).min_replicates = settings.min_replicates or 2
    genome = genome_in_force(settings.genome_size, experiment.genome_size, facts)
    facts.learned.genome_size = genome
    if not paper:
        learn_background(experiment, genome, facts, threads)
    check_experiment(experiment, facts)
    half, reach = int(PAPER["window"]) // 2, 0
    if paper:
        facts.learned.fragment_length = settings.fragment_length
    else:
        half, reach = learn_profiles(experiment, genome, settings.fragment_length, facts, threads)
    rule = _rule(settings, paper, half)
    facts.segment.begin(
        window=2 * rule.half,
        step=rule.step,
        min_reads=reads_needed(rule, facts.genome_rate())[0],
        min_strand_reads=rule.strand_reads,
        min_region_reads=rule.region_reads,
        max_region_length=rule.longest,
        scale_factor=settings.scale_factor,
        swap=settings.swap,
        with_null=settings.with_null,
    )
    if settings.coverage is not None or settings.fold_enrichment is not None:
        _write_tracks(experiment, settings, facts, threads)

    def search(swapped: bool) -> tuple[Ints, Ints]:
        library = experiment.libraries[swapped]
        reads = Library(*strands(library)) if paper else library
        return find_regions(reads, rule, facts.genome_rate(swapped), experiment.ends, threads)

    roles = [True] if settings.swap else [False, True] if settings.with_null else [False]
    names, flank = Column.of_strings(experiment.contigs.names), _flank(reach, facts)
    with meanwhile(lambda: {} if paper else spread_of(experiment, facts)._asdict(), threads) as job:
        found = {swapped: search(swapped) for swapped in roles}
        pieces = [
            (start[at : at + _ROWS_AT_ONCE], end[at : at + _ROWS_AT_ONCE], swapped)
            for swapped, (start, end) in found.items()
            for at in range(0, max(len(start), 1), _ROWS_AT_ONCE)
        ]
        parts = list(
            in_parallel(lambda some: _rows(experiment, *some, flank, names, facts), pieces, threads)
        )
    facts.learned.set(**job.result())
    experiment.release()
    regions = Regions.stacked(parts)

    sizes = {swapped: len(start) for swapped, (start, _) in found.items()}
    facts.segment.set(regions=sizes.get(False), swapped_regions=sizes.get(True))
    place = " in the control" if settings.swap else ""
    log.info("found %s candidate regions%s", f"{sizes[roles[0]]:,}", place)
    for name, length in zip(
        experiment.contigs.names, experiment.contigs.lengths.tolist(), strict=True
    ):
        if length:
            facts.put_contig_length(name, length)
    starts = np.concatenate([start for start, _ in found.values()])
    return regions.take(np.argsort(starts, kind="stable"))
