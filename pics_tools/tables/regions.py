"""Candidate regions with their reads."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from pics_tools.formats.column import Lists, Numbers
from pics_tools.genome import MAX_FRAGMENT, POSITION_BITS, Ints, Library, position_of
from pics_tools.model.candidates import group_bounds
from pics_tools.model.library.pools import Origins, pool, pool_with_origins
from pics_tools.tables.table import BedTable, Position

MAX_SPAN = 200_000
CHIP, CONTROL = "chip", "control"
_FORWARD, _REVERSE, _PAIR_START, _PAIR_LENGTH = "forward", "reverse", "pair_start", "pair_length"
_STREAMS = (_FORWARD, _REVERSE, _PAIR_START, _PAIR_LENGTH)
_ORIGINS = ("forward_library", "reverse_library", "pair_library")


class Regions(BedTable):
    KIND = "regions"

    span_start = Position()
    span_end = Position()
    contig_end = Position()

    @classmethod
    def knows_column(cls, name: str) -> bool:
        sample, _, stream = name.partition("_")
        return super().knows_column(name) or (sample in (CHIP, CONTROL) and stream in _STREAMS)

    def spans(self) -> Ints:
        span = self.span_end - self.span_start
        self.require(Regions.span_end, (span > 0) & (span <= MAX_SPAN), "the end of a span")
        return span

    def has_reads(self, sample: str) -> bool:
        return f"{sample}_{_FORWARD}" in self

    def put_reads(
        self, sample: str, libraries: Sequence[Library], paired: bool, by_library: bool
    ) -> None:
        """The reads are keyed by row and by offset in its span."""
        reads, origins = pool_with_origins(libraries) if by_library else (pool(libraries), None)
        for i, stream in enumerate(_STREAMS[: 3 if paired else 2]):
            keys = getattr(reads, stream)
            groups = group_bounds(keys, len(self))
            self[f"{sample}_{stream}"] = Lists.of(position_of(keys), groups)
            if origins is not None:
                self[f"{sample}_{_ORIGINS[i]}"] = Lists.of(origins[i] + 1, groups)
        if paired:
            self[f"{sample}_{_PAIR_LENGTH}"] = Lists.of(reads.pair_length, groups)

    def origins_of(self, sample: str, reads: Library, libraries: int) -> Origins:
        """Which of so many libraries each of the sample's `reads` is from."""
        found = []
        for column, stream in zip(_ORIGINS, _STREAMS, strict=False):
            name, keys = f"{sample}_{column}", getattr(reads, stream)
            numbers = keys
            if len(keys):
                numbers, groups = self.lists(name)
                sizes = np.diff(group_bounds(keys, len(self)))
                self.require(name, np.diff(groups) == sizes, "one library for each read")
                if (wrong := (numbers < 1) | (numbers > libraries)).any():
                    row = int(keys[np.argmax(wrong)] >> POSITION_BITS)
                    raise self.bad_cell(name, row, f"numbers from 1 to {libraries}")
            found.append(numbers - 1)
        return Origins(*found)

    def reads_of(self, sample: str) -> Library:
        """The inverse of `put_reads`."""
        reads, span = Library(), self.spans()
        paired = f"{sample}_{_PAIR_START}" in self
        for stream in _STREAMS[: 3 if paired else 2]:
            name = f"{sample}_{stream}"
            offsets, groups = self.lists(name)
            row = np.repeat(np.arange(len(self)), np.diff(groups))
            keys = (row << POSITION_BITS) + offsets
            wrong = (offsets >= span[row]) | (np.diff(keys, prepend=0) < 0)
            if wrong.any():
                raise self.bad_cell(name, row[np.argmax(wrong)], "rising offsets inside the span")
            setattr(reads, stream, keys)
        if paired:
            name = f"{sample}_{_PAIR_LENGTH}"
            lengths, length_groups = self.lists(name)
            self.require(
                name, np.diff(length_groups) == np.diff(groups), "one length for each pair"
            )
            reads.pair_length = np.clip(lengths, 1, MAX_FRAGMENT).astype(np.int32)
        return reads

    def _read_columns(self) -> list[str]:
        names = (
            f"{sample}_{stream}" for sample in (CHIP, CONTROL) for stream in (*_STREAMS, *_ORIGINS)
        )
        return [name for name in names if name in self]

    def loads(self) -> Ints:
        """About how many reads each row carries."""
        total = np.ones(len(self), np.int64)
        for cells in (self[name] for name in self._read_columns()):
            if not isinstance(cells, Numbers):
                # As text, a read takes about four characters.
                total += (cells.end - cells.start) // (1 if isinstance(cells, Lists) else 4)
        return total

    def passed_on(self) -> list[str]:
        """The columns that events inherit, a user's own among them."""
        spent = [*self._read_columns(), Regions.span_start, Regions.span_end, Regions.contig_end]
        return [name for name in self.columns if name not in set(map(str, spent))]
