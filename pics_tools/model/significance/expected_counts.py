"""The reads that an event would hold if nothing bound there, and how far it exceeds them."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from pics_tools.genome import Floats
from pics_tools.model.poisson import gamma_poisson_neg_log10_tail
from pics_tools.model.significance.unevenness import Spread

# A rate from fewer mappable bases than this share would be a guess.
LEAST_MAPPABLE = 0.2


@dataclass(frozen=True)
class Background:
    """Each event's background reads are Poisson, with a mean that is gamma-distributed."""

    mean: Floats
    shape: Floats

    @classmethod
    def around(cls, mean: Floats, spread: Spread) -> Background:
        return cls(mean, spread.shape(mean))

    def given(self, control: Floats, scale: Floats) -> Background:
        """The posterior after the control's count at the event; a low count lowers nothing."""
        shape = self.shape + control
        mean = shape / (self.shape / self.mean + 1 / scale)
        return Background(np.maximum(mean, self.mean), shape)

    def score(self, counts: Floats) -> Floats:
        return gamma_poisson_neg_log10_tail(counts, self.mean, self.shape)

    def raised(self, counts: Floats, chance: Floats) -> Background:
        """Add the reads that, with this chance, are a peak without binding."""
        return Background(self.mean + chance * np.maximum(counts - self.mean, 0), self.shape)


def local_rate(flanks: Floats, control: Floats, scale: Floats) -> Floats:
    """Pool both samples' reads of the surrounding 10 kb, unless the ChIP's alone are denser."""
    return np.maximum(flanks, (flanks + control) / (1 + 1 / scale))


def balanced_count(forward: Floats, reverse: Floats, share: Floats) -> Floats:
    """An event's own reads. The geometric mean discounts a pile on one strand alone."""
    return 2 * np.sqrt(forward * reverse) * share
