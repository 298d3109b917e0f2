# cython: language_level=3, boundscheck=False, wraparound=False, cdivision=True
"""Pearson's dispersion of each event's reads over the quarters of the profile."""

import cython

real = cython.typedef(cython.double)
i64 = cython.typedef(cython.longlong)

QUARTERS = cython.declare(cython.int, 4)


def dispersions(
    ends: cython.int[:, ::1],
    library: cython.uchar[::1],
    bounds: i64[::1],
    counts: i64[::1],
    mu: cython.double[::1],
    ownership: cython.double[::1],
    edges: cython.double[:, ::1],
    masses: cython.double[:, ::1],
    visible: cython.double[:, :, ::1],
    out: cython.double[::1],
) -> None:
    """Write chi² / (cells - 2), as each strand's total is given.

    A read counts by the event's share in it. edges[library] are the three distances that part the
    quarters, masses[library] what each holds, and visible[event, strand] their mappable shares.
    """
    seen = cython.declare(cython.double[4])
    due = cython.declare(cython.double[4])
    r: i64
    i: i64
    _: i64
    d: cython.int
    q: cython.int
    event: i64 = 0
    own: cython.p_double = cython.address(ownership[0])
    with cython.nogil:
        for r in range(counts.shape[0]):
            n: i64 = bounds[r + 1] - bounds[r]
            for _ in range(counts[r]):
                chi2: real = 0
                cells: cython.int = 0
                for d in range(2):
                    total: real = 0
                    squares: real = 1e-9
                    for q in range(QUARTERS):
                        seen[q] = due[q] = 0
                    for i in range(n):
                        end: cython.int = ends[d, bounds[r] + i]
                        if end >= 0:
                            source: cython.int = library[bounds[r] + i]
                            away: real = (2 * d - 1) * (end - mu[event])
                            q = (away > edges[source, 0]) + (away > edges[source, 1])
                            seen[q + (away > edges[source, 2])] += own[i]
                            total += own[i]
                            squares += own[i] * own[i]
                            for q in range(QUARTERS):
                                due[q] += own[i] * masses[source, q]
                    whole: real = 0
                    for q in range(QUARTERS):
                        due[q] *= visible[event, d, q]
                        whole += due[q]
                    for q in range(QUARTERS):
                        if due[q] > 0:
                            share: real = due[q] / whole
                            excess: real = seen[q] - share * total
                            chi2 += excess * excess / (share * squares)
                            cells += 1
                out[event] = chi2 / max(cells - 2, 1)
                event += 1
                own += n
