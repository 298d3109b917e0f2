"""A genome from FASTA, in three bits a base."""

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


class _Packer:
    def __init__(self, source: str) -> None:
        self.source = source
        self.offsets: dict[str, int] = {}
        self.codes = np.zeros(0, np.uint64)
        self.unknown = np.zeros(0, np.uint64)
        self.size = 0
        self.line = 1
        self.title: bytes | None = None  # a `>` or `;` line that has not ended yet

    def _error(self, problem: str) -> DataError:
        return DataError(f"{self.source}, line {self.line:,}: {problem}")

    def _make_room(self, bases: int) -> None:
        words = (self.size + bases + PADDING) // 64 + 1
        if words > len(self.unknown):
            words += words // 64
            # In place: a copy would double the memory for a moment.
            self.codes.resize(2 * words, refcheck=False)
            self.unknown.resize(words, refcheck=False)

    def _end_contig(self) -> None:
        if self.offsets:
            self.size = pack_bases(b"N", 0, self.codes, self.unknown, self.size)[1]

    def _end_title(self, title: bytes) -> None:
        if title.startswith(b";"):
            return
        words = title[1:].split(None, 1)
        if not words:
            raise self._error("a sequence has no name; write one after the '>'")
        name = words[0].decode(errors="replace")
        if name in self.offsets:
            raise self._error(
                f"a second sequence is called {name}; a name ends at the first space, "
                "and each sequence needs its own"
            )
        if len(self.offsets) == MAX_CONTIGS:
            raise self._error(
                f"more than {MAX_CONTIGS:,} sequences; give an assembled genome, not reads"
            )
        self._end_contig()
        self.offsets[name] = self.size

    def add(self, text: bytes) -> None:
        self._make_room(len(text))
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
            at, self.size, newlines = pack_bases(text, at, self.codes, self.unknown, self.size)
            if self.size and not self.offsets:
                raise self._error("no '>name' line comes first; check that the file is FASTA")
            self.line += newlines
            if at < len(text):
                if text[at] not in b">;":
                    raise self._error(
                        f"{chr(text[at])!a} is not a base; check that the file is FASTA, and whole"
                    )
                self.title = b""

    def finish(self) -> PackedGenome:
        self.add(b"\n")
        self._end_contig()
        if self.size == len(self.offsets):
            raise DataError(f"{self.source} holds no sequence; give a genome as FASTA")
        offsets = np.array(list(self.offsets.values()), np.int64)
        contigs = Contigs(list(self.offsets), np.diff(offsets, append=self.size) - 1)
        return PackedGenome(contigs, offsets, self.size, self.codes, self.unknown)


def _chunks(stream: Input, block_size: int) -> Iterator[bytes]:
    start = stream.peek(2)
    # A line may hold a whole chromosome, so only text that needs decoding is read by lines.
    if start.startswith(b">") and b"\0" not in start:
        return iter(lambda: stream.read(block_size), b"")
    return line_blocks(stream, block_size)


def read_fasta(stream: Input, max_size: int, block_size: int = BLOCK_SIZE) -> PackedGenome:
    """Read all sequences, whatever their case; raise `GenomeTooLarge` past `max_size` bases."""
    packer = _Packer(stream.name)
    with progress("reading", stream.size, "B") as advance:
        for text in _chunks(stream, block_size):
            packer.add(text)
            advance(len(text))
            if packer.size > max_size:
                raise GenomeTooLarge
    return packer.finish()
