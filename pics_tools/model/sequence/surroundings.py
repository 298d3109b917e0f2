"""The sequence around events, and what unbound sequence is like there."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from pics_tools.genome import Floats
from pics_tools.model.sequence._kernels.base_chances import inverse_chances
from pics_tools.model.sequence._kernels.scanning import Scanner

Bases = NDArray[np.uint8]

UNKNOWN = 4
# A match's centre lies at most this far from the reads' position.
REACH = 100
# A match is at least this much likelier under the matrix than in unbound sequence. A matrix too
# vague to reach it would only describe the composition around the sites.
LEAST_RATIO = 30.0
# The scale of the t4 that has a standard deviation of 1. Its 95% interval is the normal's.
T4_SCALE = 0.5**0.5
_CODES = np.full(256, UNKNOWN, np.uint8)
_CODES[list(b"ACGT")] = range(4)
_LETTERS = b"ACGTN".ljust(256)


def as_codes(letters: Bases) -> Bases:
    return _CODES[letters]


def as_text(bases: Bases) -> str:
    return bases.tobytes().translate(_LETTERS).decode()


def opposite_strand(bases: Bases) -> Bases:
    return np.where(bases == UNKNOWN, bases, 3 - bases)[..., ::-1]


@dataclass(frozen=True)
class Unbound:
    """A second-order Markov chain, equal on both strands."""

    chain: Floats  # by the two codes before a base, as 5 * first + second
    composition: Floats

    @classmethod
    def learn(cls, bases: Bases) -> Unbound:
        triples = 25 * bases[:, :-2] + 5 * bases[:, 1:-1] + bases[:, 2:]
        seen = np.bincount(triples.ravel(), minlength=125).reshape(5, 5, 5)[:4, :4, :4] + 1.0
        counts = np.empty((5, 5, 4))
        counts[:4, :4] = seen + seen[::-1, ::-1, ::-1].T
        counts[UNKNOWN, :4] = counts[:4, :4].sum(axis=0)
        counts[:, UNKNOWN] = counts[:4, :4].sum(axis=(0, 1))
        chain = (counts / counts.sum(axis=2, keepdims=True)).reshape(25, 4)
        return cls(chain, chain[-1].copy())

    def inverse_chances(self, bases: Bases) -> NDArray[np.float32]:
        out, size = np.empty(bases.shape, np.float32), bases.shape[1]
        scratch, opposite = np.empty((2, size)), np.empty(size, np.uint8)
        inverse_chances(bases, self.chain, self.composition, scratch, opposite, out)
        return out


@dataclass(frozen=True)
class Surroundings:
    """A row of bases for each event, and where in it the reads put the site."""

    bases: Bases
    inverse: NDArray[np.float32]  # 1 / the chance of each base in unbound sequence
    centre: Floats
    se: Floats
    composition: Floats

    @classmethod
    def of(cls, bases: Bases, centre: Floats, se: Floats, unbound: Unbound) -> Surroundings:
        return cls(bases, unbound.inverse_chances(bases), centre, se, unbound.composition)

    def __len__(self) -> int:
        return len(self.centre)

    def first(self, events: int) -> Surroundings:
        bases, inverse = self.bases[:events], self.inverse[:events]
        return Surroundings(
            bases, inverse, self.centre[:events], self.se[:events], self.composition
        )

    def ratios(self, matrix: Floats) -> NDArray[np.float32]:
        """The likelihood ratio of matrix to unbound sequence, by row, start and strand."""
        out = np.empty((len(self), self.bases.shape[1] - len(matrix) + 1, 2), np.float32)
        scanner = Scanner(self.bases, self.inverse, len(matrix))
        scanner.scan(np.ascontiguousarray(matrix), out.reshape(len(out), 2 * out.shape[1]))
        return out
