"""Telling binding sites from pieces of a wider domain, such as a transcribed gene."""

from __future__ import annotations

import numpy as np

from pics_tools.genome import Flags, Floats, Ints
from pics_tools.model.candidates import Candidates
from pics_tools.model.counting import rank

# What is smaller than this share of its neighbour is not part of one domain with it.
SIZEABLE = 0.2
# The reads of events closer than this many profile widths overlap.
OVERLAP_WIDTHS = 2.5
_PLATEAU_BINS = 4


def in_chain(region: Ints, mu: Floats, size: Floats, width: int) -> Flags:
    """Mark runs of three or more sizeable events whose reads overlap."""
    largest = np.zeros(region.max(initial=0) + 1)
    np.maximum.at(largest, region, size)
    order = np.lexsort([mu, region])
    order = order[(size > SIZEABLE * largest[region])[order]]
    apart = np.diff(mu[order], prepend=0) > OVERLAP_WIDTHS * width
    run = np.cumsum(apart | (np.diff(region[order], prepend=-1) > 0))
    chained = np.zeros(len(mu), bool)
    chained[order] = np.bincount(run)[run] >= 3
    return chained


def on_plateau(regions: Candidates, region: Ints, mu: Floats, width: int, delta: float) -> Flags:
    """Mark events where the reads stay high for longer than two sites could keep them so.

    Reads are moved to their fragments' middles and binned; one site fills about one bin.
    """
    plateau = np.zeros(len(mu), bool)
    wide = np.flatnonzero((regions.end - regions.start)[region] >= _PLATEAU_BINS * width)
    region, shift = region[wide], round(delta / 2)
    steps = (np.arange(-_PLATEAU_BINS, _PLATEAU_BINS) + 0.5) * width
    edges = regions.base[region, None] + (mu[wide, None] + steps).astype(np.int64)
    reads = regions.reads
    below = rank(reads.forward, edges - shift) + rank(reads.reverse, edges + shift)
    counts = np.diff(below + rank(reads.pair_start, edges - shift))
    expected = regions.rate[region, None] * width
    excess = counts - expected
    high = excess > np.maximum(SIZEABLE * excess.max(axis=1, keepdims=True), 3 * expected**0.5 + 2)
    for first in range(_PLATEAU_BINS):
        plateau[wide] |= high[:, first : first + _PLATEAU_BINS].all(axis=1)
    return plateau
