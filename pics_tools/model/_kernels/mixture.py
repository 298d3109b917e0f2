# cython: language_level=3, boundscheck=False, wraparound=False, cdivision=True
# cython: initializedcheck=False
"""The paper's t4 mixture in one region: ECM with truncation, BIC and observed information.

A component is five numbers: weight, forward and reverse centre, forward and reverse sigma.
Strand 0 is forward and strand 1 reverse.
"""

import cython
import numpy as np
from cython.cimports.libc.math import INFINITY, fabs, log, sqrt
from cython.cimports.libc.string import memcpy, memset
from cython.cimports.pics_tools.model._kernels.linalg import invert_symmetric

real = cython.typedef(cython.double)
Reals = cython.typedef(cython.p_double)
i64 = cython.typedef(cython.longlong)

CENTRE = cython.declare(cython.int, 1)
SIGMA = cython.declare(cython.int, 3)
# The search over K stops after this many values in a row have not improved the BIC.
PATIENCE = cython.declare(cython.int, 3)


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def density(z: real) -> real:
    q: real = 1 / (1 + z * z / 4)
    return 0.375 * q * q * sqrt(q)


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


@cython.final
@cython.cclass
class Mixture:
    """Working space for one thread. Reads are distinct positions with counts."""

    position: cython.double[:, ::1]
    count: cython.double[:, ::1]
    gap: cython.double[:, ::1]
    size: cython.int[2]
    gaps: cython.int[2]
    total: cython.double[2]
    xi: real
    rho: real
    alpha: real
    beta: real
    sums: cython.double[:, :, ::1]
    terms: cython.double[:, ::1]
    trial: cython.double[:, ::1]
    hessian: cython.double[::1]

    def __init__(self, prior: tuple, most_reads: int, most_gaps: int, most: int) -> None:
        self.xi, self.rho, self.alpha, self.beta = prior
        self.position, self.count = np.empty((2, 2, most_reads + 1))
        self.gap = np.empty((2, 2 * most_gaps + 1))
        self.sums = np.empty((2, most, 4))
        self.terms = np.empty((most, 6))
        self.trial = np.empty((3, 5 * most))
        self.hessian = np.empty(25 * most * most)

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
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

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def hidden(self, d: cython.int, component: Reals, out: Reals) -> cython.void:
        i: cython.int
        memset(out, 0, 32)
        for i in range(2 * self.gaps[d]):
            z: real = (self.gap[d, i] - component[CENTRE + d]) / component[SIGMA + d]
            add_gap_edge(z, 1 if i % 2 else -1, out)

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def mappable(self, d: cython.int, theta: Reals, size: cython.int) -> real:
        k: cython.int
        mass: real = 1
        for k in range(size):
            self.hidden(d, theta + 5 * k, cython.address(self.terms[k, 2]))
            mass -= theta[5 * k] * self.terms[k, 2]
        return max(mass, 1e-12)

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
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

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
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

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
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

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def converge(self, theta: Reals, size: cython.int, bp: real, most: cython.int) -> cython.void:
        while most > 0 and self.step(theta, size) > bp:
            most -= 1

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def likelihood(self, theta: Reals, size: cython.int) -> real:
        d: cython.int
        i: cython.int
        total: real = 0
        for d in range(2):
            total -= self.total[d] * log(self.mappable(d, theta, size))
            for i in range(self.size[d]):
                total += self.count[d, i] * log(self.at(d, self.position[d, i], theta, size))
        return total

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def quantile(self, d: cython.int, share: real) -> real:
        i: cython.int = 0
        below: real = self.count[d, 0]
        target: real = share * self.total[d]
        while below < target - 1e-9:
            i += 1
            below += self.count[d, i]
        # The mean of the two sides of a tie keeps the start symmetric under mirroring.
        return (self.position[d, i] + self.position[d, i + (below < target + 1e-9)]) / 2

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def place(self, component: Reals, weight: real, mu: real) -> cython.void:
        component[0] = weight
        component[1], component[2] = mu - self.xi / 2, mu + self.xi / 2
        component[3] = component[4] = sqrt(2 * self.beta / (2 * self.alpha - 1))

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def grow(self, theta: Reals, size: cython.int) -> cython.void:
        """Add a last component at the reads that the others explain worst."""
        d: cython.int
        i: cython.int
        worst: real = INFINITY
        for d in range(2):
            for i in range(self.size[d]):
                fit: real = self.at(d, self.position[d, i], theta, size - 1) / self.count[d, i]
                if fit < worst:
                    worst = fit
                    mu: real = self.position[d, i] + (0.5 - d) * self.xi
                    self.place(theta + 5 * (size - 1), 1.0 / size, mu)
        for i in range(size - 1):
            theta[5 * i] *= 1 - 1.0 / size

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def add_log_sum(self, d: cython.int, size: cython.int, times: real, total: real) -> cython.void:
        """Add the Hessian of `times` log(sum), given each term's value and derivatives.

        terms[k] is the term, then its derivatives by m, s, mm, ms and ss: m is the centre and s
        the log of sigma. The derivative by the log weight is the term itself.
        """
        k: cython.int
        j: cython.int
        a: cython.int
        b: cython.int
        n: cython.int = 5 * size
        for k in range(size):
            for a in range(3):
                row: cython.int = n * (5 * k + (2 * a - 1 + d if a else 0))
                first: real = times * self.terms[k, a] / (total * total)
                for b in range(3):
                    column: cython.int = 2 * b - 1 + d if b else 0
                    second: real = self.terms[k, a + b + 1 if a and b else a + b]
                    self.hessian[row + 5 * k + column] += times * second / total
                    for j in range(size):
                        self.hessian[row + 5 * j + column] -= first * self.terms[j, b]

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def add_strand(self, d: cython.int, theta: Reals, size: cython.int) -> cython.void:
        i: cython.int
        k: cython.int
        z: real
        u: real
        sigma: real
        term: real
        for i in range(self.size[d]):
            total: real = self.at(d, self.position[d, i], theta, size)
            for k in range(size):
                term, z, sigma = self.terms[k, 0], self.terms[k, 1], theta[5 * k + SIGMA + d]
                u = 5 / (4 + z * z)
                m: real = u * z / sigma
                s: real = u * z * z - 1
                bend: real = 2 * u * (u * z * z / 5 - 1)
                self.terms[k, 1], self.terms[k, 2] = term * m, term * s
                self.terms[k, 3] = term * (m * m + (bend + u) / (sigma * sigma))
                self.terms[k, 4] = term * (m * s + bend * z / sigma)
                self.terms[k, 5] = term * (s * s + bend * z * z)
            self.add_log_sum(d, size, self.count[d, i], total)
        mass: real = self.mappable(d, theta, size)
        for k in range(size):
            sigma = theta[5 * k + SIGMA + d]
            self.terms[k, 0] = theta[5 * k] * (1 - self.terms[k, 2])
            memset(cython.address(self.terms[k, 1]), 0, 40)
            for i in range(2 * self.gaps[d]):
                z = (self.gap[d, i] - theta[5 * k + CENTRE + d]) / sigma
                u = 5 / (4 + z * z)
                term = theta[5 * k] * density(z) * (1 if i % 2 else -1)
                self.terms[k, 1] += term / sigma
                self.terms[k, 2] += term * z
                self.terms[k, 3] += term * u * z / (sigma * sigma)
                self.terms[k, 4] += term * (u * z * z - 1) / sigma
                self.terms[k, 5] += term * (u * z * z - 1) * z
        self.add_log_sum(d, size, -self.total[d], mass)

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def inform(self, theta: Reals, size: cython.int) -> cython.void:
        """Leave the objective's negative Hessian, by log weights, centres and log sigmas."""
        k: cython.int
        d: cython.int
        a: cython.int
        n: cython.int = 5 * size
        h: Reals = cython.address(self.hessian[0])
        memset(h, 0, 8 * n * n)
        for d in range(2):
            self.add_strand(d, theta, size)
            for k in range(0, n, 5):
                tau: real = 1 / (theta[k + SIGMA + d] * theta[k + SIGMA + d])
                off: real = theta[k + 2] - theta[k + 1] - self.xi
                s: cython.int = k + SIGMA + d
                h[s * n + s] -= 2 * tau * (self.rho * off * off + 2 * self.beta)
                for a in range(k + 1, k + 3):
                    h[a * n + a] -= tau * self.rho
                    h[a * n + 2 * k + 3 - a] += tau * self.rho
                    h[a * n + s] += 2 * tau * self.rho * off * (1 if a == k + 2 else -1)
                    h[s * n + a] = h[a * n + s]
        for a in range(n * n):
            h[a] = -h[a]

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def covary(self, theta: Reals, size: cython.int, out: Reals) -> cython.bint:
        """Write the covariance of the 2K centres, unless the fit is no strict maximum."""
        a: cython.int
        b: cython.int
        n: cython.int = 5 * size
        self.inform(theta, size)
        # A factor common to all weights changes nothing, so one of them is pinned.
        self.hessian[0] += 1
        if not invert_symmetric(cython.address(self.hessian[0]), n):
            return False
        for a in range(2 * size):
            row: cython.int = n * (5 * (a // 2) + CENTRE + a % 2)
            for b in range(2 * size):
                out[2 * size * a + b] = self.hessian[row + 5 * (b // 2) + CENTRE + b % 2]
        return True

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def choose(self, most: cython.int, best: Reals, covariance: Reals) -> cython.int:
        """Fit K = 1, 2, ...; return the K of the smallest BIC, or 0 if none can be fitted."""
        size: cython.int
        k: cython.int
        chosen: cython.int = 0
        smallest: real = INFINITY
        spread: Reals = cython.address(self.trial[0, 0])
        grown: Reals = cython.address(self.trial[1, 0])
        for size in range(1, most + 1):
            if size > chosen + PATIENCE:
                break
            for k in range(size):
                share: real = (k + 0.5) / size
                mu: real = (self.quantile(0, share) + self.quantile(1, share)) / 2
                self.place(spread + 5 * k, 1.0 / size, mu)
            self.converge(spread, size, 0.05, 100)
            if size > 1:
                self.grow(grown, size)
                self.converge(grown, size, 0.05, 100)
            if size == 1 or not self.likelihood(grown, size) > self.likelihood(spread, size):
                memcpy(grown, spread, 40 * size)
            penalty: real = (5 * size - 1) * log(self.total[0] + self.total[1])
            if penalty - 2 * self.likelihood(grown, size) < smallest:
                self.converge(grown, size, 1e-4, 5000 if size == 1 else 300)
                bic: real = penalty - 2 * self.likelihood(grown, size)
                if bic < smallest and self.covary(grown, size, covariance):
                    chosen, smallest = size, bic
                    memcpy(best, grown, 40 * size)
        return chosen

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

    def information(self, theta: cython.double[:, ::1]) -> object:
        self.inform(cython.address(theta[0, 0]), theta.shape[0])
        return np.array(self.hessian[: theta.size**2]).reshape(theta.size, theta.size)

    def fit(
        self,
        reads: cython.double[::1],
        read_spans: i64[:, :, ::1],
        gaps: cython.double[:, ::1],
        gap_spans: i64[:, :, ::1],
        sizes: i64[::1],
        components: cython.double[:, ::1],
        covariances: cython.double[::1],
    ) -> None:
        """Fit many regions. `sizes` brings the largest K of each and takes back the chosen."""
        r: i64
        d: cython.int
        component: Reals = cython.address(components[0, 0])
        covariance: Reals = cython.address(covariances[0])
        with cython.nogil:
            for r in range(sizes.shape[0]):
                for d in range(2):
                    self.load(
                        d,
                        cython.address(reads[read_spans[r, d, 0]]),
                        read_spans[r, d, 1] - read_spans[r, d, 0],
                        cython.address(gaps[gap_spans[r, d, 0], 0]),
                        gap_spans[r, d, 1] - gap_spans[r, d, 0],
                    )
                sizes[r] = self.choose(sizes[r], component, covariance)
                component += 5 * sizes[r]
                covariance += 4 * sizes[r] * sizes[r]


def gap_moments(low: real, high: real) -> list:
    """The integrals of t, u t, z u t and z^2 u t over an interval of z."""
    out = cython.declare(cython.double[4], [0, 0, 0, 0])
    add_gap_edge(low, -1, out)
    add_gap_edge(high, 1, out)
    return out
