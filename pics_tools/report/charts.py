"""Charts of the whole experiment, each with the words that explain it."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from math import erf
from typing import TYPE_CHECKING

import numpy as np

from pics_tools.errors import DataError
from pics_tools.genome import Floats, Ints
from pics_tools.model.density import t4
from pics_tools.model.profile.strand_profile import Profile
from pics_tools.report.drawing import BLUE, GREY, INK, ORANGE, PALE, image, legend_above
from pics_tools.report.motif_check import HIT, NEARBY, Evaluation
from pics_tools.report.sources import Ranked
from pics_tools.report.summary import count, counted
from pics_tools.tables.events import Z_95, Events
from pics_tools.tables.facts import Facts

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_MOST_POINTS = 400
_MOST_IN_REGION = 6
_RANK = "Rank of the event (best first)"


@dataclass
class Chart:
    title: str
    caption: str
    image: str


def _chart(title: str, caption: str, draw: Callable[[Axes], None]) -> Chart:
    def fill(figure: Figure) -> None:
        draw(figure.add_axes((0.15, 0.16, 0.81, 0.74)))

    return Chart(title, caption, image(fill, 4.8, 3.0))


def _some_ranks(events: int, first: int = 1) -> Ints:
    return np.unique(np.linspace(first, events, _MOST_POINTS).astype(np.int64))


def _whole_ticks(axes: Axes, axis: str) -> None:
    axes.locator_params(axis=axis, integer=True, nbins=6)  # type: ignore[arg-type]
    getattr(axes, f"{axis}axis").set_major_formatter("{x:,.0f}")


def _by_rank(axes: Axes, ranks: Ints, values: Floats, label: str, **style: str) -> None:
    marker = "o" if len(ranks) < 30 else ""
    axes.plot(ranks, values, label=label, marker=marker, ms=3, clip_on=False, **style)  # type: ignore[arg-type]
    axes.set(xlabel=_RANK, xlim=(0, max(ranks[-1], 2)))
    _whole_ticks(axes, "x")


def _profile(profile: Profile, axes: Axes) -> None:
    delta, sigma = profile.closest_t()
    x, height = profile.distances, 100 * profile.density
    fitted = 100 * t4(x - delta / 2, sigma)
    axes.plot(-x, height, color=BLUE, label="Forward reads")
    axes.plot(x, height, color=ORANGE, label="Reverse reads")
    axes.plot(-x, fitted, color=INK, ls="--", lw=0.9, label="Closest t")
    axes.plot(x, fitted, color=INK, ls="--", lw=0.9)
    axes.axvline(0, color=PALE, lw=0.8, zorder=0)
    reach = min(2 * profile.width, profile.reach)
    axes.set(xlim=(-reach, reach), ylim=(0, None), ylabel="Reads at each bp (%)")
    axes.set_xlabel("5' end of the read, from the binding site (bp)")
    legend_above(axes)


def _unfiltered_deltas(facts: Facts) -> tuple[Floats, Floats] | None:
    """Return the edges and counts that pics-filter left in the header."""
    counts, start = facts.filter.delta_counts, facts.filter.delta_start
    if counts is None:
        return None
    if start is None or not facts.filter.delta_step:
        raise DataError(f"{facts.source} has damaged ##filter.delta lines; run pics-filter again")
    return start + facts.filter.delta_step * np.arange(len(counts) + 1.0), counts


def _deltas(facts: Facts, before: tuple[Floats, Floats] | None, delta: Floats, axes: Axes) -> None:
    edges = np.histogram_bin_edges(delta, 40) if before is None else before[0]
    if before is not None:
        axes.stairs(before[1], edges, fill=True, color=PALE, label="All fitted")
    kept = np.histogram(np.clip(delta, edges[0], edges[-1]), edges)[0]
    axes.stairs(kept, edges, fill=True, color=BLUE, label="Kept")
    # A few wild fits would squeeze the hump into a sliver.
    below = np.cumsum(kept if before is None else before[1])
    first, last = np.searchsorted(below, below[-1] * np.array([0.01, 0.99]))
    margin, label = (edges[last + 1] - edges[first]) / 2, "Filter limit"
    low, high = edges[first] - margin, edges[last + 1] + margin
    axes.set_xlim(low, high)
    for limit in (facts.filter.min_delta, facts.filter.max_delta):
        if limit is not None and low <= limit <= high:
            axes.axvline(limit, color=INK, ls="--", lw=0.9, label=label)
            label = ""
    axes.set(xlabel="Distance between the strands, delta (bp)", ylabel="Events")
    _whole_ticks(axes, "y")
    legend_above(axes)


def _fdr(events: Ranked, axes: Axes) -> None:
    ranks = _some_ranks(len(events))
    if not events.facts.is_paper():
        _by_rank(axes, ranks, 100 * events.fdr[ranks - 1], "From p-values", color=BLUE)
    if np.isfinite(events.swap_fdr).any():
        swapped = 100 * events.swap_fdr[ranks - 1]
        _by_rank(axes, ranks, swapped, "ChIP and control swapped", color=ORANGE, ls="--")
    axes.set(ylabel="False discovery rate (%)", ylim=(0, max(axes.get_ylim()[1], 1)))
    if axes.lines:
        legend_above(axes)


def _region_sizes(events: Ranked, axes: Axes) -> None:
    sizes = np.minimum(events.region_events, _MOST_IN_REGION)
    counts = np.bincount(sizes, minlength=_MOST_IN_REGION + 1)[1:]
    labels = [*map(str, range(1, _MOST_IN_REGION)), f"{_MOST_IN_REGION}+"]
    bars = axes.bar(range(len(labels)), counts, color=BLUE, tick_label=labels)
    axes.bar_label(bars, [count(n) for n in counts], padding=2)
    axes.set(xlabel="Events fitted in the same region", ylabel="Events kept")
    _whole_ticks(axes, "y")


def _errors(se: Floats, axes: Axes) -> None:
    top, middle = max(float(np.percentile(se, 99.5)), 1), float(np.median(se))
    axes.stairs(*np.histogram(np.minimum(se, top), 40, (0, top)), fill=True, color=BLUE)
    axes.axvline(middle, color=INK, ls="--", lw=0.9, label=f"Median {middle:.1f} bp")
    axes.set(xlabel="Standard error of the position, se_mu (bp)", ylabel="Events", xlim=(0, None))
    _whole_ticks(axes, "y")
    legend_above(axes)


def _precision(events: Ranked, axes: Axes) -> None:
    parts = np.array_split(np.flatnonzero(np.isfinite(events.se)), min(len(events) // 10, 25))
    parts = [part for part in parts if len(part)]
    ranks = np.array([int(part.mean()) + 1 for part in parts])
    low, middle, high = (
        Z_95 * np.array([np.percentile(events.se[p], [10, 50, 90]) for p in parts]).T
    )
    _by_rank(axes, ranks, middle, "Median", color=BLUE)
    axes.fill_between(ranks, low, high, color=BLUE, alpha=0.18, lw=0, label="Middle 80% of events")
    axes.set(ylabel="95% interval (± bp)", ylim=(0, None), xlim=(0, len(events)))
    legend_above(axes)


def experiment_charts(events: Ranked) -> list[Chart]:
    """Those for which the table has data."""
    facts, charts = events.facts, []
    if facts.fit.profile == "learned" and (profile := facts.fitted_profile()):
        sites = counted(facts.learned.profile_events, "strong site")
        caption = (
            f"Where reads begin around a site, learned from {sites}. In a good experiment forward "
            "reads pile up on the left and reverse reads on the right. Events were placed with "
            "this shape; the dashed t distribution is what the original PICS would assume."
        )
        charts.append(_chart("Strand profile", caption, partial(_profile, profile)))
    delta = events.table.numbers(Events.delta, blanks=True)
    delta, before = delta[np.isfinite(delta)], _unfiltered_deltas(facts)
    if len(delta) or before is not None:
        caption = (
            "The distance between an event's forward and reverse reads should form one hump near "
            "the fragment length; ChIP-exo gives a much shorter one. Grey events were removed by "
            "the filters or the FDR."
        )
        charts.append(_chart("Strand distance", caption, partial(_deltas, facts, before, delta)))
    if events.has_fdr:
        caption = (
            "The share of false events to expect if you keep the list down to a rank. A long, "
            "flat start means many safe sites."
        )
        charts.append(_chart("FDR by rank", caption, partial(_fdr, events)))
    if len(events):
        caption = (
            "Two or three events in a region can be neighbouring sites. Many events in crowded "
            "regions suggest broad domains."
        )
        charts.append(_chart("Events per region", caption, partial(_region_sizes, events)))
    if len(se := events.se[np.isfinite(events.se)]):
        caption = (
            "Where the model holds, the site lies within two standard errors of the reported "
            "position 19 times in 20. The last bar includes larger errors."
        )
        charts.append(_chart("Error of the position", caption, partial(_errors, se)))
    if len(se) >= 20:
        caption = (
            "More reads give a sharper position. This shows how far down the list the positions "
            "are precise enough for your purpose."
        )
        charts.append(_chart("Precision by rank", caption, partial(_precision, events)))
    return charts


def _running(axes: Axes, values: Floats, used: np.ndarray) -> None:
    """Draw the mean of the used values, down to each rank and around it."""
    events = len(values)
    total, number = (np.concatenate([[0], np.cumsum(x)]) for x in (values * used, used))

    def mean(low: Ints, high: Ints) -> Floats:
        size = number[high] - number[low]
        return np.where(size > 0, total[high] - total[low], np.nan) / np.maximum(size, 1)

    # The mean of the first few events is mostly noise.
    ranks = _some_ranks(events, 10 if events >= 50 else 1)
    _by_rank(axes, ranks, mean(0 * ranks, ranks), "Down to this rank", color=BLUE)
    if events >= 200:
        edges = np.linspace(0, events, min(events // 50, 20) + 1).astype(np.int64)
        middles, local = (edges[:-1] + edges[1:]) / 2, mean(edges[:-1], edges[1:])
        axes.plot(middles, local, "o", color=ORANGE, ms=3.5, label="At this rank", clip_on=False)


def _motif_rate(found: Evaluation, axes: Axes) -> None:
    _running(axes, np.where(found.hit, 100.0, 0.0), np.ones_like(found.hit))
    axes.axhline(100 * found.chance, color=GREY, ls="--", lw=0.9, label="By chance")
    axes.set(ylabel="Events with a motif (%)", ylim=(0, 100))
    legend_above(axes)


def _motif_distance(found: Evaluation, axes: Axes) -> None:
    _running(axes, np.minimum(found.distance, HIT), found.hit)
    axes.set(ylabel="Mean distance to the motif (bp)", ylim=(0, None))
    legend_above(axes)


def _coverage(errors: Floats, axes: Axes) -> None:
    c = np.linspace(0, 5, 101)
    seen = np.searchsorted(np.sort(errors), c) / len(errors)
    axes.plot(c, 100 * seen, color=BLUE, label="Observed", clip_on=False)
    ideal = [100 * erf(x / 2**0.5) for x in c]
    axes.plot(c, ideal, color=INK, ls="--", lw=0.9, label="Ideal", clip_on=False)
    axes.axvline(Z_95, color=PALE, lw=1, zorder=0, label="95% interval")
    axes.set(xlabel="Half-width of the interval (standard errors)", xlim=(0, 5))
    axes.set(ylabel="Intervals that hold the motif (%)", ylim=(0, 100))
    legend_above(axes)


def motif_charts(found: Evaluation) -> list[Chart]:
    charts = []
    if len(found.distance):
        caption = (
            f"Events with a motif's centre within {HIT} bp. Where the rate nears chance, which is "
            "measured 2 to 3 kb beside the events, the list no longer shows direct binding."
        )
        charts.append(_chart("Motif rate by rank", caption, partial(_motif_rate, found)))
    if found.hit.any():
        caption = (
            f"For events with a motif within {HIT} bp. Unrelated motifs would give {HIT // 2}."
        )
        charts.append(_chart("Distance by rank", caption, partial(_motif_distance, found)))
    if len(errors := found.errors[np.isfinite(found.errors)]):
        caption = (
            f"For the {counted(len(errors), 'event')} within {NEARBY} bp of a motif. Expect less "
            "than the ideal: a protein need not cross-link at its motif's centre."
        )
        charts.append(_chart("Coverage of the intervals", caption, partial(_coverage, errors)))
    return charts
