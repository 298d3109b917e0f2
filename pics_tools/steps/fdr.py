"""Giving scored events a false discovery rate, and cutting at it."""

from __future__ import annotations

import logging

import numpy as np

from pics_tools.errors import DataError
from pics_tools.formats.column import Column
from pics_tools.genome import Floats
from pics_tools.model.significance.false_discovery import at_least, genome_wide_fdr, swap_fdr
from pics_tools.settings import FdrSettings
from pics_tools.tables.header import Header
from pics_tools.tables.regions import prior_in
from pics_tools.tables.table import Table

log = logging.getLogger(__name__)


def _null_scores(events: Table, null: Table | None) -> Floats | None:
    header = events.header
    if null is None:
        swapped = events.swapped()
        if swapped.any() or (header.get("segment.with_null") == "yes" and "fdr" not in events):
            return events.numbers("score")[swapped]
        return None
    if null.header.is_paper() != header.is_paper():
        raise DataError(
            f"{null.header.source} and {header.source} were made with different presets, so "
            "their scores cannot be compared; run both alike"
        )
    for text in null.header.warnings():
        if text not in header.warnings():
            header.warn(text)
    swapped = null.swapped()
    marked = swapped.any() or null.header.get("segment.with_null") == "yes"
    return null.numbers("score")[swapped if marked else slice(None)]


def _tests(header: Header) -> float:
    """An event slides to wherever it scores best, so each sigma of the genome is one more try."""
    prior = prior_in(header)
    return round(header.number("score.genome_size") / max(prior.sigma, 1))


def _curve(events: Table, null: Floats | None) -> Table:
    scores = events.numbers("score")
    rows = np.unique(-scores, return_index=True)[1]
    swapped = np.full(len(rows), np.nan) if null is None else at_least(null, scores[rows])
    columns = {
        "score": events["score"].take(rows),
        "events": Column.of_numbers(at_least(scores, scores[rows])),
        "swapped_events": Column.of_numbers(swapped),
        "fdr": events["fdr"].take(rows),
        "swap_fdr": events["swap_fdr"].take(rows),
    }
    return Table(
        Header({"kind": "curve", "preset": events.header.get("preset", "default")}), columns
    )


def control_fdr(events: Table, null: Table | None, settings: FdrSettings) -> tuple[Table, Table]:
    """Return the events within the limit, and the FDR at every threshold."""
    paper = events.header.is_paper(settings.preset)
    if events.header.get("segment.swap") == "yes":
        raise DataError(
            f"{events.header.source} holds only swapped events; give it to --null, beside the "
            "events of a run without --swap"
        )
    null_scores = _null_scores(events, null)
    events = events.take(~events.swapped())
    header, scores = events.header, events.numbers("score")
    header.record("fdr", max_fdr=settings.max_fdr)
    if null_scores is not None:
        events["swap_fdr"] = Column.of_numbers(swap_fdr(scores, null_scores), significant=4)
    elif "swap_fdr" not in events:
        events["swap_fdr"] = Column.of_numbers(np.full(len(events), np.nan))
    if paper:
        events["fdr"] = events["swap_fdr"]
    else:
        tests = _tests(header)
        header.put("fdr", tests=tests)
        log_q = genome_wide_fdr(events.amounts("neg_log10_p"), tests)
        events["neg_log10_q"] = Column.of_numbers(log_q, 3)
        # Smaller numbers than this are out of range for awk and spreadsheets.
        events["fdr"] = Column.of_numbers(10 ** -np.minimum(log_q, 300), significant=4)

    fdr = events.numbers("fdr", blanks=True)
    if np.isnan(fdr).any():
        header.warn(
            "the paper's FDR needs a control and the swapped analysis (--with-null or --null); "
            "without them every event is kept"
        )
    kept = events.take(~(fdr > settings.max_fdr))
    kept.header.put("fdr", events=len(kept))
    log.info(
        "kept %s of %s events at an FDR of %g",
        f"{len(kept):,}",
        f"{len(events):,}",
        settings.max_fdr,
    )
    return kept, _curve(events, null_scores)
