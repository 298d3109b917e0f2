# cython: language_level=3, boundscheck=False, wraparound=False, initializedcheck=False
# cython: cdivision=True
"""Finding the K-mers that occur twice.

An entry is one word: from the top, a fingerprint of the K-mer, a bit that says it is repeated,
and its position. Hashes only bring candidates together; their bases decide.
"""

import cython
from cython.cimports.pics_tools.mappability._kernels.cache import prefetch
from cython.cimports.pics_tools.mappability._kernels.kmers import (
    BASE_BITS,
    BASE_MASK,
    BASE_PAIRS,
    BASES,
    BATCH,
    CACHE_LINE_WORDS,
    CODE_SHIFT,
    HALF_WORD,
    LEAST_FREED_PART,
    MARK_MASK,
    MARK_SHIFT,
    MOST_WAITING,
    NO_BASE,
    SLOTS_PER_ENTRY,
    WORD_BASES,
    WORD_BITS,
    WORKER_BITS,
    WORKER_MASK,
)

u64 = cython.typedef(cython.ulonglong)
i64 = cython.typedef(cython.longlong)

_ONE = cython.declare(u64, 1)
_ALL = cython.declare(u64, 0xFFFFFFFFFFFFFFFF)
# Odd, so that it has an inverse modulo 2**64, by which the other strand's hash rolls.
_RADIX = cython.declare(u64, 0xD1342543DE82EF95)
# 2**64 over the golden ratio: multiplying by it carries every bit into the top ones.
_SPREAD = cython.declare(u64, 0x9E3779B97F4A7C15)
# A hash is the polynomial in _RADIX with these for the four bases: digits of pi, for no pattern.
_LETTERS = (0x243F6A8885A308D3, 0x13198A2E03707344, 0xA4093822299F31D1, 0x082EFA98EC4E6C8A)


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _bases_at(codes: cython.p_ulonglong, at: i64) -> u64:
    """A word of bases from `at`."""
    word: cython.p_ulonglong = codes + (at >> CODE_SHIFT)
    shift: cython.int = BASE_BITS * (at & (WORD_BASES - 1))
    # In two steps, since C leaves a shift by a whole word undefined.
    return (word[0] >> shift) | ((word[1] << 1) << (WORD_BITS - 1 - shift))


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _mark(marks: cython.p_ulonglong, at: i64) -> cython.void:
    marks[at >> MARK_SHIFT] |= _ONE << (at & MARK_MASK)


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _swap(word: u64, mask: u64, width: cython.int) -> u64:
    return ((word >> width) & mask) | ((word & mask) << width)


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _reverse_complement(word: u64) -> u64:
    """Complement, then exchange neighbouring bases, pairs of bases, and so on."""
    word = _swap(~word, 0x3333333333333333, 2)
    word = _swap(word, 0x0F0F0F0F0F0F0F0F, 4)
    word = _swap(word, 0x00FF00FF00FF00FF, 8)
    word = _swap(word, 0x0000FFFF0000FFFF, 16)
    return (word >> HALF_WORD) | (word << HALF_WORD)


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def _same(codes: cython.p_ulonglong, a: i64, b: i64, k: i64, opposite: cython.bint) -> cython.bint:
    """Whether the K-mer at `a` is that at `b`, or with `opposite` its reverse complement."""
    done: i64 = 0
    count: i64
    other: u64
    while done < k:
        count = min(WORD_BASES, k - done)
        spare_bits: cython.int = WORD_BITS - BASE_BITS * count
        if opposite:
            other = _reverse_complement(_bases_at(codes, b + k - done - count)) >> spare_bits
        else:
            other = _bases_at(codes, b + done)
        if (_bases_at(codes, a + done) ^ other) << spare_bits:
            return False
        done += count
    return True


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _entry(origin: cython.p_ulonglong, stride: i64, slot: cython.uint) -> cython.p_ulonglong:
    return origin + (slot & WORKER_MASK) * stride + (slot >> WORKER_BITS) - 1


def mark_overlapping(marks: u64[::1], k: i64) -> None:
    """Spread each set bit to the `k - 1` positions before it."""
    index: i64
    bit: i64
    at: i64
    low: i64
    firsts: u64
    with cython.nogil:
        for index in range(marks.shape[0]):
            firsts = marks[index] & ~(marks[index] << 1)
            bit = 0
            while firsts:
                if firsts & 1:
                    at = WORD_BITS * index + bit
                    low = max(0, at - k + 1)
                    while low >> MARK_SHIFT < index:
                        marks[low >> MARK_SHIFT] |= _ALL << (low & MARK_MASK)
                        low = (low | MARK_MASK) + 1
                    marks[index] |= (_ALL << (low & MARK_MASK)) & ~(_ALL << bit)
                firsts >>= 1
                bit += 1


