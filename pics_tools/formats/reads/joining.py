"""Mates that text holds as two rows, joined into pairs."""

from __future__ import annotations

import numpy as np

from pics_tools.errors import DataError
from pics_tools.formats._kernels.mate_rows import join_adjacent, join_named
from pics_tools.formats.reads.collector import IMPROPER, Collector, keys_in, shapes_in
from pics_tools.genome import Flags

# Of sorted single reads, at most every other one faces the next by chance.
_FEWEST_PAIRS = 20
# Filters leave some rows without their mates, here and there. In a sorted file the rows that stay
# alone are those of peaks, and crowd together.
_MOST_ALONE = 0.1
_MOST_CROWDED = 0.1
# With fewer first mates than this on one strand, the order of the mates is that of their places.
_FEWEST_ON_A_STRAND = 0.1


def _keep_waiting(file: Collector, alone: Flags) -> None:
    file.joined += len(alone) - int(np.count_nonzero(alone))
    file.named = bytearray(keys_in(file.named)[alone].data)
    file.codes = bytearray(keys_in(file.codes)[alone].data)


def join_within(file: Collector) -> None:
    """Join the named rows that have come so far; the others go on waiting."""
    if file.named and not file.has_one_mate_only:
        start, shape, _, alone = join_named(keys_in(file.named), keys_in(file.codes))
        file.add_pairs(start, shape)
        _keep_waiting(file, alone)


def _join_between(files: list[Collector]) -> None:
    keys = np.concatenate([keys_in(file.named) for file in files])
    codes = np.concatenate([keys_in(file.codes) for file in files])
    start, shape, first, alone = join_named(keys, codes)
    low = 0
    for file in files:
        high = low + len(file.named) // 8
        ours = (low <= first) & (first < high)
        file.add_pairs(start[ours], shape[ours])
        _keep_waiting(file, alone[low:high])
        low = high


def join_by_name(files: list[Collector]) -> None:
    """Settle the named rows of a sample, whose files must be keyed on the same contigs."""
    waiting = [file for file in files if file.named]
    mates = (sum(file.counts[kind] for file in waiting) for kind in ("first mates", "last mates"))
    if len(waiting) > 1 and all(mates):
        _join_between(waiting)
    for file in files:
        keys, reverse = keys_in(file.named), keys_in(file.codes) & 1 == 1
        if file.joined:
            file.remark = "mates joined by name"
        if file.joined >= len(keys):
            file.counts[IMPROPER] += len(keys)
        else:  # single reads may carry a /1 from the sequencer
            file.forward += keys[~reverse].data
            file.reverse += keys[reverse].data
        file.named, file.codes = bytearray(), bytearray()


def join_neighbours(file: Collector) -> None:
    """Join rows without a mate's name if they come in twos throughout."""
    order, file.on_reverse = file.on_reverse, bytearray()
    rows = len(order)
    if file.rules.layout == "single" or not 0 < rows == file.singles:
        return
    start, shape = np.empty(rows // 2, np.int64), np.empty(rows // 2, np.int32)
    most_alone = int(_MOST_ALONE * rows)
    pairs, alone, crowded = join_adjacent(
        keys_in(file.forward), keys_in(file.reverse), order, most_alone, start, shape
    )
    enough = pairs >= (1 if file.rules.layout == "mates" else _FEWEST_PAIRS)
    if enough and alone <= most_alone and crowded <= _MOST_CROWDED * alone:
        file.forward, file.reverse = bytearray(), bytearray()
        file.add_pairs(start[:pairs], shape[:pairs])
        file.counts[IMPROPER] += alone
        file.remark = "adjacent rows joined as mates"


def cannot_tell_first_mates(name: str) -> DataError:
    return DataError(
        f"{name} does not tell which mate of a pair is the first, as --assay exo needs; give the "
        "BAM file, or the first mates alone, or BEDPE from bedtools bamtobed -bedpe -mate1"
    )


def keep_first_mates(file: Collector, stranded: bool) -> None:
    if not file.pairs:
        return
    reverse = shapes_in(file.pair_shape) & 1 == 1
    rarer = min(reverse.mean(), 1 - reverse.mean())
    if not stranded or (file.pairs >= _FEWEST_PAIRS and rarer < _FEWEST_ON_A_STRAND):
        raise cannot_tell_first_mates(file.name)
    file.unpair(reverse)
    file.remark = "first mates"
