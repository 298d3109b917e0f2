"""BAM, inflated and scanned on threads."""

from __future__ import annotations

import struct
from collections.abc import Iterator

import numpy as np

from pics_tools.errors import DataError
from pics_tools.formats._kernels.bam_records import sift, sift_blocks
from pics_tools.formats.delimited import too_many_contigs
from pics_tools.formats.reads import bgzf
from pics_tools.formats.reads.ahead import map_ahead
from pics_tools.formats.reads.bgzf import Batch, batches, first_block
from pics_tools.formats.reads.collector import Collector
from pics_tools.formats.streams import BLOCK_SIZE, Input, damaged, truncated
from pics_tools.genome import MAX_CONTIGS

MAGIC = b"BAM\x01"
_MAX_NAME = 1 << 16


def is_blocked_bam(raw: Input) -> bool:
    return first_block(raw).startswith(MAGIC)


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


class _Job(Batch):
    """A batch, sifted on a thread from where its first record seems to start."""

    def __init__(self, room: int, into: Collector) -> None:
        super().__init__(room)
        self.into, self.sieve = into, into.new_sieve()
        self.sifted: tuple[int, bytes, bytes] | None = None  # the records, and the bytes around
        self.inflated: bytes | None = None

    def run(self) -> _Job:
        if bgzf.libdeflate():
            contigs = len(self.into.names)
            self.sifted = sift_blocks(self.inflater(), self.buffer, self.size, self.sieve, contigs)
        else:
            self.inflated = self.inflate(self.into.name)
        return self


class _Records:
    """Stores records in the order of the file, and counts them for messages."""

    def __init__(self, into: Collector) -> None:
        self.into, self.sieve = into, into.new_sieve()
        self.count = 0
        self.unfinished = b""  # the start of a record

    def add(self, more: bytes) -> None:
        name, data = self.into.name, self.unfinished + more
        if not more:
            return
        records, used, misplaced, misshapen = sift(data, self.sieve, len(self.into.names))
        self.count += records
        if data.startswith(MAGIC, used):
            raise DataError(
                f"{name} holds a second BAM header after record {self.count:,}; "
                "give the files one by one, or join them with samtools merge"
            )
        if misplaced or misshapen:
            fault = "no valid position" if misplaced else "an impossible size"
            raise damaged(name, f"record {self.count + 1:,} has {fault}")
        if records:
            self.into.store(self.sieve)
        self.unfinished = data[used:]

    def add_job(self, job: _Job) -> None:
        """The guess was right if a record ends there. Picard, unlike htslib, cuts records up."""
        records, before, after = job.sifted or (0, b"", b"")
        self.add(before)
        if job.sifted and not self.unfinished:
            self.into.store(job.sieve)
            self.count += records
            self.add(after)
        else:
            self.add((job.inflated or job.inflate(self.into.name))[len(before) :])

    def finish(self) -> None:
        if self.unfinished:
            raise truncated(self.into.name, f"it stops in the middle of record {self.count + 1:,}")


def read_blocked_bam(raw: Input, into: Collector, threads: int, block_size: int) -> None:
    room = 4 * block_size
    free: list[_Job] = []
    jobs = batches(raw, room, lambda: free.pop() if free else _Job(room, into))

    def inflated() -> Iterator[bytes]:
        for job in jobs:
            free.append(job)
            yield job.inflate(into.name)

    start = Input(inflated(), into.name)
    _read_header(start, into)
    records = _Records(into)
    records.add(start.read1())
    for job in map_ahead(_Job.run, jobs, threads if threads > 1 else 0):
        records.add_job(job)
        free.append(job)
    records.finish()


def read_inflated_bam(stream: Input, into: Collector, block_size: int) -> None:
    """For BAM that was stored plain, or compressed again."""
    _read_header(stream, into)
    records = _Records(into)
    while data := stream.read(block_size):
        records.add(data)
    records.finish()
