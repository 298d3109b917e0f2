cimport cython
from libc.math cimport sqrt


# Where a component's forward centre and sigma lie; the reverse ones follow them.
cdef enum:
    CENTRE = 1
    SIGMA = 3


@cython.cdivision(True)
cdef inline double density(double z) noexcept nogil:
    cdef double q = 1 / (1 + z * z / 4)
    return 0.375 * q * q * sqrt(q)
