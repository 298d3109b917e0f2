"""How much the background varies from site to site, beyond what its flanks tell."""

from __future__ import annotations

from itertools import product
from typing import NamedTuple

import numpy as np

from pics_tools.genome import Floats, Ints, Library
from pics_tools.model.counting import count_all
from pics_tools.model.library.background import flank_rate
from pics_tools.model.library.scale import tiles
from pics_tools.model.poisson import gamma_poisson_log

_MOST_WINDOWS = 30_000
_FEWEST_WINDOWS = 200
_UNEVENNESS = (0, 0.05, 0.1, 0.15, 0.2, 0.25, 0.3, 0.4, 0.5, 0.7, 1)
_CLUMPING = (0, 0.03, 0.06, 0.1, 0.15, 0.2, 0.3, 0.5, 0.75, 1, 1.5, 2, 3, 5)
_SITE_SHARES = np.geomspace(1e-4, 0.3, 8)
# A gamma of this shape is as good as a fixed rate.
_SHARPEST = 1e4


class Spread(NamedTuple):
    """A count with mean m has the variance m + clumping m + (unevenness m)²."""

    unevenness: float = 0.0
    clumping: float = 0.0

    def shape(self, mean: Floats) -> Floats:
        """Of the gamma distribution that gives this variance."""
        return 1 / (self.unevenness**2 + self.clumping / np.maximum(mean, 1e-9) + 1 / _SHARPEST)


def learned_spread(library: Library, ends: Ints, width: int, floor: float) -> Spread:
    """Fit the counts of evenly spaced windows of a site's width, by maximum likelihood.

    Windows are a mixture of gamma-Poisson background and of sites, whose excess falls off as a
    power. Only the counts above a window's mean are told apart: holes in the mappable sequence
    make a window empty, but never make a false peak.
    """
    start, contig = tiles(ends, width, max(int(ends.sum() // width // _MOST_WINDOWS), 1))
    flanks = flank_rate(library, start, start + width, ends[contig], alone=False)
    start, flanks = start[flanks > 0], flanks[flanks > 0]
    mean, counts = np.maximum(flanks, floor) * width, count_all(library, start, start + width)
    # Few distinct pairs of mean and count remain, which makes the grid cheap.
    mean = np.exp(np.round(np.log(mean) * 20) / 20)
    above = counts > mean
    if above.sum() < _FEWEST_WINDOWS:
        return Spread()
    (mean, counts), times = np.unique([mean[above], counts[above]], axis=1, return_counts=True)
    from scipy import special

    spreads = [Spread(*both) for both in product(_UNEVENNESS, _CLUMPING)]
    least, shape = np.floor(mean) + 1, np.array([spread.shape(mean) for spread in spreads])
    tail = special.betainc(least, shape, mean / (mean + shape))
    quiet = np.exp(gamma_poisson_log(counts, mean, shape)) / tail
    typical = 3 + 3 * np.sqrt(mean)  # an excess that is just beyond doubt
    site = typical / (typical + counts - least) - typical / (typical + counts - least + 1)
    shares = _SITE_SHARES[:, None, None]
    fits = (np.log((1 - shares) * quiet + shares * site) @ times).max(axis=0)
    return spreads[np.argmax(fits)]
