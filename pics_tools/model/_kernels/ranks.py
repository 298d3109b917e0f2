# cython: language_level=3, boundscheck=False, wraparound=False, cdivision=True
"""Ranks among sorted keys, and the keys between two ranks."""

import cython

i64 = cython.typedef(cython.longlong)
Keys = cython.typedef(cython.const[cython.longlong][::1])


def search(keys: Keys, bounds: Keys, out: i64[::1]) -> None:
    """Like numpy.searchsorted, but galloping from the last answer: bounds are nearly sorted."""
    i: i64
    at: i64 = 0
    n: i64 = keys.shape[0]
    with cython.nogil:
        for i in range(bounds.shape[0]):
            low: i64 = at
            high: i64 = at
            stride: i64 = 8
            while low > 0 and keys[low - 1] >= bounds[i]:
                high = low - 1
                low = max(low - stride, 0)
                stride *= 2
            while high < n and keys[high] < bounds[i]:
                low = high + 1
                high = min(high + stride, n)
                stride *= 2
            while low < high:
                middle: i64 = (low + high) // 2
                if keys[middle] < bounds[i]:
                    low = middle + 1
                else:
                    high = middle
            out[i] = at = low


def copy_ranges(keys: Keys, first: Keys, last: Keys, shift: Keys, out: i64[::1]) -> None:
    """Lay keys[first[r]:last[r]] + shift[r] end to end."""
    r: i64
    i: i64
    at: i64 = 0
    with cython.nogil:
        for r in range(first.shape[0]):
            for i in range(first[r], last[r]):
                out[at] = keys[i] + shift[r]
                at += 1
