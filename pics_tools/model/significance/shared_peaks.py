"""Peaks that the control shares: a mixture over how much of a peak the control repeats."""

from __future__ import annotations

import numpy as np

from pics_tools.genome import Flags, Floats
from pics_tools.model.poisson import gamma_poisson_log

# The control's excess over its background, as a share of the ChIP's at the same depth.
_REPEATED = np.array([0, 1 / 32, 1 / 16, 1 / 8, 1 / 4, 1 / 2, 1 / 2**0.5, 1, 2, 8])
_IS_SHARED = _REPEATED > 1 / 2
# The grid is coarse, so each share stands for those within about a fifth of it.
_GRID_SHAPE = 25
_ROUNDS, _CONVERGED = 200, 2e-5


def mixture_weights(likelihood: Floats, prior: Floats) -> Floats:
    """EM for the weights of the columns; `prior` counts as that many more rows of each."""
    weights = prior / prior.sum()
    for _ in range(_ROUNDS):
        counts = weights * ((1 / (likelihood @ weights)) @ likelihood) + prior
        weights, earlier = counts / counts.sum(), weights
        if np.abs(weights - earlier).max() < _CONVERGED:
            break
    return weights


def shared_chance(
    chip: Floats, control: Floats, background: Floats, scale: float, copies: float, peaks: Flags
) -> Floats:
    """The posterior chance that each event is as high in the control as in the ChIP.

    The weights are learned from `peaks`, which must have been chosen without the control's count.
    Peaks keep the duplicates that the background loses, and the ChIP has `copies` times as many.
    """
    # An event was chosen for being high, so it is taken for one standard error lower.
    excess = np.maximum(chip - np.sqrt(chip) - background, 0)[:, None] / max(copies, 1)
    mean = (background[:, None] + _REPEATED * excess) / scale
    # The ChIP's count is itself only a measurement of the height.
    shape = 1 / (1 / _GRID_SHAPE + 1 / (chip[:, None] + 1))
    logs = gamma_poisson_log(control[:, None], mean, shape)
    likelihood = np.exp(logs - logs.max(axis=1, keepdims=True)) + 1e-300
    # One event's worth of doubt, half of it for sharing.
    prior = 0.5 / np.where(_IS_SHARED, _IS_SHARED.sum(), (~_IS_SHARED).sum())
    posterior = likelihood * mixture_weights(likelihood[peaks], prior)
    return posterior[:, _IS_SHARED].sum(axis=1) / posterior.sum(axis=1)
