"""Reads as BED, tagAlign or BEDPE, told apart by their first row."""

from __future__ import annotations

import logging
import re
from collections.abc import Callable

import numpy as np

from pics_tools.errors import DataError
from pics_tools.formats.delimited import DelimitedText, is_number, shown
from pics_tools.formats.reads.collector import Collector
from pics_tools.genome import Ints

log = logging.getLogger(__name__)

Sift = Callable[[list[Ints]], None]

FRAGMENTS = "BEDPE (three columns)"
_STRANDS = ("+", "-")
_GIVE_STRANDS = "give BED6 with + or - in column 6, as bedtools bamtobed writes it"
# Three columns that mostly span one length are reads that lost their strand. Above the first
# bound they could be simulated fragments; above the second no short-read sequencer made them.
_SURELY_READS = 126
_MAYBE_READS = 151


def _checked(text: DelimitedText, method: Callable[..., int]) -> Sift:
    """Wrap a method of the sieve whose first columns are an interval."""

    def sift(columns: list[Ints]) -> None:
        bad = method(len(text.names), *columns[:-1])
        if bad >= 0:
            contig, start, end, *rest, line = (column[bad] for column in columns)
            if len(rest) > 1 and 0 <= start < end:  # so it is the mate's
                start, end = rest[1], max(rest[2], end) if rest[1] < rest[2] else rest[2]
            raise text.interval_fault(contig, start, end, line)

    return sift


def _start_mates(text: DelimitedText, into: Collector, stranded: bool) -> Sift:
    into.format = "BEDPE (bedtools)"
    kinds = dict(enumerate("ciimii")) | ({8: "S", 9: "S"} if stranded else {})
    text.expect(kinds, "give BEDPE as bedtools bamtobed -bedpe writes it")
    sift = _checked(text, into.sieve.mates)
    if stranded:
        return sift
    return lambda columns: sift([*columns[:6], *np.full((2, len(columns[0])), 2), columns[6]])


def _strand_column(text: DelimitedText) -> int | None:
    row, titled = text.first_row, text.layout.strand
    candidates = (5, 3, 4) if titled is None else (titled,)
    return next((i for i in candidates if i < len(row) and row[i] in _STRANDS), None)


def start_bed(text: DelimitedText, into: Collector) -> Sift:
    """Prepare `text`, and return the function that sifts its columns."""
    row, layout = text.first_row, text.layout
    if len(row) <= max(layout[:3]) or not any(re.match("-?[0-9]", row[i]) for i in layout[1:3]):
        raise DataError(
            f"{into.name}, line {text.first_line}: {shown(' '.join(row))} is not an aligned read; "
            "give BAM, SAM, CRAM, BED6, tagAlign or BEDPE"
        )
    if len(row) >= 6 and is_number(row[4]) and is_number(row[5]):
        stranded = len(row) >= 10 and {row[8], row[9]} <= {*_STRANDS, "."}
        if stranded or row[0] == row[3]:
            return _start_mates(text, into, stranded)
    kinds = {layout.contig: "c", layout.start: "i", layout.end: "i"}
    if (strand := _strand_column(text)) is not None and strand not in kinds:
        tags = len(row) == 6 and not row[3].strip("ACGTN")
        into.format = "tagAlign" if tags and row[3] else "BED"
        text.expect(
            kinds | {strand: "s"},
            f"give each read as contig, start and end, with + or - in column {strand + 1}",
        )
        return _checked(text, into.sieve.reads)
    if len(row) == max(kinds) + 1:
        into.format = FRAGMENTS
        text.expect(kinds | {len(row): "$"}, "give each fragment as contig, start and end")
        return _checked(text, into.sieve.fragments)
    raise DataError(
        f"{into.name}, line {text.first_line}: no strand column in {shown(' '.join(row))}; "
        f"{_GIVE_STRANDS}, or only three columns if the rows are whole fragments"
    )


def check_fragments(into: Collector) -> None:
    lengths = np.frombuffer(into.pair_length, np.int32)
    counts = np.bincount(lengths[:: len(lengths) // 100_000 + 1], minlength=1)
    commonest = counts.argmax()
    if 2 * counts[commonest] <= counts.sum() or commonest > _MAYBE_READS:
        return
    evidence = f"most of its rows span {commonest} bp, like single reads and unlike fragments"
    if commonest <= _SURELY_READS:
        raise DataError(f"{into.name} has no strand column, and {evidence}; {_GIVE_STRANDS}")
    log.warning("%s is taken as pairs, but %s; if so, %s", into.name, evidence, _GIVE_STRANDS)
