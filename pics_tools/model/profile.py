"""The strand profile: how far upstream of its site, on its own strand, a read begins."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from pics_tools.genome import Floats

MAX_REACH = 3000


@dataclass(frozen=True)
class Profile:
    density: Floats  # at the distances from -reach to reach

    @classmethod
    def of(cls, heights: Floats) -> Profile:
        return cls(heights / heights.sum())

    @classmethod
    def of_t(cls, xi: float, sigma: float, reach: int | None = None) -> Profile:
        reach = reach or int(np.clip(xi / 2 + 7 * sigma, 30, MAX_REACH))
        z = (np.arange(-reach, reach + 1) - xi / 2) / max(sigma, 0.5)
        return cls.of((1 + z * z / 4) ** -2.5)

    @classmethod
    def of_samples(cls, heights: Floats, step: int) -> Profile:
        """Join heights that lie `step` apart, symmetrically about 0."""
        places = np.arange(len(heights)) * step
        return cls.of(np.interp(np.arange(places[-1] + 1), places, heights))

    @property
    def reach(self) -> int:
        return len(self.density) // 2

    @property
    def distances(self) -> Floats:
        return np.arange(-self.reach, self.reach + 1.0)

    @property
    def width(self) -> int:
        """The distance within which nine reads in ten begin."""
        return max(int(np.searchsorted(np.cumsum(self.density), 0.9)) - self.reach, 10)

    def samples(self, step: int) -> Floats:
        """The inverse of `of_samples`, rounded to five digits."""
        heights = self.density[self.reach % step :: step]
        return np.round(heights / heights.max() * 1e5)

    def closest_t(self) -> tuple[float, float]:
        """Return the delta and sigma of the t4 that fits best."""
        x = self.distances
        centre, variance = float(self.density @ x), float(self.density @ x**2)
        for _ in range(100):
            weight = self.density * 5 / (4 + (x - centre) ** 2 / variance)
            centre = float(weight @ x / weight.sum())
            variance = max(float(weight @ (x - centre) ** 2), 1.0)
        return 2 * centre, variance**0.5
