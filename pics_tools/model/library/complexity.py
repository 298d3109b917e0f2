"""How often a library repeats itself: ENCODE's NRF, PBC1 and PBC2."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from pics_tools.genome import POSITION_BITS, Ints, Library
from pics_tools.model.library._kernels import correlation

_READS_AT_ONCE = 1 << 18


@dataclass
class Complexity:
    """A place is a 5' end with its strand, or both ends of a pair."""

    reads: int
    places: int
    seen_once: int
    seen_twice: int

    @property
    def nrf(self) -> float:
        return self.places / self.reads if self.reads else math.nan

    @property
    def pbc1(self) -> float:
        return self.seen_once / self.places if self.places else math.nan

    @property
    def pbc2(self) -> float:
        return self.seen_once / self.seen_twice if self.seen_twice else math.nan


def _pieces(keys: Ints, without: Sequence[int]) -> Iterator[slice]:
    """Cover the keys outside some contigs in pieces that cut no stack."""
    borders = [(contig + side) << POSITION_BITS for contig in sorted(without) for side in (0, 1)]
    cuts = [0, *np.searchsorted(keys, borders).tolist(), len(keys)]
    for first, end in zip(cuts[::2], cuts[1::2], strict=True):
        while first < end:
            last = keys[min(first + _READS_AT_ONCE, end) - 1]
            yield (piece := slice(first, int(np.searchsorted(keys, last, "right"))))
            first = piece.stop


def _places(library: Library, without: Sequence[int]) -> Iterator[Ints]:
    """Rising numbers that are equal for reads of the same place."""
    for keys in (library.forward, library.reverse):
        yield from (keys[piece] for piece in _pieces(keys, without))
    for piece in _pieces(library.pair_start, without):
        start, length = library.pair_start[piece], library.pair_length[piece]
        yield np.cumsum(np.append(True, (start[1:] != start[:-1]) | (length[1:] != length[:-1])))


def complexity(library: Library, without: Sequence[int] = ()) -> Complexity:
    """Count before duplicates are capped. `without` are contigs, as ENCODE leaves out chrM."""
    stacks, reads = np.zeros(4, np.int64), 0  # the places with 0, 1, 2 and more reads
    for places in _places(library, without):
        correlation.count_stacks(places, stacks)
        reads += len(places)
    return Complexity(reads, int(stacks.sum()), int(stacks[1]), int(stacks[2]))
