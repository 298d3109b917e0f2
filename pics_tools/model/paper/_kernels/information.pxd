from pics_tools.model.paper._kernels.component cimport Component
from pics_tools.model.paper._kernels.ecm cimport Ecm


# One strand of a component has three parameters: log weight (w), centre (m) and log sigma (s).
cdef enum:
    W = 0
    M = 1
    S = 2
    PER_STRAND = 3


# Of one component's term in a sum. Every term is proportional to the weight, so first[W] is it.
cdef struct Derivatives:
    double first[PER_STRAND]
    double mm, ms, ss


cdef class Information(Ecm):
    cdef Derivatives* derivatives
    cdef double[::1] hessian

    cdef void add_log_sum(self, int d, int size, double times, double total) noexcept nogil
    cdef void add_reads(self, int d, Component* theta, int size) noexcept nogil
    cdef void add_truncation(self, int d, Component* theta, int size) noexcept nogil
    cdef void add_prior(self, int d, Component* theta, int size) noexcept nogil
    cdef void inform(self, Component* theta, int size) noexcept nogil
    cdef bint covary(self, Component* theta, int size, double* out) noexcept nogil
