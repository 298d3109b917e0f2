"""Missing reads: the mixture is truncated to the mappable part of a region.

_kernels/gap_moments.pxd has what the hidden reads add to the E step.
"""

from __future__ import annotations

import numpy as np

from pics_tools.genome import Floats, Ints
from pics_tools.model.candidates import Candidates
from pics_tools.model.counting import expand
from pics_tools.model.density import t4_mass
from pics_tools.model.gaps import Gaps
from pics_tools.model.paper.components import STRANDS, Components


def hidden_intervals(regions: Candidates, gaps: Gaps) -> tuple[Floats, Ints]:
    """Return the edges of the gaps, and the span of them that each region and strand has."""
    stretches, spans = gaps.by_region(regions.origin, regions.start, regions.end)
    # A read at x stands for the stretch from x - 1/2 to x + 1/2.
    return stretches.astype(np.float64) - 0.5, spans


def missing_share(components: Components, region: Ints, hidden: Floats, spans: Ints) -> Floats:
    """The mass of each component inside the gaps, as the mean of its strands."""
    missing = np.zeros(len(region))
    for strand in STRANDS:
        gap, owner = expand(*spans[region, strand].T)
        centre = components.centres[owner, strand, None]
        below = t4_mass(hidden[gap] - centre, components.sigmas[owner, strand, None])
        missing += np.bincount(owner, np.diff(below)[:, 0], len(region)) / len(STRANDS)
    return missing
