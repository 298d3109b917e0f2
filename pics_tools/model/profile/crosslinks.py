"""Second crosslinks in ChIP-exo, which belong to the site beside them."""

from __future__ import annotations

import numpy as np

from pics_tools.genome import Floats, Ints
from pics_tools.model.profile.domains import OVERLAP_WIDTHS, SIZEABLE
from pics_tools.model.profile.strand_profile import Profile

# No sheared fragment is this short, so a narrower profile was trimmed by an exonuclease.
EXO_WIDTH = 50


def parents(region: Ints, mu: Floats, size: Floats, profile: Profile) -> Ints:
    """Give each event the one that it is a crosslink of, or itself.

    That is the strongest event whose footprint overlaps its own, or within whose profile it is a
    small bump. The events are sorted by region.
    """
    parent = np.arange(len(mu))
    for offset in range(1, np.bincount(region).max(initial=0)):
        first = np.flatnonzero(region[offset:] == region[:-offset])
        for this, other in ((first, first + offset), (first + offset, first)):
            apart = np.abs(mu[this] - mu[other])
            small = (size[this] < SIZEABLE * size[other]) & (apart < profile.reach)
            belongs = small | (apart < OVERLAP_WIDTHS * profile.width)
            belongs &= size[other] > size[parent[this]]
            parent[this[belongs]] = other[belongs]
    while (parent[parent] != parent).any():
        parent = parent[parent]
    return parent
