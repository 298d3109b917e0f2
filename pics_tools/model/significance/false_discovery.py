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


def genome_wide_fdr(neg_log10_p: Floats, tests: float) -> Floats:
    """Benjamini-Hochberg as -log10, with every place in the genome a test, fitted or not."""
    calls = at_least(neg_log10_p, neg_log10_p)
    log_rates = np.log10(max(tests, len(calls)) / calls) - neg_log10_p
    return np.abs(_monotone(neg_log10_p, np.minimum(log_rates, 0)))


def genome_tests(genome_size: float, sigma: float) -> int:
    """An event slides to wherever it scores best, so each sigma of the genome is one more try."""
    return round(genome_size / max(sigma, 1))
