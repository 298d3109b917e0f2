"""False discovery rates. Both never rise with the score, and are equal for equal scores."""

from __future__ import annotations

import numpy as np

from pics_tools.genome import Floats, Ints


def at_least(scores: Floats, thresholds: Floats) -> Ints:
    return len(scores) - np.searchsorted(np.sort(scores), thresholds)


def _monotone(scores: Floats, rates: Floats) -> Floats:
    """An event gets the lowest rate of any threshold that keeps it."""
    order = np.argsort(scores, kind="stable")
    lowest = np.empty(len(scores))
    lowest[order] = np.minimum.accumulate(rates[order])
    return lowest


def swap_fdr(scores: Floats, null_scores: Floats) -> Floats:
    rates = at_least(null_scores, scores) / at_least(scores, scores)
    return _monotone(scores, np.minimum(rates, 1))


def genome_wide_fdr(neg_log10_p: Floats, tests: float, false: Floats | None = None) -> Floats:
    """As -log10: the false events to expect down to each score, over all events down to it.

    The background makes `tests` times p of them, which alone would be Benjamini-Hochberg with every
    place in the genome a test. Each event adds its chance of being `false` for another reason.
    """
    calls = at_least(neg_log10_p, neg_log10_p)
    log_false = np.log(max(tests, len(calls))) - neg_log10_p * np.log(10)
    if false is not None:
        others = np.cumsum(false[np.lexsort([false, -neg_log10_p])])[calls - 1]
        log_false = np.logaddexp(log_false, np.log(np.maximum(others, 1e-300)))
    log_rates = (log_false - np.log(calls)) / np.log(10)
    return np.abs(_monotone(neg_log10_p, np.minimum(log_rates, 0)))


def genome_tests(genome_size: float, sigma: float) -> int:
    """An event slides to wherever it scores best, so every two sigma of the genome are a try."""
    return round(genome_size / max(2 * sigma, 1))
