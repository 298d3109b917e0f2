"""The error of a position: its posterior, widened by how far the reads stray from the profile."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from pics_tools.genome import Floats, Ints
from pics_tools.model.gaps import Gaps
from pics_tools.model.profile._kernels import quarters
from pics_tools.model.profile.read_ends import MOST_READS, ReadEnds
from pics_tools.model.profile.strand_profile import Profile

# Mappability is known only on average over a quarter, so none is taken for wholly empty.
_LEAST_VISIBLE = 0.1
_MEDIAN_DISPERSION = 0.891  # of chi² / 6, which independent reads give
# At this dispersion, no number of further reads could narrow an error bar by 4%.
_AMPLE_DISPERSION, _LEAST_USEFUL = 12, 1000


class ErrorModel(NamedTuple):
    roughness: float = 0.0  # the dispersion that each read adds at a typical site
    noise: float = 0.0  # in bp; more reads do not remove it

    @property
    def useful_reads(self) -> int:
        """With more reads than this at a site, its own biases are nearly all of its error."""
        return int(
            np.clip(_AMPLE_DISPERSION / max(self.roughness, 1e-9), _LEAST_USEFUL, MOST_READS)
        )

    def variance(
        self, posterior: Floats, dispersion: Floats, reads: Floats, doubt: Floats
    ) -> Floats:
        """An event's own dispersion rests on six degrees of freedom, so it only ever widens."""
        typical = 1 + self.roughness * reads
        return posterior * np.maximum(dispersion, typical) + doubt + self.noise**2


def learned_roughness(dispersion: Floats, reads: Floats) -> float:
    """Each site has biases of its own, which weigh the more, the more reads repeat them."""
    return max(float(np.median((dispersion / _MEDIAN_DISPERSION - 1) / reads)), 0.0)


def visible_quarters(gaps: Gaps, profile: Profile, keys: Ints) -> Floats:
    """By event and strand, the mappable share of each quarter of the profile around these keys."""
    if not gaps:
        return np.ones((len(keys), 2, 4))
    steps = profile.quantiles(np.array([0.025, 0.25, 0.5, 0.75, 0.925])).astype(np.int64)
    shares = []
    for stretches, sign in ((gaps.forward, -1), (gaps.reverse, 1)):
        near, far = keys[:, None] + sign * steps[:-1], keys[:, None] + sign * steps[1:]
        low, high = np.minimum(near, far), np.maximum(near, far) + 1
        shares.append(1 - stretches.length_in(low, high) / (high - low))
    return np.maximum(np.stack(shares, axis=1), _LEAST_VISIBLE)


def dispersion(
    reads: ReadEnds,
    region: Ints,
    mu: Floats,
    ownership: Floats,
    profiles: Sequence[Profile],
    visible: Floats,
) -> Floats:
    """About 1 where an event's reads are independent draws from their libraries' profiles."""
    edges = np.array([p.quantiles(np.array([0.25, 0.5, 0.75])) + 0.5 for p in profiles])
    masses = np.array(
        [
            np.bincount(np.searchsorted(parts, p.distances), p.density, 4)
            for p, parts in zip(profiles, edges, strict=True)
        ]
    )
    counts, out = np.bincount(region, minlength=len(reads.kept)), np.empty(len(mu))
    quarters.dispersions(
        reads.ends, reads.library, reads.bounds, counts, mu, ownership, edges, masses, visible, out
    )
    return out
