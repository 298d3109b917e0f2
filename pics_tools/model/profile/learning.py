"""Learning a library's strand profile, and how far real sites stray from it."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from pics_tools.genome import Floats, Ints, no_keys
from pics_tools.model.candidates import Candidates
from pics_tools.model.counting import expand
from pics_tools.model.gaps import Gaps
from pics_tools.model.library.fragment_length import smoothed
from pics_tools.model.profile.error_bars import ErrorModel, learned_roughness
from pics_tools.model.profile.placing import Placements, dispersion_of, place_sites
from pics_tools.model.profile.read_ends import MOST_READS, ReadEnds
from pics_tools.model.profile.seeds import FEWEST_SEEDS, profile_reach
from pics_tools.model.profile.site_model import LibraryModel, SiteModel
from pics_tools.model.profile.strand_profile import MAX_REACH, Profile

# The t counts as this many events in the pool.
_T_EVENTS = 20
# The first rounds only find the profile's outline, for which some of each seed's reads suffice.
_SKETCH_ROUNDS, _WHOLE_ROUNDS = 5, 2
_SKETCH_READS, _LEAST_SKETCH = 40_000, 120
# Where every seed has thousands of reads, even the last rounds take only about so many in all.
_WHOLE_READS = 300_000


@dataclass(frozen=True)
class Learned:
    model: SiteModel
    step: int  # the resolution of the profile, in bp
    events: int


def _largest(placed: Placements) -> Ints:
    """The largest event of each region."""
    order = np.lexsort([-placed.size, placed.region])
    return order[np.diff(placed.region[order], prepend=-1) > 0]


def isolated_events(placed: Placements, width: int) -> Ints:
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


def _split_penalty(placed: Placements) -> float:
    """Half as much again as a second event gains, for each read, at the median strong site.

    That gain grows with depth, since no real site has exactly the mean profile.
    """
    size = np.bincount(placed.region, placed.size)[placed.region]
    first = np.flatnonzero(np.diff(placed.region, prepend=-1))
    first = first[size[first] >= np.median(size[first])]
    return 1.5 * float(np.median(placed.split_gain[first]))


def library_at(
    reads: ReadEnds, placed: Placements, chosen: Ints, earlier: Profile
) -> tuple[LibraryModel, float]:
    """Pool the reads around the chosen events; also return the bandwidth that smoothed them."""
    counts, total = _pooled(reads, placed, chosen, earlier.reach)
    bandwidth = max(1.0, 0.5 * earlier.closest_t()[1] * total**-0.2)
    profile = _profile(counts, bandwidth, len(chosen))
    return LibraryModel(profile, profile.for_pairs(_pair_lengths(reads, placed, chosen))), bandwidth


def model_of_profile(seeds: Candidates, profile: Profile, threads: int) -> SiteModel:
    """Learn what the search for events needs beside a profile that is already known."""
    sample = ReadEnds.of(seeds.libraries, len(seeds))
    placed = place_sites(seeds, sample, Gaps(), SiteModel.of_profile(profile, most=1), threads)
    pair_ends = profile.for_pairs(_pair_lengths(sample, placed, _largest(placed)))
    model = SiteModel((LibraryModel(profile, pair_ends),), most=4)
    placed = place_sites(seeds, sample, Gaps(), model, threads)
    return replace(model, split_penalty=_split_penalty(placed))


def learn(seeds: Candidates, fragment: int, threads: int) -> Learned | None:
    """Place the seeds and pool their reads, in turn; None if they are too few."""
    if len(seeds) < FEWEST_SEEDS:
        return None
    most = min(max(_SKETCH_READS // len(seeds), _LEAST_SKETCH), MOST_READS)
    sketch, whole = (ReadEnds.of(seeds.libraries, len(seeds), n) for n in (most, MOST_READS))
    if whole.bounds[-1] > 2 * _WHOLE_READS:
        whole = ReadEnds.of(seeds.libraries, len(seeds), _WHOLE_READS // len(seeds))
    t = Profile.of_t(fragment, max(fragment / 4, 5), profile_reach(fragment))
    # A wrong profile would split single sites, so the first round allows one event a region.
    model = SiteModel.of_profile(t, most=1)
    chosen = no_keys()
    for reads in [sketch] * _SKETCH_ROUNDS + [whole] * _WHOLE_ROUNDS:
        fitted = place_sites(seeds, reads, Gaps(), model, threads)
        isolated = isolated_events(fitted, model.profile.width)
        if len(isolated) < FEWEST_SEEDS:
            break
        sample, placed, chosen = reads, fitted, isolated
        library, bandwidth = library_at(sample, placed, chosen, model.profile)
        model = SiteModel((library,), _split_penalty(placed), most=4)
    if not len(chosen):
        return None
    dispersion = dispersion_of(seeds, sample, Gaps(), model, placed)
    model = replace(
        model, errors=ErrorModel(learned_roughness(dispersion[chosen], placed.size[chosen]))
    )
    return Learned(model, max(1, round(bandwidth / 2)), len(chosen))
