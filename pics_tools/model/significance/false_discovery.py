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


def local_fdr(neg_log10_p: Floats, tests: float) -> Floats:
    """Each event's chance of being background, with every place in the genome a test.

    Down to a p-value the background makes `tests` times p events. The slope of that against the
    number of all events, made convex, is the chance; its running mean is Benjamini-Hochberg's rate.
    """
    levels, level, times = np.unique(-neg_log10_p, return_inverse=True, return_counts=True)
    calls = np.concatenate([[0], np.cumsum(times)])
    false = np.concatenate([[0], max(tests, len(level)) * 10**levels])
    knots = np.arange(len(calls))
    while True:
        slopes = np.diff(false[knots]) / np.diff(calls[knots])
        falling = np.flatnonzero(slopes[1:] < slopes[:-1])
        if not len(falling):
            return np.minimum(np.repeat(slopes, np.diff(knots))[level], 1)
        knots = np.delete(knots, falling + 1)


def genome_wide_fdr(neg_log10_p: Floats, tests: float, local: Floats | None = None) -> Floats:
    """As -log10: the mean local FDR down to each score.

    It is never below Benjamini-Hochberg's rate, or a list of sure events would have room for
    some that are surely false.
    """
    calls = at_least(neg_log10_p, neg_log10_p)
    log_false = np.log10(max(tests, len(calls), 1)) - neg_log10_p
    if local is not None:
        false = np.cumsum(local[np.lexsort([local, -neg_log10_p])])[calls - 1]
        some = false > 0
        log_false[some] = np.maximum(log_false[some], np.log10(false[some]))
    return np.abs(_monotone(neg_log10_p, np.minimum(log_false - np.log10(calls), 0)))


def genome_tests(genome_size: float, sigma: float) -> int:
    """An event slides to wherever it scores best, so every two sigma of the genome are a try."""
    return round(genome_size / max(2 * sigma, 1))
