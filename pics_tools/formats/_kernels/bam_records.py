# cython: boundscheck=False, wraparound=False, cdivision=True, initializedcheck=False
"""Inflated BAM records, passed through the sieve (SAM specification, section 4.2)."""

import cython
from cython.cimports.libc.stdint import int64_t, uint32_t
from cython.cimports.libc.string import memmove
from cython.cimports.pics_tools.formats._kernels.bgzf_blocks import Inflater
from cython.cimports.pics_tools.formats._kernels.little_endian import int32, uint16, uint32
from cython.cimports.pics_tools.formats._kernels.sieve import Alignment, Sieve

Bytes = cython.typedef(cython.p_const_uchar)
Data = cython.typedef(cython.const[cython.uchar][::1])

# The records passed, what is wrong with the next, and the flags that mates have had
Progress = cython.struct(
    records=int64_t, misplaced=cython.bint, misshapen=cython.bint, flags=cython.int
)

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


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def _sift(data: Bytes, size: int64_t, sieve: Sieve, so_far: cython.pointer[Progress]) -> int64_t:
    """Return the bytes used."""
    record = cython.declare(Alignment)
    used: int64_t = 0
    with_tags: cython.bint = sieve.min_mapq > 0 and not sieve.first_mates
    while size - used >= NAME:
        p: Bytes = data + used
        length: int64_t = _size(p)
        so_far.misshapen = length == 0
        if not 0 < length <= size - used:
            break
        record.flag, record.mapq, record.span = uint16(p + FLAG), p[MAPQ], _span(p)
        record.contig, record.start = int32(p + CONTIG), int32(p + START)
        record.same_contig = int32(p + MATE_CONTIG) == record.contig
        record.mate_start, record.mate_mapq = int32(p + MATE_START), NO_MAPQ
        if with_tags and record.flag & 0x1:
            # Forward mates are kept only from files that lack all first or all last mates.
            so_far.flags |= record.flag
            if record.flag & 0x10 or so_far.flags & 0xC0 != 0xC0:
                record.mate_mapq = _mate_mapq(p, length)
        if not sieve.alignment(cython.address(record)):
            so_far.misplaced = True
            break
        so_far.records += 1
        used += length
    return used


def sift(data: Data, sieve: Sieve, contigs: int64_t) -> tuple[int, int, bool, bool]:
    """Return the records and bytes passed, and whether the next has a bad position, or size."""
    so_far = cython.declare(Progress, Progress(0, False, False, 0))
    used: int64_t = 0
    sieve.start(contigs, len(data) // NAME)
    if len(data):
        with cython.nogil:
            used = _sift(cython.address(data[0]), len(data), sieve, cython.address(so_far))
    return so_far.records, used, so_far.misplaced, so_far.misshapen


def sift_blocks(
    blocks: Inflater, buffer: cython.uchar[::1], size: int64_t, sieve: Sieve, contigs: int64_t
) -> tuple[int, bytes, bytes] | None:
    """Inflate `size` bytes, and sift each block while it is in the cache.

    Sifting starts where a record seems to; only the data before can prove that. Returns the
    records passed, and the bytes before and after them; None if anything is wrong.
    """
    so_far = cython.declare(Progress, Progress(0, False, False, 0))
    data: cython.p_uchar = cython.address(buffer[0])
    start: int64_t = 0
    sieve.start(contigs, size // NAME)
    with cython.nogil:
        made: int64_t = blocks.next_block(data, min(size, len(buffer)))
        end: int64_t = 0
        while start < made and not _looks_like_records(data + start, made - start, contigs):
            start += 1
        while made >= 0 and not (so_far.misplaced or so_far.misshapen):
            end += made
            size -= made
            used: int64_t = _sift(data + start, end - start, sieve, cython.address(so_far))
            end -= used
            if used:
                memmove(data + start, data + start + used, end - start)
            made = blocks.next_block(data + end, min(size, len(buffer) - end))
    if so_far.misplaced or so_far.misshapen or not blocks.finished():
        return None
    return so_far.records, data[:start], data[start:end]
