"""The footprint: how densely Tn5 cuts at each distance from a protein, and where that puts a site.

It is the same on both sides. A single site favours one side, though, and stands out more or less
from its surroundings. A fit that denies this centres each site on its stronger flank.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from pics_tools.genome import Flags, Floats
from pics_tools.model.library.fragment_length import smoothed
from pics_tools.model.transposase.cuts import BinnedPairs

BIN = 5  # bp; Tn5's preference for a sequence repeats at this distance
# In bins. The footprint takes in the linker beyond the first nucleosome on each side.
REACH = 80
SEARCH = 30
WINDOW = 2 * (REACH + SEARCH) + 1
DISTANCES = BIN * np.arange(-REACH, REACH + 1)
SHIFTS = BIN * np.arange(-SEARCH, SEARCH + 1)

# The kinds of site, all equally likely. One flank has up to four times the cuts of the other.
_LEANS = (-0.6, -0.3, 0, 0.3, 0.6)
_CONTRASTS = (1 / 3, 1, 3)
# What a second event can gain, for each cut, by no more than following the lean of a single site.
LEAN_GAIN = max(_LEANS) ** 2 / 2
_HALF_PROTEIN = 15  # bp
_TETHER = 60  # bp
_PROTECTION = 0.7
_LEAST_HEIGHT = 0.1

_ROUNDS = 15
# The start counts as this many sites in the pool.
_START_SITES = 10
_EDGE_BINS = 8
# Cuts are judged against the fit in stretches of this many bins, about a protein's width.
_MISFIT_BINS = 4
_PAIRS_AT_ONCE = 64  # whose densities stay in the cache
_TINY = 1e-9


@dataclass(frozen=True)
class Footprint:
    heights: Floats  # at DISTANCES, as multiples of the level further out

    @classmethod
    def unlearned(cls, protection: float = _PROTECTION) -> Footprint:
        """Cuts within a tether's length of the protein, and few on it."""
        reached, covered = (np.exp(-((DISTANCES / bp) ** 2) / 2) for bp in (_TETHER, _HALF_PROTEIN))
        return cls(1 + 10 * reached * (1 - protection * covered))

    @classmethod
    def of_one_side(cls, heights: Floats) -> Footprint:
        return cls(np.concatenate([heights[:0:-1], heights]))

    @property
    def one_side(self) -> Floats:
        return self.heights[REACH:]

    @cached_property
    def _densities(self) -> Floats:
        """One row for each kind of site and shift, one column for each bin of the window."""
        side = np.tanh(DISTANCES / _HALF_PROTEIN)
        excess = [c * (self.heights - 1) * (1 + lean * side) for lean in _LEANS for c in _CONTRASTS]
        padded = np.pad(
            np.maximum(1 + np.array(excess), _LEAST_HEIGHT),
            ((0, 0), (2 * SEARCH,) * 2),
            constant_values=1,
        )
        windows = np.lib.stride_tricks.sliding_window_view(padded, WINDOW, axis=1)
        return windows[:, ::-1].reshape(-1, WINDOW)

    @cached_property
    def _by_bin(self) -> NDArray[np.float32]:
        """The densities, one row a bin, with a row on each side for what lies outside."""
        rows = np.pad(self._densities.T, ((1, 1), (0, 0)), constant_values=1)
        return np.ascontiguousarray(rows, np.float32)

    def _mass(self, exposure: Floats) -> Floats:
        mass = np.tile(self._densities.sum(axis=1), (len(exposure), 1))
        partial = (exposure < 1).any(axis=1)
        mass[partial] = exposure[partial] @ self._densities.T + _TINY
        return mass

    def log_likelihood(self, cuts: Floats, exposure: Floats) -> Floats:
        """Of where a window's cuts lie, given their number; a column for each kind and shift."""
        totals = cuts.sum(axis=1, keepdims=True)
        return cuts @ np.log(self._densities).T - totals * np.log(self._mass(exposure))

    def pair_log_likelihood(self, pairs: BinnedPairs, exposure: Floats) -> Floats:
        """The same for pairs, whose density is that at one end or that at the other."""
        values = np.zeros((len(exposure), len(self._densities)))
        bounds = np.searchsorted(pairs.row, np.arange(len(exposure) + 1))
        chance, weights = (
            x.astype(np.float32) for x in (pairs.left_chance[:, None], pairs.weights)
        )
        for row, (first, last) in enumerate(pairwise(bounds.tolist())):
            for at in range(first, last, _PAIRS_AT_ONCE):
                part = slice(at, min(at + _PAIRS_AT_ONCE, last))
                density, right = (
                    self._by_bin[ends[part] + 1] for ends in (pairs.left, pairs.right)
                )
                density -= right
                density *= chance[part]
                density += right
                values[row] += weights[part] @ np.log(density, out=density)
        totals = np.bincount(pairs.row, pairs.weights, len(exposure))[:, None]
        lengths = np.bincount(pairs.row, pairs.weights * (pairs.right - pairs.left), len(exposure))
        # A cut up to a pair's length outside the window can still put the other end inside.
        return values - totals * np.log(self._mass(exposure) + lengths[:, None] / (totals + _TINY))

    def dispersion(self, cuts: Floats, exposure: Floats, log_likelihood: Floats) -> Floats:
        """How many times further than Poisson counts the cuts stray from their best fit."""
        totals = cuts.sum(axis=1, keepdims=True)
        expected = self._densities[log_likelihood.argmax(axis=1)] * exposure + _TINY
        expected *= totals / expected.sum(axis=1, keepdims=True)
        running = np.cumsum(cuts - expected, axis=1)
        misfit = (running[:, _MISFIT_BINS:] - running[:, :-_MISFIT_BINS]) ** 2
        return np.maximum(misfit.sum(axis=1, keepdims=True) / (_MISFIT_BINS * totals + _TINY), 1)

    def posterior(
        self,
        cuts: Floats,
        exposure: Floats,
        log_likelihood: Floats | None = None,
        allowed: Flags | None = None,
    ) -> Floats:
        """By window and shift. Cuts that stray from the fit count for that much less."""
        if log_likelihood is None:
            log_likelihood = self.log_likelihood(cuts, exposure)
        values = log_likelihood / self.dispersion(cuts, exposure, log_likelihood)
        values = values.reshape(len(cuts), -1, len(SHIFTS))
        if allowed is not None:
            values = np.where(allowed[:, None], values, -np.inf)
        chances = np.exp(values - values.max(axis=(1, 2), keepdims=True)).sum(axis=1)
        return chances / chances.sum(axis=1, keepdims=True)


