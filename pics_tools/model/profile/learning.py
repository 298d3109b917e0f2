"""Learning a library's strand profile, and how far real sites stray from it."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from pics_tools.genome import POSITION_BITS, Flags, Floats, Ints, Library, position_of
from pics_tools.model.candidates import Candidates, gather, with_flanks
from pics_tools.model.counting import count_all, expand
from pics_tools.model.gaps import Gaps
from pics_tools.model.library import background
from pics_tools.model.library.candidate_regions import WindowRule, find_regions
from pics_tools.model.library.fragment_length import smoothed
from pics_tools.model.poisson import neg_log10_tail
from pics_tools.model.profile.placing import Placements, ReadEnds, SiteModel, place_sites, read_ends
from pics_tools.model.profile.strand_profile import MAX_REACH, Profile

MOST_SEEDS = 1500
FEWEST_SEEDS = 5
# More seeds than reach both of these would only cost time.
_AMPLE_SEEDS = 300
_AMPLE_READS = 100_000
_MEDIAN_SCORE = 0.6745  # of the absolute value of a standard normal
_SEED_CHANCE = 1e-6
# The t counts as this many events in the pool.
_T_EVENTS = 20
_ROUNDS = 7


@dataclass(frozen=True)
class Learned:
    model: SiteModel
    step: int  # the resolution of the profile, in bp
    events: int


def strongest_regions(
    chip: Library, control: Library | None, fragment: int, genome: float, ends: Ints, threads: int
) -> Candidates:
    half = max(fragment, 20)
    rule = WindowRule(half, chance=_SEED_CHANCE, longest=12 * half)
    start, end = find_regions(chip, rule, chip.size / genome, ends, threads)
    contig_end = ends[start >> POSITION_BITS]
    reads = count_all(chip, start, end)
    # Only the fullest regions can be among the strongest, and flanks are slow to count.
    fullest = np.sort(np.lexsort([position_of(start), -reads])[: 10 * MOST_SEEDS])
    start, end, contig_end, reads = (x[fullest] for x in (start, end, contig_end, reads))
    flanks = background.flank_rate(chip, start, end, contig_end, alone=True)
    rate = np.maximum(flanks, chip.size / genome / 4)
    expected = rate * (end - start)
    if control is not None:
        expected = np.maximum(expected, count_all(control, start, end) * chip.size / control.size)
    strength = neg_log10_tail(reads, expected)
    # Ties go by position, so that the order of contigs does not matter.
    best = np.lexsort([position_of(start), -strength])[:MOST_SEEDS]
    best = best[strength[best] > 4]
    best = best[: max(_AMPLE_SEEDS, int(np.searchsorted(np.cumsum(reads[best]), _AMPLE_READS)))]
    start, end = start[best], end[best]
    origin, span = with_flanks(start, end, _reach(fragment), contig_end[best])
    return Candidates(
        origin, start - origin, end - origin, span, rate[best], gather(chip, origin, span)
    )


def _reach(fragment: int) -> int:
    return int(np.clip(2.5 * fragment, 100, MAX_REACH))


def _largest(placed: Placements) -> Ints:
    """The largest event of each region."""
    order = np.lexsort([-placed.size, placed.region])
    return order[np.diff(placed.region[order], prepend=-1) > 0]


def _isolated(placed: Placements, width: int) -> Ints:
    """The largest events, unless another of some size lies close."""
    largest = _largest(placed)
    leader = largest[np.searchsorted(placed.region[largest], placed.region)]
    rival = (np.abs(placed.mu - placed.mu[leader]) < 3 * width) & (
        placed.size > 0.2 * placed.size[leader]
    )
    return largest[np.bincount(leader, rival)[largest] == 1]


def _pooled(sample: ReadEnds, placed: Placements, chosen: Ints, reach: int) -> tuple[Floats, float]:
    """Histogram the distances of reads from the chosen events, for each half of them."""
    region, size = placed.region[chosen], placed.size[chosen]
    index, event = expand(sample.bounds[region], sample.bounds[region + 1])
    # No event may count for much more than a typical one.
    weight = np.minimum(1, 2 * np.median(size) / size)
    cells = 2 * reach + 2
    counts, half = np.zeros(2 * cells), np.argsort(np.argsort(size, kind="stable")) % 2
    for ends, sign in zip(sample.ends[:, index], (-1, 1), strict=True):
        at = sign * (ends - placed.mu[chosen][event]) + reach
        near = (ends >= 0) & (at >= 0) & (at <= 2 * reach)
        cell, part = np.divmod(at[near] + cells * half[event[near]], 1)
        for shift, amount in ((0, 1 - part), (1, part)):
            counts += np.bincount(cell.astype(int) + shift, amount * weight[event[near]], 2 * cells)
    return counts.reshape(2, cells)[:, :-1], float(weight @ size)


def _profile(halves: Floats, bandwidth: float, events: int) -> Profile:
    counts, reach = halves.sum(axis=0), halves.shape[1] // 2

    def detail(values: Floats) -> Floats:
        return smoothed(values, bandwidth) - smoothed(values, 4 * bandwidth)

    # Detail is kept as far as it exceeds what the two halves of the events disagree on.
    signal = smoothed(detail(counts) ** 2, 2 * bandwidth)
    noise = smoothed(detail(halves[0] - halves[1]) ** 2, 4 * bandwidth)
    heights = smoothed(counts, 4 * bandwidth) + detail(counts) * signal / (
        signal + 2 * noise + 1e-12
    )
    level = min(counts[: reach // 3].mean(), counts[-reach // 3 :].mean())
    taper = np.minimum(1, 4 - 4 * np.abs(np.linspace(-1, 1, len(counts))))
    learned = Profile.of(np.maximum(heights - level, 0) * taper + 1e-12)
    t = Profile.of_t(*learned.closest_t(), reach)
    trust = min(events / (events + _T_EVENTS), 0.99)
    return Profile.of(trust * learned.density + (1 - trust) * t.density)


def _pair_lengths(sample: ReadEnds, placed: Placements, chosen: Ints) -> Floats:
    """Histogram the lengths of the pairs that cover the chosen events."""
    if sample.ends.min(axis=0).max() < 0:
        return np.zeros(0)
    region = placed.region[chosen]
    index, event = expand(sample.bounds[region], sample.bounds[region + 1])
    (left, right), mu = sample.ends[:, index], placed.mu[chosen][event]
    lengths = (right - left + 1)[(left >= 0) & (left <= mu) & (mu <= right)]
    return smoothed(np.bincount(lengths, minlength=2 * MAX_REACH).astype(float), 10)


def _stronger_half(placed: Placements, events: Ints) -> Ints:
    return events[placed.size[events] >= np.median(placed.size[events])]


def _split_penalty(placed: Placements) -> float:
    """Half as much again as a second event gains, for each read, at the median strong site.

    That gain grows with depth, since no real site has exactly the mean profile.
    """
    size = np.bincount(placed.region, placed.size)[placed.region]
    first = np.flatnonzero(np.diff(placed.region, prepend=-1))
    first = first[size[first] >= np.median(size[first])]
    return 1.5 * float(np.median(placed.split_gain[first]))


def _unclaimed(sample: ReadEnds, placed: Placements, events: Ints) -> Flags:
    """Mark the reads that do not mostly belong to events other than these."""
    read, event = expand(sample.bounds[placed.region], sample.bounds[placed.region + 1])
    others = placed.ownership[: len(read)] * ~np.isin(event, events)
    return np.bincount(read, others, sample.bounds[-1]) < 0.5


def _position_noise(
    seeds: Candidates, sample: ReadEnds, placed: Placements, model: SiteModel
) -> float:
    """Measure how much more the two strands disagree on a position than their errors allow."""
    chosen = _stronger_half(placed, _largest(placed))
    unclaimed = _unclaimed(sample, placed, chosen)
    start = seeds.start.copy()
    start[placed.region[chosen]] = placed.mu[chosen]
    near = replace(seeds, start=start, end=start + 1)
    mu, variance = np.full((2, 2, len(seeds)), np.nan)
    for strand in range(2):
        alone = place_sites(
            near, sample.of_strand(strand, unclaimed), Gaps(), replace(model, most=1)
        )
        mu[strand, alone.region], variance[strand, alone.region] = alone.mu, alone.variance
    # A median of n normal scores is itself uncertain by 1.17 / sqrt(n) of its value.
    allowed = _MEDIAN_SCORE * (1 + 2 * 1.17 / np.sqrt(len(chosen)))
    excess = ((mu[0] - mu[1]) / allowed) ** 2 - variance.sum(axis=0)
    excess = np.nan_to_num(excess[placed.region[chosen]])
    # The mean of two positions is half as uncertain as their difference.
    return float(np.sqrt(max(np.median(excess), 0))) / 2


def learn(seeds: Candidates, fragment: int, threads: int) -> Learned | None:
    """Place the seeds and pool their reads, in turn; None if they are too few."""
    if len(seeds) < FEWEST_SEEDS:
        return None
    sample, reach = read_ends(seeds), _reach(fragment)
    t = Profile.of_t(fragment, max(fragment / 4, 5), reach)
    # A wrong profile would split single sites, so the first round allows one event a region.
    model = SiteModel(t, t, most=1)
    for _ in range(_ROUNDS):
        fitted = place_sites(seeds, sample, Gaps(), model, threads)
        isolated = _isolated(fitted, model.profile.width)
        if len(isolated) < FEWEST_SEEDS:
            break
        placed, chosen = fitted, isolated
        counts, reads = _pooled(sample, placed, chosen, reach)
        bandwidth = max(1.0, 0.5 * model.profile.closest_t()[1] * reads**-0.2)
        profile = _profile(counts, bandwidth, len(chosen))
        pair_ends = profile.for_pairs(_pair_lengths(sample, placed, chosen))
        model = SiteModel(profile, pair_ends, _split_penalty(placed), most=4)
    noise = _position_noise(seeds, sample, placed, model)
    model = replace(model, position_noise=noise)
    return Learned(model, max(1, round(bandwidth / 2)), len(chosen))
