# cython: language_level=3, boundscheck=False, wraparound=False, cdivision=True
"""Passes over the sorted reads of a whole genome; each costs what the reads cost."""

import cython
from cython.cimports.libc.math import log

i64 = cython.typedef(cython.longlong)
Keys = cython.typedef(cython.const[cython.longlong][::1])
Reals = cython.typedef(cython.const[cython.double][::1])

FAR = cython.declare(cython.longlong, 1 << 62)
CONTIG = cython.declare(cython.longlong, 1 << 40)  # the keys that one contig takes


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def advance(keys: cython.p_const_longlong, at: i64, size: i64, bound: i64) -> i64:
    """Move `at` to the first key that is not below `bound`."""
    while at + 8 < size and keys[at + 8] < bound:
        at += 8
    while at < size and keys[at] < bound:
        at += 1
    return at


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def steps_below(limits: Reals, value: cython.double) -> i64:
    low: i64 = 0
    high: i64 = limits.shape[0]
    while low < high:
        middle: i64 = (low + high) // 2
        if limits[middle] < value:
            low = middle + 1
        else:
            high = middle
    return low


def mark_excess(
    keys: Keys, radius: i64, choices: i64, limits: Reals, crowd: i64, excess: cython.uchar[::1]
) -> None:
    """Mark the copies of a key beyond what its neighbours make likely.

    `choices` keys lie within `radius` of any key, and a rate up to limits[c - 1] allows c copies.
    With `crowd` distinct neighbours, a key may have as many copies as they have together.
    """
    n: i64 = keys.shape[0]
    i: i64 = 1
    j: i64
    low: i64 = 0
    high: i64 = 0
    distinct: i64 = 0
    with cython.nogil:
        while i < n:
            if keys[i] != keys[i - 1]:
                i += 1
                continue
            first: i64 = i - 1
            i = advance(cython.address(keys[0]), i, n, keys[first] + 1)
            if high == 0 or keys[high - 1] < keys[first] - radius:
                low = high = advance(cython.address(keys[0]), high, n, keys[first] - radius)
                distinct = 0
            while high < n and keys[high] <= keys[first] + radius:
                distinct += high == 0 or keys[high] != keys[high - 1]
                high += 1
            while keys[low] < keys[first] - radius:
                distinct -= keys[low] != keys[low + 1]
                low += 1
            occupied: i64 = distinct - 1
            reads: i64 = high - low - (i - first)
            # Occupancy ignores how tall other stacks are, so it serves until it saturates.
            rate: cython.double = -log(1 - occupied / (choices + 1.0))
            if 2 * occupied > choices:
                rate = max(rate, reads / cython.cast(cython.double, occupied))
            cap: i64 = max(1 + steps_below(limits, rate), reads if occupied >= crowd else 0)
            for j in range(first + cap, i):
                excess[j] = 1


def compact(values: cython.integral[::1], excess: cython.uchar[::1]) -> int:
    i: i64
    kept: i64 = 0
    with cython.nogil:
        for i in range(values.shape[0]):
            values[kept] = values[i]
            kept += excess[i] == 0
    return kept


def mean_gap(keys: Keys, reach: i64) -> float:
    """The mean distance of neighbours on a contig, counting none as more than `reach`."""
    i: i64
    total: i64 = 0
    gaps: i64 = 0
    with cython.nogil:
        for i in range(1, keys.shape[0]):
            gap: i64 = keys[i] - keys[i - 1]
            if gap < CONTIG // 2:
                total += min(gap, reach)
                gaps += 1
    return cython.cast(cython.double, total) / max(gaps, 1)


def correlate(forward: Keys, reverse: Keys, every: i64, most: i64, lags: i64[::1]) -> None:
    """Count pairs of a forward and a reverse read by distance, in one block of `every`.

    A stack counts as at most `most` reads.
    """
    i: i64 = 0
    low: i64 = 0
    n: i64 = reverse.shape[0]
    width: i64 = lags.shape[0]
    with cython.nogil:
        while i < forward.shape[0] and n > 0:
            x: i64 = forward[i]
            if ((x % CONTIG) >> 14) % every:
                i = advance(cython.address(forward[0]), i, forward.shape[0], (x | 16383) + 1)
                continue
            after: i64 = advance(cython.address(forward[0]), i, forward.shape[0], x + 1)
            low = advance(cython.address(reverse[0]), low, n, x)
            j: i64 = low
            while j < n and reverse[j] - x < width:
                beyond: i64 = advance(cython.address(reverse[0]), j, n, reverse[j] + 1)
                lags[reverse[j] - x] += min(after - i, most) * min(beyond - j, most)
                j = beyond
            i = after


