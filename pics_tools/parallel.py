"""Work spread over threads. Items are independent, so the number of threads changes no result."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from itertools import pairwise
from typing import TypeVar

import numpy as np

from pics_tools.genome import Ints

Item = TypeVar("Item")
Result = TypeVar("Result")


def in_parallel(
    work: Callable[[Item], Result], items: Sequence[Item], threads: int
) -> Iterator[Result]:
    if threads == 1:
        yield from map(work, items)
        return
    with ThreadPoolExecutor(threads) as pool:
        yield from pool.map(work, items)


def batches(costs: Ints, limit: int) -> list[slice]:
    """Cut items into runs that cost about `limit` each; no items give one empty run."""
    cuts = np.flatnonzero(np.diff(np.cumsum(costs) // limit)) + 1
    return [slice(a, b) for a, b in pairwise([0, *cuts.tolist(), len(costs)])]
