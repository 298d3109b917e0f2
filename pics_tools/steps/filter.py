"""Dropping events whose position is uncertain or whose shape is atypical."""

from __future__ import annotations

import logging

import numpy as np

from pics_tools.errors import UsageError
from pics_tools.formats.column import Column
from pics_tools.settings import PAPER, FilterSettings
from pics_tools.tables.header import Header
from pics_tools.tables.regions import prior_in
from pics_tools.tables.table import Table

log = logging.getLogger(__name__)

_BOUNDS = ("max_se", "min_delta", "max_delta", "max_sigma")
_HISTOGRAM_BINS = 60


def _bounds(header: Header, settings: FilterSettings) -> dict[str, float]:
    bounds = {name: getattr(settings, name) for name in _BOUNDS}
    defaults = PAPER
    if not header.is_paper(settings.preset) and None in bounds.values():
        prior = prior_in(header)
        # The paper's proportions, but with delta as free above its prior as below.
        xi, sigma = prior.xi, prior.sigma
        defaults = {
            "max_se": max(1.1 * sigma, 10),
            "min_delta": xi - 2.75 * sigma,
            "max_delta": xi + 2.75 * sigma,
            "max_sigma": 3.3 * sigma,
        }
    bounds = {k: round(defaults[k], 1) if value is None else value for k, value in bounds.items()}
    if bounds["min_delta"] >= bounds["max_delta"]:
        raise UsageError(
            f"--min-delta ({bounds['min_delta']:g}) must be below --max-delta "
            f"({bounds['max_delta']:g}); give both"
        )
    return bounds


def _put_histogram(header: Header, delta: np.ndarray) -> None:
    """Keep the deltas from before the filter, for the report."""
    if len(delta):
        low, high = np.floor(np.percentile(delta, [0.1, 99.9]))
        step = int(high - low) // _HISTOGRAM_BINS + 1
        counts = np.bincount((np.clip(delta, low, high) - low).astype(int) // step)
        listed = "".join(f"{count}," for count in counts)
        header.put("filter", delta_start=int(low), delta_step=step, delta_counts=listed)


def filter_events(events: Table, settings: FilterSettings) -> tuple[Table, Table]:
    """Return the events that pass, and the others with a `reason`."""
    header = events.header
    bounds = _bounds(header, settings)
    delta = events.numbers("delta", blanks=True)
    sigma = np.maximum(*(events.numbers(name, blanks=True) for name in ("sigma_f", "sigma_r")))
    passes = {
        "se_mu": events.numbers("se_mu", blanks=True) < bounds["max_se"],
        "delta": (bounds["min_delta"] < delta) & (delta < bounds["max_delta"]),
        "sigma": sigma < bounds["max_sigma"],
    }
    if settings.point_only:
        passes["shape"] = ~events["shape"].equals("broad")
    failures = np.sum([~ok << bit for bit, ok in enumerate(passes.values())], axis=0)

    swapped = events.swapped()
    own = swapped if swapped.all() else ~swapped
    failed = {name: int((own & ~ok).sum()) for name, ok in passes.items()}
    kept = int((own & (failures == 0)).sum())
    header.record("filter", **bounds, point_only=settings.point_only, events=kept)
    header.put("filter", **{f"failed_{name}": count for name, count in failed.items()})
    _put_histogram(header, delta[own & np.isfinite(delta)])
    log.info(
        "%s of %s events pass the filters (failed: %s)",
        f"{kept:,}",
        f"{own.sum():,}",
        ", ".join(f"{name} {count:,}" for name, count in failed.items()),
    )
    reasons = [
        ",".join(name for bit, name in enumerate(passes) if code >> bit & 1)
        for code in range(1 << len(passes))
    ]
    rejected = events.take(failures > 0)
    rejected["reason"] = Column.of_labels(reasons, failures[failures > 0])
    return events.take(failures == 0), rejected
