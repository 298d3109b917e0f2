"""From fragment ends to the places where Tn5 cut."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from pics_tools.genome import MAX_FRAGMENT, Floats, Ints, Library
from pics_tools.model.counting import expand, pair_ends, rank

# Tn5 nicks the two strands this far apart, so the fragments on both sides begin with these bases.
DUPLICATED = 9
# From a 5' end, along its read, to the middle of those bases.
TO_CUT = DUPLICATED // 2
# About half of the stretch that a tethered enzyme reaches on one side of a protein.
_NEIGHBOURHOOD = 30
_SHARING_ROUNDS = 3


@dataclass(frozen=True)
class Cuts:
    keys: Ints  # sorted
    weights: Floats

    @cached_property
    def _before(self) -> Floats:
        return np.concatenate([[0], np.cumsum(self.weights)])

    def near(self, keys: Ints, radius: int) -> Floats:
        below = self._before[rank(self.keys, np.stack([keys - radius, keys + radius + 1]))]
        return below[1] - below[0]

    def binned(self, centres: Ints, bins: int, width: int) -> Floats:
        """One row a centre, whose key lies in the middle of the middle bin."""
        first = centres - bins * width // 2
        cut, row = expand(rank(self.keys, first), rank(self.keys, first + bins * width))
        cells = row * bins + (self.keys[cut] - first[row]) // width
        counts = np.bincount(cells, self.weights[cut], len(centres) * bins)
        return counts.astype(np.float64, copy=False).reshape(-1, bins)


class BinnedPairs(NamedTuple):
    row: Ints  # rising
    left: Ints  # a bin, or one beyond the outermost for an end outside
    right: Ints
    left_chance: Floats
    weights: Floats


@dataclass(frozen=True)
class PairCuts:
    """In some protocols only one end of a pair was cut beside the protein, and a file of fragments
    does not say which. So a pair stands for one cut, at either end.
    """

    left: Ints  # sorted
    right: Ints
    left_chance: Floats  # before the sites are known: an end that other fragments share is likelier
    weights: Floats

    def binned(self, centres: Ints, bins: int, width: int) -> BinnedPairs:
        """Those with an end in the bins around each centre, which are those of `Cuts.binned`."""
        first, span = centres - bins * width // 2, bins * width
        pair, row = expand(rank(self.left, first - MAX_FRAGMENT), rank(self.left, first + span))
        left, right = ((ends[pair] - first[row]) // width for ends in (self.left, self.right))
        inside = (left >= 0) | ((right >= 0) & (right < bins))
        left, right = (np.clip(ends[inside], -1, bins) for ends in (left, right))
        pair = pair[inside]
        return BinnedPairs(row[inside], left, right, self.left_chance[pair], self.weights[pair])


@dataclass(frozen=True)
class LibraryCuts:
    singles: Cuts
    pairs: PairCuts
    merged: Cuts  # both, with each pair divided between its ends by the cuts around them


def _tempered(by_strand: Floats) -> Floats:
    """What the reads that begin at one cut count for together.

    One insertion can begin a fragment on each strand, and then counts once. The height of a stack
    tells more about the sequence that Tn5 prefers than about the protein.
    """
    height = by_strand.max(axis=0)
    return np.minimum(height, np.log2(1 + height))


def cuts_of(library: Library) -> LibraryCuts:
    pairs = len(library.pair_start)
    forward = np.concatenate([library.pair_start, library.forward]) + TO_CUT
    reverse = np.concatenate([pair_ends(library), library.reverse]) - TO_CUT
    keys, place = np.unique(np.concatenate([forward, reverse]), return_inverse=True)
    places = np.split(place, [len(forward)])
    left, right = (ends[:pairs] for ends in places)

    def by_strand(left_share: Floats | float, right_share: Floats | float) -> Floats:
        shares = [np.ones(len(ends)) for ends in places]
        shares[0][:pairs], shares[1][:pairs] = left_share, right_share
        return np.array([np.bincount(*x, len(keys)) for x in zip(places, shares, strict=True)])

    every_end = by_strand(1, 1)
    copies = every_end.sum(axis=0)
    each = _tempered(every_end) / copies
    share = np.full(pairs, 0.5)
    for _ in range(_SHARING_ROUNDS if pairs else 0):
        around = Cuts(keys, by_strand(share, 1 - share).sum(axis=0)).near(keys, _NEIGHBOURHOOD)
        share = _left_share(copies * around, left, right)
    return LibraryCuts(
        Cuts(keys, each * by_strand(0, 0).sum(axis=0)),
        PairCuts(
            keys[left],
            keys[right],
            _left_share(copies, left, right),
            np.minimum(each[left], each[right]),
        ),
        Cuts(keys, _tempered(by_strand(share, 1 - share))),
    )


def _left_share(support: Floats, left: Ints, right: Ints) -> Floats:
    return support[left] / (support[left] + support[right])
