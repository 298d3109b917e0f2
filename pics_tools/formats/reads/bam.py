"""BAM, inflated and scanned on threads."""

from __future__ import annotations

import struct
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from pics_tools.errors import DataError
from pics_tools.formats._kernels.bam_records import MIN_RECORD_BYTES, WIDTH, guess_start, scan
from pics_tools.formats.delimited import too_many_contigs
from pics_tools.formats.reads.ahead import map_ahead
from pics_tools.formats.reads.bgzf import Batch, Bytes, batches, first_block
from pics_tools.formats.reads.collector import Collector
from pics_tools.formats.streams import BLOCK_SIZE, Input, damaged, truncated
from pics_tools.genome import MAX_CONTIGS

MAGIC = b"BAM\x01"
_MAX_NAME = 1 << 16
_FEW_THREADS = 4  # more get smaller batches, to hold less memory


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


class _Outcome(NamedTuple):
    records: int
    used: int  # bytes
    misplaced: int  # the first record without a valid position, or -1
    misshapen: bool  # whether the record after the last has an impossible size


class _Sifter:
    """Buffers that one thread at a time sifts records in."""

    def __init__(self, into: Collector) -> None:
        self.into, self.sieve = into, into.new_sieve()
        self._rows = np.empty((0, WIDTH), np.int64)

    def sift(self, data: bytes | Bytes) -> _Outcome:
        if (most := len(data) // MIN_RECORD_BYTES + 1) > len(self._rows):
            self._rows = np.empty((most + most // 4, WIDTH), np.int64)
        rules = self.into.rules
        rows, used, misshapen = scan(data, self._rows, rules.min_mapq and not rules.first_mates)
        misplaced = self.sieve.alignments(len(self.into.names), *self._rows[:rows].T)
        return _Outcome(rows, used, misplaced, misshapen)


class _Job(Batch):
    """A batch, sifted on a thread from where its first record seems to start."""

    def __init__(self, room: int, into: Collector) -> None:
        super().__init__(room)
        self.sifter = _Sifter(into)

    def run(self) -> _Job:
        self.data = self.inflate(self.sifter.into.name)
        self.start = guess_start(self.data, len(self.sifter.into.names))
        self.outcome = self.sifter.sift(self.data[self.start :])
        return self


class _Records:
    """Stores records in the order of the file, and counts them for messages."""

    def __init__(self, into: Collector) -> None:
        self.into, self.sifter = into, _Sifter(into)
        self.count = 0
        self.unfinished = b""  # the start of a record

    def add(self, more: bytes) -> None:
        name, data = self.into.name, self.unfinished + more
        if not data:
            return
        records, used, misplaced, misshapen = self.sifter.sift(data)
        if misplaced >= 0:
            raise damaged(name, f"record {self.count + misplaced + 1:,} has no valid position")
        self.count += records
        if data.startswith(MAGIC, used):
            raise DataError(
                f"{name} holds a second BAM header after record {self.count:,}; "
                "give the files one by one, or join them with samtools merge"
            )
        if misshapen:
            raise damaged(name, f"record {self.count + 1:,} has an impossible size")
        self.into.store(self.sifter.sieve)
        self.unfinished = data[used:]

    def add_job(self, job: _Job) -> None:
        """The guess was right if a record ends there. Picard, unlike htslib, cuts records up."""
        self.add(job.data[: job.start].tobytes())
        done = job.start
        if not self.unfinished and job.outcome.misplaced < 0:
            self.into.store(job.sifter.sieve)
            self.count += job.outcome.records
            done += job.outcome.used
        self.add(job.data[done:].tobytes())

    def finish(self) -> None:
        if self.unfinished:
            raise truncated(self.into.name, f"it stops in the middle of record {self.count + 1:,}")


def read_blocked_bam(raw: Input, into: Collector, threads: int, block_size: int) -> None:
    room = (4 if threads <= _FEW_THREADS else 2) * block_size
    free: list[_Job] = []
    jobs = batches(raw, room, lambda: free.pop() if free else _Job(room, into))

    def inflated() -> Iterator[bytes]:
        for job in jobs:
            free.append(job)
            yield job.inflate(into.name).tobytes()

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
