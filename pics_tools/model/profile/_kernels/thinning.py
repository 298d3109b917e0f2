# cython: language_level=3, boundscheck=False, wraparound=False, cdivision=True
"""An even sample of each region's reads."""

import cython
from cython.cimports.pics_tools.model._kernels.cursor import CONTIG

i64 = cython.typedef(cython.longlong)
Keys = cython.typedef(cython.const[cython.longlong][::1])


def take_evenly(
    keys: Keys,
    groups: Keys,
    before: Keys,
    total: Keys,
    bounds: Keys,
    strand: cython.int,
    lengths: cython.const[cython.int][::1],
    source: cython.uchar,
    ends: cython.int[:, ::1],
    library: cython.uchar[::1],
) -> None:
    """Write one stream's part of the sample, which has the slots from bounds[r] in region r.

    A region has `total` reads in all streams, `before` of them in earlier ones, and this stream's
    are keys[groups[r]:groups[r + 1]]. With `lengths`, they are pairs.
    """
    r: i64
    slot: i64
    with cython.nogil:
        for r in range(total.shape[0]):
            if not total[r]:
                continue
            wanted: i64 = bounds[r + 1] - bounds[r]
            after: i64 = before[r] + groups[r + 1] - groups[r]
            for slot in range(before[r] * wanted // total[r], after * wanted // total[r]):
                read: i64 = slot if wanted == total[r] else ((slot + 1) * total[r] - 1) // wanted
                read += groups[r] - before[r]
                place: cython.int = keys[read] & (CONTIG - 1)
                ends[strand, bounds[r] + slot] = place
                library[bounds[r] + slot] = source
                if lengths.shape[0]:
                    ends[1, bounds[r] + slot] = place + lengths[read] - 1
