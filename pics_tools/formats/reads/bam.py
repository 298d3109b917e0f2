"""BAM, inflated and scanned on threads."""

from __future__ import annotations

import struct
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from pics_tools.errors import DataError
from pics_tools.formats._kernels.bam_records import MIN_RECORD_BYTES, WIDTH, block_ends, scan
from pics_tools.formats.delimited import too_many_contigs
from pics_tools.formats.reads.ahead import map_ahead
from pics_tools.formats.reads.bgzf import BGZF_MAX, Blocks, batches
from pics_tools.formats.reads.collector import Collector
from pics_tools.formats.streams import BLOCK_SIZE, Input, damaged, truncated
from pics_tools.genome import MAX_CONTIGS, Ints

MAGIC = b"BAM\x01"
_MAX_NAME = 1 << 16


class _Piece(NamedTuple):
    """A stretch of the file, scanned for as long as each of its blocks held whole records."""

    rows: Ints
    rest: bytes  # what follows them, inflated
    blocks: Blocks = Blocks(b"", [])

    def whole(self, name: str) -> bytes:
        return b"".join(self.blocks.inflated(name)) if len(self.rows) else self.rest


def _room_for(size: int) -> Ints:
    return np.empty((size // MIN_RECORD_BYTES + 1, WIDTH), np.int64)


def is_blocked_bam(raw: Input) -> bool:
    start = raw.peek(BGZF_MAX)
    try:
        return b"".join(Blocks(start, block_ends(start, 1)).inflated(raw.name)).startswith(MAGIC)
    except DataError:
        return False


def _scanned(blocks: Blocks, name: str) -> _Piece:
    """Scan each block while it is in the cache, as if it began with a record."""
    out, rows = _room_for(len(blocks.ends) * BGZF_MAX), 0
    inflated = blocks.inflated(name)
    for data in inflated:
        rows, used, _ = scan(data, out, rows)
        if used < len(data):
            return _Piece(out[:rows], b"".join([data[used:], *inflated]), blocks)
    return _Piece(out[:rows], b"", blocks)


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
    runs = batches(raw, 4 * block_size)
    workers = threads if threads > 1 else 0
    _read(map_ahead(lambda blocks: _scanned(blocks, into.name), runs, workers), into)


def read_inflated_bam(stream: Input, into: Collector, block_size: int) -> None:
    """For BAM that was stored plain, or compressed again."""
    no_rows = _room_for(0)[:0]
    _read((_Piece(no_rows, data) for data in iter(lambda: stream.read(block_size), b"")), into)
