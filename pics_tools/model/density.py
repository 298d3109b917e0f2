"""The fitted density of reads along a genome."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from pics_tools.genome import POSITION_BITS, Floats, Ints, contig_of, position_of
from pics_tools.model.counting import expand

# A t4 holds 99.3% of its mass within five sigma.
_SIGMAS, _MAX_REACH = 5, 5000
_BINS_A_SIGMA = 6
_LEAST_SIGMA = 1.0
_BINS_AT_ONCE = 1 << 16


def t4(distance: Floats, sigma: Floats | float) -> Floats:
    base = 1 + (distance / sigma) ** 2 / 4
    return 0.375 / (sigma * base * base * np.sqrt(base))


def t4_mass(distance: Floats, sigma: Floats) -> Floats:
    """The signed mass between the centre and `distance`."""
    u = distance / np.sqrt(distance * distance + 4 * sigma * sigma)
    return u * (3 - u * u) / 4


def reach_of(sigma: Floats) -> Floats:
    """How far each event's density is drawn; `sigma` has one row a strand."""
    return np.minimum(_SIGMAS * np.maximum(sigma.max(axis=0), _LEAST_SIGMA), _MAX_REACH)


def centred_density(
    contig: Ints, mu: Floats, sigma: Floats, reads: Floats, lengths: Ints
) -> Iterator[tuple[Ints, Ints, Floats]]:
    """Yield start keys, end keys and reads a bp, with both strands' t moved onto each `mu`."""
    if not len(mu):
        return
    sigma = np.maximum(sigma, _LEAST_SIGMA)
    reach = reach_of(sigma)
    step = max(int(np.median(reach) / _SIGMAS / _BINS_A_SIGMA), 1)
    # Bins are numbered as positions are, so that those of two contigs never meet.
    base = contig << POSITION_BITS
    low = base + (np.maximum(mu - reach, 0) // step).astype(np.int64)
    high = base + (np.minimum(mu + reach, lengths[contig] - 1) // step).astype(np.int64) + 1
    order = np.argsort(low, kind="stable")
    batch = np.cumsum((high - low)[order]) // _BINS_AT_ONCE
    parts = np.split(order, np.flatnonzero(np.diff(batch)) + 1)
    finished_below = [*(low[part[0]] for part in parts[1:]), high.max()]

    bins, mass = np.empty(0, np.int64), np.empty(0)
    for part, limit in zip(parts, finished_below, strict=True):
        index, owner = expand(low[part], high[part])
        event = part[owner]
        # Base x covers x - 0.5 to x + 0.5 on the axis of mu.
        left = position_of(index) * step - 0.5 - mu[event]
        share = sum(t4_mass(left + step, s) - t4_mass(left, s) for s in sigma[:, event]) / 2
        bins, slot = np.unique(np.concatenate([bins, index]), return_inverse=True)
        mass = np.asarray(np.bincount(slot, np.concatenate([mass, reads[event] * share])), float)
        done = int(np.searchsorted(bins, limit))
        on, start = contig_of(bins[:done]), position_of(bins[:done]) * step
        end = np.minimum(start + step, lengths[on])
        yield (on << POSITION_BITS) + start, (on << POSITION_BITS) + end, mass[:done] / step
        bins, mass = bins[done:], mass[done:]
