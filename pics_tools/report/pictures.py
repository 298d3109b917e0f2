"""Pictures of events, after Figure 1 of the paper."""

from __future__ import annotations

import numpy as np

from pics_tools.genome import Flags, Ints
from pics_tools.report.charts import Chart
from pics_tools.report.drawing import (
    BLUE,
    GREEN,
    GREY,
    INK,
    ORANGE,
    PALE,
    WIDTH,
    Axis,
    Drawing,
    Plot,
    stairs,
)
from pics_tools.report.scenes import Scene
from pics_tools.report.sources import Ranked
from pics_tools.report.summary import bases, count
from pics_tools.tables.events import Z_95

_STRANDS = ((1, BLUE, "Forward", "right"), (-1, ORANGE, "Reverse", "left"))
_MOST_ARROWS = 300
_HEIGHT, _READ_ROWS, _SITE_ROWS = 300, (6, 212), (216, 276)
_UNMAPPABLE = "#E4E4E4"
_MOST_DESCRIBED = 4
_BIN_WIDTHS = (1, 2, 5, 10, 15, 20, 25, 30, 40, 50, 100, 200, 500, 1000)


def _in_view(scene: Scene) -> Flags:
    return (scene.low <= scene.mu) & (scene.mu <= scene.high)


def _bin_width(scene: Scene) -> int:
    bins = np.clip(3 * np.sqrt(sum(map(len, scene.chip))), 25, 120)
    wanted = (scene.high - scene.low) / bins
    return min(_BIN_WIDTHS, key=lambda width: abs(np.log(width / wanted)))


def _guides(plot: Plot, scene: Scene) -> None:
    for mu in scene.mu.tolist():
        plot.upright(mu, PALE)


def _draw_reads(drawing: Drawing, x: Axis, scene: Scene) -> None:
    width = _bin_width(scene)
    edges = np.arange(scene.low, scene.high + width, width) - 0.5
    total = (scene.curves.sum(axis=0) + scene.background) * width
    counts = np.array([np.histogram(ends, edges)[0] for ends in scene.chip])
    top = 1.08 * max(total.max(), counts.max(), 1)
    label = "Reads at each bp" if width == 1 else f"Reads in {width} bp"
    y = Axis(-top, top, label, whole=True, most_ticks=8, shown_as=abs)
    plot = Plot(x, y, drawing, _READ_ROWS, x_ticks=False)
    for (sign, *_), gaps in zip(_STRANDS, scene.gaps, strict=True):
        for gap in (gaps - 0.5).tolist():
            plot.box(gap, (0, sign * top), _UNMAPPABLE, "Unmappable")
    _guides(plot, scene)
    for strand, (sign, colour, name, _) in enumerate(_STRANDS):
        plot.area(*stairs(edges, sign * counts[strand]), colour, name, opacity=0.4)
        plot.line(scene.x, sign * total[strand], colour)
        if _in_view(scene).sum() > 1:
            for curve in scene.curves[:, strand]:
                plot.line(scene.x, sign * width * curve, colour, width=1, dashed=True)
    for sign, ends in zip((1, -1), scene.control or (), strict=False):
        scaled = sign * np.histogram(ends, edges)[0] * scene.control_scale
        plot.line(*stairs(edges, scaled), GREY, "Control", 1)
    plot.line([], [], INK, "Fit")
    plot.level(0, GREY)


def _draw_sites(drawing: Drawing, x: Axis, scene: Scene) -> None:
    """Under the reads: one row each for single reads, the region, events and motifs."""
    wanted = {
        "Reads": sum(map(len, scene.chip)) <= _MOST_ARROWS,
        "Region": scene.fitted is not None,
        "Site, 95%": True,
        "Motif": len(scene.motifs) > 0,
    }
    row = {name: -i for i, name in enumerate(name for name in wanted if wanted[name])}
    y = Axis(0.4 - len(row), 0.6, names=[(level, name) for name, level in row.items()])
    plot = Plot(x, y, drawing, _SITE_ROWS)
    _guides(plot, scene)
    if wanted["Reads"]:
        for ends, (sign, colour, _, arrow) in zip(scene.chip, _STRANDS, strict=True):
            plot.marks(ends, np.full(len(ends), 0.2 * sign), colour, shape=arrow, opacity=0.7)
    if scene.fitted is not None:
        plot.line(scene.fitted, [row["Region"]] * 2, GREY, width=2.5)
    shown, level = _in_view(scene), row["Site, 95%"]
    for mu, radius in zip(scene.mu[shown], Z_95 * scene.se[shown], strict=True):
        with_caps = level + np.array([-0.2, 0.2, 0, 0, 0.2, -0.2])
        plot.line(np.repeat([mu - radius, mu + radius], 3), with_caps, INK, width=1.3)
        plot.marks([mu], [level], INK)
    for start, end in (scene.motifs - 0.5).tolist():
        rows = row["Motif"] - 0.28, row["Motif"] + 0.28
        plot.box((start, max(end, start + 1)), rows, GREEN, opacity=0.8)


def draw_scene(scene: Scene, width: int = WIDTH) -> Drawing:
    drawing = Drawing(_HEIGHT, width)
    x = Axis(scene.low, scene.high, whole=True, most_ticks=width // 90)
    _draw_reads(drawing, x, scene)
    _draw_sites(drawing, x, scene)
    return drawing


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
        draw_scene(scene),
    )
