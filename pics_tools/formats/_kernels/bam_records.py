# cython: boundscheck=False, wraparound=False, cdivision=True, initializedcheck=False
"""Inflated BAM records to rows of integers (SAM specification, section 4.2)."""

import cython
from cython.cimports.libc.stdint import int64_t, uint32_t
from cython.cimports.pics_tools.formats._kernels.little_endian import int32, uint16, uint32

Bytes = cython.typedef(cython.p_const_uchar)
Data = cython.typedef(cython.const[cython.uchar][::1])

MIN_RECORD_BYTES = 37
WIDTH = 8

# Where a record's fields start
CONTIG = cython.declare(cython.int, 4)
START = cython.declare(cython.int, 8)
NAME_SIZE = cython.declare(cython.int, 12)
MAPQ = cython.declare(cython.int, 13)
OPERATIONS = cython.declare(cython.int, 16)
FLAG = cython.declare(cython.int, 18)
BASES = cython.declare(cython.int, 20)
MATE_CONTIG = cython.declare(cython.int, 24)
MATE_START = cython.declare(cython.int, 28)
NAME = cython.declare(cython.int, 36)

LARGEST = cython.declare(int64_t, 1 << 26)
NO_MAPQ = cython.declare(cython.int, 255)
CHAIN = cython.declare(cython.int, 4)  # records that must look right for a guess


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _tags(p: Bytes) -> int64_t:
    bases: int64_t = uint32(p + BASES)
    return NAME + p[NAME_SIZE] + 4 * uint16(p + OPERATIONS) + (bases + 1) // 2 + bases


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _size(p: Bytes) -> int64_t:
    """0 if it is impossible."""
    size: int64_t = 4 + int32(p)
    return size if p[NAME_SIZE] and _tags(p) <= size <= LARGEST else 0


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _span(p: Bytes) -> int64_t:
    # A CIGAR that moved to the CG tag leaves a stand-in of the same span.
    cigar: Bytes = p + NAME + p[NAME_SIZE]
    span: int64_t = 0
    i: int64_t
    for i in range(uint16(p + OPERATIONS)):
        operation: uint32_t = uint32(cigar + 4 * i)
        if 0b110001101 >> (operation & 15) & 1:  # M, D, N, = and X
            span += operation >> 4
    return span


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _width(kind: cython.uchar) -> cython.int:
    if kind in b"AcC":
        return 1
    return 2 if kind in b"sS" else 4 if kind in b"iIf" else 0


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _mate_mapq(p: Bytes, size: int64_t) -> cython.int:
    """The MQ tag. A MAPQ fits the first byte of whichever integer holds it."""
    at: int64_t = _tags(p)
    while at + 4 <= size:
        kind: cython.uchar = p[at + 2]
        if p[at] == ord("M") and p[at + 1] == ord("Q") and kind in b"cCsSiI":
            return p[at + 3]
        at += 3
        if _width(kind):
            at += _width(kind)
        elif kind in b"ZH":
            while at < size and p[at]:
                at += 1
            at += 1
        elif kind == ord("B") and at + 5 <= size:
            at += 5 + _width(p[at]) * cython.cast(int64_t, uint32(p + at + 1))
        else:
            break
    return NO_MAPQ


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _looks_like_records(p: Bytes, left: int64_t, contigs: int64_t) -> cython.bint:
    at: int64_t = 0
    _: cython.int
    for _ in range(CHAIN):
        if left - at < NAME or left - at < NAME + p[at + NAME_SIZE]:
            return at > 0
        record: Bytes = p + at
        if not (
            _size(record)
            and -1 <= int32(record + CONTIG) < contigs
            and -1 <= int32(record + MATE_CONTIG) < contigs
            and record[NAME + record[NAME_SIZE] - 1] == 0
        ):
            return False
        at += _size(record)
    return True


def guess_start(data: Data, contigs: int64_t) -> int:
    """Where the first record seems to start. Only the data before can prove it."""
    at: cython.Py_ssize_t = 0
    while at < len(data) and not _looks_like_records(
        cython.address(data[at]), len(data) - at, contigs
    ):
        at += 1
    return at


def scan(data: Data, out: int64_t[:, ::1], with_tags: cython.bint) -> tuple[int, int, bool]:
    """Fill `out` with the columns of `Sieve.alignments`.

    Returns the rows made, the bytes used, and whether the next record is invalid.
    """
    if out.shape[1] != WIDTH:
        raise ValueError("the output has the wrong shape")
    rows: cython.Py_ssize_t = 0
    used: cython.Py_ssize_t = 0
    size: int64_t = 1
    seen: cython.int = 0
    with cython.nogil:
        while len(data) - used >= NAME and rows < out.shape[0]:
            p: Bytes = cython.address(data[used])
            size = _size(p)
            if not 0 < size <= len(data) - used:
                break
            flag: cython.int = uint16(p + FLAG)
            # Forward mates are kept only from files that lack all first or all last mates.
            seen |= flag if flag & 0x1 else 0
            judged: cython.bint = flag & 0x1 and (flag & 0x10 or seen & 0xC0 != 0xC0)
            out[rows, 0] = flag
            out[rows, 1] = int32(p + CONTIG)
            out[rows, 2] = int32(p + START)
            out[rows, 3] = p[MAPQ]
            out[rows, 4] = _span(p)
            out[rows, 5] = int32(p + MATE_CONTIG) == int32(p + CONTIG)
            out[rows, 6] = int32(p + MATE_START)
            out[rows, 7] = _mate_mapq(p, size) if with_tags and judged else NO_MAPQ
            rows += 1
            used += size
    return rows, used, size == 0
