"""The positions of a genome whose K-mer is not unique, found exactly and in bounded memory.

Each pass hashes every K-mer, keeps those in one range of hashes, and spreads them over buckets
small enough for the cache. Equal K-mers, from either strand, meet in one bucket.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from pics_tools.formats.fasta import PackedGenome, Words
from pics_tools.genome import Ints, no_keys, pack
from pics_tools.mappability._kernels.kmers import Buckets, mark_overlapping
from pics_tools.progress import progress

_MAX_WORKERS = 64  # the kernel's tables give a worker six bits
_MAX_PASSES = 200
_BUCKET_SIZE = 40_000
_MAX_BUCKETS = 4096
_STRETCH = 1 << 22
_BLOCK_WORDS = 1 << 12
# The interpreter with its libraries, and the buffers for input and output.
_RESERVE = 70e6
_BYTES_PER_BASE = 3 / 8 * 65 / 64
_BYTES_PER_CONTIG = 200
_BYTES_PER_KMER = 10


@dataclass(frozen=True)
class Plan:
    """How the search is divided. No field changes its result."""

    passes: int
    workers: int
    buckets: int
    capacity: int  # entries of one worker in one bucket
    position_bits: int  # the rest of an entry is the fingerprint

    @property
    def table_size(self) -> int:
        return 1 << (3 * self.workers * self.capacity).bit_length()

    @property
    def memory(self) -> int:
        return self.workers * (8 * self.buckets * (self.capacity + 1) + 4 * self.table_size)


def largest_genome(memory: float) -> int:
    """An upper bound on the bases that can be searched in `memory` bytes."""
    return int((memory - _RESERVE) / _BYTES_PER_BASE)


def _held(genome: PackedGenome) -> float:
    return _RESERVE + _BYTES_PER_BASE * genome.size + _BYTES_PER_CONTIG * len(genome.offsets)


def ample_memory(genome: PackedGenome) -> float:
    """The bytes with which the search takes about twenty passes."""
    return _held(genome) + _BYTES_PER_KMER * genome.size / 20 + 1e6


def make_plan(genome: PackedGenome, memory: float, threads: int) -> Plan | None:
    """The quickest plan that fits in `memory` bytes, if there is one."""
    workers = min(threads, _MAX_WORKERS, genome.size // 100_000 + 1)
    # A pass or two more cost less than touching that much fresh memory does.
    fewest = min(3, genome.size // 30_000_000 + 1)
    for passes in range(fewest, _MAX_PASSES + 1):
        kmers = genome.size / passes
        buckets = min(math.ceil(kmers / _BUCKET_SIZE), _MAX_BUCKETS)
        mean = kmers / buckets / workers
        capacity = int(1.06 * mean + 7 * math.sqrt(mean)) + 64
        plan = Plan(passes, workers, buckets, capacity, genome.size.bit_length())
        if _held(genome) + plan.memory <= memory:
            return plan
    return None


class _Search:
    def __init__(self, genome: PackedGenome, k: int, plan: Plan) -> None:
        self.plan = plan
        self.workers = range(plan.workers)
        share = 64 * math.ceil(genome.size / plan.workers / 64)
        self.borders = [min(genome.size, share * worker) for worker in range(plan.workers + 1)]
        self.tables = self._tables(plan.table_size)
        self.buckets = Buckets(
            genome.codes,
            genome.unknown,
            np.empty((plan.workers, plan.buckets, plan.capacity), np.uint64),
            np.zeros((plan.workers, plan.buckets), np.int64),
            k,
            plan.passes,
            plan.position_bits,
        )

    def _tables(self, size: int) -> NDArray[np.uint32]:
        return np.empty((self.plan.workers, size), np.uint32)

    def _grow(self) -> None:
        """Capacity lies seven standard deviations above the mean, so this is for the freak case."""
        entries = np.asarray(self.buckets.entries)
        self.buckets.entries = np.concatenate([entries, entries], axis=2)
        self.tables = self._tables(2 * self.tables.shape[1])

    def run_pass(
        self, turn: int, pool: ThreadPoolExecutor, advance: Callable[[int], object]
    ) -> None:
        def fill(worker: int, at: int) -> int:
            while at < self.borders[worker + 1]:
                end = min(at + _STRETCH, self.borders[worker + 1])
                reached = self.buckets.fill(turn, worker, at, end, self.tables[worker])
                advance(reached - at)
                at = reached
                if reached < end:
                    break
            return at

        def compare(worker: int) -> None:
            for bucket in range(worker, self.plan.buckets, self.plan.workers):
                self.buckets.compare(bucket, self.tables[worker])

        reached = self.borders[:-1]
        while (reached := list(pool.map(fill, self.workers, reached))) != self.borders[1:]:
            self._grow()
        list(pool.map(compare, self.workers))
        list(pool.map(self.buckets.drain, self.workers))


def mark_unmappable(genome: PackedGenome, k: int, plan: Plan) -> Words:
    """Return a bit for each position, set where no read of `k` bases is placed uniquely.

    The bits are those of `genome.unknown`, which is overwritten.
    """
    marks = genome.unknown
    mark_overlapping(marks, k)
    search = _Search(genome, k, plan)
    with (
        ThreadPoolExecutor(plan.workers) as pool,
        progress("searching", plan.passes * genome.size, "b") as advance,
    ):
        for turn in range(plan.passes):
            search.run_pass(turn, pool, advance)
    # Clearing the position after each contig keeps runs from joining across contigs.
    ends = (genome.offsets + genome.contigs.lengths).astype(np.uint64)
    np.bitwise_and.at(marks, ends >> np.uint64(6), ~(np.uint64(1) << (ends & np.uint64(63))))
    return marks


def marked_runs(
    marks: Words, offsets: Ints, block_words: int = _BLOCK_WORDS
) -> Iterator[tuple[Ints, Ints]]:
    """Yield the runs of set bits as start and end keys, a block at a time."""
    unpaired = no_keys()
    for first in range(0, len(marks), block_words):
        words = marks[first : first + block_words].astype("<u8", copy=False)
        bits = np.unpackbits(words.view(np.uint8), bitorder="little").view(np.bool_)
        changes = np.flatnonzero(np.diff(bits, prepend=len(unpaired) > 0)) + 64 * first
        edges = np.concatenate([unpaired, changes])
        edges, unpaired = np.split(edges, [len(edges) & ~1])
        if len(edges):
            contig = np.asarray(np.searchsorted(offsets, edges, side="right") - 1)
            keys = pack(contig, edges - offsets[contig])
            yield keys[::2], keys[1::2]
