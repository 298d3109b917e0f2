"""Stretches where no read's 5' end can be seen."""

from __future__ import annotations

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from pics_tools.genome import POSITION_BITS, Flags, Floats, Ints, Library, no_keys
from pics_tools.model.counting import expand, rank


@dataclass(frozen=True)
class Stretches:
    """Sorted, disjoint and half-open, as keys."""

    start: Ints = field(default_factory=no_keys)
    end: Ints = field(default_factory=no_keys)

    def shifted(self, distance: int) -> Stretches:
        return Stretches(self.start + distance, self.end + distance)

    @cached_property
    def _before(self) -> Ints:
        return np.concatenate([[0], np.cumsum(self.end - self.start)])

    def _below(self, keys: Ints) -> Ints:
        begun = rank(self.start, keys)
        overhang = np.maximum(self.end[begun - 1] - keys, 0) * (begun > 0)
        return self._before[begun] - overhang

    def length_in(self, low: Ints, high: Ints) -> Ints:
        return self._below(high) - self._below(low) if len(self.start) else np.zeros_like(low)

    def hold(self, keys: Ints) -> Flags:
        return rank(self.start, keys + 1) > rank(self.end, keys + 1)

    def within(self, low: Ints, high: Ints) -> tuple[Ints, Ints, Ints]:
        """Clip to each range; return the pieces' starts and ends, and the range of each."""
        index, owner = expand(rank(self.end, low + 1), rank(self.start, high))
        return (
            np.maximum(self.start[index], low[owner]),
            np.minimum(self.end[index], high[owner]),
            owner,
        )


@dataclass(frozen=True)
class Gaps:
    forward: Stretches = field(default_factory=Stretches)
    reverse: Stretches = field(default_factory=Stretches)

    @classmethod
    def of_single_reads(cls, leftmost: Stretches, read_length: int) -> Gaps:
        return cls(leftmost, leftmost.shifted(read_length - 1))

    @classmethod
    def of_pairs(cls, leftmost: Stretches, read_length: int, fragment_length: int) -> Gaps:
        """One unique mate places a pair, so a typical pair is lost only where both are not."""
        mate = leftmost.shifted(-max(fragment_length - read_length, 0))
        both = Stretches(*leftmost.within(mate.start, mate.end)[:2])
        return cls(both, both.shifted(max(fragment_length, read_length) - 1))

    def __bool__(self) -> bool:
        return len(self.forward.start) > 0

    def mappable_share(self, low: Ints, high: Ints) -> Floats:
        """Of ranges given for both strands at once, or as one row a strand."""
        low, high = (np.broadcast_to(x, (2, x.shape[-1])) for x in (low, high))
        hidden = self.forward.length_in(low[0], high[0]) + self.reverse.length_in(low[1], high[1])
        return 1 - hidden / np.maximum((high - low).sum(axis=0), 1)

    def by_region(self, origin: Ints, low: Ints, high: Ints) -> tuple[Ints, Ints]:
        """Return the gaps between two offsets of each region, and spans[region, strand] of them."""
        pieces, spans, used = [], [], 0
        for stretches in (self.forward, self.reverse):
            start, end, owner = stretches.within(origin + low, origin + high)
            pieces.append(np.stack([start, end], axis=1) - origin[owner, None])
            bounds = used + rank(owner, np.arange(len(origin) + 1))
            spans.append(np.stack([bounds[:-1], bounds[1:]], axis=1))
            used += len(owner)
        return np.concatenate([*pieces, np.zeros((1, 2), np.int64)]), np.stack(spans, axis=1)

    def visible(self, reads: Library, origin: Ints) -> Library:
        """Leave out single reads inside gaps; `reads` are keyed by regions with these origins."""

        def outside(keys: Ints, stretches: Stretches) -> Ints:
            region = keys >> POSITION_BITS
            shift = origin[region] - (region << POSITION_BITS)
            return keys[~stretches.hold(keys + shift)]

        forward, reverse = (
            outside(reads.forward, self.forward),
            outside(reads.reverse, self.reverse),
        )
        return Library(forward, reverse, reads.pair_start, reads.pair_length)
