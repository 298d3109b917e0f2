"""Words that are commoner at the sites than in shifted windows, as starts for a matrix."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from pics_tools.genome import Floats, Ints
from pics_tools.model.sequence._kernels.scanning import tally_words
from pics_tools.model.sequence.refining import FIRST_SPREAD, residual_scale
from pics_tools.model.sequence.surroundings import REACH, Surroundings
from pics_tools.model.sequence.weight_matrix import similarity

# Whole words, and two triplets around a spacer, as dimers bind.
_PATTERNS = [np.arange(width) for width in (6, 7, 8)] + [
    np.array([0, 1, 2, 3 + gap, 4 + gap, 5 + gap]) for gap in range(1, 13)
]
_FIRST_WORD = np.cumsum([0, *(4 ** len(places) for places in _PATTERNS)])
_SEED_CERTAINTY = 0.8
_SAME_SEED = 0.8
_WORDS_A_SEED = 5


def tally(around: Surroundings, shift: int) -> Floats:
    """For the words of all patterns, the events that have one near their shifted site."""
    total, last_row = np.zeros(_FIRST_WORD[-1]), np.full(_FIRST_WORD[-1], -1)
    centre, scale = around.centre + shift, residual_scale(around.se, FIRST_SPREAD)
    for places, first in zip(_PATTERNS, _FIRST_WORD, strict=False):
        tally_words(around.bases, centre, scale, REACH, places, last_row[first:], total[first:])
    return total


def _as_matrix(word: int, composition: Floats) -> Floats:
    pattern = int(np.searchsorted(_FIRST_WORD, word, "right")) - 1
    places: Ints = _PATTERNS[pattern]
    letters = (word - _FIRST_WORD[pattern]) >> 2 * np.arange(len(places))[::-1] & 3
    matrix = np.tile(composition, (places[-1] + 1, 1))
    matrix[places] *= 1 - _SEED_CERTAINTY
    matrix[places, letters] += _SEED_CERTAINTY
    return matrix


def best_seeds(
    seen: Floats, controls: Sequence[Floats], composition: Floats, number: int
) -> list[Floats]:
    """Matrices of the most enriched words, no two of which are alike."""
    expected = (np.sum(controls, axis=0) + 1) / len(controls)
    words = np.flatnonzero(seen > expected)
    seen, expected = seen[words], expected[words]
    deviance = seen * np.log(seen / expected) - seen + expected
    seeds: list[Floats] = []
    for word in words[np.argsort(-deviance, kind="stable")[: _WORDS_A_SEED * number]]:
        seed = _as_matrix(word, composition)
        if all(similarity(seed, other) < _SAME_SEED for other in seeds):
            seeds.append(seed)
        if len(seeds) == number:
            break
    return seeds
