"""The paper's model: a t4 mixture in each region, whose overlapping components are merged.

_kernels/ecm.py estimates the parameters, and _kernels/model_choice.py chooses K.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from pics_tools.genome import POSITION_MASK, Floats, Ints
from pics_tools.model.candidates import Candidates
from pics_tools.model.counting import rank, strands
from pics_tools.model.fits import Fits, Prior
from pics_tools.model.gaps import Gaps
from pics_tools.model.paper._kernels.model_choice import Mixture
from pics_tools.model.paper.components import FORWARD, PARAMETERS, REVERSE, STRANDS, Components
from pics_tools.model.paper.merging import merge
from pics_tools.model.paper.truncation import hidden_intervals, missing_share


class Mixtures(NamedTuple):
    sizes: Ints  # each region's K; 0 where no fit was found
    components: Components  # of all regions, end to end
    covariances: Floats  # likewise the 2K by 2K matrices of their centres


def _cells(sizes: Ints) -> int:
    return int(((len(STRANDS) * sizes) ** 2).sum())


def fit_components(
    reads: Floats, read_spans: Ints, gaps: Floats, gap_spans: Ints, prior: Prior, most: int
) -> Mixtures:
    """The spans say which reads and gaps each region and strand has."""
    counts, gap_counts = (np.diff(spans)[..., 0] for spans in (read_spans, gap_spans))
    sizes = np.minimum(counts.min(axis=1), most)
    # The kernel takes the address of each array's first entry, so none may be empty.
    rows, covariances = np.empty((sizes.sum() + 1, PARAMETERS)), np.empty(_cells(sizes) + 1)
    mixture = Mixture(tuple(prior), counts.max(initial=0), gap_counts.max(initial=0), most)
    mixture.fit(np.append(reads, 0), read_spans, gaps, gap_spans, sizes, rows, covariances)
    return Mixtures(sizes, Components(rows[: sizes.sum()]), covariances[: _cells(sizes)])


def fit_mixtures(regions: Candidates, gaps: Gaps, prior: Prior, most: int, errors: float) -> Fits:
    """Fit the reads inside each region; a neighbourhood is widened by `errors` standard errors."""
    forward, reverse = strands(regions.reads)
    edges = regions.base[:, None] + np.stack([regions.start, regions.end], axis=1)
    spans = np.stack([rank(forward, edges), rank(reverse, edges) + len(forward)], axis=1)
    reads = (np.concatenate([forward, reverse]) & POSITION_MASK).astype(float)
    hidden, gap_spans = hidden_intervals(regions, gaps)
    sizes, components, covariances = fit_components(reads, spans, hidden, gap_spans, prior, most)

    region = np.repeat(np.arange(len(sizes)), sizes)
    missing = missing_share(components, region, hidden, gap_spans)
    seen = components.weight * (1 - missing)
    seen *= np.diff(spans).sum(axis=(1, 2))[region] / np.bincount(region, seen)[region]
    group, events, se = merge(sizes, components, covariances, errors)
    first = np.unique(group, return_index=True)[1]
    return Fits(
        region=region[first],
        mu=events.mu,
        se_mu=se.mu,
        delta=events.delta,
        se_delta=se.delta,
        se_left=se.centres[:, FORWARD],
        se_right=se.centres[:, REVERSE],
        sigma_f=events.sigmas[:, FORWARD],
        sigma_r=events.sigmas[:, REVERSE],
        reads=np.bincount(group, seen).astype(np.float64),
        share=np.ones(len(first)),
        missing=np.bincount(group, missing * components.weight) / events.weight,
        broad=np.zeros(len(first), bool),
    ).in_order()
