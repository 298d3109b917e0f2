"""The reads that lie in peaks, for ENCODE's FRiP."""

from __future__ import annotations

import numpy as np

from pics_tools.genome import Floats, Ints, Library
from pics_tools.model.counting import expand, rank


def reads_in_peaks(library: Library, start: Ints, end: Ints, strength: Floats) -> Ints:
    """Count the reads, and pairs as whole fragments, that overlap each interval of keys.

    A read in several counts for the strongest, which is the last that a later step will drop. So
    the counts of the peaks that remain add up to the reads in their union.
    """
    order = np.argsort(strength, kind="stable")
    start, end = start[order], end[order]
    body = max(library.read_length, 1) - 1
    longest = int(library.pair_length.max(initial=0))
    counts = np.zeros(len(order), np.int64)
    for keys, low, high in (
        (library.forward, start - body, end),
        (library.reverse, start, end + body),
        (library.pair_start, start - longest, end),
    ):
        if not len(keys):
            continue
        read, peak = expand(rank(keys, low), rank(keys, high))
        if keys is library.pair_start:
            overlaps = keys[read] + library.pair_length[read] > start[peak]
            read, peak = read[overlaps], peak[overlaps]
        owner = np.zeros(len(keys), np.int64)
        np.maximum.at(owner, read, peak + 1)
        counts[order] += np.bincount(owner, minlength=len(order) + 1)[1:]
    return counts
