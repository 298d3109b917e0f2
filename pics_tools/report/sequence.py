"""The report's section on motifs. Its charts use the reads' own positions, never the moved ones."""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from pics_tools.genome import Floats
from pics_tools.report.charts import Chart
from pics_tools.report.drawing import BLUE, GREY, Axis, Plot, stairs
from pics_tools.tables.events import Events
from pics_tools.tables.motifs import MotifEvents, MotifFacts, SequenceFacts, has_motifs

_MOST_BITS = 2
_LEAST_VISIBLE_BITS = 0.01


class Letter(NamedTuple):
    base: str
    position: int
    top: float  # as shares of the logo's height, from above
    height: float


@dataclass
class MotifView:
    facts: MotifFacts
    events: int
    width: int
    logo: list[Letter]
    charts: list[Chart]


@dataclass
class SequenceSection:
    facts: SequenceFacts
    events: int
    at_motif: int
    motifs: list[MotifView]


def logo(probabilities: Floats) -> list[Letter]:
    """Stack each position's bases to its information content, the commonest on top."""
    letters = []
    for position, row in enumerate(probabilities):
        bits = row * (_MOST_BITS + row @ np.log2(np.maximum(row, 1e-9)))
        top = 1.0
        for base in np.argsort(bits, kind="stable"):
            top -= (height := float(bits[base]) / _MOST_BITS)
            if bits[base] >= _LEAST_VISIBLE_BITS:
                letters.append(Letter("ACGT"[base], position, round(top, 3), round(height, 3)))
    return letters


def _by_rank(near: Floats, far: Floats, reach: float) -> Chart:
    plot = Plot(Axis(0, 100, "Rank of the event (%, best first)"), Axis(0, 100, "Events (%)"))
    for shares, colour, label in (
        (near, BLUE, f"Within {reach / 2:g} bp"),
        (far, GREY, f"{reach / 2:g} to {reach:g} bp away"),
    ):
        middles = 100 * (np.arange(len(shares)) + 0.5) / len(shares)
        plot.line(middles, 100 * shares, colour, label)
        plot.marks(middles, 100 * shares, colour)
    caption = "Matches away from the reads' position are mostly chance; the gap is the binding."
    return Chart("Events with a match, by rank", caption, plot)


def _distances(counts: Floats, reach: float) -> Chart:
    x = Axis(-reach, reach, "The reads' position, from the match's centre (bp)")
    plot = Plot(x, Axis.up_to(counts, "Matches", whole=True))
    plot.area(*stairs(np.linspace(-reach, reach, len(counts) + 1), counts), BLUE)
    caption = "Along the motif's strand. A bound motif makes a peak; a merely common one lies flat."
    return Chart("Distance from the reads' own positions", caption, plot)


def _view(facts: MotifFacts, events: MotifEvents) -> MotifView:
    matrix, charts = facts.probabilities(), []
    counts, near, far = facts.distance_counts, facts.near_by_rank, facts.far_by_rank
    if counts is not None and near is not None and far is not None:
        reach = len(counts) * facts.distance_step / 2
        charts = [_by_rank(near, far, reach), _distances(counts, reach)]
    placed = int(events.motif.equals(str(facts.name)).sum())
    return MotifView(facts, placed, len(matrix), logo(matrix), charts)


def sequence_section(events: Events) -> SequenceSection | None:
    if not has_motifs(events):
        return None
    table, facts = MotifEvents.of(events).take(events.own), SequenceFacts(events.facts)
    views = [_view(motif, table) for motif in facts.found()]
    return SequenceSection(facts, len(table), int(table.at_motif.sum()), views)
