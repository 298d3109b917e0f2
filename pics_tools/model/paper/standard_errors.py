"""Standard errors of mu and delta, by the delta method from those of the two strands' centres.

_kernels/information.py gives the centres' covariance, as the inverse of the observed information.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from pics_tools.genome import Floats
from pics_tools.model.paper.components import FORWARD, REVERSE


@dataclass(frozen=True)
class StandardErrors:
    covariance: Floats  # by event, strand and strand

    @classmethod
    def of_means(cls, mixing: Floats, covariance: Floats) -> StandardErrors:
        """For events whose centres are weighted means, a row of `mixing` each, of components'.

        `covariance` goes by component, strand, component and strand.
        """
        return cls(np.einsum("gi,iajb,gj->gab", mixing, covariance, mixing))

    @property
    def centres(self) -> Floats:
        """One column a strand."""
        return np.sqrt(np.diagonal(self.covariance, axis1=1, axis2=2))

    @property
    def mu(self) -> Floats:
        """mu = (reverse + forward) / 2"""
        return np.sqrt(self._variance(1)) / 2

    @property
    def delta(self) -> Floats:
        """delta = reverse - forward"""
        return np.sqrt(np.abs(self._variance(-1)))

    def _variance(self, sign: int) -> Floats:
        c = self.covariance
        return c[:, FORWARD, FORWARD] + sign * 2 * c[:, FORWARD, REVERSE] + c[:, REVERSE, REVERSE]
