"""How two libraries compare, from an even sample of their reads."""

from __future__ import annotations

import numpy as np

from pics_tools.genome import Ints, Library
from pics_tools.model.counting import count, count_all
from pics_tools.model.library.background import FAR
from pics_tools.model.poisson import neg_log10_tail

_SAMPLE, _FEWEST = 3000, 50
# Moved this far, a read meets another only by chance; Tn5 and nucleosomes favour 9 and 10.
_ELSEWHERE = 7
_PEAK_HALF = 150
_PEAK_FOLD = 3
_PEAK_SCORE = 3  # -log10 p


def _streams(library: Library) -> list[Ints]:
    return [library.forward, library.reverse, library.pair_start]


def _sampled(library: Library) -> list[Ints]:
    return [keys[:: library.size // _SAMPLE + 1] for keys in _streams(library)]


def copied_share(library: Library, other: Library) -> float:
    """The share of a library's reads that stand in the other, beyond what chance gives."""
    sampled = _sampled(library)
    # In ChIP-exo two libraries share the positions of their peaks, so lone reads tell more.
    lone = [
        some[count(keys, some - _ELSEWHERE, some + _ELSEWHERE) == count(keys, some, some + 1)]
        for some, keys in zip(sampled, _streams(library), strict=True)
    ]
    pairs = list(
        zip(lone if sum(map(len, lone)) >= _FEWEST else sampled, _streams(other), strict=True)
    )

    def found(shift: int) -> float:
        hits = [count(keys, some + shift, some + shift + 1) > 0 for some, keys in pairs]
        return float(np.concatenate(hits).mean())

    here, elsewhere = found(0), found(_ELSEWHERE)
    # Where nearly every position holds a read, nothing can be told.
    return (here - elsewhere) / (1 - elsewhere) if elsewhere < 0.5 else 0.0


def share_in_own_peaks(library: Library, other: Library, scale: float) -> float:
    """The share of its reads in peaks over both its flanks and `scale` times the other library."""
    keys = np.concatenate(_sampled(library))
    low, high = keys - _PEAK_HALF, keys + _PEAK_HALF
    own = count_all(library, low, high) - 1
    flanks = (count_all(library, low - FAR, high + FAR) - own) * _PEAK_HALF / FAR
    expected = np.maximum(flanks, scale * (count_all(other, low, high) + 0.5))
    high_enough = neg_log10_tail(own, expected) > _PEAK_SCORE
    return float(np.mean(high_enough & (own > _PEAK_FOLD * expected)))
