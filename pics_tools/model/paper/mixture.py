"""The paper's model: a t4 mixture in each region, whose overlapping components are merged."""

from __future__ import annotations

import numpy as np

from pics_tools.genome import POSITION_MASK, Floats, Ints
from pics_tools.model.candidates import Candidates
from pics_tools.model.counting import expand, rank, strands
from pics_tools.model.density import t4_mass
from pics_tools.model.fits import Fits, Prior
from pics_tools.model.gaps import Gaps
from pics_tools.model.paper._kernels.model_choice import Mixture
from pics_tools.model.paper.merging import merge


def fit_components(
    reads: Floats, read_spans: Ints, gaps: Floats, gap_spans: Ints, prior: Prior, most: int
) -> tuple[Ints, Floats, Floats]:
    """Return each region's K, then its components and their centres' covariance, end to end.

    A component is a weight, two centres and two sigmas. K is 0 where no fit was found.
    """
    counts, gap_counts = (np.diff(spans)[..., 0] for spans in (read_spans, gap_spans))
    sizes = np.minimum(counts.min(axis=1), most)
    components, covariances = np.empty((sizes.sum() + 1, 5)), np.empty(4 * (sizes**2).sum() + 1)
    mixture = Mixture(tuple(prior), counts.max(initial=0), gap_counts.max(initial=0), most)
    mixture.fit(np.append(reads, 0), read_spans, gaps, gap_spans, sizes, components, covariances)
    return sizes, components[: sizes.sum()], covariances[: 4 * (sizes**2).sum()]


def _missing(components: Floats, region: Ints, gaps: Floats, spans: Ints) -> Floats:
    missing = np.zeros(len(region))
    for strand in range(2):
        index, owner = expand(*spans[region, strand].T)
        centre, sigma = components[owner, 1 + strand, None], components[owner, 3 + strand, None]
        mass = np.diff(t4_mass(gaps[index] - centre, sigma))[:, 0]
        missing += np.bincount(owner, mass, len(region)) / 2
    return missing


def fit_mixtures(regions: Candidates, gaps: Gaps, prior: Prior, most: int, errors: float) -> Fits:
    """Fit the reads inside each region; a neighbourhood is widened by `errors` standard errors."""
    forward, reverse = strands(regions.reads)
    edges = regions.base[:, None] + np.stack([regions.start, regions.end], axis=1)
    spans = np.stack([rank(forward, edges), rank(reverse, edges) + len(forward)], axis=1)
    reads = (np.concatenate([forward, reverse]) & POSITION_MASK).astype(float)
    stretches, gap_spans = gaps.by_region(regions.origin, regions.start, regions.end)
    # A read at x stands for the stretch from x - 1/2 to x + 1/2.
    hidden = stretches.astype(np.float64) - 0.5
    sizes, components, covariances = fit_components(reads, spans, hidden, gap_spans, prior, most)

    region = np.repeat(np.arange(len(sizes)), sizes)
    missing = _missing(components, region, hidden, gap_spans)
    seen = components[:, 0] * (1 - missing)
    seen *= np.diff(spans).sum(axis=(1, 2))[region] / np.bincount(region, seen)[region]
    group, merged, (left, both, right) = merge(sizes, components, covariances, errors)
    first = np.unique(group, return_index=True)[1]
    return Fits(
        region=region[first],
        mu=merged[:, 1:3].mean(axis=1),
        se_mu=np.sqrt(left + 2 * both + right) / 2,
        delta=merged[:, 2] - merged[:, 1],
        se_delta=np.sqrt(np.abs(left - 2 * both + right)),
        se_left=np.sqrt(left),
        se_right=np.sqrt(right),
        sigma_f=merged[:, 3],
        sigma_r=merged[:, 4],
        reads=np.bincount(group, seen).astype(np.float64),
        share=np.ones(len(first)),
        missing=np.bincount(group, missing * components[:, 0]) / merged[:, 0],
        broad=np.zeros(len(first), bool),
    ).in_order()
