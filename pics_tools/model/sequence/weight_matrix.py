"""Matrices with a row for each position of a motif and a column for each of A, C, G and T."""

from __future__ import annotations

import math

import numpy as np

from pics_tools.genome import Floats

LEAST_WIDTH = 5
MOST_WIDTH = 30
# The Dirichlet prior of a position weighs as much as this many sites.
PRIOR_SITES = 1.5
# Nats a site that a position must tell. With many sites, any trace of composition is significant.
_LEAST_INFORMATION = 0.04
# By the sum of 1, 2, 4 and 8 for A, C, G and T.
_IUPAC = "NACMGRSVTWYHKDBN"
_log_gamma = np.vectorize(math.lgamma, otypes=[float])
# The letters of a consensus: one base or either of two, then N. A cost is -log of its frequency.
_LETTERS = np.array(
    [0.02 + 0.92 * np.eye(4)[base] for base in range(4)]
    + [0.03 + 0.44 * np.eye(4)[[a, b]].sum(axis=0) for a in range(4) for b in range(a)]
)
_LETTER_COSTS = -np.log([0.65 / 4] * 4 + [0.2 / 6] * 6 + [0.15])
# A costlier letter is chosen if it pays for itself within this many sites.
_SITES_A_LETTER = 15


def normalised(counts: Floats) -> Floats:
    return counts / (counts @ np.ones(4))[..., None]


def consensus(matrix: Floats) -> str:
    """A base with over half and twice the next; else two with over three quarters; else N."""
    second, first = np.sort(matrix, axis=1).T[2:]
    one, two = (first > 0.5) & (first > 2 * second), first + second > 0.75
    common = matrix >= np.select([one, two], [first, second])[:, None]
    return "".join(_IUPAC[code] for code in common @ (1, 2, 4, 8)).strip("N") or "N"


def usable_part(matrix: Floats) -> Floats:
    """The best `MOST_WIDTH` positions of a known matrix; none if it prefers no base."""
    information = (matrix * np.log(4 * np.maximum(matrix, 1e-9))).sum(axis=1)
    if len(matrix) > MOST_WIDTH:
        start = np.convolve(information, np.ones(MOST_WIDTH), "valid").argmax()
        return matrix[start : start + MOST_WIDTH]
    return matrix if information.max() > _LEAST_INFORMATION else matrix[:0]


def spelled(matrix: Floats, composition: Floats, letters: int) -> tuple[Floats, slice, float]:
    """Round the most informative positions to a letter each, and the rest to N.

    Returns that matrix, its part without flanking N, and the nats that it takes to name it.
    """
    kinds = np.vstack([_LETTERS, composition])
    gain = matrix @ np.log(kinds / composition).T - _LETTER_COSTS / _SITES_A_LETTER
    kind = np.full(len(matrix), len(_LETTERS))
    best = np.argsort(-gain.max(axis=1), kind="stable")[:letters]
    kind[best] = gain[best].argmax(axis=1)
    named = np.flatnonzero(kind < len(_LETTERS))
    kept = slice(named[0], named[-1] + 1) if len(named) else slice(0, len(matrix))
    # A spacer is named by its length, which is no more than a letter to say.
    spacer_goes_on = np.diff(kind[kept], prepend=-1) == 0
    spacer_goes_on &= kind[kept] == len(_LETTERS)
    return kinds[kind], kept, float(np.where(spacer_goes_on, 0.3, _LETTER_COSTS[kind[kept]]).sum())


def informative_span(counts: Floats, composition: Floats) -> slice:
    """The run of positions with the highest Bayes factor against the composition."""
    prior, sites = PRIOR_SITES * composition, counts.sum(axis=1)
    evidence = (_log_gamma(counts + prior) - _log_gamma(prior)).sum(axis=1)
    evidence -= _log_gamma(sites + PRIOR_SITES) - math.lgamma(PRIOR_SITES)
    evidence -= counts @ np.log(composition) + _LEAST_INFORMATION * sites
    # An uninformative position inside a motif, as in a dimer's spacer, costs little.
    total = np.concatenate([[0], np.cumsum(np.maximum(evidence, -1))])
    start, stop = np.indices((len(total), len(total)))
    allowed = (stop - start >= min(LEAST_WIDTH, len(counts))) & (stop - start <= MOST_WIDTH)
    best = np.where(allowed, total[stop] - total[start], -np.inf).argmax()
    return slice(int(start.flat[best]), int(stop.flat[best]))


def similarity(first: Floats, second: Floats) -> float:
    """How much of the lesser motif the other holds at their best alignment, from 0 to about 1."""
    a, b = first - 0.25, second - 0.25
    overlap = max(
        sum(np.correlate(a[:, base], other[:, base], "full") for base in range(4)).max()  # type: ignore[union-attr]
        for other in (b, b[::-1, ::-1])
    )
    return float(overlap / max(min((a**2).sum(), (b**2).sum()), 1e-9))
