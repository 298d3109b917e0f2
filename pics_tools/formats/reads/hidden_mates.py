"""Single reads that are really both ends of their fragments, with nothing to join them by.

A single read falls on either strand by chance, so in a window with F forward and R reverse reads
(F - R)^2 / (F + R) has a mean of 1. Duplicates, peaks and ChIP-exo only raise it. Mates cancel,
except at the window's edges, and bring it near 0.
"""

from __future__ import annotations

import math

import numpy as np

from pics_tools.genome import MAX_FRAGMENT, POSITION_BITS, Ints, no_keys

_WINDOW = 5 * MAX_FRAGMENT
_PROBES = 5000  # reads of each strand, whose windows are looked at
_CEILING = 9.0  # for one window, so that a few stacks of duplicates hide nothing
# Mates of which half were filtered out reach this. Every other row of a sorted file lies above it.
_MOST_IMBALANCE = 0.5
_FALSE_ALARM = 1e-7
_LEAST_IMBALANCE = 0.1  # keeps the bound true for windows of two reads, half of which balance


def _probes(keys: Ints) -> Ints:
    return np.arange(0, len(keys) - 1, len(keys) // _PROBES + 1)


def look_like_mates(forward: Ints, reverse: Ints) -> bool:
    """Whether sorted 5' ends balance too well to be independent."""
    strands = [(keys, _probes(keys)) for keys in (forward, reverse)]
    if not all(len(at) for _, at in strands):
        return False
    windows = np.unique(np.concatenate([keys[at] // _WINDOW for keys, at in strands]))
    f, r = (
        np.searchsorted(keys, (windows + 1) * _WINDOW) - np.searchsorted(keys, windows * _WINDOW)
        for keys, _ in strands
    )
    # Without duplicates, a strand whose positions are nearly all taken has little room to vary.
    taken = np.concatenate([keys[at + 1] - keys[at] == 1 for keys, at in strands]).mean()
    imbalance = np.minimum((f - r) ** 2 / (f + r), _CEILING).mean()
    if imbalance >= _MOST_IMBALANCE * (1 - taken):
        return False
    mean = max(imbalance / (1 - taken), _LEAST_IMBALANCE)
    # Chernoff's bound on the lower tail of a chi-squared distribution
    return bool((mean * math.exp(1 - mean)) ** (len(windows) / 2) < _FALSE_ALARM)


def _every_other(keys: Ints, first: int) -> Ints:
    if not len(keys):
        return no_keys()
    # Each contig counts from its own start, so that the order of contigs changes nothing.
    contigs = np.arange(int(keys[-1] >> POSITION_BITS) + 2)
    bounds = np.searchsorted(keys, contigs << POSITION_BITS)
    odd = np.zeros(len(keys), np.bool_)
    odd[1::2] = True
    return keys[odd == np.repeat((bounds[:-1] + first) % 2 == 1, np.diff(bounds))]


def one_read_a_fragment(forward: Ints, reverse: Ints) -> tuple[Ints, Ints]:
    """Keep every other read of each strand: any stretch then holds as many as it has fragments.

    A random half would not do, since it keeps both ends of a quarter of the fragments.
    """
    return _every_other(forward, 0), _every_other(reverse, 1)
