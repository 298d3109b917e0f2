# cython: language_level=3, boundscheck=False, wraparound=False, cdivision=True
# cython: initializedcheck=False
"""The paper's t4 mixture in one region: its likelihood and ECM steps, with truncation.

A component is five numbers: weight, forward and reverse centre, forward and reverse sigma.
Strand 0 is forward and strand 1 reverse.
"""

import cython
import numpy as np
from cython.cimports.libc.math import fabs, log, sqrt
from cython.cimports.libc.string import memcpy, memset
from cython.cimports.pics_tools.model.paper._kernels.component import CENTRE, SIGMA, density

real = cython.typedef(cython.double)
Reals = cython.typedef(cython.p_double)
i64 = cython.typedef(cython.longlong)


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def add_gap_edge(z: real, sign: real, out: Reals) -> cython.void:
    """Add the antiderivatives of t, u t, z u t and z^2 u t, where u = 5 / (4 + z^2)."""
    h: real = z / sqrt(4 + z * z)
    h2: real = h * h
    out[0] += sign * 0.75 * h * (1 - h2 / 3)
    out[1] += sign * 0.9375 * h * (1 - 2 * h2 / 3 + h2 * h2 / 5)
    out[2] -= sign * density(z)
    out[3] += sign * 3.75 * h * h2 * (1.0 / 3 - h2 / 5)


