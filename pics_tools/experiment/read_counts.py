"""The reads counted around each event, which its scores are made from."""

from __future__ import annotations

import numpy as np

from pics_tools.formats.column import Column
from pics_tools.genome import Ints, Library
from pics_tools.model.counting import count_all, count_strands
from pics_tools.model.fits import contours
from pics_tools.model.library.background import NEAR
from pics_tools.tables.table import Table


def counting_ranges(events: Table) -> tuple[Ints, Ints, Ints]:
    """Return the contours on each strand, and mu, as positions on the contig."""
    mu = events.amounts("mu")
    shape = (events.numbers("delta"), events.amounts("sigma_f"), events.amounts("sigma_r"))
    low, high = contours(mu, *shape, events.header.number("fit.contour"))
    # A region carries the reads of 500 bp on each side of it, and no more.
    region = events.positions("region_start"), events.positions("region_end")
    return low, high, np.clip(mu.astype(np.int64), *region)


def count_columns(
    libraries: list[Library], ranges: tuple[Ints, Ints, Ints], shift: Ints, paper: bool
) -> dict[str, Column]:
    """Count ChIP and any control; `shift` turns each event's positions into keys of theirs."""
    low, high, mu = (positions + shift for positions in ranges)
    columns = {}
    for sample, library in zip(("chip", "control"), libraries, strict=False):
        # The paper knows only reads. The default counts a pair once, half on each strand.
        forward, reverse = count_strands(library, low, high, 1 if paper else 0.5)
        columns[f"{sample}_f"] = Column.of_numbers(forward, 1)
        columns[f"{sample}_r"] = Column.of_numbers(reverse, 1)
    if len(libraries) > 1:
        columns["control_1kb"] = Column.of_numbers(count_all(libraries[1], mu - NEAR, mu + NEAR))
    return columns
