"""The reads counted around each event, which its scores are made from."""

from __future__ import annotations

from pics_tools.genome import Ints, Library
from pics_tools.model.counting import count_all, count_strands
from pics_tools.model.library.background import NEAR
from pics_tools.tables.events import Events


def put_counts(events: Events, libraries: list[Library], shift: Ints) -> None:
    """Count ChIP and any control; `shift` turns each event's positions into keys of theirs."""
    low, high, mu = (positions + shift for positions in events.counting_ranges())
    # The paper knows only reads. The default counts a pair once, half on each strand.
    pair_weight = 1 if events.facts.is_paper() else 0.5
    events.chip_f, events.chip_r = count_strands(libraries[0], low, high, pair_weight)
    if len(libraries) > 1:
        events.control_f, events.control_r = count_strands(libraries[1], low, high, pair_weight)
        events.control_1kb = count_all(libraries[1], mu - NEAR, mu + NEAR).astype(float)
