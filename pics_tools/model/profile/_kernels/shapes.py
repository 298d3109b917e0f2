# cython: language_level=3, boundscheck=False, wraparound=False, cdivision=True
"""The paper's delta and sigmas for events whose places and reads are already settled."""

import cython
from cython.cimports.libc.math import fabs, sqrt

real = cython.typedef(cython.double)
i64 = cython.typedef(cython.longlong)

# The prior is strong and the place is known, so the steps converge fast.
ROUNDS = cython.declare(cython.int, 6)
# A read that belongs to an event less than this is not worth its time.
LEAST_OWNERSHIP = cython.declare(cython.double, 1e-3)
# The information about its centre that a t4 read carries, over that of a normal one.
T4_INFORMATION = cython.declare(cython.double, 5.0 / 7)

# The columns of the results, in the order of placing.Shapes
DELTA = cython.declare(cython.int, 0)
SE_DELTA = cython.declare(cython.int, 1)
SIGMA_F = cython.declare(cython.int, 2)  # the reverse strand's follows
SHARE = cython.declare(cython.int, 4)
PURITY = cython.declare(cython.int, 5)
RESULTS = 6


def fit_shapes(
    ends: cython.int[:, ::1],
    bounds: i64[::1],
    counts: i64[::1],
    mu: cython.double[::1],
    ownership: cython.double[::1],
    prior: object,
    contour: real,
    out: cython.double[:, ::1],
) -> None:
    """Run the ECM steps on each event's own reads; a negative end is none.

    Writes delta, its standard error, both sigmas, and the event's share of the reads within its
    contours: first among the events, then with the background too.
    """
    xi: real = prior.xi
    rho: real = prior.rho
    alpha: real = prior.alpha
    beta: real = prior.beta
    variance = cython.declare(cython.double[2])
    members = cython.declare(cython.double[2])
    weight = cython.declare(cython.double[2])
    first = cython.declare(cython.double[2])
    second = cython.declare(cython.double[2])
    r: i64
    i: i64
    k: i64
    j: i64
    d: cython.int
    _: cython.int
    row: i64 = 0
    block: cython.p_double = cython.address(ownership[0])
    with cython.nogil:
        for r in range(counts.shape[0]):
            n: i64 = bounds[r + 1] - bounds[r]
            for k in range(counts[r]):
                own: cython.p_double = block + k * n
                half: real = xi / 2
                variance[0] = variance[1] = 2 * beta / (2 * alpha - 1)
                for _ in range(ROUNDS):
                    for d in range(2):
                        members[d] = weight[d] = first[d] = second[d] = 0
                        for i in range(n):
                            if own[i] > LEAST_OWNERSHIP and ends[d, bounds[r] + i] >= 0:
                                away: real = (2 * d - 1) * (ends[d, bounds[r] + i] - mu[row])
                                u: real = own[i] * 5 * variance[d]
                                u /= 4 * variance[d] + (away - half) * (away - half)
                                members[d] += own[i]
                                weight[d] += u
                                first[d] += u * away
                                second[d] += u * away * away
                    top: real = 0
                    bottom: real = 1e-12
                    for d in range(2):
                        top += (first[d] + 2 * rho * xi) / variance[d]
                        bottom += (weight[d] + 4 * rho) / variance[d]
                    half = top / bottom
                    for d in range(2):
                        eta: real = second[d] - 2 * half * first[d] + half * half * weight[d]
                        eta += rho * (2 * half - xi) * (2 * half - xi) + 2 * beta
                        variance[d] = eta / (2 * alpha - 1 + members[d])
                precision: real = 1e-12
                mine: real = 0
                claimed: real = 1e-9
                held: real = 1e-9
                for d in range(2):
                    # A read informs about half of delta.
                    precision += (members[d] * T4_INFORMATION / 4 + rho) / variance[d]
                    out[row, SIGMA_F + d] = sqrt(variance[d])
                    for i in range(n):
                        away = (2 * d - 1) * (ends[d, bounds[r] + i] - mu[row])
                        if (
                            ends[d, bounds[r] + i] >= 0
                            and fabs(away - half) <= contour * out[row, SIGMA_F + d]
                        ):
                            mine += own[i]
                            held += 1
                            for j in range(counts[r]):
                                claimed += block[j * n + i]
                out[row, DELTA], out[row, SE_DELTA] = 2 * half, 1 / sqrt(precision)
                out[row, SHARE], out[row, PURITY] = mine / claimed, mine / held
                row += 1
            block += counts[r] * n
