# cython: language_level=3, boundscheck=False, wraparound=False, cdivision=True
# cython: initializedcheck=False
"""The exact observed information of the paper's mixture, and from it the centres' covariance."""

import cython
import numpy as np
from cython.cimports.libc.string import memset
from cython.cimports.pics_tools.model._kernels.linalg import invert_symmetric
from cython.cimports.pics_tools.model.paper._kernels.component import (
    CENTRE,
    FORWARD,
    NU,
    PARAMETERS,
    REVERSE,
    SIGMA,
    STRANDS,
    WEIGHT,
    Component,
    density,
    times_u,
)
from cython.cimports.pics_tools.model.paper._kernels.ecm import Ecm
from cython.cimports.pics_tools.model.paper._kernels.gap_moments import edge_sign
from cython.cimports.pics_tools.model.paper._kernels.information import (
    PER_STRAND,
    Derivatives,
    M,
    S,
    W,
)

real = cython.typedef(cython.double)
Reals = cython.typedef(cython.p_double)
Components = cython.typedef(cython.pointer[Component])


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def index_of(k: cython.int, d: cython.int, parameter: cython.int) -> cython.int:
    """The row or column of the matrix."""
    return PARAMETERS * k + (
        WEIGHT if parameter == W else (CENTRE if parameter == M else SIGMA) + d
    )


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def second_derivative(term: cython.pointer[Derivatives], a: cython.int, b: cython.int) -> real:
    if a == W or b == W:
        return term.first[b if a == W else a]
    return term.ms if a != b else term.mm if a == M else term.ss


class Information(Ecm):
    """information.pxd declares its fields."""

    def __init__(self, prior: tuple, most_reads: int, most_gaps: int, most: int) -> None:
        super().__init__(prior, most_reads, most_gaps, most)
        self.derivatives = cython.cast(
            "Derivatives*", self.allocate(most * cython.sizeof(Derivatives))
        )
        self.hessian = np.empty((PARAMETERS * most) ** 2)

    def add_log_sum(self, d: cython.int, size: cython.int, times: real, total: real) -> cython.void:
        """Add the Hessian of `times` log f, which is times (f'' / f - f' f' / f^2).

        f is `total`, a sum of one term a component, whose `derivatives` are set.
        """
        k: cython.int
        j: cython.int
        a: cython.int
        b: cython.int
        for k in range(size):
            for a in range(PER_STRAND):
                row: Reals = cython.address(self.hessian[PARAMETERS * size * index_of(k, d, a)])
                first: real = times * self.derivatives[k].first[a] / (total * total)
                for b in range(PER_STRAND):
                    second: real = second_derivative(self.derivatives + k, a, b)
                    row[index_of(k, d, b)] += times * second / total
                    for j in range(size):
                        row[index_of(j, d, b)] -= first * self.derivatives[j].first[b]

    def add_reads(self, d: cython.int, theta: Components, size: cython.int) -> cython.void:
        """sum_i log g_d(x_i)"""
        i: cython.int
        k: cython.int
        for i in range(self.positions[d]):
            total: real = self.at(d, self.position[d, i], theta, size)
            for k in range(size):
                term: real = self.terms[k].density
                z: real = self.terms[k].z
                sigma: real = theta[k].sigma[d]
                u: real = times_u(1, z)
                # The derivatives of the term's logarithm.
                m: real = u * z / sigma
                s: real = u * z * z - 1
                bend: real = 2 * u * (u * z * z / (NU + 1) - 1)
                out: cython.pointer[Derivatives] = self.derivatives + k
                out.first[W], out.first[M], out.first[S] = term, term * m, term * s
                out.mm = term * (m * m + (bend + u) / (sigma * sigma))
                out.ms = term * (m * s + bend * z / sigma)
                out.ss = term * (s * s + bend * z * z)
            self.add_log_sum(d, size, self.count[d, i], total)

    def add_truncation(self, d: cython.int, theta: Components, size: cython.int) -> cython.void:
        """-n_d log P_d"""
        k: cython.int
        edge: cython.int
        mass: real = self.mappable(d, theta, size)
        for k in range(size):
            sigma: real = theta[k].sigma[d]
            out: cython.pointer[Derivatives] = self.derivatives + k
            memset(out, 0, cython.sizeof(Derivatives))
            out.first[W] = theta[k].weight * (1 - self.hidden[k].mass)
            for edge in range(2 * self.gaps[d]):
                z: real = (self.gap_edge[d, edge] - theta[k].centre[d]) / sigma
                u: real = times_u(1, z)
                height: real = theta[k].weight * density(z) * edge_sign(edge)
                out.first[M] += height / sigma
                out.first[S] += height * z
                out.mm += height * u * z / (sigma * sigma)
                out.ms += height * (u * z * z - 1) / sigma
                out.ss += height * (u * z * z - 1) * z
        self.add_log_sum(d, size, -self.reads[d], mass)

    def add_prior(self, d: cython.int, theta: Components, size: cython.int) -> cython.void:
        """sum_k -tau_dk (rho (delta_k - xi)^2 + 2 beta) / 2; the rest is linear in log sigma."""
        k: cython.int
        side: cython.int
        n: cython.int = PARAMETERS * size
        h: Reals = cython.address(self.hessian[0])
        for k in range(size):
            tau: real = 1 / (theta[k].sigma[d] * theta[k].sigma[d])
            off: real = theta[k].centre[REVERSE] - theta[k].centre[FORWARD] - self.xi
            s: cython.int = index_of(k, d, S)
            h[s * n + s] -= 2 * tau * (self.rho * off * off + 2 * self.beta)
            for side in range(STRANDS):
                m: cython.int = index_of(k, side, M)
                h[m * n + m] -= tau * self.rho
                h[m * n + index_of(k, 1 - side, M)] += tau * self.rho
                h[m * n + s] += 2 * tau * self.rho * off * (1 if side == REVERSE else -1)
                h[s * n + m] = h[m * n + s]

    def inform(self, theta: Components, size: cython.int) -> cython.void:
        """Leave the objective's negative Hessian, by log weights, centres and log sigmas."""
        d: cython.int
        cell: cython.int
        cells: cython.int = PARAMETERS * size * PARAMETERS * size
        memset(cython.address(self.hessian[0]), 0, cells * cython.sizeof(real))
        for d in range(STRANDS):
            self.add_reads(d, theta, size)
            self.add_truncation(d, theta, size)
            self.add_prior(d, theta, size)
        for cell in range(cells):
            self.hessian[cell] = -self.hessian[cell]

    def covary(self, theta: Components, size: cython.int, out: Reals) -> cython.bint:
        """Write the covariance of the 2K centres, unless the fit is no strict maximum."""
        a: cython.int
        b: cython.int
        n: cython.int = PARAMETERS * size
        centres: cython.int = STRANDS * size
        self.inform(theta, size)
        # A factor common to all weights changes nothing, so one of them is pinned.
        self.hessian[WEIGHT] += 1
        if not invert_symmetric(cython.address(self.hessian[0]), n):
            return False
        for a in range(centres):
            row: cython.int = n * index_of(a // STRANDS, a % STRANDS, M)
            for b in range(centres):
                out[centres * a + b] = self.hessian[row + index_of(b // STRANDS, b % STRANDS, M)]
        return True

    def information(self, theta: cython.double[:, ::1]) -> object:
        self.inform(cython.cast(Components, cython.address(theta[0, 0])), theta.shape[0])
        return np.array(self.hessian[: theta.size**2]).reshape(theta.size, theta.size)
