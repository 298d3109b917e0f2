# cython: boundscheck=False, wraparound=False, cdivision=True, initializedcheck=False
"""Passes over all the keys of a file, in place. A pair's shape is explained in `sieve.py`."""

import cython
from cython.cimports.libc.stdint import int32_t, int64_t

from pics_tools.genome import MAX_FRAGMENT, POSITION_BITS

Keys = cython.typedef(cython.const[int64_t][::1])

SHAPE_BITS = MAX_FRAGMENT.bit_length() + 1

BITS = cython.declare(cython.int, POSITION_BITS)
MASK = cython.declare(int64_t, (1 << POSITION_BITS) - 1)
LOW_BITS = cython.declare(cython.int, SHAPE_BITS)
LOW_MASK = cython.declare(int64_t, (1 << SHAPE_BITS) - 1)
MOVES_A_KEY = cython.declare(int64_t, 8)  # beyond which NumPy's sort is the faster
SPARE_MOVES = cython.declare(int64_t, 1 << 16)
# Copies of one molecule can differ by this much, through clipping.
SAME_LENGTH = cython.declare(cython.int, 5)


def extend_reach(reach: int64_t[::1], keys: Keys, shapes: cython.const[int32_t][::1]) -> None:
    """Raise each contig's reach to the end of its reads, or, given `shapes`, of its pairs."""
    i: cython.Py_ssize_t
    with cython.nogil:
        for i in range(len(keys)):
            contig: int64_t = keys[i] >> BITS
            end: int64_t = (keys[i] & MASK) + (shapes[i] >> 1 if i < len(shapes) else 1)
            if 0 <= contig < len(reach):
                reach[contig] = max(reach[contig], end)


def sort_if_nearly_sorted(keys: int64_t[::1]) -> bool:
    """Sort by insertion, as suits the 5' ends of a sorted file; give up when that is slow."""
    i: cython.Py_ssize_t
    moves: int64_t = 0
    done: cython.bint = True
    with cython.nogil:
        for i in range(1, len(keys)):
            key: int64_t = keys[i]
            if key >= keys[i - 1]:
                continue
            j: cython.Py_ssize_t = i
            while j and keys[j - 1] > key:
                keys[j] = keys[j - 1]
                j -= 1
            keys[j] = key
            moves += i - j
            if moves > MOVES_A_KEY * i + SPARE_MOVES:
                done = False
                break
    return done


def pack_pairs(start: int64_t[::1], shapes: cython.const[int32_t][::1], first: Keys) -> None:
    """Lay the contigs end to end, each from its `first`, which leaves room for the shape."""
    i: cython.Py_ssize_t
    with cython.nogil:
        for i in range(len(start)):
            start[i] = (first[start[i] >> BITS] + (start[i] & MASK)) << LOW_BITS | shapes[i]


def unpack_pairs(packed: int64_t[::1], lengths: int32_t[::1], first: Keys) -> None:
    """Turn sorted, packed pairs into starts and lengths."""
    i: cython.Py_ssize_t
    contig: int64_t = 0
    with cython.nogil:
        for i in range(len(packed)):
            place: int64_t = packed[i] >> LOW_BITS
            while contig + 1 < len(first) and first[contig + 1] <= place:
                contig += 1
            lengths[i] = (packed[i] & LOW_MASK) >> 1
            packed[i] = (contig << BITS) + place - first[contig]


def shared_starts(packed: Keys) -> tuple[list[int], list[int]]:
    """Count sorted, packed pairs, and those that start where a different molecule does.

    Each count is given twice: for pairs that start with their first mate, and with their last.
    """
    pairs = cython.declare(int64_t[2], [0, 0])
    shared = cython.declare(int64_t[2], [0, 0])
    last = cython.declare(int64_t[2], [-1, -1])
    i: cython.Py_ssize_t
    with cython.nogil:
        for i in range(len(packed)):
            mate: cython.int = packed[i] & 1
            pairs[mate] += 1
            if packed[i] >> LOW_BITS != last[mate] >> LOW_BITS:
                last[mate] = packed[i]
            elif (packed[i] - last[mate]) >> 1 > SAME_LENGTH:
                shared[mate] += 1
    return pairs, shared
