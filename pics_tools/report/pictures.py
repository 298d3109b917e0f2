"""Pictures of events, after Figure 1 of the paper."""

from __future__ import annotations

from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from pics_tools.genome import Flags, Ints
from pics_tools.report.charts import Chart
from pics_tools.report.drawing import BLUE, GREEN, GREY, INK, ORANGE, PALE, image
from pics_tools.report.scenes import Scene
from pics_tools.report.sources import Ranked
from pics_tools.report.summary import bases, count
from pics_tools.tables.events import Z_95

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_STRANDS = ((1, BLUE, "Forward reads", ">"), (-1, ORANGE, "Reverse reads", "<"))
_MOST_ARROWS = 300
_MOST_DESCRIBED = 4
_BIN_WIDTHS = (1, 2, 5, 10, 15, 20, 25, 30, 40, 50, 100, 200, 500, 1000)


def _in_view(scene: Scene) -> Flags:
    return (scene.low <= scene.mu) & (scene.mu <= scene.high)


def _bin_width(scene: Scene) -> int:
    bins = np.clip(3 * np.sqrt(sum(map(len, scene.chip))), 25, 120)
    wanted = (scene.high - scene.low) / bins
    return min(_BIN_WIDTHS, key=lambda width: abs(np.log(width / wanted)))


def _draw_reads(axes: Axes, scene: Scene) -> None:
    width = _bin_width(scene)
    edges = np.arange(scene.low, scene.high + width, width) - 0.5
    total = (scene.curves.sum(axis=0) + scene.background) * width
    top = max(total.max(), 1)
    for strand, (sign, colour, label, _) in enumerate(_STRANDS):
        counts = np.histogram(scene.chip[strand], edges)[0]
        top = max(top, counts.max())
        axes.stairs(sign * counts, edges, fill=True, color=colour, alpha=0.4, lw=0, label=label)
        axes.plot(scene.x, sign * total[strand], color=colour)
        if _in_view(scene).sum() > 1:
            axes.plot(
                scene.x, sign * width * scene.curves[:, strand].T, color=colour, lw=0.7, ls="--"
            )
    for sign, ends in zip((1, -1), scene.control or (), strict=False):
        scaled = sign * np.histogram(ends, edges)[0] * scene.control_scale
        axes.stairs(scaled, edges, color=GREY, lw=0.7, label="Control" if sign > 0 else "")
    axes.plot([], [], color=INK, label="Fit")
    top *= 1.08
    label = "Unmappable"
    for (sign, *_), gaps in zip(_STRANDS, scene.gaps, strict=True):
        if len(gaps):
            spans = [(start - 0.5, end - start) for start, end in gaps.tolist()]
            axes.broken_barh(spans, (0, sign * top), color="#E4E4E4", lw=0, zorder=0, label=label)
            label = ""
    axes.axhline(0, color=GREY, lw=0.6)
    axes.set(ylim=(-top, top), ylabel="Reads at each bp" if width == 1 else f"Reads in {width} bp")
    axes.locator_params(axis="y", integer=True, nbins=6)
    axes.yaxis.set_major_formatter(lambda value, _: count(abs(value)))
    axes.tick_params(axis="x", bottom=False, labelbottom=False)
    axes.spines["bottom"].set_visible(False)


def _draw_sites(axes: Axes, scene: Scene) -> None:
    """Under the reads: one row each for single reads, the region, events and motifs."""
    rows = []
    if sum(map(len, scene.chip)) <= _MOST_ARROWS:
        for ends, (sign, colour, _, arrow) in zip(scene.chip, _STRANDS, strict=True):
            level = np.full(len(ends), -0.2 * sign)
            axes.plot(ends, level, arrow, color=colour, ms=3.5, mew=0, alpha=0.7)
        rows.append("Reads")
    if scene.fitted is not None:
        axes.hlines(len(rows), *scene.fitted, color=GREY, lw=2)
        rows.append("Region")
    shown = _in_view(scene)
    level = np.full(shown.sum(), len(rows))
    radius = Z_95 * scene.se[shown]
    axes.errorbar(scene.mu[shown], level, xerr=radius, fmt="o", color=INK, ms=3, lw=1.1, capsize=3)
    rows.append("Site, 95%")
    if len(scene.motifs):
        spans = [(start - 0.5, max(end - start, 1)) for start, end in scene.motifs.tolist()]
        axes.broken_barh(spans, (len(rows) - 0.28, 0.56), fc=GREEN, ec=INK, lw=0.4, alpha=0.8)
        rows.append("Motif")
    axes.set_yticks(range(len(rows)), rows, fontsize=8)
    axes.set(ylim=(len(rows) - 0.4, -0.6), xlim=(scene.low, scene.high))
    axes.tick_params(axis="y", left=False)
    axes.spines["left"].set_visible(False)
    axes.locator_params(axis="x", integer=True, nbins=4 if scene.high < 10**9 else 3)
    axes.xaxis.set_major_formatter("{x:,.0f}")
    axes.tick_params(axis="x", labelsize=8)


def draw_scene(scene: Scene, figure: Figure) -> None:
    # Names stay out of the drawing, since its font may lack their letters.
    margins = {"left": 0.15, "right": 0.94, "bottom": 0.08, "top": 0.91, "hspace": 0.04}
    reads, sites = figure.subplots(2, sharex=True, height_ratios=[3.6, 1], gridspec_kw=margins)
    _draw_reads(reads, scene)
    _draw_sites(sites, scene)
    for axes in (reads, sites):
        axes.vlines(scene.mu, *axes.get_ylim(), color=PALE, lw=0.8, zorder=0.5)
    figure.legend(
        *reads.get_legend_handles_labels(),
        loc="upper center",
        ncols=5,
        handlelength=1.1,
        handletextpad=0.4,
        columnspacing=0.9,
    )


def _describe(events: Ranked, ranks: Ints) -> str:
    table, parts = events.table.take(ranks), []
    reads, missing = table.reads, table.missing
    for i, rank in enumerate(ranks[:_MOST_DESCRIBED].tolist()):
        text = f"Rank {rank + 1:,} at {count(events.mu[rank])} ± {bases(Z_95 * events.se[rank])} bp"
        text += f", {count(reads[i])} reads"
        text += f", {missing[i]:.0%} missing" if missing[i] >= 0.01 else ""
        parts.append(text + (", broad." if events.broad[rank] else "."))
    if len(ranks) > _MOST_DESCRIBED:
        parts.append(f"And {len(ranks) - _MOST_DESCRIBED} more.")
    if (lacking := int(events.region_events[ranks].max(initial=0)) - len(ranks)) > 0:
        parts.append(f"{lacking} more fitted in this region did not make the list.")
    return "\n".join(parts)


def picture(scene: Scene, events: Ranked) -> Chart:
    return Chart(
        f"{scene.chrom}:{scene.low + 1:,}-{scene.high:,}",
        _describe(events, scene.ranks[_in_view(scene)]),
        image(partial(draw_scene, scene), 4.8, 3.3),
    )
