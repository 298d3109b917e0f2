"""FASTA read from end to end, and a whole genome in three bits a base."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from pics_tools.errors import DataError
from pics_tools.formats._kernels.bases import pack_bases
from pics_tools.formats.streams import BLOCK_SIZE, Input, line_blocks
from pics_tools.genome import MAX_CONTIGS, Contigs, Ints
from pics_tools.progress import progress

Words = NDArray[np.uint64]

# Zeros after the last base, so that kernels can read whole words a read length beyond it.
PADDING = 1024
_MAX_TITLE = 1 << 16
_LINE_END = re.compile(rb"[\r\n]")


class GenomeTooLarge(Exception):
    """More bases than the caller has room for."""


@dataclass
class PackedGenome:
    """Contigs end to end, each followed by one unknown base. Words fill from their low bits."""

    contigs: Contigs
    offsets: Ints  # of each contig's first base
    size: int
    codes: Words  # A, C, G, T as 0 to 3
    unknown: Words  # a bit for each base that is none of these


class FastaParser:
    """Reads the titles and reports faults; a subclass takes the bases."""

    def __init__(self, source: str) -> None:
        self.source = source
        self.lengths: dict[str, int] = {}
        self.name = ""
        self.line = 1
        self.title: bytes | None = None  # a `>` or `;` line that has not ended yet

    def begin_contig(self, name: str) -> None:
        raise NotImplementedError

    def take_bases(self, text: bytes, at: int) -> tuple[int, int, int]:
        """Take text up to the first byte that no sequence holds.

        Returns that byte's index, and the numbers of bases and of newlines before it.
        """
        raise NotImplementedError

    def _error(self, problem: str) -> DataError:
        return DataError(f"{self.source}, line {self.line:,}: {problem}")

    def _end_title(self, title: bytes) -> None:
        if title.startswith(b";"):
            return
        words = title[1:].split(None, 1)
        if not words:
            raise self._error("a sequence has no name; write one after the '>'")
        name = words[0].decode(errors="replace")
        if name in self.lengths:
            raise self._error(
                f"a second sequence is called {name}; a name ends at the first space, "
                "and each sequence needs its own"
            )
        if len(self.lengths) == MAX_CONTIGS:
            raise self._error(
                f"more than {MAX_CONTIGS:,} sequences; give an assembled genome, not reads"
            )
        self.begin_contig(name)
        self.name, self.lengths[name] = name, 0

    def add(self, text: bytes) -> None:
        at = 0
        while at < len(text):
            if self.title is not None:
                end = _LINE_END.search(text, at)
                stop = end.start() if end else len(text)
                self.title = (self.title + text[at:stop])[:_MAX_TITLE]
                if end:
                    self._end_title(self.title)
                    self.title = None
                at = stop
                continue
            at, bases, newlines = self.take_bases(text, at)
            if bases and not self.lengths:
                raise self._error("no '>name' line comes first; check that the file is FASTA")
            if bases:
                self.lengths[self.name] += bases
            self.line += newlines
            if at < len(text):
                if text[at] not in b">;":
                    raise self._error(
                        f"{chr(text[at])!a} is not a base; check that the file is FASTA, and whole"
                    )
                self.title = b""

    def read(self, stream: Input, block_size: int = BLOCK_SIZE) -> Contigs:
        with progress("reading", stream.size, "B") as advance:
            for text in _chunks(stream, block_size):
                self.add(text)
                advance(len(text))
        self.add(b"\n")
        if not any(self.lengths.values()):
            raise DataError(f"{self.source} holds no sequence; give a genome as FASTA")
        return Contigs(list(self.lengths), np.array(list(self.lengths.values()), np.int64))


class _Packer(FastaParser):
    def __init__(self, source: str, max_size: int) -> None:
        super().__init__(source)
        self.codes = np.zeros(0, np.uint64)
        self.unknown = np.zeros(0, np.uint64)
        self.size, self.max_size = 0, max_size

    def _make_room(self, bases: int) -> None:
        words = (self.size + bases + PADDING) // 64 + 1
        if words > len(self.unknown):
            words += words // 64
            # In place: a copy would double the memory for a moment.
            self.codes.resize(2 * words, refcheck=False)
            self.unknown.resize(words, refcheck=False)

    def end_contig(self) -> None:
        self._make_room(1)
        self.size = pack_bases(b"N", 0, self.codes, self.unknown, self.size)[1]

    def begin_contig(self, name: str) -> None:
        if self.lengths:
            self.end_contig()

    def take_bases(self, text: bytes, at: int) -> tuple[int, int, int]:
        self._make_room(len(text) - at)
        before = self.size
        at, self.size, newlines = pack_bases(text, at, self.codes, self.unknown, before)
        if self.size > self.max_size:
            raise GenomeTooLarge
        return at, self.size - before, newlines


def _chunks(stream: Input, block_size: int) -> Iterator[bytes]:
    start = stream.peek(2)
    # A line may hold a whole chromosome, so only text that needs decoding is read by lines.
    if start.startswith(b">") and b"\0" not in start:
        return iter(lambda: stream.read(block_size), b"")
    return line_blocks(stream, block_size)


def read_fasta(stream: Input, max_size: int, block_size: int = BLOCK_SIZE) -> PackedGenome:
    """Read all sequences, whatever their case; raise `GenomeTooLarge` past `max_size` bases."""
    packer = _Packer(stream.name, max_size)
    contigs = packer.read(stream, block_size)
    packer.end_contig()
    offsets = np.cumsum(contigs.lengths + 1) - contigs.lengths - 1
    return PackedGenome(contigs, offsets, packer.size, packer.codes, packer.unknown)
