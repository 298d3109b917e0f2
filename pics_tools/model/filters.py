"""The limits within which an event looks like a binding site."""

from __future__ import annotations

import numpy as np

from pics_tools.genome import Floats, Ints
from pics_tools.model.fits import Prior

_HISTOGRAM_BINS = 60


def learned_bounds(prior: Prior, noise: float) -> dict[str, float]:
    """The paper's proportions, but with delta as free above its prior as below.

    se_mu also holds the noise, and the doubt about a second site up to a fragment away.
    """
    xi, sigma = prior.xi, prior.sigma
    return {
        "max_se": float(np.linalg.norm([max(1.1 * sigma, 10), 0.75 * xi, 2 * noise])),
        "min_delta": xi - 2.75 * sigma,
        "max_delta": xi + 2.75 * sigma,
        "max_sigma": 3.3 * sigma,
    }


def delta_histogram(delta: Floats) -> tuple[int, int, Ints]:
    """Return the first edge, the width of a bin and the counts; the outer bins hold the tails."""
    low, high = np.floor(np.percentile(delta, [0.1, 99.9]))
    step = int(high - low) // _HISTOGRAM_BINS + 1
    return int(low), step, np.bincount((np.clip(delta, low, high) - low).astype(int) // step)
