"""Capping reads that share a position and strand, or pairs that share both ends."""

from __future__ import annotations

from functools import cache

import numpy as np
from numpy.typing import NDArray

from pics_tools.genome import MAX_FRAGMENT, Ints, Library
from pics_tools.model.library._kernels import spacing, stacks
from pics_tools.model.library.background import FAR
from pics_tools.model.poisson import rate_limits
from pics_tools.parallel import in_parallel

_RADIUS = 25
# A stack is cut only where it is taller than this share of the stacks that its depth would make.
_SURPRISE = 0.05
_PEAK_CHANCE = 1e-6
_FEWEST_IN_PEAK = 6
_LENGTH_BITS = MAX_FRAGMENT.bit_length()
_LENGTHS_IN_USE = 50


@cache
def _rates_by_cap() -> NDArray[np.float64]:
    """The highest Poisson rate at which each cap still spares most occupied positions."""
    rates = rate_limits(np.arange(2, 4098), _SURPRISE)
    for _ in range(30):
        rates[:20] = rate_limits(np.arange(2, 22), _SURPRISE * -np.expm1(-rates[:20]))
    return rates


def _crowd(keys: Ints) -> int:
    """The distinct neighbours that put a stack inside a peak, where duplicates are signal."""
    steps, length = spacing.distinct_steps(keys, 20 * FAR)
    expected = steps / (length + 2 * FAR) * 2 * _RADIUS
    counts = np.arange(_FEWEST_IN_PEAK, 2 * _RADIUS)
    return _FEWEST_IN_PEAK + int(np.searchsorted(rate_limits(counts, _PEAK_CHANCE), expected))


def _pair_keys(library: Library) -> Ints:
    keys = np.empty_like(library.pair_start)
    stacks.pair_keys(library.pair_start, library.pair_length, 2 * _RADIUS, _LENGTH_BITS, keys)
    return keys


def cap_duplicates(library: Library, keep: str, threads: int = 1) -> int:
    """Drop copies in place, by `auto`, `all` or a number; return how many."""
    if keep == "all":
        return 0
    before = library.size

    def excess(keys: Ints, starts: Ints, radius: int, choices: int) -> NDArray[np.uint8]:
        marks = np.zeros(len(keys), np.uint8)
        if keep == "auto":
            stacks.mark_excess(keys, radius, choices, _rates_by_cap(), _crowd(starts), marks)
        else:
            marks[int(keep) :] = keys[int(keep) :] == keys[: -int(keep)]
        return marks

    def capped(keys: Ints) -> Ints:
        return keys[: stacks.compact(keys, excess(keys, keys, _RADIUS, 2 * _RADIUS))]

    library.forward, library.reverse = in_parallel(
        capped, [library.forward, library.reverse], threads
    )
    marks = excess(
        _pair_keys(library),
        library.pair_start,
        _RADIUS << _LENGTH_BITS,
        2 * _RADIUS * _LENGTHS_IN_USE,
    )
    library.pair_start = library.pair_start[: stacks.compact(library.pair_start, marks)]
    library.pair_length = library.pair_length[: stacks.compact(library.pair_length, marks)]
    return before - library.size
