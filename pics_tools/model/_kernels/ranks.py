# cython: language_level=3, boundscheck=False, wraparound=False, cdivision=True
# cython: initializedcheck=False
"""Ranks among sorted keys, and the keys between two ranks."""

import cython

i64 = cython.typedef(cython.longlong)
Keys = cython.typedef(cython.const[cython.longlong][::1])

# The loads of so many bisections wait for memory together.
AT_ONCE = cython.declare(cython.int, 64)


def search(keys: Keys, bounds: Keys, out: i64[::1]) -> None:
    """Like numpy.searchsorted, but bisecting for many bounds in step, without branches."""
    first: i64 = 0
    i: i64
    with cython.nogil:
        while first < bounds.shape[0]:
            last: i64 = min(first + AT_ONCE, bounds.shape[0])
            lowest: i64 = bounds[first]
            highest: i64 = lowest
            for i in range(first, last):
                lowest, highest = min(lowest, bounds[i]), max(highest, bounds[i])
            # Bounds are nearly sorted, so they share their first steps.
            low: i64 = 0
            size: i64 = keys.shape[0]
            while size > 1:
                half: i64 = size >> 1
                if keys[low + half] < lowest:
                    low += half
                elif keys[low + half] < highest:
                    break
                size -= half
            for i in range(first, last):
                out[i] = low
            while size > 1:
                half = size >> 1
                for i in range(first, last):
                    out[i] += half * (keys[out[i] + half] < bounds[i])
                size -= half
            for i in range(first, last if size else first):
                out[i] += keys[out[i]] < bounds[i]
            first = last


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
