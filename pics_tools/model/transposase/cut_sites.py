"""Placing events by their cuts."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from pics_tools.genome import Flags, Floats, Ints
from pics_tools.model.candidates import Candidates
from pics_tools.model.counting import expand, rank
from pics_tools.model.fits import Fits
from pics_tools.model.gaps import Gaps
from pics_tools.model.transposase.cuts import Cuts, cuts_of
from pics_tools.model.transposase.footprint import (
    BIN,
    DISTANCES,
    SHIFTS,
    WINDOW,
    Footprint,
)

CORE = 75  # bp to each side of a site that hold both its flanks
# A site's core has over this many times the cuts of its surroundings, by so many standard errors.
_POINT_CONTRAST, _POINT_ERRORS = 2, 2
_EVENTS_AT_ONCE = 1024
_BIN_CENTRES = BIN * (np.arange(WINDOW) - WINDOW // 2)


def exposure_of(regions: Candidates, gaps: Gaps, region: Ints, centre: Ints) -> Floats:
    """The share of each bin in which cuts can be seen."""
    first = centre[:, None] + _BIN_CENTRES - BIN // 2
    low, high = (np.clip(edge, 0, regions.span[region, None]) for edge in (first, first + BIN))
    exposure = (high - low) / BIN
    if gaps:
        origin = regions.origin[region, None]
        mappable = gaps.mappable_share((origin + low).ravel(), (origin + high).ravel())
        exposure *= mappable.reshape(exposure.shape)
    return exposure


def _apart_from_neighbours(
    fits: Fits, keys: Ints, rows: Ints, footprint: Footprint
) -> tuple[Floats, Flags]:
    """Each event's share of the cuts in its bins, and the shifts that stay nearest to itself."""
    near = (WINDOW + len(DISTANCES)) * BIN // 2
    other, event = expand(rank(keys, keys[rows] - near), rank(keys, keys[rows] + near))
    other, event = other[other != rows[event]], event[other != rows[event]]
    apart = (keys[other] - keys[rows[event]])[:, None]

    def excess(distances: Ints) -> Floats:
        return np.interp(distances, DISTANCES, np.maximum(footprint.heights - 1, 0))

    claimed, allowed = np.zeros((len(rows), WINDOW)), np.ones((len(rows), len(SHIFTS)), bool)
    size = np.maximum(fits.reads, 1)
    np.add.at(
        claimed, event, (size[other] / size[rows[event]])[:, None] * excess(_BIN_CENTRES - apart)
    )
    np.logical_and.at(allowed, event, np.abs(SHIFTS) <= np.abs(SHIFTS - apart))
    own = 1 + excess(_BIN_CENTRES)
    return own / (own + claimed), allowed


def _stands_out(cuts: Cuts, keys: Ints) -> Flags:
    """A site's linkers can pass for a domain, but a domain has no core that towers over them."""
    reach = int(DISTANCES[-1])
    core = cuts.near(keys, CORE)
    bound = _POINT_CONTRAST * np.maximum(cuts.near(keys, reach) - core, 1) * CORE / (reach - CORE)
    return core > bound + _POINT_ERRORS * np.sqrt(bound)


def place_by_cuts(
    regions: Candidates, gaps: Gaps, fits: Fits, footprint: Footprint, further_variance: Floats
) -> Fits:
    """Give events, which come in order, the mean and the spread of their posterior."""
    cuts, centre = cuts_of(regions.reads), np.round(fits.mu).astype(np.int64)
    keys = regions.base[fits.region] + centre
    mu, variance = np.empty((2, len(keys)))
    for first in range(0, len(keys), _EVENTS_AT_ONCE):
        rows = np.arange(first, min(first + _EVENTS_AT_ONCE, len(keys)))
        share, allowed = _apart_from_neighbours(fits, keys, rows, footprint)
        exposure = exposure_of(regions, gaps, fits.region[rows], centre[rows])
        share *= exposure > 0
        merged, singles = (
            share * c.binned(keys[rows], WINDOW, BIN) for c in (cuts.merged, cuts.singles)
        )
        values = footprint.log_likelihood(singles, exposure)
        if len(cuts.pairs.left):
            pairs = cuts.pairs.binned(keys[rows], WINDOW, BIN)
            share = np.pad(share, ((0, 0), (1, 1)), constant_values=1)
            own = share[pairs.row, pairs.left + 1] * share[pairs.row, pairs.right + 1]
            values += footprint.pair_log_likelihood(
                pairs._replace(weights=own * pairs.weights), exposure
            )
        posterior = footprint.posterior(merged, exposure, values, allowed)
        shift = posterior @ SHIFTS
        mu[rows], variance[rows] = centre[rows] + shift, posterior @ SHIFTS**2 - shift**2
    se_mu = np.sqrt(variance + BIN**2 / 12 + further_variance)
    se_edge = np.hypot(se_mu, fits.se_delta / 2)
    sites = regions.base[fits.region] + np.round(mu).astype(np.int64)
    broad = fits.broad & ~_stands_out(cuts.merged, sites)
    return replace(fits, mu=mu, se_mu=se_mu, se_left=se_edge, se_right=se_edge, broad=broad)
