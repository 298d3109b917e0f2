# cython: language_level=3, boundscheck=False, wraparound=False, cdivision=True
"""The sliding window, which stops only where a read enters or leaves it."""

import cython
from cython.cimports.pics_tools.model._kernels.cursor import CONTIG, advance, steps_below
from cython.cimports.pics_tools.model.library._kernels.windows import (
    END,
    FORWARD,
    PAIRS,
    REVERSE,
    START,
    STREAMS,
)

i64 = cython.typedef(cython.longlong)
Keys = cython.typedef(cython.const[cython.longlong][::1])
Reals = cython.typedef(cython.const[cython.double][::1])

FAR = cython.declare(cython.longlong, 1 << 62)  # beyond every key
# A window may start before its contig, by far less than this, and no read lies that near its end.
OVERHANG = cython.declare(cython.longlong, CONTIG // 4)

# The sorted reads of one kind. The last five fields are indices into `keys`, and only rise.
Stream = cython.struct(
    keys=cython.p_const_longlong,
    size=cython.longlong,
    shift=cython.longlong,  # a read counts in the windows centred from key + shift on
    before=cython.longlong,  # the flank behind the window holds the reads from here
    left=cython.longlong,  # the window those from here
    entered=cython.longlong,  # the flank ahead those from here
    after=cython.longlong,  # up to here
    crowd=cython.longlong,  # where next_crowd has got to
)


@cython.cfunc
def new_stream(keys: Keys, shift: i64) -> Stream:
    return Stream(cython.address(keys[0]), len(keys), shift, 0, 0, 0, 0, 0)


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
    streams = cython.declare(Stream[STREAMS])
    held = cython.declare(cython.longlong[STREAMS])
    s: cython.pointer[Stream]
    d: cython.int
    found: i64 = 0
    end: i64 = -FAR
    x: i64 = -FAR
    streams[FORWARD] = new_stream(forward, 1)
    streams[REVERSE] = new_stream(reverse, 1 - half)
    streams[PAIRS] = new_stream(middles, -(half // 2))
    with cython.nogil:
        while True:
            entering: i64 = FAR
            leaving: i64 = FAR
            for d in range(STREAMS):
                s = cython.address(streams[d])
                s.entered = advance(s.keys, s.entered, s.size, x - s.shift + 1)
                s.left = advance(s.keys, s.left, s.size, x - s.shift - half + 1)
                held[d] = s.entered - s.left
                if s.entered < s.size:
                    entering = min(entering, s.keys[s.entered] + s.shift)
                if held[d]:
                    leaving = min(leaving, s.keys[s.left] + s.shift + half)
            total: i64 = held[FORWARD] + held[REVERSE] + held[PAIRS]
            weaker_strand: i64 = min(held[FORWARD], held[REVERSE]) + held[PAIRS]
            enough: cython.bint = total >= least and weaker_strand >= per_strand
            if enough and limits.shape[0]:
                behind: i64 = 0
                ahead: i64 = 0
                for d in range(STREAMS):
                    s = cython.address(streams[d])
                    s.before = advance(s.keys, s.before, s.size, x - s.shift - half - flank + 1)
                    s.after = advance(s.keys, s.after, s.size, x - s.shift + flank + 1)
                    behind += s.left - s.before
                    ahead += s.after - s.entered
                enough = total >= least + steps_below(
                    cython.address(limits[0]), limits.shape[0], min(behind, ahead)
                )
            following: i64 = min(entering, leaving) if enough else entering
            if total < least:
                following = max(following, next_crowd(streams, least, half))
            if following >= FAR:
                break
            if step > 1:
                # Windows start at multiples of the step from the start of their contig.
                start: i64 = (following - half + OVERHANG) % CONTIG - OVERHANG
                following += (step - start % step) % step if start > 0 else -start
            if enough:
                new_run: cython.bint = x - half >= end
                found += new_run
                end = following - step + half
                if found <= runs.shape[0]:
                    if new_run:
                        runs[found - 1, START] = x - half
                    runs[found - 1, END] = end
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
    used: i64 = 0
    for d in range(STREAMS):
        used += streams[d].size > 0
    more: i64 = (least - 1) // max(used, 1)
    for d in range(STREAMS):
        keys: cython.p_const_longlong = streams[d].keys
        at: i64 = max(streams[d].crowd, streams[d].left)
        stop: i64 = streams[d].size - more
        while at < stop and keys[at + more] - keys[at] >= half:
            at += 1
        streams[d].crowd = at
        if at < stop:
            point = min(point, keys[at + more] + streams[d].shift)
    return point
