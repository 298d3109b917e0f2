"""Merging mixture components whose neighbourhoods overlap."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from pics_tools.genome import Floats, Ints
from pics_tools.model.paper.components import PARAMETERS, STRANDS, Components
from pics_tools.model.paper.standard_errors import StandardErrors

_T4_VARIANCE = 2  # in units of sigma squared


class Merged(NamedTuple):
    group: Ints  # the event of each component
    events: Components
    errors: StandardErrors


def _mixing(group: Ints, weights: Floats) -> Floats:
    """Row g holds the weights with which components make up group g."""
    matrix = (group == np.arange(group.max() + 1)[:, None]) * weights
    return matrix / matrix.sum(axis=1, keepdims=True)


def _group_region(
    components: Components, covariance: Floats, widening: float
) -> tuple[Ints, StandardErrors]:
    """Group until no neighbourhoods overlap."""
    group = np.arange(len(components))
    while True:
        mixing = _mixing(group, components.weight)
        errors = StandardErrors.of_means(mixing, covariance)
        edges = mixing @ components.centres + widening * errors.centres * [-1, 1]
        start, end = np.sort(edges, axis=1).T
        order = np.argsort(start, kind="stable")
        apart = start[order[1:]] > np.maximum.accumulate(end[order])[:-1]
        if apart.all():
            return group, errors
        joined = np.empty(len(order), np.int64)
        joined[order] = np.concatenate([[0], np.cumsum(apart)])
        group = joined[group]


def _match_moments(components: Components, group: Ints, groups: int) -> Components:
    """One t4 a strand for each group, with the mean and the variance of its components."""
    weight = components.weight
    events = Components(np.empty((groups, PARAMETERS)))
    events.weight[:] = np.bincount(group, weight)
    for strand in STRANDS:
        centre, sigma = components.centres[:, strand], components.sigmas[:, strand]
        mean = np.bincount(group, weight * centre) / events.weight
        spread = sigma**2 + (centre - mean[group]) ** 2 / _T4_VARIANCE
        events.centres[:, strand] = mean
        events.sigmas[:, strand] = np.sqrt(np.bincount(group, weight * spread) / events.weight)
    return events


def merge(sizes: Ints, components: Components, covariances: Floats, widening: float) -> Merged:
    """Merge within each region; a neighbourhood is widened by `widening` standard errors.

    The regions' components, and the covariance matrices of their centres, lie end to end.
    """
    strands = len(STRANDS)
    cells = (strands * sizes) ** 2
    first, corner = np.cumsum(sizes) - sizes, np.cumsum(cells) - cells
    label, covariance = np.arange(len(components)), np.empty((len(components), strands, strands))
    alone = sizes == 1
    block = np.arange(strands**2).reshape(strands, strands)
    covariance[first[alone]] = covariances[corner[alone, None, None] + block]
    for size, at, cell, count in np.stack([sizes, first, corner, cells], 1)[sizes > 1].tolist():
        local, errors = _group_region(
            Components(components.rows[at : at + size]),
            covariances[cell : cell + count].reshape(size, strands, size, strands),
            widening,
        )
        label[at : at + size] = at + local
        covariance[at : at + len(errors.covariance)] = errors.covariance
    used, group = np.unique(label, return_inverse=True)
    events = _match_moments(components, group, len(used))
    return Merged(group, events, StandardErrors(covariance[used]))
