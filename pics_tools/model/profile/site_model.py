"""What the default model knows about a site's reads."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from pics_tools.genome import Floats
from pics_tools.model.profile.error_bars import ErrorModel
from pics_tools.model.profile.strand_profile import Profile

# For a library with too few strong sites to learn it from.
UNLEARNED_SPLIT_PENALTY = 0.03


@dataclass(frozen=True)
class LibraryModel:
    profile: Profile
    pair_ends: Profile  # see Profile.for_pairs
    site_share: float = 1.0  # of all libraries' reads at sites
    background_share: float = 1.0


@dataclass(frozen=True)
class SiteModel:
    libraries: tuple[LibraryModel, ...]
    split_penalty: float = 0.0
    errors: ErrorModel = ErrorModel()  # noqa: RUF009 (it is immutable)
    most: int = 15

    @classmethod
    def of_profile(cls, profile: Profile, most: int = 15) -> SiteModel:
        return cls((LibraryModel(profile, profile),), most=most)

    @cached_property
    def pooled(self) -> LibraryModel:
        """For reads that do not tell their library."""
        if len(self.libraries) == 1:
            return self.libraries[0]
        reach = max(part.profile.reach for part in self.libraries)
        shares = np.array([part.site_share for part in self.libraries])
        strand = shares @ [part.profile.widened(reach).density for part in self.libraries]
        pairs = shares @ [part.pair_ends.widened(reach).density for part in self.libraries]
        return LibraryModel(Profile.of(strand), Profile.of(pairs))

    @property
    def profile(self) -> Profile:
        return self.pooled.profile

    @property
    def sources(self) -> list[LibraryModel]:
        """What a read's library number refers to: the libraries, and then their pool."""
        return [*self.libraries, self.pooled][: None if len(self.libraries) > 1 else 1]

    @cached_property
    def kernel_tables(self) -> tuple[Floats, Floats]:
        """By library: the densities of the four kinds of end, and a pair's scale by its length."""
        rows, scales = [], []
        for part in self.sources:
            single, paired = (p.widened(self.profile.reach) for p in (part.profile, part.pair_ends))
            weight = part.site_share / part.background_share
            forward = weight * single.density
            rows.append([forward, forward[::-1], paired.density, paired.density[::-1]])
            scales.append(np.append(weight * paired.pair_scale, 0))
        return np.array(rows), np.array(scales)
