"""Matching the contig names of two inputs."""

from __future__ import annotations

import logging
import re
import sys

import numpy as np

from pics_tools.errors import DataError
from pics_tools.genome import POSITION_BITS, Intervals, Ints, contig_of

log = logging.getLogger(__name__)

_DIGITS = re.compile("[0-9]+")


def plain_name(name: str) -> str:
    """The part that UCSC's and Ensembl's names for a chromosome share."""
    stem = name[3:] if name[:3].lower() == "chr" else name
    return "MT" if stem == "M" else stem


def _some(names: list[str]) -> str:
    return ", ".join(names[:4]) + (f" and {len(names) - 4:,} more" if len(names) > 4 else "")


def _by_value(digits: re.Match[str]) -> str:
    """Text that sorts as the number does, and before any letter."""
    number = digits[0].lstrip("0")
    return "\0" + chr(min(len(number), sys.maxunicode)) + number


def natural_key(name: str) -> str:
    """Sort chr2 before chr10."""
    return f"{_DIGITS.sub(_by_value, name)}\0\0\0{name}"


def find_names(ours: list[str], theirs: list[str], our_label: str, their_label: str) -> Ints:
    """Like `match_names`, but sharing no name is no error. Without labels it is silent."""
    index = {name: i for i, name in enumerate(ours)}
    found = np.array([index.get(name, -1) for name in theirs], np.int64)
    unmatched = np.flatnonzero(found < 0).tolist()
    if not unmatched:
        return found
    taken = set(theirs)
    spare = {plain_name(name): i for name, i in index.items() if name not in taken}
    for i in unmatched:
        found[i] = spare.pop(plain_name(theirs[i]), -1)
    renamed = [i for i in unmatched if found[i] >= 0]
    if renamed and our_label:
        log.info(
            "%s and %s spell contig names differently: taking %s as %s%s",
            their_label,
            our_label,
            theirs[renamed[0]],
            ours[found[renamed[0]]],
            f", and {len(renamed) - 1:,} more likewise" if len(renamed) > 1 else "",
        )
    return found


def nothing_shared(
    ours: list[str], theirs: list[str], our_label: str, their_label: str
) -> DataError:
    return DataError(
        f"no contig in common: {our_label} has {_some(ours)}, but {their_label} has "
        f"{_some(theirs)}; use files from the same genome build, with the same contig names"
    )


def match_names(ours: list[str], theirs: list[str], our_label: str, their_label: str) -> Ints:
    """Give each of `theirs` its index in `ours`, or -1; no index is given twice.

    Equal names match first. Of the rest, `chr1` matches `1`, and `chrM` matches `MT`.
    """
    found = find_names(ours, theirs, our_label, their_label)
    if ours and theirs and found.max() < 0:
        raise nothing_shared(ours, theirs, our_label, their_label)
    return found


def onto(intervals: Intervals, names: list[str], our_label: str, their_label: str) -> Intervals:
    """Key intervals (called `their_label`) on `names`, leaving out those on other contigs."""
    old = contig_of(intervals.start)
    new = match_names(names, intervals.names, our_label, their_label)[old]
    known = new >= 0
    shift = (new - old)[known] << POSITION_BITS
    start, end = intervals.start[known] + shift, intervals.end[known] + shift
    order = np.argsort(start, kind="stable")
    return Intervals(names, start[order], end[order])
