# One component of the paper's mixture: a t4 on each strand.

cimport cython
from libc.math cimport sqrt


cdef enum:
    FORWARD = 0
    REVERSE = 1
    STRANDS = 2
    # The t's degrees of freedom. The density and the truncated moments are closed forms for 4.
    NU = 4


# A row of the arrays that components.py describes.
cdef struct Component:
    double weight
    double centre[STRANDS]
    double sigma[STRANDS]


# Where each parameter lies in that row, and so in the information matrix. Add the strand.
cdef enum:
    WEIGHT = 0
    CENTRE = 1
    SIGMA = 3
    PARAMETERS = 5


@cython.cdivision(True)
cdef inline double density(double z) noexcept nogil:
    """t(z) = 3/8 (1 + z^2 / 4)^(-5/2)"""
    cdef double q = 1 / (1 + z * z / NU)
    return 3.0 / 8 * q * q * sqrt(q)


@cython.cdivision(True)
cdef inline double times_u(double amount, double z) noexcept nogil:
    """A t is a normal whose precision is scaled by a latent u, and E[u | z] = 5 / (4 + z^2)."""
    return amount * (NU + 1) / (NU + z * z)