def pooled(counts: Floats, posterior: Floats) -> Floats:
    """Sum the windows' counts at DISTANCES from their sites, wherever each may lie."""
    by_shift = posterior.T @ counts
    return np.sum([row[at : at + len(DISTANCES)] for at, row in enumerate(by_shift)], axis=0)


def relative_to_edges(counts: Floats) -> Floats:
    level = (counts[:_EDGE_BINS].mean() + counts[-_EDGE_BINS:].mean()) / 2
    # A library without background would have no finite contrast.
    level = max(level, counts.max() / 1000, _TINY)
    heights = smoothed(counts / level, 1)
    return 1 + (heights - 1) * np.minimum(1, (REACH - np.abs(DISTANCES) / BIN) / _EDGE_BINS)


def site_weights(cuts: Floats) -> Floats:
    """No site may count for much more than a typical one."""
    totals = np.maximum(cuts.sum(axis=1, keepdims=True), 1)
    return np.minimum(1, 2 * np.median(totals) / totals)


def _refined(start: Footprint, cuts: Floats, exposure: Floats) -> Footprint:
    """EM, which pools cuts over a site's whole posterior.

    Pooling them at its best position would sharpen chance features round after round.
    """
    footprint, weights, trust = start, site_weights(cuts), len(cuts) / (len(cuts) + _START_SITES)
    for _ in range(_ROUNDS):
        counts = pooled(cuts, weights * footprint.posterior(cuts, exposure))
        heights = relative_to_edges(counts + counts[::-1])
        footprint = Footprint(trust * heights + (1 - trust) * start.heights)
    return footprint


def learn_footprint(cuts: Floats, exposure: Floats) -> Footprint:
    """From windows that each hold a strong site.

    EM seldom passes between one peak and two flanks, so it starts from both.
    """

    def evidence(footprint: Footprint) -> float:
        values = footprint.log_likelihood(cuts, exposure)
        top = values.max(axis=1, keepdims=True)
        each = top + np.log(np.exp(values - top).mean(axis=1, keepdims=True))
        return float((site_weights(cuts) * each).sum())

    starts = (Footprint.unlearned(), Footprint.unlearned(protection=0))
    return max((_refined(start, cuts, exposure) for start in starts), key=evidence)
