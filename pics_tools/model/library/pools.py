"""Several libraries as one, and back."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from pics_tools.genome import Ints, Library


class Origins(NamedTuple):
    """For each read of a pooled library, the number of the library that it came from."""

    forward: Ints
    reverse: Ints
    pairs: Ints


def _merged(parts: list[Ints]) -> Ints:
    keys = np.concatenate(parts)
    keys.sort(kind="stable")  # which merges the sorted runs
    return keys


def _pairs(libraries: Sequence[Library]) -> tuple[Ints, np.ndarray, Ints]:
    start = np.concatenate([library.pair_start for library in libraries])
    length = np.concatenate([library.pair_length for library in libraries])
    order = np.argsort(start, kind="stable")
    return start[order], length[order], order


def pool(libraries: Sequence[Library]) -> Library:
    """Pairs with one start stay in the order of their libraries."""
    if len(libraries) == 1:
        return libraries[0]
    lengths: Counter[int] = Counter()
    for library in libraries:
        lengths[library.read_length] += library.size
    return Library(
        _merged([library.forward for library in libraries]),
        _merged([library.reverse for library in libraries]),
        *_pairs(libraries)[:2],
        read_length=max(lengths, key=lambda length: (length > 0, lengths[length], length)),
    )


def pool_with_origins(libraries: Sequence[Library]) -> tuple[Library, Origins]:
    def origins(stream: list[Ints]) -> Ints:
        number = np.repeat(np.arange(len(stream)), [len(keys) for keys in stream])
        return number[np.argsort(np.concatenate(stream), kind="stable")]

    streams = zip(*((x.forward, x.reverse, x.pair_start) for x in libraries), strict=True)
    return pool(libraries), Origins(*(origins(list(stream)) for stream in streams))


def unpool(reads: Library, origins: Origins, libraries: int) -> list[Library]:
    return [
        Library(
            reads.forward[origins.forward == i],
            reads.reverse[origins.reverse == i],
            reads.pair_start[origins.pairs == i],
            reads.pair_length[origins.pairs == i],
        )
        for i in range(libraries)
    ]
