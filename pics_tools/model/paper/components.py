"""The components of the paper's mixture: a weight, and a t4's centre and sigma on each strand."""

from __future__ import annotations

from dataclasses import dataclass

from pics_tools.genome import Floats

FORWARD, REVERSE = STRANDS = (0, 1)
PARAMETERS = 5


@dataclass(frozen=True)
class Components:
    """Names the columns of an array whose rows the kernels see as the struct in component.pxd."""

    rows: Floats

    def __len__(self) -> int:
        return len(self.rows)

    @property
    def weight(self) -> Floats:
        return self.rows[:, 0]

    @property
    def centres(self) -> Floats:
        """One column a strand, as in `sigmas`."""
        return self.rows[:, 1:3]

    @property
    def sigmas(self) -> Floats:
        return self.rows[:, 3:]

    @property
    def mu(self) -> Floats:
        return self.centres.mean(axis=1)

    @property
    def delta(self) -> Floats:
        return self.centres[:, REVERSE] - self.centres[:, FORWARD]