@cython.final
@cython.cclass
class Buckets:
    """The K-mers of one pass, by worker and by hash.

    Each worker owns a stretch of whole words of `marks` and enters only K-mers from there, so
    no two threads write to one word.
    """

    codes: u64[::1]
    marks: u64[::1]
    entries = cython.declare(u64[:, :, ::1], visibility="public")  # worker, bucket, entry
    counts: i64[:, ::1]
    k: i64
    passes: i64
    position_bits: cython.int
    inverse: u64
    # What each hash gains, at BASES times the base that leaves plus the one that enters.
    forward_step: u64[BASE_PAIRS]
    reverse_step: u64[BASE_PAIRS]

    def __init__(
        self,
        codes: u64[::1],
        marks: u64[::1],
        entries: u64[:, :, ::1],
        counts: i64[:, ::1],
        k: int,
        passes: int,
        position_bits: int,
    ) -> None:
        self.codes, self.marks, self.entries, self.counts = codes, marks, entries, counts
        self.k, self.passes, self.position_bits = k, passes, position_bits
        radix: object = _RADIX
        modulus: object = int(_ALL) + 1
        inverse = pow(radix, -1, modulus)
        self.inverse = inverse
        for pair in range(BASE_PAIRS):
            leaving, entering = divmod(pair, BASES)
            forward = _LETTERS[entering]
            reverse = _LETTERS[BASE_MASK - entering] * pow(radix, k - 1, modulus)
            if leaving != NO_BASE:
                forward -= _LETTERS[leaving] * pow(radix, k, modulus)
                reverse -= _LETTERS[BASE_MASK - leaving] * inverse
            self.forward_step[pair] = forward % modulus
            self.reverse_step[pair] = reverse % modulus

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def _flag(self, bucket: i64, first: i64, last: i64, table: cython.p_uint) -> cython.void:
        """Flag the repeated entries of some workers in a bucket.

        All copies but one also lose their fingerprint, which tells that they can be dropped.
        """
        codes: cython.p_ulonglong = cython.address(self.codes[0])
        origin: cython.p_ulonglong = cython.address(self.entries[first, bucket, 0])
        stride: i64 = self.entries.shape[1] * self.entries.shape[2]
        flag: u64 = _ONE << self.position_bits
        total: i64 = 0
        worker: i64
        for worker in range(first, last):
            total += self.counts[worker, bucket]
        bits: cython.int = 1
        while (_ONE << bits) < SLOTS_PER_ENTRY * total:
            bits += 1
        slot: i64
        last_slot: i64 = (_ONE << bits) - 1
        for slot in range(last_slot + 1):
            table[slot] = 0
        waiting = cython.declare(cython.uint[MOST_WAITING])
        count: i64 = 0
        index: i64
        entry: u64
        other: u64
        for worker in range(last - first):
            for index in range(self.counts[first + worker, bucket]):
                entry = origin[worker * stride + index]
                slot = (entry >> (self.position_bits + 1)) & last_slot
                while table[slot]:
                    other = _entry(origin, stride, table[slot])[0]
                    if other ^ entry < 2 * flag:
                        # Bases lie anywhere in memory, so comparing waits until they have come.
                        prefetch(codes + ((entry & (flag - 1)) >> CODE_SHIFT))
                        prefetch(codes + ((other & (flag - 1)) >> CODE_SHIFT))
                        waiting[count] = (index + 1) << WORKER_BITS | worker
                        count += 1
                        break
                    slot = (slot + 1) & last_slot
                else:
                    table[slot] = (index + 1) << WORKER_BITS | worker
                if count == MOST_WAITING:
                    self._settle(origin, table, last_slot, waiting, count)
                    count = 0
        self._settle(origin, table, last_slot, waiting, count)

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def _settle(
        self,
        origin: cython.p_ulonglong,
        table: cython.p_uint,
        last_slot: i64,
        waiting: cython.p_uint,
        count: i64,
    ) -> cython.void:
        """Flag each waiting entry with its equal in the table, or else put it there."""
        codes: cython.p_ulonglong = cython.address(self.codes[0])
        stride: i64 = self.entries.shape[1] * self.entries.shape[2]
        flag: u64 = _ONE << self.position_bits
        index: i64
        slot: i64
        here: i64
        there: i64
        entry: cython.p_ulonglong
        other: cython.p_ulonglong
        for index in range(count):
            entry = _entry(origin, stride, waiting[index])
            slot = (entry[0] >> (self.position_bits + 1)) & last_slot
            while table[slot]:
                other = _entry(origin, stride, table[slot])
                here, there = entry[0] & (flag - 1), other[0] & (flag - 1)
                if other[0] ^ entry[0] < 2 * flag and (
                    _same(codes, here, there, self.k, False)
                    or _same(codes, here, there, self.k, True)
                ):
                    other[0] |= flag
                    entry[0] = here | flag
                    break
                slot = (slot + 1) & last_slot
            else:
                table[slot] = waiting[index]

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def _thin(self, worker: i64, bucket: i64, table: cython.p_uint) -> cython.void:
        """Keep one copy of each K-mer, so that a frequent one needs no more room than any."""
        self._flag(bucket, worker, worker + 1, table)
        entries: cython.p_ulonglong = cython.address(self.entries[worker, bucket, 0])
        flag: u64 = _ONE << self.position_bits
        kept: i64 = 0
        index: i64
        for index in range(self.counts[worker, bucket]):
            if entries[index] < 2 * flag:
                _mark(cython.address(self.marks[0]), entries[index] & (flag - 1))
            else:
                entries[kept] = entries[index]
                kept += 1
        self.counts[worker, bucket] = kept

    def fill(self, turn: i64, worker: i64, start: i64, end: i64, table: cython.uint[::1]) -> int:
        """Enter the unmarked K-mers of pass `turn` that start in a stretch.

        Returns `end`, or the position of a K-mer whose bucket is full of distinct ones.
        """
        with cython.nogil:
            end = self._fill(turn, worker, start, end, cython.address(table[0]))
        return end

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def _fill(self, turn: i64, worker: i64, start: i64, end: i64, table: cython.p_uint) -> i64:
        codes: cython.p_ulonglong = cython.address(self.codes[0])
        marks: cython.p_ulonglong = cython.address(self.marks[0])
        entries: cython.p_ulonglong = cython.address(self.entries[worker, 0, 0])
        counts: cython.p_longlong = cython.address(self.counts[worker, 0])
        buckets: u64 = self.entries.shape[1]
        capacity: i64 = self.entries.shape[2]
        k: i64 = self.k
        inverse: u64 = self.inverse
        # A pass takes one range of hashes. The last range may wrap into the first by a few
        # values, whose K-mers are then merely examined twice.
        width: u64 = _ALL // self.passes
        lowest: u64 = turn * (width + 1)
        # The top bit is always set, so that no fingerprint is zero.
        top: u64 = _ONE << (WORD_BITS - 1)
        fingerprint: u64 = _ALL << (self.position_bits + 1)
        hashes = cython.declare(u64[BATCH])
        places = cython.declare(i64[BATCH])
        forward: u64 = 0
        reverse: u64 = 0
        leaving: u64
        entering: u64
        value: u64
        at: i64
        pair: i64
        found: i64
        stop: i64
        index: i64
        bucket: i64
        for at in range(start, start + k):
            pair = BASES * NO_BASE + (_bases_at(codes, at) & BASE_MASK)
            forward = forward * _RADIX + self.forward_step[pair]
            reverse = reverse * inverse + self.reverse_step[pair]
        while start < end:
            # Choosing K-mers apart from storing them spares a branch that cannot be predicted.
            found = 0
            stop = min(end, start + BATCH)
            while start < stop:
                leaving, entering = _bases_at(codes, start), _bases_at(codes, start + k)
                for at in range(start, min(stop, start + WORD_BASES)):
                    value = min(forward, reverse) * _SPREAD
                    hashes[found], places[found] = value, at
                    found += value - lowest <= width
                    pair = BASES * (leaving & BASE_MASK) + (entering & BASE_MASK)
                    leaving >>= BASE_BITS
                    entering >>= BASE_BITS
                    forward = forward * _RADIX + self.forward_step[pair]
                    reverse = reverse * inverse + self.reverse_step[pair]
                start += WORD_BASES
            for index in range(found):
                at = places[index]
                if marks[at >> MARK_SHIFT] >> (at & MARK_MASK) & 1:
                    continue
                value = (hashes[index] ^ hashes[index] >> HALF_WORD) * _RADIX
                bucket = ((value >> HALF_WORD) * buckets) >> HALF_WORD
                if counts[bucket] == capacity:
                    self._thin(worker, bucket, table)
                    if counts[bucket] >= capacity - capacity // LEAST_FREED_PART:
                        return at
                value = (value ^ value >> HALF_WORD) * _SPREAD
                entries[bucket * capacity + counts[bucket]] = (value | top) & fingerprint | at
                counts[bucket] += 1
                prefetch(entries + bucket * capacity + counts[bucket] + CACHE_LINE_WORDS)
        return end

    def compare(self, bucket: i64, table: cython.uint[::1]) -> None:
        """Flag the repeated K-mers of a bucket, among all workers."""
        with cython.nogil:
            self._flag(bucket, 0, self.entries.shape[0], cython.address(table[0]))

    def drain(self, worker: i64) -> None:
        """Mark a worker's flagged K-mers, and empty its buckets."""
        flag: u64 = _ONE << self.position_bits
        bucket: i64
        index: i64
        kept: i64
        entries: cython.p_ulonglong
        with cython.nogil:
            for bucket in range(self.entries.shape[1]):
                entries = cython.address(self.entries[worker, bucket, 0])
                # Without a branch in either loop, the scattered writes overlap in time.
                kept = 0
                for index in range(self.counts[worker, bucket]):
                    entries[kept] = entries[index]
                    kept += entries[index] & flag != 0
                for index in range(kept):
                    _mark(cython.address(self.marks[0]), entries[index] & (flag - 1))
                self.counts[worker, bucket] = 0
