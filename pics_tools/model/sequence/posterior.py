"""Each site's position given its reads and the matches around it."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from pics_tools.genome import Flags, Floats, Ints
from pics_tools.model.sequence.matches import heaviest, totals
from pics_tools.model.sequence.positional_prior import Evidence, PositionalPrior
from pics_tools.model.sequence.surroundings import REACH, T4_SCALE

# A pile becomes two sites only if that is this probable; a false split is the worse error.
_LEAST_FOR_TWO = 0.8
# Nor may the prior alone decide it: the reads must fit two sites this much better than either.
_LEAST_READS_RATIO = 2.0
_NEGLIGIBLE = 1e-4
_MESSAGE_ROUNDS = 20
_BISECTIONS = 16
_Z_95 = 1.96


@dataclass(frozen=True)
class Sites:
    """One for each event, and a second for each pile on two bound matches."""

    event: Ints
    match: Ints  # the likeliest, or -1 if more likely none is bound
    probability: Floats  # of that match
    move: Floats  # from the reads' position
    se: Floats


@dataclass(frozen=True)
class _Options:
    """The matches at which each site may lie."""

    site: Ints
    match: Ints
    probability: Floats
    pull: Floats  # the share of the way from the reads' position to the match's site

    def take(self, rows: Ints | Flags) -> _Options:
        return _Options(self.site[rows], self.match[rows], self.probability[rows], self.pull[rows])


def _loci(start: Ints, width: Ints) -> Ints:
    """Number the matches so that those which could not hold two proteins mostly share a number."""
    order = np.argsort(start, kind="stable")
    begins = start[order]
    reached = np.maximum.accumulate(begins + width[order] // 2)
    run_starts = np.concatenate([[True], begins[1:] > reached[:-1]])[: len(start)]
    # A long repeat is cut into pieces, so that each event on it can have one.
    piece = (begins - begins[run_starts][np.cumsum(run_starts) - 1]) // (2 * width.max(initial=1))
    locus = np.empty(len(start), np.int64)
    locus[order] = np.cumsum(run_starts | (np.diff(piece, prepend=0) != 0)) - 1
    return locus


def unclaimed(event: Ints, locus: Ints, odds: Floats) -> Floats:
    """For each match, the chance that no other event takes its locus, by belief propagation.

    `odds` are against the event's having no match at all.
    """
    loci = locus.max(initial=0) + 1
    edges, edge = np.unique(event * loci + locus, return_inverse=True)
    free = np.ones(len(edges))
    event, locus = np.divmod(edges, loci)
    contested = np.isin(event, event[np.bincount(locus)[locus] > 1])
    event, locus, odds = event[contested], locus[contested], totals(edge, odds)[contested]
    for _ in range(_MESSAGE_ROUNDS):
        open_odds = odds * free[contested]
        claim = odds / (1 + np.maximum(totals(event, open_odds)[event] - open_odds, 0))
        free[contested] = 1 / (1 + np.maximum(totals(locus, claim)[locus] - claim, 0))
    return free[edge]


def _pull(evidence: Evidence, prior: PositionalPrior) -> Floats:
    """By match, the weight of its site against the reads' position.

    A spread that is small beside the reads' usual error is more likely a bias of theirs, as from
    chromatin on one side, than a protein off its motif. It then counts only in the error bar.
    """
    reads, spread = (prior.se_factor * evidence.se) ** 2, prior.spread**2
    of_sites = spread**2 / (spread + np.median(reads))
    reads = reads[evidence.matches.event]
    return reads / (reads + of_sites[evidence.matches.motif])


def _options(evidence: Evidence, prior: PositionalPrior, locus: Ints) -> tuple[Ints, _Options]:
    """Return each site's event, and the sites' options."""
    matches, twins, events = evidence.matches, evidence.twins, len(evidence.se)
    weights = prior.weights(evidence)
    unrivalled = weights.none.copy()
    unrivalled[evidence.twin_event] += weights.both
    odds = weights.of_matches(evidence) / unrivalled[matches.event]
    odds *= unclaimed(matches.event, locus, odds)
    total = 1 + evidence.by_event(odds)
    probability = odds / total[matches.event]
    both = weights.both / (unrivalled * total)[evidence.twin_event]
    motif = matches.motif[twins[0]]
    one_of_them = weights.beside_idle.max(axis=0, initial=0) / prior.idle[motif]
    two = both >= _LEAST_FOR_TWO
    two &= weights.both / prior.both[motif] / 2 >= _LEAST_READS_RATIO * one_of_them
    probability[twins[:, ~two]] += both[~two] / 2

    pull = _pull(evidence, prior)
    # The reads of a double pile say nothing more about either of its sites.
    pull[twins[:, two]] = 1
    second_site = np.full(events, -1)
    second_site[evidence.twin_event[two]] = events + np.arange(two.sum())
    copied = np.flatnonzero(second_site[matches.event] >= 0)
    site = np.concatenate([matches.event, second_site[matches.event[copied]]])
    match = np.concatenate([np.arange(len(matches)), copied])
    probability = probability[match]
    probability[twins[0, two]] += both[two]
    probability[len(matches) + np.searchsorted(copied, twins[1, two])] += both[two]
    event = np.concatenate([np.arange(events), evidence.twin_event[two]])
    return event, _Options(site, match, probability, pull[match]).take(probability > _NEGLIGIBLE)


def _one_site_a_locus(options: _Options, locus: Ints, sites: int) -> tuple[_Options, Ints]:
    """Keep the options of sites that more likely have a match than not, and return their best.

    Where the best of two sites is the same, the less sure site loses it.
    """
    while True:
        bound = totals(options.site, options.probability, sites) > 0.5
        options = options.take(bound[options.site])
        best, at = heaviest(options.site, options.probability), locus[options.match]
        losers = np.delete(best, heaviest(at[best], options.probability[best]))
        if not len(losers):
            return options, best
        lost = np.full(sites, -1)
        lost[options.site[losers]] = at[losers]
        options = options.take(lost[options.site] != at)


def _t4_below(z: Floats) -> Floats:
    u = z / np.sqrt(4 + z**2)
    return 0.5 + u * (3 - u**2) / 4


def _solve(rising: Callable[[Floats], Floats], level: float, low: Floats, high: Floats) -> Floats:
    for _ in range(_BISECTIONS):
        middle = (low + high) / 2
        above = rising(middle) > level
        low, high = np.where(above, low, middle), np.where(above, middle, high)
    return (low + high) / 2


def median_and_error(site: Ints, weight: Floats, mean: Floats, sd: Floats) -> tuple[Floats, Floats]:
    """Summarise each site's mixture of t4s.

    The error is the root mean square about the median, or more if 1.96 of it would not hold 95%.
    """

    def below(x: Floats) -> Floats:
        return totals(site, weight * _t4_below((x[site] - mean) / (T4_SCALE * sd)))

    limit = np.full(site.max() + 1, 2.0 * REACH)
    median = _solve(below, 0.5, -limit, limit)
    half = _solve(lambda x: below(median + x) - below(median - x), 0.95, 0 * limit, 2 * limit)
    square = totals(site, weight * ((mean - median[site]) ** 2 + sd**2))
    return median, np.maximum(np.sqrt(square), half / _Z_95)


def place(evidence: Evidence, prior: PositionalPrior, origin: Ints) -> Sites:
    """`origin` is the key of the first base in each event's row."""
    matches = evidence.matches
    locus = _loci(origin[matches.event] + matches.start, matches.width)
    event, options = _options(evidence, prior, locus)
    options, best = _one_site_a_locus(options, locus, len(event))
    match, (probability, move) = np.full(len(event), -1), np.zeros((2, len(event)))
    se, bound = evidence.se[event], options.site[best]
    if len(bound):
        match[bound], probability[bound] = options.match[best], options.probability[best]
        motif, site = matches.motif[options.match], np.searchsorted(bound, options.site)
        # The offset is itself an estimate.
        information = options.probability / prior.scale(evidence)[options.match] ** 2
        variance = prior.spread[motif] ** 2 + 1.4 / totals(motif, information)[motif] * options.pull
        none = np.maximum(1 - totals(site, options.probability), 0)
        move[bound], se[bound] = median_and_error(
            np.concatenate([site, np.arange(len(bound))]),
            np.concatenate([options.probability, none]),
            np.concatenate([options.pull * prior.site(matches)[options.match], 0 * none]),
            np.concatenate([np.sqrt(options.pull * variance), se[bound]]),
        )
    return Sites(event, match, probability, move, se)
