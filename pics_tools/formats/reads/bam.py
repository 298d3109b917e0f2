"""BAM, inflated and scanned on threads."""

from __future__ import annotations

import struct
from collections.abc import Iterator, Sequence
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
    """A stretch of the file, scanned for as long as each of its blocks held whole records."""

    rows: Ints
    rest: bytes  # what follows them, inflated
    blocks: Sequence[memoryview] = ()

    def whole(self, name: str) -> bytes:
        return _joined(self.blocks, name) if len(self.rows) else self.rest


def _room_for(size: int) -> Ints:
    return np.empty((size // MIN_RECORD_BYTES + 1, WIDTH), np.int64)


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


def _joined(blocks: Sequence[memoryview], name: str) -> bytes:
    return b"".join([_inflated(block, name) for block in blocks])


def _scanned(blocks: list[memoryview], name: str) -> _Piece:
    """Scan each block while it is in the cache, as if it began with a record."""
    out = _room_for(sum(min(_inflated_size(block), _BGZF_MAX) for block in blocks))
    rows = 0
    for i, block in enumerate(blocks):
        data = _inflated(block, name)
        rows, used, _ = scan(data, out, rows)
        if used < len(data):
            return _Piece(out[:rows], bytes(data[used:]) + _joined(blocks[i + 1 :], name), blocks)
    return _Piece(out[:rows], b"", blocks)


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


class _Records:
    """Sifts records in the order of the file, and counts them for messages."""

    def __init__(self, into: Collector) -> None:
        self.into = into
        self.count = 0

    def sift(self, rows: Ints) -> None:
        into = self.into
        bad = into.sieve.alignments(len(into.names), into.min_mapq, *rows.T)
        if bad >= 0:
            raise damaged(into.name, f"record {self.count + bad + 1:,} has no valid position")
        into.store()
        self.count += len(rows)

    def sift_bytes(self, data: bytes) -> bytes:
        """Return the start of a record that `data` leaves unfinished."""
        if not data:
            return data
        out = _room_for(len(data))
        rows, used, invalid = scan(data, out, 0)
        self.sift(out[:rows])
        if data.startswith(MAGIC, used):
            raise DataError(
                f"{self.into.name} holds a second BAM header after record {self.count:,}; "
                "give the files one by one, or join them with samtools merge"
            )
        if invalid:
            raise damaged(self.into.name, f"record {self.count + 1:,} has an impossible size")
        return data[used:]


def _read(pieces: Iterator[_Piece], into: Collector) -> None:
    stream = Input((piece.whole(into.name) for piece in pieces), into.name)
    _read_header(stream, into)
    records = _Records(into)
    unfinished = records.sift_bytes(stream.read1())
    for piece in pieces:
        # htslib starts each block with a record, so the threads' scan holds. Picard does not.
        if unfinished:
            unfinished = records.sift_bytes(unfinished + piece.whole(into.name))
        else:
            records.sift(piece.rows)
            unfinished = records.sift_bytes(piece.rest)
    if unfinished:
        raise truncated(into.name, f"it stops in the middle of record {records.count + 1:,}")


def read_blocked_bam(raw: Input, into: Collector, threads: int, block_size: int) -> None:
    batches = _batches(raw, 4 * block_size)
    workers = threads if threads > 1 else 0
    _read(map_ahead(lambda blocks: _scanned(blocks, into.name), batches, workers), into)


def read_inflated_bam(stream: Input, into: Collector, block_size: int) -> None:
    """For BAM that was stored plain, or compressed again."""
    no_rows = _room_for(0)[:0]
    _read((_Piece(no_rows, data) for data in iter(lambda: stream.read(block_size), b"")), into)
