"""The reads of many regions, as the default model's kernels take them."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from pics_tools.genome import Flags, Floats, Ints, Library, contig_of, position_of
from pics_tools.model.candidates import group_bounds
from pics_tools.model.counting import pair_ends

# More reads than this no longer sharpen a position, so an even sample stands in for them.
MOST_READS = 4000
NO_END = -1


@dataclass
class ReadEnds:
    """Region after region: its forward reads, its reverse reads, then its pairs."""

    ends: NDArray[np.int32]  # forward and reverse end; one is NO_END unless it is a pair
    library: NDArray[np.uint8]
    bounds: Ints
    kept: Floats  # the share of each region's reads that is here

    @classmethod
    def of(cls, libraries: Sequence[Library], regions: int, most: int = MOST_READS) -> ReadEnds:
        # Each stream's library, and its ends by strand
        streams = [
            *((i, {0: reads.forward}) for i, reads in enumerate(libraries)),
            *((i, {1: reads.reverse}) for i, reads in enumerate(libraries)),
            *((i, {0: reads.pair_start, 1: pair_ends(reads)}) for i, reads in enumerate(libraries)),
        ]
        keyed = [both[min(both)] for _, both in streams]
        groups = [group_bounds(keys, regions) for keys in keyed]
        bounds = np.sum(groups, axis=0)
        kept = np.minimum(1, most / np.maximum(np.diff(bounds), 1))
        ends = np.full((2, bounds[-1]), NO_END, np.int32)
        library, free = np.empty(bounds[-1], np.uint8), bounds[:-1].copy()
        for (index, both), keys, group in zip(streams, keyed, groups, strict=True):
            slots = np.arange(len(keys)) + (free - group[:-1])[contig_of(keys)]
            library[slots] = index
            for strand, end in both.items():
                ends[strand, slots] = position_of(end)
            free += np.diff(group)
        reads = cls(ends, library, bounds, kept)
        if (kept == 1).all():
            return reads
        region = np.repeat(np.arange(regions), np.diff(bounds))
        number = np.arange(len(region)) - bounds[region]
        return reads.take(np.floor((number + 1) * kept[region]) > np.floor(number * kept[region]))

    def take(self, wanted: Flags) -> ReadEnds:
        bounds = np.concatenate([[0], np.cumsum(wanted)])[self.bounds]
        ends = np.ascontiguousarray(self.ends[:, wanted])
        return ReadEnds(ends, self.library[wanted], bounds, self.kept)

    def of_strand(self, strand: int) -> ReadEnds:
        """The ends on one strand, as single reads."""
        alone = self.take(self.ends[strand] != NO_END)
        alone.ends[1 - strand] = NO_END
        return alone
