"""The compressed blocks of BAM (SAM specification, section 4.1)."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

from isal import igzip_lib

from pics_tools.formats._kernels.bam_records import block_ends
from pics_tools.formats.streams import Input, damaged, is_bgzf, truncated

BGZF_HEADER = 18
BGZF_MAX = 1 << 16


def _inflate_with_isal(block: memoryview, size: int) -> bytes:
    inflater = igzip_lib.IgzipDecompressor(igzip_lib.DECOMP_GZIP)
    data = inflater.decompress(block, size + 1)
    if not inflater.eof:
        raise ValueError("the block does not end where it should")
    return data


try:
    from deflate import DeflateError as _InflateError
    from deflate import gzip_decompress as _inflate
except ImportError:
    # libdeflate is a tenth faster than isal, but conda has no package of its Python binding.
    _inflate, _InflateError = _inflate_with_isal, igzip_lib.error  # type: ignore[assignment,misc]


class Blocks(NamedTuple):
    data: bytes
    ends: list[int]

    def inflated(self, name: str) -> Iterator[bytes | bytearray]:
        view, start = memoryview(self.data), 0
        try:
            for end in self.ends:
                size = int.from_bytes(view[end - 4 : end], "little")
                if size > BGZF_MAX:
                    raise damaged(name, "a compressed block has an impossible size")
                yield _inflate(view[start:end], size or 1)
                start = end
        except (_InflateError, ValueError) as error:
            raise damaged(name, "a compressed block is invalid or fails its checksum") from error


def batches(raw: Input, size: int) -> Iterator[Blocks]:
    """Cut a BGZF stream into runs of whole blocks that inflate to at most about `size` bytes."""
    most, empty_last = size // BGZF_MAX + 1, True
    while data := raw.peek(max(size // 4, BGZF_MAX)):
        ends = block_ends(data, most)
        if not ends:
            if len(data) >= BGZF_HEADER and not is_bgzf(data):
                raise damaged(raw.name, f"no compressed block starts at byte {raw.tell():,}")
            if len(data) >= BGZF_HEADER and data[17] == 0 and data[16] < BGZF_HEADER + 7:
                raise damaged(raw.name, "a compressed block has an impossible size")
            raise truncated(raw.name, "it stops in the middle of a compressed block")
        raw.skip(ends[-1])
        empty_last = not any(data[ends[-1] - 4 : ends[-1]])
        yield Blocks(data, ends)
    if not empty_last:
        raise truncated(raw.name, "it lacks the end-of-file marker that BAM carries")
