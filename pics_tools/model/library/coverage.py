"""How many fragments overlap each bin of the genome, as runs of equal depth."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from pics_tools.genome import MAX_FRAGMENT, POSITION_BITS, POSITION_MASK, Ints, Library, contig_of

_READS_AT_ONCE = 1 << 16
# An edge is a key followed by these bits: its sample, and whether a fragment ends or starts there.
_KIND_BITS = 2


@dataclass
class Fragments:
    """A library whose single reads are extended to `length` bp; pairs keep their own."""

    library: Library
    length: int

    def near(self, low: int, high: int) -> tuple[Ints, Ints, Ints]:
        """Contig, start and end of at least all that overlap the keys from `low` to `high`."""
        reads, reach = self.library, max(self.length, MAX_FRAGMENT)
        forward, reverse, pairs = (
            slice(*np.searchsorted(keys, [low - reach, high + reach]))
            for keys in (reads.forward, reads.reverse, reads.pair_start)
        )
        parts = reads.forward[forward], reads.reverse[reverse], reads.pair_start[pairs]
        keys = np.concatenate(parts)
        start, singles = keys & POSITION_MASK, len(parts[0]) + len(parts[1])
        start[len(parts[0]) : singles] -= self.length - 1
        end = start + self.length
        end[singles:] = start[singles:] + reads.pair_length[pairs]
        return contig_of(keys), start, end


@dataclass
class Pileup:
    """One or two samples, each a list of libraries, on contigs of the given lengths."""

    samples: Sequence[Sequence[Fragments]]
    lengths: Ints
    bin_size: int

    def stretches(self) -> list[tuple[int, int]]:
        """Cut the genome between bins into ranges of keys that hold a bounded number of reads."""
        libraries = [fragments.library for sample in self.samples for fragments in sample]
        streams = [keys for x in libraries for keys in (x.forward, x.reverse, x.pair_start)]
        # Each of these marks stands for a sixteenth of a stretch.
        marks = np.sort(np.concatenate([keys[:: _READS_AT_ONCE // 16] for keys in streams]))[16::16]
        marks = marks[marks & POSITION_MASK < self.lengths[contig_of(marks)]]
        cuts = np.unique(marks - (marks & POSITION_MASK) % self.bin_size).tolist()
        return list(pairwise([0, *filter(None, cuts), len(self.lengths) << POSITION_BITS]))

    def runs(self, low: int, high: int) -> tuple[Ints, Ints, list[Ints]]:
        """The start and end keys of runs that tile a stretch, and each sample's depth on them."""
        contigs = np.arange(low >> POSITION_BITS, ((high - 1) >> POSITION_BITS) + 1)
        borders = np.append(contigs, contigs) << POSITION_BITS
        borders[len(contigs) :] += self.lengths[contigs]
        # A fragment without length changes no depth, but ends a run.
        keys, kinds = [borders, borders], [0, 1]
        for number, sample in enumerate(self.samples):
            for fragments in sample:
                contig, start, end = fragments.near(low - self.bin_size, high + self.bin_size)
                base, length = contig << POSITION_BITS, self.lengths[contig]
                for kind, edge in enumerate((end + self.bin_size - 1, np.maximum(start, 0))):
                    keys.append(base + np.minimum(edge // self.bin_size * self.bin_size, length))
                    kinds.append(2 * number + kind)
        edges = np.concatenate(
            [
                (part.clip(low, high).view(np.uint64) << _KIND_BITS) | kind
                for part, kind in zip(keys, kinds, strict=True)
            ]
        )
        edges.sort(kind="stable")
        key = (edges >> _KIND_BITS).view(np.int64)
        kind_of = edges.astype(np.int8) & ((1 << _KIND_BITS) - 1)
        last = np.flatnonzero(key[1:] != key[:-1])
        last = last[key[last] & POSITION_MASK < self.lengths[contig_of(key[last])]]
        steps = (
            (kind_of == 2 * number + 1).view(np.int8) - (kind_of == 2 * number)
            for number in range(len(self.samples))
        )
        return key[last], key[last + 1], [np.cumsum(step)[last] for step in steps]
