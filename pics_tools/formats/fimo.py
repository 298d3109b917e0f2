"""Motif occurrences, as BED or as the table of the MEME Suite's FIMO."""

from __future__ import annotations

import re

import numpy as np

from pics_tools.errors import DataError
from pics_tools.formats.intervals import IntervalReader, collect_intervals
from pics_tools.formats.streams import open_input
from pics_tools.genome import Intervals, no_keys, pack

# Releases before 4.11.3 write the titles as a comment, and with spaces for underscores.
_TITLES = re.compile(
    r"#?\W*(pattern.name|motif_id)\W+(?P<alt>motif_alt_id\W+)?sequence.name\W+start\W+stop", re.I
)
_EXCERPT = re.compile(r".+:\d+-\d+(\([-+.]?\))?")


def _fimo_rows(reader: IntervalReader, contig_column: int) -> Intervals:
    kinds = {contig_column: "c", contig_column + 1: "i", contig_column + 2: "i"}
    reader.expect(kinds, "give FIMO's table as it was written, with its tabs")
    starts, ends = [no_keys()], [no_keys()]
    for block in reader.blocks():
        contig, first, last, line = map(np.ascontiguousarray, reader.parse(block))
        # Both ends count from 1, and old releases exchange them on the reverse strand.
        start, end = np.minimum(first, last) - 1, np.maximum(first, last)
        reader.check_intervals(contig, start, end, line)
        starts.append(pack(contig, start))
        ends.append(pack(contig, end))
    if reader.names and all(map(_EXCERPT.fullmatch, reader.names)):
        raise DataError(
            f"{reader.name} gives positions within excerpts such as {reader.names[0]}, not on "
            "contigs; run FIMO on the whole genome, which the rate by chance needs too"
        )
    start, end = np.concatenate(starts), np.concatenate(ends)
    order = np.argsort(start, kind="stable")
    return Intervals(reader.names, start[order], end[order])


def read_occurrences(path: str) -> Intervals:
    with open_input(path) as stream:
        reader = IntervalReader(stream)
        for line in reader.preamble:
            if titles := _TITLES.match(line):
                return _fimo_rows(reader, 2 if titles["alt"] else 1)
        return collect_intervals(reader, merge=False)
