"""Up to three distinct motifs, each of which beats the same search on shifted windows."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import replace
from itertools import repeat

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from pics_tools.genome import Floats, Ints
from pics_tools.model.sequence.enriched_words import best_seeds, tally
from pics_tools.model.sequence.refining import Motif, judged, refine
from pics_tools.model.sequence.surroundings import (
    REACH,
    UNKNOWN,
    Bases,
    Surroundings,
    opposite_strand,
)
from pics_tools.model.sequence.weight_matrix import MOST_WIDTH, similarity
from pics_tools.parallel import in_parallel

MOST_MOTIFS = 3
# More events than this cost time, and hardly sharpen a matrix.
MOST_EVENTS = 1000
SHIFTS = (-600, -450, -300, -150, 150, 300, 450, 600)
FLANK = max(SHIFTS) + REACH + MOST_WIDTH
_DECOYS = (-600, -300, 300, 600)
# Nats by which a motif must beat the best of the decoys, and that it needs in any case.
_LEAD = 4.0
_LEAST_EVIDENCE = 3.0
_LEAST_EVIDENCE_IF_KNOWN = 5.0
# Decoys differ by a few nats, so a motif this far ahead of one need not meet the others.
_BEYOND_DOUBT = 50.0
_LEAST_SITES = 3
_SCREENED_EVENTS = 200
# Fewer events leave time for more seeds, and need them.
_SEEDS_TIMES_EVENTS, _LEAST_SEEDS, _MOST_SEEDS = 6000, 10, 24
_SEEDS_A_FINALIST = 5
# Rounds of EM, and the lengths of the consensus that is then judged.
_TRIAL_ROUNDS, _TRIAL_LETTERS = 4, (7,)
_FINAL_ROUNDS, _FINAL_LETTERS = 15, (6, 8, 12)
_SAME_MOTIF = 0.7
_ERASED_RATIO = 100
_COPY_LENGTH = 32
_COPY_REACH = 64


def without_copies(bases: Bases) -> Ints:
    """The rows that share no long word near their middle with an earlier row.

    Copies of a repeat, and close neighbours, would make any word of theirs look like a motif.
    """
    middle = bases.shape[1] // 2
    near = bases[:, middle - _COPY_REACH : middle + _COPY_REACH]
    powers = np.uint64(4) ** np.arange(_COPY_LENGTH, dtype=np.uint64)
    forward, reverse = (
        sliding_window_view(strand.astype(np.uint64), _COPY_LENGTH, axis=1) @ powers
        for strand in (near, opposite_strand(near))
    )
    known = sliding_window_view(near, _COPY_LENGTH, axis=1).max(axis=2) < UNKNOWN
    row = np.nonzero(known)[0]
    words = np.minimum(forward, reverse[:, ::-1])[known]
    _, first, word = np.unique(words, return_index=True, return_inverse=True)
    return np.setdiff1d(np.arange(len(bases)), row[row[first[word]] < row])


def _erased(around: Surroundings, motif: Motif) -> Surroundings:
    """Hide the motif's matches in all windows alike, so that these stay comparable."""
    bases = around.bases.copy()
    row, start, _ = np.nonzero(around.ratios(motif.matrix) > _ERASED_RATIO)
    bases[row[:, None], start[:, None] + np.arange(len(motif.matrix))] = UNKNOWN
    return replace(around, bases=bases)


class _Search:
    def __init__(self, around: Surroundings, known: Mapping[str, Floats], threads: int) -> None:
        self.around, self.known, self.threads = around, known, threads
        self.seeds = min(max(_SEEDS_TIMES_EVENTS // max(len(around), 1), _LEAST_SEEDS), _MOST_SEEDS)
        shifts = () if known else (0, *SHIFTS)
        tallies = in_parallel(lambda shift: tally(around, shift), shifts, threads)
        self.tallies = dict(zip(shifts, tallies, strict=True))

    def _promising(self, shift: int, controls: list[int]) -> list[str]:
        """Of a whole database of matrices, only some are worth fitting."""
        if len(self.known) <= self.seeds:
            return list(self.known)
        few = self.around.first(_SCREENED_EVENTS)

        def loss(name: str) -> float:
            motif = Motif.starting_at(self.known[name], few, name)
            return -judged(few, motif, shift, controls, ()).evidence

        return sorted(self.known, key=loss)[: self.seeds]

    def _starts(self, shift: int, controls: list[int]) -> list[Motif]:
        around = self.around
        if self.known:
            names = self._promising(shift, controls[:2])
            return [Motif.starting_at(self.known[name], around, name) for name in names]
        others = [self.tallies[control] for control in controls]
        seeds = best_seeds(self.tallies[shift], others, around.composition, self.seeds)
        return [Motif.starting_at(seed, around) for seed in seeds]

    def best(self, shift: int, found: list[Motif]) -> Motif | None:
        """The motif with the most evidence at `shift` that is unlike those found before."""
        controls = [other for other in SHIFTS if other != shift]

        def best_after(rounds: int, sizes: tuple[int, ...], motifs: list[Motif]) -> list[Motif]:
            def fit(motif: Motif) -> Motif:
                fitted = refine(self.around, motif, shift, rounds)
                return judged(self.around, fitted, shift, controls, sizes)

            fresh = [
                motif
                for motif in in_parallel(fit, motifs, self.threads)
                if motif.sites >= _LEAST_SITES
                and all(similarity(motif.matrix, other.matrix) < _SAME_MOTIF for other in found)
            ]
            return sorted(fresh, key=lambda motif: -motif.evidence)

        tried = best_after(_TRIAL_ROUNDS, _TRIAL_LETTERS, self._starts(shift, controls))
        finalists = tried[: self.seeds // _SEEDS_A_FINALIST]
        return next(iter(best_after(_FINAL_ROUNDS, _FINAL_LETTERS, finalists)), None)


def discover(
    around: Surroundings, known: Mapping[str, Floats], threads: int
) -> tuple[list[Motif], float]:
    """Search from the `known` matrices, or without any from enriched words.

    Returns the motifs, and the evidence that each had to have.
    """
    search = _Search(around, known, threads)
    needed = _LEAST_EVIDENCE_IF_KNOWN + math.log(len(known)) if known else _LEAST_EVIDENCE
    decoys = map(search.best, _DECOYS, repeat([]))
    found: list[Motif] = []
    while (motif := search.best(0, found)) and motif.evidence > needed:
        for decoy in decoys:
            needed = max(needed, decoy.evidence + _LEAD) if decoy else needed
            if motif.evidence > needed + _BEYOND_DOUBT:
                break
        if motif.evidence <= needed:
            break
        found.append(motif)
        if len(found) == MOST_MOTIFS:
            break
        search = _Search(_erased(search.around, motif), known, threads)
    return [motif.purines_first() for motif in found], needed
