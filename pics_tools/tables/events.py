"""What the exports and the report both read from a table of events."""

from __future__ import annotations

import logging

import numpy as np

from pics_tools.genome import MAX_POSITION, Floats
from pics_tools.tables.table import Table

log = logging.getLogger(__name__)

Z_95 = 1.96
# Correcting for more missing reads than this would be a guess.
_MOST_MISSING = 0.9


def own_events(events: Table) -> Table:
    """Leave out the rows of the swapped analysis, which are no binding events."""
    swapped = events.swapped()
    if len(events) and swapped.all():
        log.warning("%s holds only swapped events, which are left out", events.header.source)
    return events.take(~swapped)


def optional(events: Table, name: str) -> Floats:
    """A column that a later step adds, as NaN where it is absent."""
    return events.numbers(name, np.nan, blanks=True)


def binding_positions(events: Table) -> Floats:
    mu = events.amounts("mu")
    events.require("mu", mu <= MAX_POSITION, "a position")
    return mu


def complete_reads(events: Table) -> Floats:
    """Each event's reads, with those that unmappable sequence hides."""
    return events.amounts("reads") / (1 - np.minimum(events.amounts("missing", 0), _MOST_MISSING))
