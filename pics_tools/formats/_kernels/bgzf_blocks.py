# cython: boundscheck=False, wraparound=False, cdivision=True, initializedcheck=False
# ruff: noqa: F821 (bgzf_blocks.pxd declares the names)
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


@cython.final
@cython.cclass
class Inflater:
    """Gives the blocks of a run one by one. The last arguments address libdeflate's functions."""

    def __init__(
        self, packed: Data, allocate: cython.size_t, gunzip: cython.size_t, release: cython.size_t
    ) -> None:
        self.packed = packed
        self.gunzip, self.release = cython.cast(Gunzip, gunzip), cython.cast(Release, release)
        self.state = cython.cast(Allocate, allocate)()
        if not self.state:
            raise MemoryError

    def __dealloc__(self) -> None:
        if self.state:
            self.release(self.state)

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def next_block(self, out: cython.p_uchar, room: cython.Py_ssize_t) -> cython.Py_ssize_t:
        """Return its size; -1 at the end, and at a block that is invalid or fails its CRC."""
        if self.used == len(self.packed):
            return -1
        p: Bytes = cython.address(self.packed[self.used])
        size: cython.Py_ssize_t = _block_size(p, len(self.packed) - self.used)
        made: cython.Py_ssize_t = uint32(p + size - 4) if size else 0
        if size == 0 or made > room or self.gunzip(self.state, p, size, out, made, cython.NULL):
            return -1
        self.used += size
        return made

    def finished(self) -> bool:
        return self.used == len(self.packed)

    def inflate(self, out: cython.uchar[::1]) -> bool:
        """Whether all blocks were valid."""
        start: cython.p_uchar = cython.address(out[0])
        filled: cython.Py_ssize_t = 0
        made: cython.Py_ssize_t = 0
        with cython.nogil:
            while made >= 0:
                filled += made
                made = self.next_block(start + filled, len(out) - filled)
        return self.finished()
