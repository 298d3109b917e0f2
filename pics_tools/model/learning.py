"""Learning a library's strand profile, and how far real sites stray from it."""

from __future__ import annotations

import os
from dataclasses import dataclass, replace

import numpy as np

from pics_tools.genome import POSITION_BITS, Floats, Ints, Library, position_of
from pics_tools.model import background
from pics_tools.model.candidates import WindowRule, find_regions
from pics_tools.model.counting import count_all, expand
from pics_tools.model.fragment import smoothed
from pics_tools.model.gaps import Gaps
from pics_tools.model.poisson import surprise
from pics_tools.model.profile import MAX_REACH, Profile
from pics_tools.model.regions import Regions, gather, with_flanks
from pics_tools.model.sites import Placed, Sample, SiteModel, place_sites, sample_reads


def E(k, d):
    return float(os.environ.get(k, d))


MOST_SEEDS = int(E("SEEDS", 600))
FEWEST_SEEDS = 5
_SEED_CHANCE = 1e-6
# The t counts as this many events in the pool.
_T_EVENTS = E("TEV", 5)


@dataclass(frozen=True)
class Learned:
    model: SiteModel
    step: int  # the resolution of the profile, in bp
    events: int


def strongest_regions(
    chip: Library, control: Library | None, fragment: int, genome: float, ends: Ints
) -> Regions:
    half = max(fragment, 20)
    rule = WindowRule(half, chance=_SEED_CHANCE, longest=12 * half)
    start, end = find_regions(chip, rule, chip.size / genome, ends)
    contig_end = ends[start >> POSITION_BITS]
    rate = np.maximum(background.flank_rate(chip, start, end, contig_end), chip.size / genome / 4)
    reads, expected = count_all(chip, start, end), rate * (end - start)
    if control is not None:
        expected = np.maximum(expected, count_all(control, start, end) * chip.size / control.size)
    strength = surprise(reads, expected)
    # Ties go by position, so that the order of contigs does not matter.
    best = np.lexsort([position_of(start), -strength])[:MOST_SEEDS]
    best = best[strength[best] > 4]
    start, end = start[best], end[best]
    origin, span = with_flanks(start, end, _reach(fragment), contig_end[best])
    return Regions(
        origin, start - origin, end - origin, span, rate[best], gather(chip, origin, span)
    )


def _reach(fragment: int) -> int:
    return int(np.clip(2.5 * fragment, 100, MAX_REACH))


def _isolated(placed: Placed, width: int) -> Ints:
    """The largest event of each region, unless another of some size lies close to it."""
    order = np.lexsort([-placed.size, placed.region])
    largest = order[np.diff(placed.region[order], prepend=-1) > 0]
    leader = largest[np.searchsorted(placed.region[largest], placed.region)]
    rival = (np.abs(placed.mu - placed.mu[leader]) < 3 * width) & (
        placed.size > 0.2 * placed.size[leader]
    )
    return largest[np.bincount(leader, rival)[largest] == 1]


def _pooled(sample: Sample, placed: Placed, chosen: Ints, reach: int) -> tuple[Floats, float]:
    """Histogram the distances of reads from the chosen events; return it, and its reads."""
    region, size = placed.region[chosen], placed.size[chosen]
    index, event = expand(sample.bounds[region], sample.bounds[region + 1])
    # No event may count for much more than a typical one.
    weight = np.minimum(1, 2 * np.median(size) / size)
    counts = np.zeros(2 * reach + 2)
    for ends, sign in zip(sample.ends[:, index], (-1, 1), strict=True):
        at = sign * (ends - placed.mu[chosen][event]) + reach
        near = (ends >= 0) & (at >= 0) & (at <= 2 * reach)
        whole, part = np.divmod(at[near], 1)
        for shift, amount in ((0, 1 - part), (1, part)):
            counts += np.bincount(
                whole.astype(int) + shift, amount * weight[event[near]], len(counts)
            )
    return counts[:-1], float(weight @ size)


def _profile(counts: Floats, bandwidth: float, events: int) -> Profile:
    reach = len(counts) // 2
    sharp, broad = smoothed(counts, bandwidth), smoothed(counts, 4 * bandwidth)
    level = np.mean(counts[: reach // 3])
    level = min(level, np.mean(counts[-reach // 3 :]))
    # Detail is trusted only where it stands out of the noise.
    noise = E("NZ", 4) * (broad + 1e-9) / (3.5 * bandwidth)
    detail = smoothed((sharp - broad) ** 2, 2 * bandwidth)
    heights = broad + (sharp - broad) * detail / (detail + noise) - level
    heights = np.maximum(heights, 0) * np.minimum(
        1, 4 - 4 * np.abs(np.linspace(-1, 1, len(counts)))
    )
    learned = Profile.of(heights + 1e-12)
    t = Profile.of_t(*learned.closest_t(), reach)
    trust = min(events / (events + _T_EVENTS), 1 - E("TMIN", 0.01))
    return Profile.of(trust * learned.density + (1 - trust) * t.density)


def learn(seeds: Regions, fragment: int) -> Learned | None:
    """Place the seeds and pool their reads, in turn; None if they are too few."""
    if len(seeds) < FEWEST_SEEDS:
        return None
    sample, reach = sample_reads(seeds), _reach(fragment)
    model = SiteModel(Profile.of_t(fragment, max(fragment / 4, 5), reach), E("SP", 0.03), 0, 1)
    # A wrong profile would split single sites, so the first rounds allow one event a region.
    for most in (1, 1, 1, 4, 4):
        placed = place_sites(seeds, sample, Gaps(), replace(model, most=most))
        chosen = _isolated(placed, model.profile.width)
        if len(chosen) < FEWEST_SEEDS:
            break
        counts, reads = _pooled(sample, placed, chosen, reach)
        sigma = model.profile.closest_t()[1]
        bandwidth = max(1.0, E("BW", 0.8) * sigma * reads**-0.2)
        model = replace(model, profile=_profile(counts, bandwidth, len(chosen)))
        events = len(chosen)
    model = replace(model, position_noise=E("PN", 0))
    return Learned(model, max(1, round(bandwidth / 2)), events)
