# cython: language_level=3, boundscheck=False, wraparound=False, cdivision=True
# cython: initializedcheck=False
"""The choice of K for the paper's mixture, and the observed information of the fit."""

import cython
import numpy as np
from cython.cimports.libc.math import INFINITY, log, sqrt
from cython.cimports.libc.string import memcpy, memset
from cython.cimports.pics_tools.model._kernels.linalg import invert_symmetric
from cython.cimports.pics_tools.model.paper._kernels.component import CENTRE, SIGMA, density
from cython.cimports.pics_tools.model.paper._kernels.ecm import Ecm

real = cython.typedef(cython.double)
Reals = cython.typedef(cython.p_double)
i64 = cython.typedef(cython.longlong)

# The search over K stops after this many values in a row have not improved the BIC.
PATIENCE = cython.declare(cython.int, 3)


@cython.final
@cython.cclass
class Mixture(Ecm):
    trial: cython.double[:, ::1]
    hessian: cython.double[::1]

    def __init__(self, prior: tuple, most_reads: int, most_gaps: int, most: int) -> None:
        super().__init__(prior, most_reads, most_gaps, most)
        self.trial = np.empty((2, 5 * most))
        self.hessian = np.empty(25 * most * most)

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
        # One peak has fewer distinct positions than cut this short; a carpet of reads has more.
        rounds: cython.int = max(10, min(100, 60000 // (self.size[0] + self.size[1] + 1)))
        for size in range(1, most + 1):
            if size > chosen + PATIENCE:
                break
            for k in range(size):
                share: real = (k + 0.5) / size
                mu: real = (self.quantile(0, share) + self.quantile(1, share)) / 2
                self.place(spread + 5 * k, 1.0 / size, mu)
            self.converge(spread, size, 0.05, rounds)
            if size > 1:
                self.grow(grown, size)
                self.converge(grown, size, 0.05, rounds)
            if size == 1 or not self.likelihood(grown, size) > self.likelihood(spread, size):
                memcpy(grown, spread, 40 * size)
            penalty: real = (5 * size - 1) * log(self.total[0] + self.total[1])
            if penalty - 2 * self.likelihood(grown, size) < smallest:
                self.converge(grown, size, 1e-4, 5000 if size == 1 else 3 * rounds)
                bic: real = penalty - 2 * self.likelihood(grown, size)
                if bic < smallest and self.covary(grown, size, covariance):
                    chosen, smallest = size, bic
                    memcpy(best, grown, 40 * size)
        return chosen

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
