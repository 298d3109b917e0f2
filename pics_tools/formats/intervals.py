"""BED3 and bedGraph, in any variant of text."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from pics_tools.formats.delimited import DelimitedText
from pics_tools.formats.streams import open_input
from pics_tools.genome import Floats, Intervals, Ints, no_keys, pack


class IntervalRows(NamedTuple):
    """A block of rows, in the order of the file."""

    contig: Ints  # indices into the reader's `names`
    start: Ints
    end: Ints
    value: Floats | None
    line: Ints


class IntervalReader(DelimitedText):
    """Streams rows. `header`, `titles` and `first_row` can be read first; `names` grows."""

    def rows(self, values: bool = False) -> Iterator[IntervalRows]:
        """Yield the rows block by block; with `values`, also the number that follows the end."""
        layout = self.layout
        kinds = {layout.contig: "c", layout.start: "i", layout.end: "i"}
        if values:
            kinds[max(kinds) + 1] = "f"
            self.expect(kinds, "give bedGraph: contig, start, end and a number")
        else:
            self.expect(kinds, "give BED: contig, start and end")
        for block in self.blocks():
            contig, start, end, *rest, line = map(np.ascontiguousarray, self.parse(block))
            self.check_intervals(contig, start, end, line)
            if len(line):
                value = rest[0].view(np.float64) if values else None
                yield IntervalRows(contig, start, end, value, line)


def merged(start: Ints, end: Ints) -> tuple[Ints, Ints]:
    """Join intervals, sorted by start, that overlap or touch; leave out empty ones."""
    filled = end > start
    start, reach = start[filled], np.maximum.accumulate(end[filled])
    opens = np.ones(len(start), np.bool_)
    opens[1:] = start[1:] > reach[:-1]
    return start[opens], reach[np.roll(opens, -1)]


def collect_intervals(reader: IntervalReader, merge: bool = True) -> Intervals:
    """Read all rows; for callers that also want the reader's `header`."""
    starts, ends = [no_keys()], [no_keys()]
    for rows in reader.rows():
        starts.append(pack(rows.contig, rows.start))
        ends.append(pack(rows.contig, rows.end))
    start, end = np.concatenate(starts), np.concatenate(ends)
    del starts, ends
    if (start[1:] < start[:-1]).any():
        order = np.argsort(start, kind="stable")
        start, end = start[order], end[order]
    return Intervals(reader.names, *(merged(start, end) if merge else (start, end)))


def read_intervals(path: str, merge: bool = True) -> Intervals:
    """Read the first three columns of a BED file. A file without rows gives no intervals."""
    with open_input(path) as stream:
        return collect_intervals(IntervalReader(stream), merge)
