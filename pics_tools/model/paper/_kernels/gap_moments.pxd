# Truncation: what the reads that an unmappable interval hides would add to the E step.

cimport cython
from libc.math cimport sqrt

from pics_tools.model.paper._kernels.component cimport NU, density


# A component's membership, and that times u, z u and z^2 u: summed over reads, or integrated.
cdef struct Moments:
    double mass
    double u
    double zu
    double zzu


cdef inline double edge_sign(int edge) noexcept nogil:
    """The edges of gaps alternate: a lower limit of an integral, then an upper one."""
    return 1 if edge % 2 else -1


@cython.cdivision(True)
cdef inline void add_gap_edge(double z, double sign, Moments* moments) noexcept nogil:
    """Add the antiderivatives of t, u t, z u t and z^2 u t."""
    cdef double h = z / sqrt(NU + z * z)
    cdef double h2 = h * h
    moments.mass += sign * (3.0 / 4) * h * (1 - h2 / 3)
    moments.u += sign * (15.0 / 16) * h * (1 - 2 * h2 / 3 + h2 * h2 / 5)
    moments.zu -= sign * density(z)
    moments.zzu += sign * (15.0 / 4) * h * h2 * (1.0 / 3 - h2 / 5)
