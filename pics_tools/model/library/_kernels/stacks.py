# cython: language_level=3, boundscheck=False, wraparound=False, cdivision=True
"""Stacks of equal keys, and which of their copies go."""

import cython
from cython.cimports.libc.math import log
from cython.cimports.pics_tools.model._kernels.cursor import advance, steps_below

i64 = cython.typedef(cython.longlong)
Keys = cython.typedef(cython.const[cython.longlong][::1])
Reals = cython.typedef(cython.const[cython.double][::1])


def mark_excess(
    keys: Keys, radius: i64, choices: i64, limits: Reals, crowd: i64, excess: cython.uchar[::1]
) -> None:
    """Mark the copies of a key beyond what its neighbours make likely.

    `choices` keys lie within `radius` of any key, and a rate up to limits[c - 1] allows c copies.
    With `crowd` distinct neighbours, a key may have as many copies as they have together.
    """
    n: i64 = keys.shape[0]
    i: i64 = 1
    j: i64
    # The keys within the radius of a stack are those from `low` up to `high`.
    low: i64 = 0
    high: i64 = 0
    distinct: i64 = 0
    with cython.nogil:
        while i < n:
            if keys[i] != keys[i - 1]:
                i += 1
                continue
            first: i64 = i - 1
            i = advance(cython.address(keys[0]), i, n, keys[first] + 1)
            if high == 0 or keys[high - 1] < keys[first] - radius:
                low = high = advance(cython.address(keys[0]), high, n, keys[first] - radius)
                distinct = 0
            while high < n and keys[high] <= keys[first] + radius:
                distinct += high == 0 or keys[high] != keys[high - 1]
                high += 1
            while keys[low] < keys[first] - radius:
                distinct -= keys[low] != keys[low + 1]
                low += 1
            occupied: i64 = distinct - 1
            copies: i64 = i - first
            neighbours: i64 = high - low - copies
            # At a Poisson rate r, a share 1 - exp(-r) of keys is occupied. That ignores how tall
            # other stacks are, so it serves until it saturates.
            rate: cython.double = -log(1 - occupied / (choices + 1.0))
            if 2 * occupied > choices:
                rate = max(rate, neighbours / cython.cast(cython.double, occupied))
            cap: i64 = 1 + steps_below(cython.address(limits[0]), limits.shape[0], rate)
            if occupied >= crowd:
                cap = max(cap, neighbours)
            for j in range(first + cap, i):
                excess[j] = 1


def compact(values: cython.integral[::1], excess: cython.uchar[::1]) -> int:
    """Move the unmarked values to the front; return how many they are."""
    i: i64
    kept: i64 = 0
    with cython.nogil:
        for i in range(values.shape[0]):
            values[kept] = values[i]
            kept += excess[i] == 0
    return kept


def pair_keys(
    start: Keys, length: cython.const[cython.int][::1], widest: i64, bits: i64, out: i64[::1]
) -> None:
    """One key for a start and a length. Closing up wide gaps frees the bits for the length."""
    i: i64
    place: i64 = 0
    with cython.nogil:
        for i in range(start.shape[0]):
            place += min(start[i] - start[i - 1], widest) if i else widest
            out[i] = (place << bits) + length[i]
