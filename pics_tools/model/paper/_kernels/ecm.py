# cython: language_level=3, boundscheck=False, wraparound=False, cdivision=True
# cython: initializedcheck=False
"""The paper's t4 mixture in one region: its truncated likelihood, and ECM steps.

As in the paper, d is a strand and k one of the `size` components of `theta`.
"""

import cython
import numpy as np
from cython.cimports.libc.math import fabs, log, sqrt
from cython.cimports.libc.string import memcpy
from cython.cimports.pics_tools.model.paper._kernels.component import (
    FORWARD,
    REVERSE,
    STRANDS,
    Component,
    density,
    times_u,
)
from cython.cimports.pics_tools.model.paper._kernels.gap_moments import (
    Moments,
    add_gap_edge,
    edge_sign,
)

real = cython.typedef(cython.double)
Reals = cython.typedef(cython.p_double)
i64 = cython.typedef(cython.longlong)
Components = cython.typedef(cython.pointer[Component])

# Floors for divisors: rounding can hide all of a mixture, and a component can lose all its reads.
LEAST_MAPPABLE = cython.declare(real, 1e-12)
LEAST_WEIGHT = cython.declare(real, 1e-100)


class Ecm:
    """Working space for one thread; ecm.pxd declares its fields."""

    def __init__(self, prior: tuple, most_reads: int, most_gaps: int, most: int) -> None:
        self.xi, self.rho, self.alpha, self.beta = prior
        self.position, self.count = np.empty((2, STRANDS, most_reads + 1))
        self.gap_edge = np.empty((STRANDS, 2 * most_gaps + 1))
        self.buffers = []  # type: ignore[var-annotated]
        self.terms = cython.cast("Term*", self.allocate(most * cython.sizeof(self.terms[0])))
        self.hidden = cython.cast("Moments*", self.allocate(most * cython.sizeof(Moments)))
        for d in range(STRANDS):
            self.sums[d] = cython.cast("Moments*", self.allocate(most * cython.sizeof(Moments)))

    def allocate(self, size: cython.size_t) -> cython.p_void:
        """Bytes that last as long as this object."""
        buffer: cython.uchar[::1] = np.empty(size + 1, np.uint8)
        self.buffers.append(buffer)
        return cython.address(buffer[0])

    def load(self, d: cython.int, x: Reals, n: i64, edges: Reals, gaps: i64) -> cython.void:
        i: i64
        distinct: cython.int = 0
        for i in range(n):
            if i == 0 or x[i] != x[i - 1]:
                self.position[d, distinct], self.count[d, distinct] = x[i], 0
                distinct += 1
            self.count[d, distinct - 1] += 1
        self.positions[d], self.reads[d], self.gaps[d] = distinct, n, gaps
        memcpy(cython.address(self.gap_edge[d, 0]), edges, 2 * gaps * cython.sizeof(real))

    def mappable(self, d: cython.int, theta: Components, size: cython.int) -> real:
        """P_d, the mixture's mass outside the gaps; `hidden` gets the moments inside them."""
        k: cython.int
        edge: cython.int
        mass: real = 1
        for k in range(size):
            self.hidden[k] = Moments(0, 0, 0, 0)
            for edge in range(2 * self.gaps[d]):
                z: real = (self.gap_edge[d, edge] - theta[k].centre[d]) / theta[k].sigma[d]
                add_gap_edge(z, edge_sign(edge), self.hidden + k)
            mass -= theta[k].weight * self.hidden[k].mass
        return max(mass, LEAST_MAPPABLE)

    def at(self, d: cython.int, x: real, theta: Components, size: cython.int) -> real:
        """g_d(x), the mixture's density; `terms` gets its parts."""
        k: cython.int
        total: real = 0
        for k in range(size):
            scale: real = 1 / theta[k].sigma[d]
            self.terms[k].z = (x - theta[k].centre[d]) * scale
            self.terms[k].density = theta[k].weight * density(self.terms[k].z) * scale
            total += self.terms[k].density
        return total

    def expect(self, d: cython.int, theta: Components, size: cython.int) -> cython.void:
        """The E step: sum each component's moments over the hidden reads and the seen ones."""
        i: cython.int
        k: cython.int
        sums: cython.pointer[Moments] = self.sums[d]
        seen_and_hidden: real = self.reads[d] / self.mappable(d, theta, size)
        for k in range(size):
            own: real = seen_and_hidden * theta[k].weight
            sums[k].mass = own * self.hidden[k].mass
            sums[k].u = own * self.hidden[k].u
            sums[k].zu = own * self.hidden[k].zu
            sums[k].zzu = own * self.hidden[k].zzu
        for i in range(self.positions[d]):
            scale: real = self.count[d, i] / self.at(d, self.position[d, i], theta, size)
            for k in range(size):
                z: real = self.terms[k].z
                member: real = self.terms[k].density * scale
                u: real = times_u(member, z)
                sums[k].mass += member
                sums[k].u += u
                sums[k].zu += u * z
                sums[k].zzu += u * z * z

    def maximise(self, component: Components, k: cython.int) -> real:
        """The CM steps: the centres given the sigmas, then the sigmas. Return the largest move."""
        d: cython.int
        sums: Moments
        centre: Reals = component.centre
        sigma: Reals = component.sigma
        mean = cython.declare(cython.double[STRANDS])
        variance = cython.declare(cython.double[STRANDS])
        for d in range(STRANDS):
            weight: real = max(self.sums[d][k].u, LEAST_WEIGHT)
            mean[d] = centre[d] + sigma[d] * self.sums[d][k].zu / weight
            variance[d] = sigma[d] * sigma[d] / weight

        # The prior pulls the distance between the strands' means towards xi.
        both: real = variance[FORWARD] + variance[REVERSE]
        tau: real = 1 / (sigma[FORWARD] * sigma[FORWARD]) + 1 / (sigma[REVERSE] * sigma[REVERSE])
        pull: real = self.rho * tau * both
        delta: real = (mean[REVERSE] - mean[FORWARD] + pull * self.xi) / (1 + pull)
        stretch: real = delta - mean[REVERSE] + mean[FORWARD]
        prior: real = self.rho * (delta - self.xi) * (delta - self.xi) + 2 * self.beta
        moved: real = 0
        for d in range(STRANDS):
            sums = self.sums[d][k]
            outwards: real = -1 if d == FORWARD else 1
            new_centre: real = mean[d] + outwards * stretch * (variance[d] / both)
            shift: real = new_centre - centre[d]
            old_sigma: real = sigma[d]
            # The sum of u (x - centre)^2, about the new centre.
            eta: real = old_sigma * (old_sigma * sums.zzu - 2 * shift * sums.zu)
            eta += shift * shift * sums.u
            centre[d] = new_centre
            sigma[d] = sqrt((eta + prior) / (2 * self.alpha - 1 + sums.mass))
            moved = max(moved, fabs(shift), fabs(sigma[d] - old_sigma))
        return moved

    def step(self, theta: Components, size: cython.int) -> real:
        """One ECM iteration; return the largest move of a centre or sigma, in bp."""
        k: cython.int
        d: cython.int
        moved: real = 0
        total: real = 0
        for d in range(STRANDS):
            self.expect(d, theta, size)
            for k in range(size):
                total += self.sums[d][k].mass
        for k in range(size):
            members: real = self.sums[FORWARD][k].mass + self.sums[REVERSE][k].mass
            theta[k].weight = max(members / total, LEAST_WEIGHT)
            moved = max(moved, self.maximise(theta + k, k))
        return moved

    def converge(
        self, theta: Components, size: cython.int, bp: real, most: cython.int
    ) -> cython.void:
        while most > 0 and self.step(theta, size) > bp:
            most -= 1

    def likelihood(self, theta: Components, size: cython.int) -> real:
        """sum_d [ sum_i log g_d(x_i) - n_d log P_d ]"""
        d: cython.int
        i: cython.int
        total: real = 0
        for d in range(STRANDS):
            total -= self.reads[d] * log(self.mappable(d, theta, size))
            for i in range(self.positions[d]):
                total += self.count[d, i] * log(self.at(d, self.position[d, i], theta, size))
        return total

    def set_region(self, strands: tuple, gaps: tuple) -> None:
        x: cython.double[::1]
        edges: cython.double[::1]
        for d in range(STRANDS):
            x, edges = np.append(strands[d], 0.0), np.append(gaps[d], 0.0)
            self.load(
                d, cython.address(x[0]), len(x) - 1, cython.address(edges[0]), len(edges) // 2
            )

    def iterate(self, theta: cython.double[:, ::1]) -> float:
        """Take one ECM step in the region that was set; return the log-likelihood after it."""
        components: Components = cython.cast(Components, cython.address(theta[0, 0]))
        self.step(components, theta.shape[0])
        return self.likelihood(components, theta.shape[0])


def gap_moments(low: real, high: real) -> list:
    """The integrals of t, u t, z u t and z^2 u t over an interval of z."""
    moments: Moments = Moments(0, 0, 0, 0)
    add_gap_edge(low, -1, cython.address(moments))
    add_gap_edge(high, 1, cython.address(moments))
    return [moments.mass, moments.u, moments.zu, moments.zzu]
