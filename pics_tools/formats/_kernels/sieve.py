# cython: boundscheck=False, wraparound=False, cdivision=True, initializedcheck=False
"""Parsed records to keys: the filters that all formats share."""

import cython
import numpy as np
from cython.cimports.libc.stdint import int32_t, int64_t

from pics_tools.genome import MAX_FRAGMENT, MAX_POSITION, POSITION_BITS

COUNTS = (
    "unmapped",
    "secondary",
    "supplementary",
    "QC-failed",
    "not properly paired",
    "low MAPQ",
    "too long",
    "forward mates of low MAPQ",
    "first mates",
    "last mates",
)
UNMAPPED = cython.declare(cython.int, COUNTS.index("unmapped"))
SECONDARY = cython.declare(cython.int, COUNTS.index("secondary"))
SUPPLEMENTARY = cython.declare(cython.int, COUNTS.index("supplementary"))
FAILED = cython.declare(cython.int, COUNTS.index("QC-failed"))
IMPROPER = cython.declare(cython.int, COUNTS.index("not properly paired"))
LOW_MAPQ = cython.declare(cython.int, COUNTS.index("low MAPQ"))
TOO_LONG = cython.declare(cython.int, COUNTS.index("too long"))
LOW_MATE = cython.declare(cython.int, COUNTS.index("forward mates of low MAPQ"))
FIRST = cython.declare(cython.int, COUNTS.index("first mates"))
LAST = cython.declare(cython.int, COUNTS.index("last mates"))

LONGEST = cython.declare(int64_t, MAX_FRAGMENT)
LIMIT = cython.declare(int64_t, MAX_POSITION)
BITS = cython.declare(cython.int, POSITION_BITS)

# Rows of `keys`
FORWARD = cython.declare(cython.int, 0)
REVERSE = cython.declare(cython.int, 1)
FORWARD_MATE = cython.declare(cython.int, 2)
PAIR = cython.declare(cython.int, 3)

Column = cython.typedef(int64_t[:])


