"""From reads to candidate regions."""

from __future__ import annotations

import logging

import numpy as np

from pics_tools.errors import UsageError
from pics_tools.experiment.loading import Experiment, load_experiment
from pics_tools.formats.column import Column
from pics_tools.genome import Ints, Library, contig_of, position_of
from pics_tools.model.candidates import gather, with_flanks
from pics_tools.model.counting import strands
from pics_tools.model.library import background
from pics_tools.model.library.candidate_regions import WindowRule, find_regions, reads_needed
from pics_tools.model.library.fragment_length import fragment_length
from pics_tools.model.profile.learning import learn, strongest_regions
from pics_tools.parallel import in_parallel
from pics_tools.settings import PAPER, ReadSettings, SegmentSettings
from pics_tools.tables.facts import Facts
from pics_tools.tables.regions import CHIP, CONTROL, Regions

log = logging.getLogger(__name__)

_ROWS_AT_ONCE = 1 << 13


def _learn_scales(
    experiment: Experiment, settings: SegmentSettings, genome: float, facts: Facts, threads: int
) -> tuple[int, int]:
    """Record what is learned; return half a window, and the flank that a fit needs."""
    chip, control = experiment.libraries[0], next(iter(experiment.libraries[1:]), None)
    fragment = settings.fragment_length or fragment_length(chip)
    start = fragment or int(PAPER["xi"])
    learned = learn(
        strongest_regions(chip, control, start, genome, experiment.ends, threads), start, threads
    )
    facts.learned.set(fragment_length=fragment)
    if learned is None:
        facts.warn(
            "too few strong sites to learn a strand profile from; using the paper's t "
            f"distribution, with {'a' if fragment else 'its'} fragment length of {start} bp"
        )
        facts.learned.set(xi=start, sigma=round(45.3 * max(start, 20) / PAPER["xi"], 1))
        return max(start, 20), 3 * start
    facts.learned.put_profiles(learned.model.profile, learned.model.pair_ends, learned.step)
    profile = facts.learned.strand_profile()
    assert profile is not None
    xi, sigma = profile.closest_t()
    facts.learned.set(
        profile_events=learned.events,
        xi=round(max(xi, 0), 1),
        sigma=round(sigma, 1),
        position_noise=round(learned.model.position_noise, 2),
        split_penalty=round(learned.model.split_penalty, 4),
    )
    log.info(
        "learned from %s strong sites: fragments of %s bp, delta %.0f bp, sigma %.0f bp, "
        "position noise %.1f bp",
        f"{learned.events:,}",
        start,
        xi,
        sigma,
        learned.model.position_noise,
    )
    return profile.width, profile.reach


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


def _rows(
    experiment: Experiment,
    start: Ints,
    end: Ints,
    swapped: bool,
    flank: int,
    names: Column,
    facts: Facts,
) -> Regions:
    libraries = experiment.libraries[::-1] if swapped else experiment.libraries
    contig_end = experiment.ends[contig_of(start)]
    origin, span = with_flanks(start, end, flank, contig_end)
    first, last = position_of(start), position_of(end)
    label = Column.joined([Column.of_numbers(first), Column.of_numbers(last)], b"-\n")
    regions = Regions.of_intervals(facts, names.take(contig_of(start)), first, last, label)
    regions.role = np.full(len(start), swapped)
    regions.span_start, regions.span_end = position_of(origin), position_of(origin) + span
    regions.contig_end = contig_end
    alone = len(libraries) == 1
    regions.flank_rate = 1000 * background.flank_rate(libraries[0], start, end, contig_end, alone)
    if not alone:
        regions.control_rate = 1000 * background.local_rate(libraries[1], start, end, contig_end)
    paired = any(len(library.pair_start) for library in libraries)
    for sample, library in zip((CHIP, CONTROL), libraries, strict=False):
        regions.put_reads(sample, gather(library, origin, span), paired)
    return regions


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
    experiment = load_experiment(chip, control, reads, facts, threads)
    genome = settings.genome_size or experiment.genome_size
    facts.learned.set(genome_size=genome)
    half, reach = int(PAPER["window"]) // 2, 0
    if paper:
        facts.learned.set(fragment_length=settings.fragment_length)
    else:
        half, reach = _learn_scales(experiment, settings, genome, facts, threads)
    rule = _rule(settings, paper, half)
    facts.segment.begin(
        window=2 * rule.half,
        step=rule.step,
        min_reads=reads_needed(rule, experiment.libraries[0].size / genome)[0],
        min_strand_reads=rule.strand_reads,
        min_region_reads=rule.region_reads,
        max_region_length=rule.longest,
        scale_factor=settings.scale_factor,
        swap=settings.swap,
        with_null=settings.with_null,
    )

    def search(swapped: bool) -> tuple[Ints, Ints]:
        library = experiment.libraries[swapped]
        rate = library.size / genome
        return find_regions(
            Library(*strands(library)) if paper else library, rule, rate, experiment.ends, threads
        )

    roles = [True] if settings.swap else [False, True] if settings.with_null else [False]
    found = {swapped: search(swapped) for swapped in roles}
    names, flank = Column.of_strings(experiment.contigs.names), max(reach, background.NEAR)
    jobs = [
        (start[at : at + _ROWS_AT_ONCE], end[at : at + _ROWS_AT_ONCE], swapped)
        for swapped, (start, end) in found.items()
        for at in range(0, max(len(start), 1), _ROWS_AT_ONCE)
    ]
    parts = list(
        in_parallel(lambda job: _rows(experiment, *job, flank, names, facts), jobs, threads)
    )
    experiment.libraries.clear()
    regions = Regions.stacked(parts)

    starts = np.concatenate([start for start, _ in found.values()])
    for swapped, (start, _) in found.items():
        facts.segment.set(**{"swapped_regions" if swapped else "regions": len(start)})
    log.info(
        "%s, with a window of %s bp",
        " and ".join(
            f"{len(start):,} {'swapped' if swapped else 'candidate'} regions"
            for swapped, (start, _) in found.items()
        ),
        2 * rule.half,
    )
    for contig in np.unique(contig_of(starts)).tolist():
        if length := int(experiment.contigs.lengths[contig]):
            facts.put_contig_length(experiment.contigs.names[contig], length)
    return regions.take(np.argsort(starts, kind="stable"))
