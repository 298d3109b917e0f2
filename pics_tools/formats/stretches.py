"""The bases of many short stretches of a genome, and collecting them as FASTA streams past."""

from __future__ import annotations

import string
from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from pics_tools.contigs import plain_name
from pics_tools.formats.fasta import FastaParser
from pics_tools.genome import Ints

NO_BASE = 0
_BLANKS = b" \t\r\n\x1a"
_LETTERS = bytes(
    (ord(letter) if letter in "ACGT" else ord("N"))
    if letter in {*string.ascii_uppercase, *"-.*"} and byte < 128
    else NO_BASE
    for byte, letter in enumerate(chr(byte).upper() for byte in range(256))
)


def plain_bases(text: bytes) -> bytes:
    """Leave only A, C, G, T and N, and `NO_BASE` for each byte that no sequence holds."""
    return text.translate(_LETTERS, _BLANKS)


class Stretches:
    """Stretches end to end in `letters`, which hold N wherever the genome has nothing."""

    def __init__(self, names: list[str], contig: Ints, start: Ints, end: Ints) -> None:
        self.names, self.start, self.end = names, start, end
        self.bounds = np.concatenate([[0], np.cumsum(end - start)])
        self.letters = np.full(self.bounds[-1], ord("N"), np.uint8)
        self._longest = (end - start).max(initial=0)
        order = np.lexsort([start, contig])
        cuts = np.searchsorted(contig[order], np.arange(len(names) + 1))
        self._rows = [order[a:b] for a, b in pairwise(cuts)]
        self._starts = [start[rows] for rows in self._rows]

    def within(self, contig: int, low: int, high: int) -> Iterator[tuple[int, int, int]]:
        """Yield the start and end of each part in this range, and its place in `letters`."""
        first, last = np.searchsorted(self._starts[contig], (low - self._longest, high))
        rows = self._rows[contig][first:last]
        start, end = np.maximum(self.start[rows], low), np.minimum(self.end[rows], high)
        parts = np.stack([start, end, self.bounds[rows] + start - self.start[rows]], axis=1)
        return map(tuple, parts[start < end].tolist())

    def put(self, place: int, bases: bytes) -> None:
        self.letters.data[place : place + len(bases)] = bases

    def forget(self, contig: int) -> None:
        for row in self._rows[contig]:
            self.letters[self.bounds[row] : self.bounds[row + 1]] = ord("N")


class StretchCollector(FastaParser):
    def __init__(self, source: str, wanted: Stretches) -> None:
        super().__init__(source)
        self.wanted = wanted
        self.by_name = {name: i for i, name in enumerate(wanted.names)}
        self.by_plain_name = {plain_name(name): i for i, name in enumerate(wanted.names)}
        self.filled: set[int] = set()
        self.contig: int | None = None

    def begin_contig(self, name: str) -> None:
        # As everywhere, an equal name wins over another spelling, whichever comes first.
        self.contig = self.by_name.get(name)
        if self.contig in self.filled:
            self.wanted.forget(self.contig)
        elif self.contig is None and self.by_plain_name.get(plain_name(name)) not in self.filled:
            self.contig = self.by_plain_name.get(plain_name(name))
        if self.contig is not None:
            self.filled.add(self.contig)

    def take_bases(self, text: bytes, at: int) -> tuple[int, int, int]:
        title = text.find(b">", at)
        piece = text[at : title if title >= 0 else len(text)]
        bases = plain_bases(piece)
        if NO_BASE in bases:
            stop = next(i for i, byte in enumerate(piece) if plain_bases(bytes([byte])) == b"\0")
            piece = piece[:stop]
            bases = plain_bases(piece)
        if self.contig is not None:
            low = self.lengths[self.name]
            for start, end, place in self.wanted.within(self.contig, low, low + len(bases)):
                self.wanted.put(place, bases[start - low : end - low])
        return at + len(piece), len(bases), piece.count(b"\n")
