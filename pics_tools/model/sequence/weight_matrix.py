"""Matrices with a row for each position of a motif and a column for each of A, C, G and T."""

from __future__ import annotations

import numpy as np
from scipy.special import gammaln

from pics_tools.genome import Floats

LEAST_WIDTH = 5
MOST_WIDTH = 30
# The Dirichlet prior of a position weighs as much as this many sites.
PRIOR_SITES = 1.5
# Nats a site that a position must tell. With many sites, any trace of composition is significant.
_LEAST_INFORMATION = 0.04
# By the sum of 1, 2, 4 and 8 for A, C, G and T.
_IUPAC = "NACMGRSVTWYHKDBN"
# Dirichlet priors for the kinds of position that motifs have, and how common each kind is.
_ONE_BASE = 0.25 + 8 * np.eye(4)
_TWO_BASES = 0.4 + 3.5 * np.array(
    [np.eye(4)[[a, b]].sum(axis=0) for a in range(4) for b in range(a)]
)
_INDIFFERENT_SITES = 40
_LOG_KINDS = np.log([0.4 / 4] * 4 + [0.2 / 6] * 6 + [0.2, 0.2])


def normalised(counts: Floats) -> Floats:
    return counts / (counts @ np.ones(4))[..., None]


def consensus(matrix: Floats) -> str:
    """IUPAC letters for the bases that are at least half as common as the best, and not rare."""
    common = (matrix >= matrix.max(axis=1, keepdims=True) / 2) | (matrix > 0.25)
    common[common.sum(axis=1) > 2] = True
    return "".join(_IUPAC[code] for code in common @ (1, 2, 4, 8)).strip("N") or "N"


def usable_part(matrix: Floats) -> Floats:
    """The best `MOST_WIDTH` positions of a known matrix; none if it prefers no base."""
    information = (matrix * np.log(4 * np.maximum(matrix, 1e-9))).sum(axis=1)
    if len(matrix) > MOST_WIDTH:
        start = np.convolve(information, np.ones(MOST_WIDTH), "valid").argmax()
        return matrix[start : start + MOST_WIDTH]
    return matrix if information.max() > _LEAST_INFORMATION else matrix[:0]


def log_marginal(counts: Floats, prior: Floats) -> Floats:
    """By position, the log-chance of the bases if their frequencies follow a Dirichlet prior."""
    gained = (gammaln(counts + prior) - gammaln(prior)).sum(axis=-1)
    weight = prior.sum(axis=-1)
    return gained - gammaln(counts.sum(axis=-1) + weight) + gammaln(weight)


def log_marginal_of_any(counts: Floats, composition: Floats) -> Floats:
    """The same where a position may want one base, either of two, anything, or nothing at all."""
    priors = np.vstack([_ONE_BASE, _TWO_BASES, np.ones(4), _INDIFFERENT_SITES * composition])
    return np.logaddexp.reduce(log_marginal(counts, priors[:, None]) + _LOG_KINDS[:, None])


def informative_span(counts: Floats, composition: Floats) -> slice:
    """The run of positions with the highest Bayes factor against the composition."""
    evidence = log_marginal_of_any(counts, composition)
    evidence -= counts @ np.log(composition) + _LEAST_INFORMATION * counts.sum(axis=1)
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
