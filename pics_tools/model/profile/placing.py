"""The default model: events under a strand profile, above a flat background."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from pics_tools.genome import Flags, Floats, Ints, contig_of, position_of
from pics_tools.model.candidates import Candidates, group_bounds
from pics_tools.model.counting import pair_ends
from pics_tools.model.fits import Fits, Prior
from pics_tools.model.gaps import Gaps
from pics_tools.model.profile._kernels.event_search import EventSearch
from pics_tools.model.profile._kernels.shapes import fit_shapes
from pics_tools.model.profile.domains import in_chain, on_plateau
from pics_tools.model.profile.strand_profile import Profile
from pics_tools.parallel import batches, in_parallel

# More reads than this no longer sharpen a position, so an even sample stands in for them.
MOST_READS = 4000
# An event is broad if the flat background outweighs the events within its contours.
_LEAST_PURITY = 0.5
_NO_END = -1
# For a library with too few strong sites to learn it from.
UNLEARNED_SPLIT_PENALTY = 0.03


@dataclass(frozen=True)
class SiteModel:
    profile: Profile
    pair_ends: Profile  # see Profile.for_pairs
    split_penalty: float = 0.0
    position_noise: float = 0.0
    most: int = 15


@dataclass
class ReadEnds:
    """The reads to fit: forward and reverse end, one of them negative unless it is a pair."""

    ends: NDArray[np.int32]
    bounds: Ints
    kept: Floats  # the share of each region's reads that is here

    def of_strand(self, strand: int, wanted: Flags) -> ReadEnds:
        """The ends on one strand, as single reads."""
        present = wanted & (self.ends[strand] >= 0)
        ends = np.full((2, present.sum()), _NO_END, np.int32)
        ends[strand] = self.ends[strand, present]
        return ReadEnds(ends, np.concatenate([[0], np.cumsum(present)])[self.bounds], self.kept)


@dataclass
class Placements:
    region: Ints
    mu: Floats
    variance: Floats
    size: Floats
    mappable: Floats
    split_gain: Floats  # the log-likelihood a read that a second close event gains
    ownership: Floats


def read_ends(regions: Candidates) -> ReadEnds:
    reads = regions.reads
    streams = (reads.forward, reads.reverse, reads.pair_start)
    groups = [group_bounds(keys, len(regions)) for keys in streams]
    bounds = groups[0] + groups[1] + groups[2]
    ends = np.full((2, bounds[-1]), _NO_END, np.int32)
    free = bounds[:-1].copy()
    for stream, (keys, group) in enumerate(zip(streams, groups, strict=True)):
        slots = np.arange(len(keys)) + (free - group[:-1])[contig_of(keys)]
        ends[stream % 2, slots] = position_of(keys)
        free += np.diff(group)
    ends[1, slots] = position_of(pair_ends(reads))

    sizes = np.diff(bounds)
    kept = np.minimum(1, MOST_READS / np.maximum(sizes, 1))
    if (kept < 1).any():
        region = np.repeat(np.arange(len(sizes)), sizes)
        number = np.arange(len(region)) - bounds[region]
        chosen = np.floor((number + 1) * kept[region]) > np.floor(number * kept[region])
        ends = np.ascontiguousarray(ends[:, chosen])
        bounds = np.concatenate([[0], np.cumsum(chosen)])[bounds]
    return ReadEnds(ends, bounds, kept)


def place_sites(
    regions: Candidates, sample: ReadEnds, gaps: Gaps, model: SiteModel, threads: int = 1
) -> Placements:
    width = model.profile.width
    limits = np.stack(
        [np.maximum(regions.start - width, 0), np.minimum(regions.end + width, regions.span)],
        axis=1,
    )
    exposure = regions.span * gaps.mappable_share(regions.origin, regions.origin + regions.span)
    background = np.stack([np.maximum(exposure, 1), regions.rate * sample.kept], axis=1)
    stretches, gap_spans = gaps.by_region(regions.origin, 0 * regions.span, regions.span)
    counts = np.zeros(len(regions), np.int64)

    def place(rows: slice) -> tuple[Floats, Floats]:
        bounds, found = sample.bounds[rows.start : rows.stop + 1], counts[rows]
        out = np.empty((len(found) * model.most, 5))
        owned = np.empty((bounds[-1] - bounds[0]) * model.most + 1)
        sites = EventSearch(model, MOST_READS + 1, regions.span.max(initial=0))
        sites.fit(
            sample.ends,
            bounds,
            limits[rows],
            background[rows],
            stretches,
            gap_spans[rows],
            found,
            out,
            owned,
        )
        return out[: found.sum()], owned[: found @ np.diff(bounds)]

    parts = batches(np.diff(sample.bounds), sample.bounds[-1] // threads + 1)
    events, ownership = zip(*in_parallel(place, parts, threads), strict=True)
    mu, variance, size, mappable, gain = np.ascontiguousarray(np.concatenate(events).T)
    region = np.repeat(np.arange(len(regions)), counts)
    return Placements(region, mu, variance, size, mappable, gain, np.concatenate([*ownership, [0]]))


def fit_sites(
    regions: Candidates, gaps: Gaps, model: SiteModel, prior: Prior, contour: float
) -> Fits:
    """Return the events inside each region; those in its flanks only explain reads."""
    sample = read_ends(regions)
    placed = place_sites(regions, sample, gaps, model)
    region, mu = placed.region, placed.mu
    shapes = np.empty((len(region), 6))
    counts = np.bincount(region, minlength=len(regions))
    fit_shapes(
        sample.ends, sample.bounds, counts, mu, placed.ownership, tuple(prior), contour, shapes
    )
    delta, se_delta, sigma_f, sigma_r, share, purity = shapes.T
    width = model.profile.width
    broad = in_chain(region, mu, placed.size, width) | (purity < _LEAST_PURITY * share)
    broad |= on_plateau(regions, region, mu, width, prior.xi)
    # In a domain, the model puts an event wherever it needs reads, however sure it seems.
    se_mu = np.sqrt(placed.variance + model.position_noise**2 + broad * (prior.sigma / 2) ** 2)
    se_edge = np.hypot(se_mu, se_delta / 2)
    events = Fits(
        region=region,
        mu=mu,
        se_mu=se_mu,
        delta=delta,
        se_delta=se_delta,
        se_left=se_edge,
        se_right=se_edge,
        sigma_f=sigma_f,
        sigma_r=sigma_r,
        reads=placed.size / sample.kept[region],
        share=share,
        missing=1 - placed.mappable,
        broad=broad,
    ).in_order()
    inside = (regions.start[events.region] <= events.mu) & (events.mu < regions.end[events.region])
    return events.take(inside)
