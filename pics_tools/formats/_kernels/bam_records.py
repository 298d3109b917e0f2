# cython: boundscheck=False, wraparound=False, cdivision=True, initializedcheck=False
"""Inflated BAM records to rows of integers (SAM specification, section 4.2)."""

import cython
from cython.cimports.libc.stdint import int32_t, int64_t, uint32_t

Bytes = cython.typedef(cython.p_const_uchar)

MIN_RECORD_BYTES = 37
MAX_RECORD_BYTES = 1 << 26
WIDTH = 7


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _uint16(p: Bytes) -> uint32_t:
    return p[0] | cython.cast(uint32_t, p[1]) << 8


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _uint32(p: Bytes) -> uint32_t:
    return _uint16(p) | _uint16(p + 2) << 16


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _int32(p: Bytes) -> int64_t:
    return cython.cast(int32_t, _uint32(p))


def block_ends(data: bytes, most: cython.Py_ssize_t) -> list[int]:
    """Where the first whole BGZF blocks end; stops at anything that is not one."""
    p: Bytes = data
    ends: list[int] = []
    at: cython.Py_ssize_t = 0
    while len(ends) < most and at + 18 <= len(data):
        # gzip with an extra field of six bytes, which holds the subfield BC of two
        if _uint32(p + at) != 0x04088B1F or _uint32(p + at + 10) != 0x43420006:
            break
        size: cython.Py_ssize_t = _uint16(p + at + 16) + 1
        if _uint16(p + at + 14) != 2 or size < 26 or at + size > len(data):
            break
        at += size
        ends.append(at)
    return ends


def scan(
    data: cython.const[cython.uchar][::1], out: int64_t[:, ::1], rows: cython.Py_ssize_t
) -> tuple[int, int, bool]:
    """Fill `out` with flag, contig, start, MAPQ, span, "mate on this contig" and mate's start.

    Starts at row `rows`. Returns the next free row, the bytes used, and whether the next
    record is invalid.
    """
    if out.shape[1] != WIDTH or rows < 0:
        raise ValueError("the output has the wrong shape")
    if len(data) == 0:
        return rows, 0, False
    start: Bytes = cython.address(data[0])
    end: Bytes = start + len(data)
    p: Bytes = start
    limit: int64_t = MAX_RECORD_BYTES
    invalid: cython.bint = False
    i: int64_t
    # A block takes less time to scan than the GIL takes to change hands.
    while end - p >= 36 and rows < out.shape[0]:
        size: int64_t = 4 + _int32(p)
        cigar: int64_t = 36 + p[12]
        operations: int64_t = _uint16(p + 16)
        bases: int64_t = _uint32(p + 20)
        needed: int64_t = cigar + 4 * operations + (bases + 1) // 2 + bases
        invalid = p[12] == 0 or not needed <= size <= limit
        if invalid or size > end - p:
            break
        # A CIGAR that moved to the CG tag leaves a stand-in of the same span.
        span: int64_t = 0
        for i in range(operations):
            operation: uint32_t = _uint32(p + cigar + 4 * i)
            if 0b110001101 >> (operation & 15) & 1:  # M, D, N, = and X
                span += operation >> 4
        out[rows, 0] = _uint16(p + 18)
        out[rows, 1] = _int32(p + 4)
        out[rows, 2] = _int32(p + 8)
        out[rows, 3] = p[13]
        out[rows, 4] = span
        out[rows, 5] = _int32(p + 24) == _int32(p + 4)
        out[rows, 6] = _int32(p + 28)
        rows += 1
        p += size
    return rows, p - start, invalid