class Ecm:
    """Working space for one thread; ecm.pxd declares its fields."""

    def __init__(self, prior: tuple, most_reads: int, most_gaps: int, most: int) -> None:
        self.xi, self.rho, self.alpha, self.beta = prior
        self.position, self.count = np.empty((2, 2, most_reads + 1))
        self.gap = np.empty((2, 2 * most_gaps + 1))
        self.sums = np.empty((2, most, 4))
        self.terms = np.empty((most, 6))

    def load(self, d: cython.int, x: Reals, n: i64, gap: Reals, gaps: i64) -> cython.void:
        i: i64
        size: cython.int = 0
        for i in range(n):
            if i == 0 or x[i] != x[i - 1]:
                self.position[d, size], self.count[d, size] = x[i], 0
                size += 1
            self.count[d, size - 1] += 1
        self.size[d], self.total[d], self.gaps[d] = size, n, gaps
        memcpy(cython.address(self.gap[d, 0]), gap, 16 * gaps)

    def hidden(self, d: cython.int, component: Reals, out: Reals) -> cython.void:
        i: cython.int
        memset(out, 0, 32)
        for i in range(2 * self.gaps[d]):
            z: real = (self.gap[d, i] - component[CENTRE + d]) / component[SIGMA + d]
            add_gap_edge(z, 1 if i % 2 else -1, out)

    def mappable(self, d: cython.int, theta: Reals, size: cython.int) -> real:
        k: cython.int
        mass: real = 1
        for k in range(size):
            self.hidden(d, theta + 5 * k, cython.address(self.terms[k, 2]))
            mass -= theta[5 * k] * self.terms[k, 2]
        return max(mass, 1e-12)

    def at(self, d: cython.int, x: real, theta: Reals, size: cython.int) -> real:
        """The mixture's density; terms gets each component's part of it, and its z."""
        k: cython.int
        total: real = 0
        for k in range(size):
            scale: real = 1 / theta[5 * k + SIGMA + d]
            self.terms[k, 1] = (x - theta[5 * k + CENTRE + d]) * scale
            self.terms[k, 0] = theta[5 * k] * density(self.terms[k, 1]) * scale
            total += self.terms[k, 0]
        return total

    def expect(self, d: cython.int, theta: Reals, size: cython.int) -> cython.void:
        """Sum membership, and membership times u, u z and u z^2, over seen and hidden reads."""
        i: cython.int
        k: cython.int
        complete: real = self.total[d] / self.mappable(d, theta, size)
        for k in range(size):
            for i in range(4):
                self.sums[d, k, i] = complete * theta[5 * k] * self.terms[k, 2 + i]
        for i in range(self.size[d]):
            scale: real = self.count[d, i] / self.at(d, self.position[d, i], theta, size)
            for k in range(size):
                z: real = self.terms[k, 1]
                member: real = self.terms[k, 0] * scale
                u: real = member * 5 / (4 + z * z)
                self.sums[d, k, 0] += member
                self.sums[d, k, 1] += u
                self.sums[d, k, 2] += u * z
                self.sums[d, k, 3] += u * z * z

    def step(self, theta: Reals, size: cython.int) -> real:
        """One ECM iteration; return the largest move of a centre or sigma, in bp."""
        k: cython.int
        d: cython.int
        mean = cython.declare(cython.double[2])
        variance = cython.declare(cython.double[2])
        moved: real = 0
        total: real = 0
        for d in range(2):
            self.expect(d, theta, size)
            for k in range(size):
                total += self.sums[d, k, 0]
        for k in range(size):
            c: Reals = theta + 5 * k
            c[0] = max((self.sums[0, k, 0] + self.sums[1, k, 0]) / total, 1e-100)
            for d in range(2):
                weight: real = max(self.sums[d, k, 1], 1e-100)
                mean[d] = c[CENTRE + d] + c[SIGMA + d] * self.sums[d, k, 2] / weight
                variance[d] = c[SIGMA + d] * c[SIGMA + d] / weight
            both: real = variance[0] + variance[1]
            pull: real = self.rho * (1 / (c[SIGMA] * c[SIGMA]) + 1 / (c[4] * c[4])) * both
            delta: real = (mean[1] - mean[0] + pull * self.xi) / (1 + pull)
            prior: real = self.rho * (delta - self.xi) * (delta - self.xi) + 2 * self.beta
            for d in range(2):
                centre: real = mean[d] + (2 * d - 1) * (delta - mean[1] + mean[0]) * (
                    variance[d] / both
                )
                shift: real = centre - c[CENTRE + d]
                old: real = c[SIGMA + d]
                eta: real = old * (old * self.sums[d, k, 3] - 2 * shift * self.sums[d, k, 2])
                eta += shift * shift * self.sums[d, k, 1]
                c[CENTRE + d] = centre
                c[SIGMA + d] = sqrt((eta + prior) / (2 * self.alpha - 1 + self.sums[d, k, 0]))
                moved = max(moved, fabs(shift), fabs(c[SIGMA + d] - old))
        return moved

    def converge(self, theta: Reals, size: cython.int, bp: real, most: cython.int) -> cython.void:
        while most > 0 and self.step(theta, size) > bp:
            most -= 1

    def likelihood(self, theta: Reals, size: cython.int) -> real:
        d: cython.int
        i: cython.int
        total: real = 0
        for d in range(2):
            total -= self.total[d] * log(self.mappable(d, theta, size))
            for i in range(self.size[d]):
                total += self.count[d, i] * log(self.at(d, self.position[d, i], theta, size))
        return total

    def set_region(self, strands: tuple, gaps: tuple) -> None:
        x: cython.double[::1]
        edges: cython.double[::1]
        for d in range(2):
            x, edges = np.append(strands[d], 0.0), np.append(gaps[d], 0.0)
            self.load(
                d, cython.address(x[0]), len(x) - 1, cython.address(edges[0]), len(edges) // 2
            )

    def iterate(self, theta: cython.double[:, ::1]) -> float:
        """Take one ECM step in the region that was set; return the log-likelihood after it."""
        self.step(cython.address(theta[0, 0]), theta.shape[0])
        return self.likelihood(cython.address(theta[0, 0]), theta.shape[0])


def gap_moments(low: real, high: real) -> list:
    """The integrals of t, u t, z u t and z^2 u t over an interval of z."""
    out = cython.declare(cython.double[4], [0, 0, 0, 0])
    add_gap_edge(low, -1, out)
    add_gap_edge(high, 1, out)
    return out
