"""Work spread over threads. Items are independent, so the number of threads changes no result."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import contextmanager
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


def by_rows(
    work: Callable[..., np.ndarray], columns: Sequence[np.ndarray], threads: int
) -> np.ndarray:
    """`work(*columns)`, where each row of the result needs only that row of the columns."""
    pieces = list(zip(*(np.array_split(column, threads) for column in columns), strict=True))
    return np.concatenate(list(in_parallel(lambda piece: work(*piece), pieces, threads)))


@contextmanager
def meanwhile(work: Callable[[], Result], threads: int) -> Iterator[Future[Result]]:
    """Do some work beside the block, or before it if there is only one thread."""
    with ThreadPoolExecutor(1) as pool:
        job = pool.submit(work)
        if threads == 1:
            job.result()
        yield job
        job.result()


def batches(costs: Ints, limit: int) -> list[slice]:
    """Cut items into runs that cost about `limit` each; no items give one empty run."""
    cuts = np.flatnonzero(np.diff(np.cumsum(costs) // limit)) + 1
    return [slice(a, b) for a, b in pairwise([0, *cuts.tolist(), len(costs)])]
