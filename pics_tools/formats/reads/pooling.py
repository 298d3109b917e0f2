"""Files to sorted libraries. Arrays change in place, in slices, as they fill most of the memory."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from pics_tools.errors import DataError
from pics_tools.formats.reads.ahead import map_ahead
from pics_tools.formats.reads.collector import Collector
from pics_tools.genome import (
    MAX_FRAGMENT,
    POSITION_BITS,
    Flags,
    Intervals,
    Ints,
    Library,
    contig_of,
)

_SLICE = 1 << 16
_LENGTH_BITS = MAX_FRAGMENT.bit_length()


def _slices(size: int) -> Iterator[slice]:
    return (slice(start, start + _SLICE) for start in range(0, size, _SLICE))


def _renumber(store: bytearray, index: Ints) -> None:
    shift = (index - np.arange(len(index))) << POSITION_BITS
    if shift.any():
        keys = np.frombuffer(store, np.int64)
        for part in _slices(len(keys)):
            keys[part] += shift[contig_of(keys[part])]


def _joined(stores: list[bytearray], dtype: type) -> NDArray[Any]:
    for store in stores[1:]:
        stores[0] += store
        store.clear()
    return np.frombuffer(stores[0], dtype)


def _sort(keys: Ints) -> None:
    if (keys[1:] < keys[:-1]).any():
        keys.sort()


def _sort_pairs(start: Ints, length: NDArray[np.int32], reach: Ints) -> None:
    """Close the gaps between contigs, so that a start and a length fit one int64."""
    if reach.sum() >> (63 - _LENGTH_BITS):
        raise DataError("the contigs are too long in sum; check that the columns hold positions")
    first = np.cumsum(reach) - reach
    shift = (np.arange(len(reach)) << POSITION_BITS) - first
    for part in _slices(len(start)):
        start[part] = (start[part] - shift[contig_of(start[part])]) << _LENGTH_BITS | length[part]
    _sort(start)
    for part in _slices(len(start)):
        length[part] = start[part] & ((1 << _LENGTH_BITS) - 1)
        start[part] >>= _LENGTH_BITS
        start[part] += shift[np.searchsorted(first, start[part], "right") - 1]


def pooled(files: list[tuple[Collector, Ints]], reach: Ints, threads: int) -> Library:
    """Empty the files, each given with its contigs' final indices, into one library."""
    for file, index in files:
        for store in (file.forward, file.reverse, file.pair_start):
            _renumber(store, index)
    spans = np.sum([file.sieve.spans for file, _ in files], axis=0)
    library = Library(
        _joined([file.forward for file, _ in files], np.int64),
        _joined([file.reverse for file, _ in files], np.int64),
        _joined([file.pair_start for file, _ in files], np.int64),
        _joined([file.pair_length for file, _ in files], np.int32),
        int(spans.argmax()),
        dict(sum((Counter(file.dropped) for file, _ in files), Counter())),
    )
    for _ in map_ahead(_sort, (library.forward, library.reverse), 2 if threads > 1 else 0):
        pass
    if len(library.pair_start):
        _sort_pairs(library.pair_start, library.pair_length, reach)
    return library


def _without(unwanted: Callable[..., Flags], *columns: NDArray[Any]) -> list[NDArray[Any]]:
    size = 0
    for part in _slices(len(columns[0])):
        keep = ~unwanted(*(column[part] for column in columns))
        count = int(np.count_nonzero(keep))
        for column in columns:
            column[size : size + count] = column[part][keep]
        size += count
    return [column[:size] for column in columns]


def drop_inside(library: Library, intervals: Intervals, reason: str) -> int:
    """Drop reads whose 5' end, and fragments of which any part, lies in the merged intervals."""
    starts = np.append(intervals.start, np.iinfo(np.int64).max)

    def touches(start: Ints, length: NDArray[np.int32] | int = 1) -> Flags:
        return starts[np.searchsorted(intervals.end, start, "right")] < start + length

    before = library.size
    (library.forward,) = _without(touches, library.forward)
    (library.reverse,) = _without(touches, library.reverse)
    library.pair_start, library.pair_length = _without(
        touches, library.pair_start, library.pair_length
    )
    if count := before - library.size:
        library.dropped[reason] = count
    return count