Stream = cython.struct(
    keys=cython.p_const_longlong,
    size=cython.longlong,
    shift=cython.longlong,  # a read counts in the windows centred from key + shift on
    entered=cython.longlong,
    left=cython.longlong,
    before=cython.longlong,
    after=cython.longlong,
    crowd=cython.longlong,
)


def find_windows(
    forward: Keys,
    reverse: Keys,
    middles: Keys,
    half: i64,
    step: i64,
    per_strand: i64,
    least: i64,
    limits: Reals,
    flank: i64,
    runs: i64[:, ::1],
) -> int:
    """Write runs of overlapping windows that hold enough reads; return how many there are.

    A window centred at x holds the forward reads in [x - half, x), the reverse reads in
    [x, x + half), and the pairs whose middle is within half / 2. It needs `least` reads, and one
    more for each of `limits` that the reads in the emptier of its two flanks exceed.
    Only the first runs are written if `runs` is too short.
    """
    streams = cython.declare(Stream[3])
    held = cython.declare(cython.longlong[3])
    s: cython.pointer[Stream]
    d: cython.int
    found: i64 = 0
    end: i64 = -FAR
    x: i64 = -FAR
    for d, (keys, shift) in enumerate([(forward, 1), (reverse, 1 - half), (middles, -(half // 2))]):
        view: Keys = keys
        streams[d] = Stream(cython.address(view[0]), len(keys), shift, 0, 0, 0, 0, 0)
    with cython.nogil:
        while True:
            entering: i64 = FAR
            leaving: i64 = FAR
            for d in range(3):
                s = cython.address(streams[d])
                s.entered = advance(s.keys, s.entered, s.size, x - s.shift + 1)
                s.left = advance(s.keys, s.left, s.size, x - s.shift - half + 1)
                held[d] = s.entered - s.left
                if s.entered < s.size:
                    entering = min(entering, s.keys[s.entered] + s.shift)
                if held[d]:
                    leaving = min(leaving, s.keys[s.left] + s.shift + half)
            total: i64 = held[0] + held[1] + held[2]
            enough: cython.bint = total >= least and min(held[0], held[1]) + held[2] >= per_strand
            if enough and limits.shape[0]:
                behind: i64 = 0
                ahead: i64 = 0
                for d in range(3):
                    s = cython.address(streams[d])
                    s.before = advance(s.keys, s.before, s.size, x - s.shift - half - flank + 1)
                    s.after = advance(s.keys, s.after, s.size, x - s.shift + flank + 1)
                    behind += s.left - s.before
                    ahead += s.after - s.entered
                enough = total >= least + steps_below(limits, min(behind, ahead))
            following: i64 = min(entering, leaving) if enough else entering
            if total < least:
                following = max(following, next_crowd(streams, least, half))
            if following >= FAR:
                break
            if step > 1:
                # Windows start at multiples of the step from the start of their contig.
                start: i64 = (following - half + CONTIG // 4) % CONTIG - CONTIG // 4
                following += (step - start % step) % step if start > 0 else -start
            if enough:
                found += x - half >= end
                if found <= runs.shape[0]:
                    if x - half >= end:
                        runs[found - 1, 0] = x - half
                    runs[found - 1, 1] = following - step + half
                end = following - step + half
            x = following
    return found


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def next_crowd(streams: cython.pointer[Stream], least: i64, half: i64) -> i64:
    """The first centre at which some stream holds its share of `least` reads, as one must."""
    d: cython.int
    point: i64 = FAR
    used: i64 = max((streams[0].size > 0) + (streams[1].size > 0) + (streams[2].size > 0), 1)
    more: i64 = (least - 1) // used
    for d in range(3):
        keys: cython.p_const_longlong = streams[d].keys
        at: i64 = max(streams[d].crowd, streams[d].left)
        stop: i64 = streams[d].size - more
        while at < stop and keys[at + more] - keys[at] >= half:
            at += 1
        streams[d].crowd = at
        if at < stop:
            point = min(point, keys[at + more] + streams[d].shift)
    return point


def search(keys: Keys, bounds: Keys, out: i64[::1]) -> None:
    """Like numpy.searchsorted, but galloping from the last answer: bounds are nearly sorted."""
    i: i64
    at: i64 = 0
    n: i64 = keys.shape[0]
    with cython.nogil:
        for i in range(bounds.shape[0]):
            low: i64 = at
            high: i64 = at
            stride: i64 = 8
            while low > 0 and keys[low - 1] >= bounds[i]:
                high = low - 1
                low = max(low - stride, 0)
                stride *= 2
            while high < n and keys[high] < bounds[i]:
                low = high + 1
                high = min(high + stride, n)
                stride *= 2
            while low < high:
                middle: i64 = (low + high) // 2
                if keys[middle] < bounds[i]:
                    low = middle + 1
                else:
                    high = middle
            out[i] = at = low
