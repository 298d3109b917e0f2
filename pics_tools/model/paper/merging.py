"""Merging mixture components whose neighbourhoods overlap."""

from __future__ import annotations

import numpy as np

from pics_tools.genome import Floats, Ints


def _mixing(group: Ints, weights: Floats) -> Floats:
    """Row g holds the weights with which components make up group g."""
    matrix = (group == np.arange(group.max() + 1)[:, None]) * weights
    return matrix / matrix.sum(axis=1, keepdims=True)


def _merge_region(components: Floats, covariance: Floats, errors: float) -> tuple[Ints, Floats]:
    """Group until no neighbourhoods overlap; return the groups and their centres' covariance."""
    group = np.arange(len(components))
    blocks = covariance.reshape(len(group), 2, len(group), 2)
    while True:
        mixing = _mixing(group, components[:, 0])
        variances = np.einsum("gi,iajb,gj->gab", mixing, blocks, mixing).reshape(-1, 4)[
            :, [0, 1, 3]
        ]
        edges = mixing @ components[:, 1:3] + errors * np.sqrt(variances[:, [0, 2]]) * [-1, 1]
        edges.sort(axis=1)
        order = np.argsort(edges[:, 0], kind="stable")
        apart = edges[order[1:], 0] > np.maximum.accumulate(edges[order, 1])[:-1]
        if apart.all():
            return group, variances
        joined = np.empty(len(order), np.int64)
        joined[order] = np.concatenate([[0], np.cumsum(apart)])
        group = joined[group]


def merge(
    sizes: Ints, components: Floats, covariances: Floats, errors: float
) -> tuple[Ints, Floats, Floats]:
    """Return each component's event, the events, and three rows of (co)variances of their centres.

    Events match the moments of their components. Their centres are weighted means of those of
    the components, so the same weights carry the covariance over.
    """
    first, corner = np.cumsum(sizes) - sizes, np.cumsum(4 * sizes**2) - 4 * sizes**2
    label, variances = np.arange(len(components)), np.empty((len(components), 3))
    alone = sizes == 1
    variances[first[alone]] = covariances[corner[alone, None] + [0, 1, 3]]
    for size, at, cell in np.stack([sizes, first, corner], axis=1)[sizes > 1].tolist():
        local, found = _merge_region(
            components[at : at + size], covariances[cell : cell + 4 * size**2], errors
        )
        label[at : at + size], variances[at : at + len(found)] = at + local, found
    used, group = np.unique(label, return_inverse=True)

    weight = components[:, 0]
    events = np.empty((len(used), 5))
    events[:, 0] = np.bincount(group, weight)
    for centre, sigma in ((1, 3), (2, 4)):
        events[:, centre] = np.bincount(group, weight * components[:, centre]) / events[:, 0]
        # The variance of a t4 is twice its sigma squared.
        spread = (
            components[:, sigma] ** 2 + (components[:, centre] - events[group, centre]) ** 2 / 2
        )
        events[:, sigma] = np.sqrt(np.bincount(group, weight * spread) / events[:, 0])
    return group, events, variances[used].T
