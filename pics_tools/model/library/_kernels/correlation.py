# cython: language_level=3, boundscheck=False, wraparound=False, cdivision=True
"""The passes over every read that the quality figures need."""

import cython
from cython.cimports.pics_tools.model._kernels.cursor import advance

i64 = cython.typedef(cython.longlong)
Keys = cython.typedef(cython.const[cython.longlong][::1])
Counts = cython.typedef(cython.const[cython.int][::1])

BIN = 5


def fill_bins(
    keys: Keys, skipped: Keys, origin: i64, bins: i64[::1], counts: cython.int[::1]
) -> tuple[int, int]:
    """List the occupied bins of BIN bp from `origin` on, and count their reads.

    `skipped` holds rising pairs of indices: from the first to the second, keys are left out.
    Return the number of bins and of reads.
    """
    i: i64
    gap: i64
    at: i64 = -1
    last: i64 = -1
    total: i64 = 0
    reads: cython.int = 0
    width: cython.ulonglong = 5  # BIN, known to the compiler, which then need not divide
    with cython.nogil:
        for gap in range(0, skipped.shape[0] + 1, 2):
            first: i64 = skipped[gap - 1] if gap else 0
            beyond: i64 = skipped[gap] if gap < skipped.shape[0] else keys.shape[0]
            total += beyond - first
            for i in range(first, beyond):
                here: i64 = cython.cast(cython.ulonglong, keys[i] - origin) // width
                # Without a branch, which deep libraries would mispredict.
                same: cython.int = here == last
                at += 1 - same
                reads = (reads & -same) + 1
                bins[at] = here
                counts[at] = reads
                last = here
    return at + 1, total


def empty_full_bins(counts: cython.int[::1], limit: cython.int) -> tuple[int, int]:
    """Set counts of `limit` or more to 0; return the sum of the rest, and of their squares."""
    i: i64
    total: i64 = 0
    squares: i64 = 0
    with cython.nogil:
        for i in range(counts.shape[0]):
            reads: cython.uint = counts[i] if counts[i] < limit else 0
            counts[i] = reads
            total += reads
            squares += cython.cast(cython.ulonglong, reads) * reads
    return total, squares


def add_products(
    forward: Keys,
    forward_reads: Counts,
    reverse: Keys,
    reverse_reads: Counts,
    every: i64,
    products: i64[::1],
) -> None:
    """products[s] += reads of forward bin b x reads of reverse bin b + s, for one b in `every`."""
    i: i64 = 0
    low: i64 = 0
    n: i64 = reverse.shape[0]
    shifts: i64 = products.shape[0]
    with cython.nogil:
        while i < forward.shape[0] and n > 0:
            here: i64 = forward[i]
            reads: i64 = forward_reads[i]
            low = advance(cython.address(reverse[0]), low, n, here)
            j: i64 = low
            while j < n and reverse[j] - here < shifts:
                products[reverse[j] - here] += reads * reverse_reads[j]
                j += 1
            i += every


def count_stacks(keys: Keys, heights: i64[::1]) -> None:
    """heights[n] += the positions with n reads; the last entry also takes the taller ones."""
    i: i64
    height: i64 = 0
    tallest: i64 = heights.shape[0] - 1
    with cython.nogil:
        for i in range(keys.shape[0]):
            height += 1
            ends: i64 = i + 1 == keys.shape[0] or keys[i + 1] != keys[i]
            heights[min(height, tallest)] += ends
            height &= ends - 1
