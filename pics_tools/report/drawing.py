"""matplotlib, set up to draw the same bytes on any account and without a screen."""

from __future__ import annotations

import base64
import io
import logging
import os
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

# From Okabe and Ito's palette for colour-blind readers.
BLUE, ORANGE, GREEN = "#0072B2", "#D55E00", "#009E73"
INK, GREY, PALE = "#222222", "#777777", "#CCCCCC"

_STYLE: dict[str, Any] = {
    "font.size": 9,
    "font.sans-serif": ["DejaVu Sans", "Verdana", "Arial", "sans-serif"],
    "text.parse_math": False,
    "svg.fonttype": "none",
    "svg.hashsalt": "pics",
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.edgecolor": GREY,
    "axes.formatter.useoffset": False,
    "axes.formatter.limits": (-9, 12),
    "xtick.color": GREY,
    "ytick.color": GREY,
    "xtick.labelcolor": INK,
    "ytick.labelcolor": INK,
    "legend.frameon": False,
    "legend.fontsize": 8,
    "legend.handlelength": 1.5,
    "legend.columnspacing": 1.2,
    "lines.linewidth": 1.6,
}


@contextmanager
def _importing() -> Iterator[None]:
    # With a read-only home matplotlib uses a temporary folder, but says so at length. It also
    # refuses to start if a notebook has named a backend that this environment lacks.
    log = logging.getLogger("matplotlib")
    level, backend = log.level, os.environ.pop("MPLBACKEND", None)
    log.setLevel(logging.ERROR)
    try:
        yield
    finally:
        log.setLevel(level)
        if backend is not None:
            os.environ["MPLBACKEND"] = backend


@contextmanager
def new_figure(width: float, height: float) -> Iterator[Figure]:
    """A figure of this many inches, in our style whatever the user's matplotlibrc says."""
    with _importing():
        from matplotlib import figure, style

    with style.context(["default", _STYLE]):
        yield figure.Figure(figsize=(width, height))


def legend_above(axes: Axes, columns: int = 3) -> None:
    """Above the axes a legend can hide no data."""
    axes.legend(loc="lower left", bbox_to_anchor=(0, 1), ncols=columns, borderaxespad=0.2)


def image(draw: Callable[[Figure], None], width: float, height: float) -> str:
    """Return a drawing as a `data:` address."""
    svg = io.BytesIO()
    with new_figure(width, height) as figure:
        draw(figure)
        figure.savefig(svg, format="svg", metadata={"Date": None, "Creator": None})
    return "data:image/svg+xml;base64," + base64.b64encode(svg.getvalue()).decode()
