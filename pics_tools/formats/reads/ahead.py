"""Work on threads, a bounded way ahead of its consumer."""

from __future__ import annotations

from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from typing import TypeVar

from pics_tools.errors import DataError

Item = TypeVar("Item")
Result = TypeVar("Result")


def map_ahead(
    function: Callable[[Item], Result], items: Iterable[Item], workers: int
) -> Iterator[Result]:
    """Like `map`, failures included: the earliest in the input is the one raised.

    Only the calling thread takes items, so no worker ever waits on a pipe.
    """
    if workers < 1:
        yield from map(function, items)
        return
    pending: deque[Future[Result]] = deque()
    source = iter(items)
    failure = None
    with ThreadPoolExecutor(workers) as pool:
        while True:
            try:
                pending.append(pool.submit(function, next(source)))
            except StopIteration:
                break
            except DataError as error:
                failure = error
                break
            if len(pending) > workers + 2:
                yield pending.popleft().result()
        while pending:
            yield pending.popleft().result()
    if failure:
        raise failure
