"""The reads of many regions, as the default model's kernels take them."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from pics_tools.genome import Floats, Ints, Library
from pics_tools.model.candidates import group_bounds
from pics_tools.model.profile._kernels import thinning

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
        no_lengths = np.empty(0, np.int32)
        streams = [
            *((reads.forward, 0, no_lengths, i) for i, reads in enumerate(libraries)),
            *((reads.reverse, 1, no_lengths, i) for i, reads in enumerate(libraries)),
            *((reads.pair_start, 0, reads.pair_length, i) for i, reads in enumerate(libraries)),
        ]
        groups = np.array([group_bounds(keys, regions) for keys, *_ in streams])
        sizes = np.diff(groups)
        total = sizes.sum(axis=0)
        bounds = np.append(0, np.cumsum(np.minimum(total, most)))
        ends = np.full((2, bounds[-1]), NO_END, np.int32)
        library = np.empty(bounds[-1], np.uint8)
        earlier = np.cumsum(sizes, axis=0) - sizes
        for stream, group, before in zip(streams, groups, earlier, strict=True):
            keys, strand, lengths, source = stream
            thinning.take_evenly(
                keys, group, before, total, bounds, strand, lengths, source, ends, library
            )
        return cls(ends, library, bounds, np.minimum(1, most / np.maximum(total, 1)))
