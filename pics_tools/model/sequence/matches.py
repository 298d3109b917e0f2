"""Every match of the motifs within reach of an event."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, fields

import numpy as np

from pics_tools.genome import Flags, Floats, Ints
from pics_tools.model.sequence.surroundings import LEAST_RATIO, REACH, Bases, Surroundings, Unbound
from pics_tools.model.sequence.weight_matrix import MOST_WIDTH
from pics_tools.parallel import in_parallel

# The bases to each side of an event that hold all its matches.
MATCH_FLANK = REACH + MOST_WIDTH
_EVENTS_AT_ONCE = 2000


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
        return Matches(*(getattr(self, field.name)[rows] for field in fields(self)))

    @property
    def direction(self) -> Ints:
        return np.where(self.reverse, -1, 1)

    @property
    def distance(self) -> Floats:
        """From the match's centre to the reads' position, along the match's strand."""
        return -self.lead * self.direction


def find_matches(
    bases: Bases, centre: Floats, unbound: Unbound, matrices: Sequence[Floats], threads: int
) -> Matches:
    def find(first: int) -> list[tuple[np.ndarray, ...]]:
        rows = slice(first, first + _EVENTS_AT_ONCE)
        around = Surroundings.of(bases[rows], centre[rows], np.zeros(0), unbound)
        found: list[tuple[np.ndarray, ...]] = []
        for motif, matrix in enumerate(matrices):
            ratios = around.ratios(matrix)
            row, start, strand = np.nonzero(ratios >= LEAST_RATIO)
            lead = start + (len(matrix) - 1) / 2 - around.centre[row]
            which, width = np.full(len(row), motif), np.full(len(row), len(matrix))
            ratio = ratios[row, start, strand].astype(float)
            found.append((first + row, which, start, width, strand == 1, ratio, lead))
        return found

    batches = in_parallel(find, range(0, len(bases), _EVENTS_AT_ONCE), threads)
    parts = [part for batch in batches for part in batch]
    matches = Matches(*(np.concatenate(column) for column in zip(*parts, strict=True)))
    return matches.take(np.abs(matches.lead) <= REACH)


def totals(group: Ints, values: Floats, groups: int = 0) -> Floats:
    return np.bincount(group, values, groups).astype(float, copy=False)


def heaviest(group: Ints, weight: Floats) -> Ints:
    """The index of the greatest weight in each group that occurs, by rising group."""
    order = np.lexsort([-weight, group])
    return order[np.diff(group[order], prepend=-1) > 0]
