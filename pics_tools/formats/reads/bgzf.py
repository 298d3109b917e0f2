"""The compressed blocks of BAM (SAM specification, section 4.1)."""

from __future__ import annotations

import ctypes
import importlib.util
import sys
from collections.abc import Callable, Iterator
from functools import cache
from pathlib import Path
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from pics_tools.errors import DataError
from pics_tools.formats._kernels.bgzf_blocks import Inflater, whole_blocks
from pics_tools.formats.streams import Input, damaged, is_bgzf, lacks_marker, truncated

BGZF_HEADER = 18
BGZF_MAX = 1 << 16
_FUNCTIONS = ("alloc_decompressor", "gzip_decompress", "free_decompressor")

Bytes = NDArray[np.uint8]


def _copies_of_libdeflate() -> Iterator[str]:
    """The one in PyPI's `deflate`, then conda's, then the system's."""
    package = importlib.util.find_spec("deflate")
    for folder in (package and package.submodule_search_locations) or []:
        yield from map(str, Path(folder).glob("*.so"))
    name = "libdeflate.0.dylib" if sys.platform == "darwin" else "libdeflate.so.0"
    yield from (str(Path(sys.base_prefix, "lib", name)), name)


@cache
def libdeflate() -> list[int]:
    """The addresses of its functions, if it is found. Its Python binding takes the GIL a block."""
    for path in _copies_of_libdeflate():
        try:
            library = ctypes.CDLL(path)
            functions = [library[f"libdeflate_{name}"] for name in _FUNCTIONS]
        except (OSError, AttributeError):
            continue
        return [ctypes.cast(function, ctypes.c_void_p).value or 0 for function in functions]
    return []


def _inflate_with_isal(packed: Bytes, out: Bytes) -> bool:
    from isal import igzip_lib

    failure: Any = igzip_lib.error  # which its stubs do not declare as an exception
    while len(packed):
        used, size = whole_blocks(packed, 0)
        block, packed = packed[:used], packed[used:]
        while len(block):  # empty blocks come with the one before
            inflater = igzip_lib.IgzipDecompressor(igzip_lib.DECOMP_GZIP)
            try:
                data = inflater.decompress(block.data, size + 1)
            except failure:
                return False
            if not inflater.eof or len(data) != size:
                return False
            out[:size] = np.frombuffer(data, np.uint8)
            out, size = out[size:], 0
            block = np.frombuffer(inflater.unused_data, np.uint8)
    return True


class Batch:
    """A run of whole blocks, in buffers that serve again for a later run."""

    def __init__(self, room: int) -> None:
        self.packed = np.empty(room + BGZF_MAX, np.uint8)
        self.buffer = np.empty(room + BGZF_MAX, np.uint8)
        self.packed_size = self.size = 0

    def inflater(self) -> Inflater:
        return Inflater(self.packed[: self.packed_size], *libdeflate())

    def inflate(self, name: str) -> bytes:
        packed, out = self.packed[: self.packed_size], self.buffer
        if not (self.inflater().inflate(out) if libdeflate() else _inflate_with_isal(packed, out)):
            raise damaged(name, "a compressed block is invalid or fails its checksum")
        return out[: self.size].tobytes()


AnyBatch = TypeVar("AnyBatch", bound=Batch)


def first_block(raw: Input) -> bytes:
    """Look at the inflated start of a stream; nothing unless it is a valid block."""
    start, batch = np.frombuffer(raw.peek(BGZF_MAX), np.uint8), Batch(0)
    batch.packed[: len(start)] = start
    batch.packed_size, batch.size = whole_blocks(start, 0)
    try:
        return batch.inflate(raw.name) if batch.size else b""
    except DataError:
        return b""


def _no_block(data: bytes, name: str, offset: int) -> DataError:
    if len(data) >= BGZF_HEADER:
        if not is_bgzf(data):
            return damaged(name, f"no compressed block starts at byte {offset:,}")
        if int.from_bytes(data[BGZF_HEADER - 2 : BGZF_HEADER], "little") < len(data):
            return damaged(name, "a compressed block has an impossible size")
    return truncated(name, "it stops in the middle of a compressed block")


def batches(raw: Input, room: int, free_batch: Callable[[], AnyBatch]) -> Iterator[AnyBatch]:
    """Cut a BGZF stream into runs of whole blocks that inflate to about `room` bytes."""
    rest, wanted, empty_last = b"", 0, True
    while True:
        batch = free_batch()
        data = batch.packed
        data[: len(rest)] = np.frombuffer(rest, np.uint8)
        filled = len(rest) + raw.readinto(data[len(rest) : wanted + BGZF_MAX].data)
        if not filled:
            break
        used, batch.size = whole_blocks(data[:filled], room)
        rest, batch.packed_size = data[used:filled].tobytes(), used
        if not used:
            raise _no_block(rest, raw.name, raw.tell() - filled)
        empty_last = data[used - 4 : used].tobytes() == bytes(4)
        wanted = min(room * used // (batch.size + 1), room)  # so that little is left to copy
        yield batch
    if not empty_last:
        raise lacks_marker(raw.name)
