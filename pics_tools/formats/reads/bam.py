"""BAM, inflated and scanned on threads."""

from __future__ import annotations

import struct
from collections.abc import Iterator
from typing import NamedTuple

import deflate
import numpy as np

from pics_tools.errors import DataError
from pics_tools.formats._kernels.bam import MIN_RECORD_BYTES, WIDTH, scan
from pics_tools.formats.delimited import too_many_contigs
from pics_tools.formats.reads.ahead import map_ahead
from pics_tools.formats.reads.collector import Collector
from pics_tools.formats.streams import BLOCK_SIZE, Input, damaged, is_bgzf, truncated
from pics_tools.genome import MAX_CONTIGS, Ints

MAGIC = b"BAM\x01"
_BGZF_HEADER = 18
_BGZF_TRAILER = 8
_BGZF_MAX = 1 << 16
_MAX_NAME = 1 << 16


class _Piece(NamedTuple):
    """Inflated bytes, scanned as if a record began at the first."""

    data: bytes
    rows: Ints
    used: int
    invalid: bool


def _scanned(data: bytes) -> _Piece:
    out = np.empty((len(data) // MIN_RECORD_BYTES + 1, WIDTH), np.int64)
    rows, used, invalid = scan(data, out)
    return _Piece(data, out[:rows], used, invalid)


def is_blocked_bam(raw: Input) -> bool:
    start = raw.peek(_BGZF_MAX)
    if len(start) < _BGZF_HEADER or not is_bgzf(start):
        return False
    try:
        return _inflated(start[: _stored_size(start, 0)], raw.name).startswith(MAGIC)
    except DataError:
        return False


def _stored_size(data: bytes, offset: int) -> int:
    return data[offset + 16] + (data[offset + 17] << 8) + 1


def _inflated_size(block: bytes | memoryview) -> int:
    return int.from_bytes(block[-4:], "little")


def _inflated(block: bytes | memoryview, name: str) -> bytearray:
    size = _inflated_size(block)
    if len(block) < _BGZF_HEADER + _BGZF_TRAILER or size > _BGZF_MAX:
        raise damaged(name, "a compressed block has an impossible size")
    try:
        return deflate.gzip_decompress(block, max(size, 1))
    except deflate.DeflateError as error:
        raise damaged(name, "a compressed block is invalid or fails its checksum") from error


def _batches(raw: Input, size: int) -> Iterator[list[memoryview]]:
    """Cut a BGZF stream into lists of blocks that inflate to about `size` bytes."""
    batch: list[memoryview] = []
    data, inflated, last = b"", 0, 0
    while chunk := raw.read1():
        data += chunk
        view, offset = memoryview(data), 0
        while len(data) - offset >= _BGZF_HEADER:
            if not is_bgzf(data[offset : offset + _BGZF_HEADER]):
                position = raw.tell() - len(data) + offset
                raise damaged(raw.name, f"no compressed block starts at byte {position:,}")
            end = offset + _stored_size(data, offset)
            if end > len(data):
                break
            batch.append(view[offset:end])
            last = _inflated_size(batch[-1])
            inflated += max(last, 1024)
            offset = end
            if inflated >= size:
                yield batch
                batch, inflated = [], 0
        data = data[offset:]
    yield batch
    if data:
        raise truncated(raw.name, "it stops in the middle of a compressed block")
    if last:
        raise truncated(raw.name, "it lacks the end-of-file marker that BAM carries")


def _read_header(stream: Input, into: Collector) -> None:
    def take(size: int) -> bytes:
        if len(data := stream.read(size)) < size:
            raise truncated(into.name, "it stops in its header")
        return data

    def number() -> int:
        return int(struct.unpack("<I", take(4))[0])

    take(len(MAGIC))
    text = number()
    for done in range(0, text, BLOCK_SIZE):
        take(min(BLOCK_SIZE, text - done))
    contigs, lengths = number(), []
    if contigs > MAX_CONTIGS:
        raise too_many_contigs(into.name)
    for _ in range(contigs):
        size = number()
        if not 1 < size <= _MAX_NAME:
            raise damaged(into.name, "its header holds an invalid contig name")
        into.names.append(take(size).rstrip(b"\0").decode(errors="replace"))
        lengths.append(number())
    into.lengths = np.array(lengths, np.int64)
    into.check_names()


def _read(pieces: Iterator[_Piece], into: Collector) -> None:
    stream = Input((piece.data for piece in pieces), into.name)
    _read_header(stream, into)
    piece: _Piece | None = _scanned(stream.read1())
    records = 0
    while piece is not None:
        bad = into.sieve.alignments(len(into.names), into.min_mapq, *piece.rows.T)
        if bad >= 0:
            raise damaged(
                into.name, f"record {records + bad + 1:,} has no valid contig or position"
            )
        into.store()
        records += len(piece.rows)
        rest = piece.data[piece.used :]
        if rest.startswith(MAGIC):
            raise DataError(
                f"{into.name} holds a second BAM header after record {records:,}; "
                "give the files one by one, or join them with samtools merge"
            )
        if piece.invalid:
            raise damaged(into.name, f"record {records + 1:,} has an impossible size")
        piece = next(pieces, None)
        # htslib starts a block with a record, so the threads' scan holds. Picard does not.
        if piece is not None and rest:
            piece = _scanned(rest + piece.data)
    if rest:
        raise truncated(into.name, f"it stops in the middle of record {records + 1:,}")


def read_blocked_bam(raw: Input, into: Collector, threads: int, block_size: int) -> None:
    def work(batch: list[memoryview]) -> _Piece:
        return _scanned(b"".join([_inflated(block, into.name) for block in batch]))

    _read(map_ahead(work, _batches(raw, block_size), threads if threads > 1 else 0), into)


def read_inflated_bam(stream: Input, into: Collector, block_size: int) -> None:
    """For BAM that was stored plain, or compressed again."""
    _read(map(_scanned, iter(lambda: stream.read(block_size), b"")), into)
