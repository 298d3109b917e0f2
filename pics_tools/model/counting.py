"""Counting and collecting sorted keys by range."""

from __future__ import annotations

import numpy as np

from pics_tools.genome import POSITION_BITS, Floats, Ints, Library
from pics_tools.model._kernels import ranks


def rank(keys: Ints, bounds: Ints) -> Ints:
    """How many keys lie below each bound."""
    out = np.empty(bounds.shape, np.int64)
    ranks.search(keys, np.ascontiguousarray(bounds).ravel(), out.ravel())
    return out


def count(keys: Ints, low: Ints, high: Ints) -> Ints:
    return rank(keys, high) - rank(keys, low)


def rank_all(library: Library, bounds: Ints) -> Ints:
    """Among single reads of both strands, and pairs by their start."""
    streams = (library.forward, library.reverse, library.pair_start)
    return sum((rank(keys, bounds) for keys in streams if len(keys)), np.zeros_like(bounds))


def count_all(library: Library, low: Ints, high: Ints) -> Ints:
    return rank_all(library, high) - rank_all(library, low)


def reads_by_contig(library: Library, contigs: int) -> Ints:
    return np.diff(rank_all(library, np.arange(contigs + 1) << POSITION_BITS))


def between(library: Library, low: int, high: int) -> Library:
    """A view of the reads, and the pairs by their start, from one key up to another."""
    forward, reverse, pairs = (
        slice(*np.searchsorted(keys, [low, high]))
        for keys in (library.forward, library.reverse, library.pair_start)
    )
    return Library(
        library.forward[forward],
        library.reverse[reverse],
        library.pair_start[pairs],
        library.pair_length[pairs],
    )


def expand(first: Ints, last: Ints) -> tuple[Ints, Ints]:
    """List every index of each range, beside the number of its range."""
    sizes = last - first
    owner = np.repeat(np.arange(len(sizes)), sizes)
    return np.arange(len(owner)) + (last - np.cumsum(sizes))[owner], owner


def pair_ends(library: Library) -> Ints:
    return library.pair_start + library.pair_length - 1


def strands(library: Library) -> tuple[Ints, Ints]:
    """The 5' ends on each strand, a pair giving one to both."""
    if not len(library.pair_start):
        return library.forward, library.reverse
    return (
        np.sort(np.concatenate([library.forward, library.pair_start]), kind="stable"),
        np.sort(np.concatenate([library.reverse, pair_ends(library)]), kind="stable"),
    )


def count_strands(
    library: Library, low: Ints, high: Ints, pair_weight: float
) -> tuple[Floats, Floats]:
    """Count forward ends in [low[0], high[0]) and reverse ends in [low[1], high[1])."""
    ends = np.sort(pair_ends(library), kind="stable")
    return (
        count(library.forward, low[0], high[0])
        + pair_weight * count(library.pair_start, low[0], high[0]),
        count(library.reverse, low[1], high[1]) + pair_weight * count(ends, low[1], high[1]),
    )
