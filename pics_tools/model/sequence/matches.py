"""Every match of the motifs within reach of an event."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from pics_tools.genome import Flags, Floats, Ints
from pics_tools.model.sequence.refining import Motif, residual_scale
from pics_tools.model.sequence.surroundings import LEAST_RATIO, REACH, Bases, Surroundings, Unbound
from pics_tools.model.sequence.weight_matrix import MOST_WIDTH, normalised
from pics_tools.parallel import in_parallel

# The bases to each side of an event that hold all its matches.
MATCH_FLANK = REACH + MOST_WIDTH
_EVENTS_AT_ONCE = 2000
# A matrix is learned from the clear matches of strong events, and takes positions as independent.
# Real sites vary more, so its chances are raised to this power.
_TEMPERING = 0.8
_LEAST_WEAK_RATIO = 2.0


@dataclass(frozen=True)
class Matches:
    event: Ints
    motif: Ints
    start: Ints  # in the event's row of bases
    width: Ints
    reverse: Flags
    ratio: Floats  # of the matrix's likelihood to that of unbound sequence
    lead: Floats  # how far the match's centre lies to the right of the reads' position

    def __len__(self) -> int:
        return len(self.event)

    def take(self, rows: Ints | Flags) -> Matches:
        return Matches(*(values[rows] for values in vars(self).values()))

    @property
    def clear(self) -> Flags:
        """These are listed wherever they lie; weaker matches only near a site."""
        return self.ratio >= LEAST_RATIO

    @property
    def direction(self) -> Ints:
        return np.where(self.reverse, -1, 1)

    @property
    def distance(self) -> Floats:
        """From the match's centre to the reads' position, along the match's strand."""
        return -self.lead * self.direction


def find_matches(
    bases: Bases,
    centre: Floats,
    se: Floats,
    unbound: Unbound,
    motifs: Sequence[Motif],
    threads: int,
) -> Matches:
    matrices = [normalised(motif.matrix**_TEMPERING) for motif in motifs]

    def find(first: int) -> list[Matches]:
        rows = slice(first, first + _EVENTS_AT_ONCE)
        around = Surroundings.of(bases[rows], centre[rows], se[rows], unbound)
        found = []
        for index, (motif, matrix) in enumerate(zip(motifs, matrices, strict=True)):
            ratios = around.ratios(matrix)
            entries = np.flatnonzero(ratios >= _LEAST_WEAK_RATIO)
            row, start, strand = np.unravel_index(entries, ratios.shape)
            lead = start + (len(matrix) - 1) / 2 - around.centre[row]
            which, width = np.full(len(row), index), np.full(len(row), len(matrix))
            ratio = ratios.ravel()[entries].astype(float)
            matches = Matches(first + row, which, start, width, strand == 1, ratio, lead)
            z = (matches.distance - motif.offset) / residual_scale(around.se[row], motif.spread)
            central = ratio >= _LEAST_WEAK_RATIO * (1 + z**2 / 4)
            found.append(matches.take((matches.clear | central) & (np.abs(lead) <= REACH)))
        return found

    batches = in_parallel(find, range(0, len(bases), _EVENTS_AT_ONCE), threads)
    parts = [vars(part).values() for batch in batches for part in batch]
    return Matches(*map(np.concatenate, zip(*parts, strict=True)))


def totals(group: Ints, values: Floats, groups: int = 0) -> Floats:
    return np.bincount(group, values, groups).astype(float, copy=False)


def heaviest(group: Ints, weight: Floats) -> Ints:
    """The index of the greatest weight in each group that occurs, by rising group."""
    order = np.lexsort([-weight, group])
    return order[np.diff(group[order], prepend=-1) > 0]
