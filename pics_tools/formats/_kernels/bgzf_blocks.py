# cython: boundscheck=False, wraparound=False, cdivision=True, initializedcheck=False
"""Runs of BGZF blocks: measured, and inflated without the GIL (SAM specification, section 4.1)."""

import cython
from cython.cimports.pics_tools.formats._kernels.little_endian import uint16, uint32

Bytes = cython.typedef(cython.p_const_uchar)
Data = cython.typedef(cython.const[cython.uchar][::1])

HEADER = cython.declare(cython.int, 18)
FOOTER = cython.declare(cython.int, 8)  # the CRC, then the inflated size
LARGEST = cython.declare(cython.uint, 1 << 16)
GZIP_WITH_EXTRA = cython.declare(cython.uint, 0x04088B1F)
SIX_BYTES_OF_BC = cython.declare(cython.uint, 0x43420006)


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def _block_size(p: Bytes, left: cython.Py_ssize_t) -> cython.Py_ssize_t:
    """0 unless a whole block starts here."""
    if left < HEADER or uint32(p) != GZIP_WITH_EXTRA or uint32(p + 10) != SIX_BYTES_OF_BC:
        return 0
    size: cython.Py_ssize_t = uint16(p + 16) + 1
    if uint16(p + 14) != 2 or not HEADER + FOOTER <= size <= left:
        return 0
    return size if uint32(p + size - 4) <= LARGEST else 0


def whole_blocks(data: Data, room: cython.Py_ssize_t) -> tuple[int, int]:
    """The packed and inflated size of the first blocks: one, and as many more as fit `room`."""
    used: cython.Py_ssize_t = 0
    inflated: cython.Py_ssize_t = 0
    while used < len(data):
        p: Bytes = cython.address(data[used])
        size: cython.Py_ssize_t = _block_size(p, len(data) - used)
        if size == 0 or (used and inflated + uint32(p + size - 4) > room):
            break
        used += size
        inflated += uint32(p + size - 4)
    return used, inflated


def inflate(
    packed: Data,
    out: cython.uchar[::1],
    allocate: cython.size_t,
    gunzip: cython.size_t,
    release: cython.size_t,
) -> bool:
    """Whether all blocks were valid, CRCs included. The last arguments address libdeflate."""
    used: cython.Py_ssize_t = 0
    made: cython.Py_ssize_t = 0
    nowhere = cython.declare(cython.uchar, 0)
    state: cython.p_void = cython.cast(Allocate, allocate)()  # noqa: F821
    if not state:
        raise MemoryError
    with cython.nogil:
        while used < len(packed):
            p: Bytes = cython.address(packed[used])
            size: cython.Py_ssize_t = _block_size(p, len(packed) - used)
            if size == 0 or uint32(p + size - 4) > len(out) - made:
                break
            room: cython.size_t = uint32(p + size - 4)
            to: cython.p_uchar = cython.address(out[made]) if room else cython.address(nowhere)
            if cython.cast(Gunzip, gunzip)(state, p, size, to, room, cython.NULL):  # noqa: F821
                break
            used += size
            made += room
        cython.cast(Release, release)(state)  # noqa: F821
    return used == len(packed)