@cython.final
@cython.cclass
class Sieve:
    """Each method sifts one block, and returns the index of a row that is invalid, or -1."""

    counts = cython.declare(int64_t[::1], visibility="readonly")  # named by COUNTS
    spans = cython.declare(int64_t[::1], visibility="readonly")  # reads by length; 0 if too long
    reach = cython.declare(int64_t[::1], visibility="readonly")  # a contig's last position, plus 1
    contigs: int64_t
    keys: int64_t[:, ::1]
    lengths: int32_t[::1]
    kept: cython.Py_ssize_t[4]

    def __init__(self) -> None:
        self.counts = np.zeros(len(COUNTS), np.int64)
        self.spans = np.zeros(MAX_FRAGMENT + 1, np.int64)
        self.reach = np.zeros(0, np.int64)
        self.keys = np.empty((4, 0), np.int64)
        self.lengths = np.empty(0, np.int32)

    def _start(self, contigs: int, *columns: object) -> int:
        (rows,) = set(map(len, columns))
        self.contigs = contigs
        if contigs > len(self.reach):
            self.reach = np.pad(self.reach, (0, contigs))
        if rows > len(self.lengths):
            self.keys = np.empty((4, 2 * rows), np.int64)
            self.lengths = np.empty(2 * rows, np.int32)
        self.kept = [0, 0, 0, 0]
        return rows

    def last_block(self) -> list[np.ndarray]:
        """Forward reads, reverse reads, forward mates, pairs' starts and pairs' lengths."""
        keys = np.asarray(self.keys)
        found = [keys[row, : self.kept[row]] for row in range(4)]
        return [*found, np.asarray(self.lengths)[: self.kept[PAIR]]]

    @cython.cfunc
    @cython.inline
    @cython.nogil
    @cython.exceptval(check=False)
    def _valid(self, contig: int64_t, start: int64_t, end: int64_t) -> cython.bint:
        return 0 <= contig < self.contigs and 0 <= start < end <= LIMIT

    @cython.cfunc
    @cython.inline
    @cython.nogil
    @cython.exceptval(check=False)
    def _keep(self, row: cython.int, contig: int64_t, start: int64_t, end: int64_t) -> cython.void:
        # No branch: strands alternate at random.
        position: int64_t = start + (row == REVERSE) * (end - 1 - start)
        self.keys[row, self.kept[row]] = (contig << BITS) + position
        self.kept[row] += 1
        self.reach[contig] = max(self.reach[contig], end if row == PAIR else position + 1)

    @cython.cfunc
    @cython.inline
    @cython.nogil
    @cython.exceptval(check=False)
    def _keep_pair(self, contig: int64_t, start: int64_t, end: int64_t) -> cython.void:
        if end <= start:
            self.counts[IMPROPER] += 1
        elif end - start > LONGEST:
            self.counts[TOO_LONG] += 1
        else:
            self.lengths[self.kept[PAIR]] = end - start
            self._keep(PAIR, contig, start, end)

    @cython.cfunc
    @cython.inline
    @cython.nogil
    @cython.exceptval(check=False)
    def _measure(self, span: int64_t) -> cython.void:
        self.spans[span if span <= LONGEST else 0] += 1

    def alignments(
        self,
        contigs: int,
        min_mapq: int64_t,
        flag: Column,
        contig: Column,
        start: Column,
        mapq: Column,
        span: Column,
        same_contig: Column,
        mate_start: Column,
    ) -> int:
        rows: cython.Py_ssize_t = self._start(
            contigs, flag, contig, start, mapq, span, same_contig, mate_start
        )
        i: cython.Py_ssize_t
        bad: cython.Py_ssize_t = -1
        with cython.nogil:
            for i in range(rows):
                bits: int64_t = flag[i]
                end: int64_t = start[i] + span[i]
                reverse: cython.int = bits >> 4 & 1
                if bits & 0x1:
                    self.counts[FIRST] += bits >> 6 & 1
                    self.counts[LAST] += bits >> 7 & 1
                if not (0 <= bits <= 0xFFFF and 0 <= mapq[i] <= 255 and contig[i] >= -1):
                    bad = i
                    break
                if bits & 0x4 or contig[i] == -1 or start[i] == -1 or span[i] == 0:
                    self.counts[UNMAPPED] += 1
                elif not self._valid(contig[i], start[i], end):
                    bad = i
                    break
                elif bits & 0x100:
                    self.counts[SECONDARY] += 1
                elif bits & 0x800:
                    self.counts[SUPPLEMENTARY] += 1
                elif bits & 0x200:
                    self.counts[FAILED] += 1
                elif not bits & 0x1:
                    if mapq[i] < min_mapq:
                        self.counts[LOW_MAPQ] += 1
                    else:
                        self._measure(span[i])
                        self._keep(reverse, contig[i], start[i], end)
                elif (
                    bits & 0xA != 0x2
                    or reverse == bits >> 5 & 1
                    or not same_contig[i]
                    or mate_start[i] < 0
                ):
                    self.counts[IMPROPER] += 1
                elif mapq[i] < min_mapq:
                    self.counts[LOW_MAPQ if reverse else LOW_MATE] += 1
                else:
                    self._measure(span[i])
                    # The reverse mate alone knows both 5' ends. Aligners disagree on TLEN.
                    if reverse:
                        self._keep_pair(contig[i], mate_start[i], end)
                    else:
                        self._keep(FORWARD_MATE, contig[i], start[i], end)
        return bad

    def reads(self, contigs: int, contig: Column, start: Column, end: Column, minus: Column) -> int:
        rows: cython.Py_ssize_t = self._start(contigs, contig, start, end, minus)
        i: cython.Py_ssize_t
        bad: cython.Py_ssize_t = -1
        with cython.nogil:
            for i in range(rows):
                if not self._valid(contig[i], start[i], end[i]):
                    bad = i
                    break
                self._measure(end[i] - start[i])
                self._keep(minus[i] != 0, contig[i], start[i], end[i])
        return bad

    def fragments(self, contigs: int, contig: Column, start: Column, end: Column) -> int:
        rows: cython.Py_ssize_t = self._start(contigs, contig, start, end)
        i: cython.Py_ssize_t
        bad: cython.Py_ssize_t = -1
        with cython.nogil:
            for i in range(rows):
                if not self._valid(contig[i], start[i], end[i]):
                    bad = i
                    break
                self._keep_pair(contig[i], start[i], end[i])
        return bad

    def mates(
        self,
        contigs: int,
        contig: Column,
        start: Column,
        end: Column,
        same_contig: Column,
        mate_start: Column,
        mate_end: Column,
        strand: Column,
        mate_strand: Column,
    ) -> int:
        """Strands are 0 for +, 1 for - and 2 for unknown."""
        rows: cython.Py_ssize_t = self._start(
            contigs, contig, start, end, same_contig, mate_start, mate_end, strand, mate_strand
        )
        i: cython.Py_ssize_t
        bad: cython.Py_ssize_t = -1
        with cython.nogil:
            for i in range(rows):
                lost: cython.int = (start[i] == -1) + (mate_start[i] == -1)
                if lost:
                    self.counts[UNMAPPED if lost == 2 else IMPROPER] += 1
                elif not (
                    self._valid(contig[i], start[i], end[i])
                    and self._valid(contig[i], mate_start[i], mate_end[i])
                ):
                    bad = i
                    break
                elif not same_contig[i] or strand[i] == mate_strand[i] != 2:
                    self.counts[IMPROPER] += 1
                else:
                    self._measure(end[i] - start[i])
                    self._measure(mate_end[i] - mate_start[i])
                    if strand[i] == 2 or mate_strand[i] == 2:
                        self._keep_pair(
                            contig[i], min(start[i], mate_start[i]), max(end[i], mate_end[i])
                        )
                    elif strand[i]:
                        self._keep_pair(contig[i], mate_start[i], end[i])
                    else:
                        self._keep_pair(contig[i], start[i], mate_end[i])
        return bad
