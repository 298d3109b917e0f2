"""The typical fragment length of a library."""

from __future__ import annotations

import numpy as np

from pics_tools.genome import Floats, Ints, Library
from pics_tools.model.library._kernels import spacing
from pics_tools.parallel import in_parallel

_LONGEST = 1000
_ENOUGH_PAIRS = 100
_READS_TO_CORRELATE = 2_000_000
_MOST_PAIRS = 100_000_000
_PHANTOM = 10
_TALLEST_STACK = 4


def smoothed(values: Floats, sigma: float) -> Floats:
    radius = int(4 * sigma) + 1
    kernel = np.exp(-0.5 * (np.arange(-radius, radius + 1) / sigma) ** 2)
    return np.convolve(np.pad(values, radius, "reflect"), kernel / kernel.sum(), "valid")


def _lag_counts(library: Library, every: int, threads: int) -> Ints:
    def count(forward: Ints) -> Ints:
        counts = np.zeros(_LONGEST + 1, np.int64)
        if len(forward):
            reverse = library.reverse[np.searchsorted(library.reverse, forward[0]) :]
            spacing.correlate(forward, reverse, every, _TALLEST_STACK, counts)
        return counts

    keys = library.forward
    # No stack may be cut in two.
    cuts = np.searchsorted(keys, keys[:: len(keys) // threads + 1])
    return np.sum(list(in_parallel(count, np.split(keys, cuts[1:]), threads)), axis=0)


def fragment_length(library: Library, threads: int) -> int | None:
    """Take it from the pairs, or else from the strands' cross-correlation; None if that is flat."""
    singles = len(library.forward) + len(library.reverse)
    if len(library.pair_length) >= min(_ENOUGH_PAIRS, singles + 1):
        return int(np.median(library.pair_length))
    # In a deep library on a small genome, each read has hundreds of partners.
    gap = spacing.mean_gap(library.reverse, _LONGEST)
    partners = _LONGEST / max(gap, 1)
    every = int(max(singles / _READS_TO_CORRELATE, singles * partners / _MOST_PAIRS)) + 1
    counts = _lag_counts(library, every, threads)
    lags, curve = np.arange(len(counts)), counts.astype(float)
    # Mappability makes a false peak at the read length.
    true = np.abs(lags - (library.read_length - 1)) > _PHANTOM
    if library.read_length > 2 * _PHANTOM:
        curve = np.interp(lags, lags[true], smoothed(curve, 1)[true])
    rough = smoothed(curve, 10)
    best = int(np.argmax(rough))
    level = float(np.median(rough[-_LONGEST // 4 :]))
    # Smoothing by 10 bp averages about 35 lags.
    if rough[best] - level < 5 * np.sqrt((level + 1) / 35):
        return None
    return int(np.argmax(smoothed(curve, max(2, best / 15)))) + 1
