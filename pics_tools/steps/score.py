"""Scoring events from the reads counted around them."""

from __future__ import annotations

import numpy as np

from pics_tools.experiment.read_counts import counting_ranges
from pics_tools.formats.column import Column
from pics_tools.genome import Floats
from pics_tools.model.library.background import NEAR
from pics_tools.model.poisson import neg_log10_tail
from pics_tools.settings import ScoreSettings
from pics_tools.tables.table import Table

# A small control window is mostly noise, so it sets the rate only if it is this surprising.
_LOCAL_SURPRISE = 2.0
# A rate from fewer mappable bases than this share would be a guess.
_LEAST_MAPPABLE = 0.2


def _expected(events: Table, size: Floats, scale: Floats | None, genome: float) -> Floats:
    """The reads within each event's contours if nothing bound there."""
    low, high, _ = counting_ranges(events)
    here, near, far = (
        np.maximum(events.amounts(name, 1), _LEAST_MAPPABLE)
        for name in ("mappable", "mappable_1kb", "mappable_10kb")
    )
    width = (high - low).mean(axis=0) * here
    rate = np.maximum(size / genome, events.amounts("flank_rate") / 1000 / far)
    if scale is None:
        return rate * width
    rate = np.maximum(rate, scale * events.amounts("control_rate") / 1000 / far)
    for count, bases in (
        (events.amounts("control_1kb"), 2 * NEAR * near),
        (events.amounts("control_f") + events.amounts("control_r"), width),
    ):
        raised = neg_log10_tail(count, rate / scale * bases) > _LOCAL_SURPRISE
        # One standard error more, since a few control reads may stand for many ChIP reads.
        rate = np.where(raised, scale * (count + np.sqrt(count)) / np.maximum(bases, 1), rate)
    return rate * width


def score(events: Table, settings: ScoreSettings) -> Table:
    header, swapped = events.header, events.swapped()
    paper = header.is_paper(settings.preset)
    chip, control = max(header.number("chip.reads"), 1), header.number("control.reads", 0)
    genome = settings.genome_size or max(header.number("learned.genome_size"), 1)
    forward, reverse = events.amounts("chip_f"), events.amounts("chip_r")
    enrichment, size = np.minimum(forward, reverse), np.full(len(events), chip)
    factor = scale = None
    if control:
        factor = settings.scale_factor or header.number("segment.scale_factor", 0) or chip / control
        scale = np.where(swapped, 1 / factor, factor)
        size = np.where(swapped, chip, control) * scale
        extra = settings.pseudocount
        enrichment = np.minimum(
            (forward + extra) / (events.amounts("control_f") + extra),
            (reverse + extra) / (events.amounts("control_r") + extra),
        )
        enrichment /= scale
    elif settings.scale_factor or "segment.scale_factor" in header:
        header.warn("--scale-factor has no effect without a control")
    header.record(
        "score", genome_size=genome, scale_factor=factor, pseudocount=settings.pseudocount
    )

    expected = _expected(events, size, scale, genome)
    # The geometric mean discounts reads that pile up on one strand alone.
    log_p = neg_log10_tail(2 * np.sqrt(forward * reverse) * events.amounts("share"), expected)
    for stale in ("fdr", "swap_fdr", "neg_log10_q"):
        events.columns.pop(stale, None)
    events["expected"] = Column.of_numbers(expected, 3)
    events["enrichment"] = Column.of_numbers(enrichment, 4)
    events["neg_log10_p"] = Column.of_numbers(log_p, 3)
    events["score"] = events["enrichment" if paper else "neg_log10_p"]
    events["bed_score"] = Column.of_numbers(np.minimum(10 * events.numbers("score"), 1000))
    return events
