from pics_tools.model.paper._kernels.component cimport STRANDS, Component
from pics_tools.model.paper._kernels.gap_moments cimport Moments


# A component at one read: its part of the mixture's density, and the read's distance in sigmas.
cdef struct Term:
    double density
    double z


cdef class Ecm:
    # Each strand's reads as distinct positions with counts, and the edges of its gaps.
    cdef double[:, ::1] position, count, gap_edge
    cdef int[STRANDS] positions, gaps
    cdef double[STRANDS] reads
    cdef double xi, rho, alpha, beta
    # One entry a component: left by `at`, by `mappable`, and for each strand by `expect`.
    cdef Term* terms
    cdef Moments* hidden
    cdef Moments* sums[STRANDS]
    cdef list buffers

    cdef void* allocate(self, size_t size) except NULL
    cdef void load(self, int d, double* x, long long n, double* edges, long long gaps) noexcept nogil
    cdef double mappable(self, int d, Component* theta, int size) noexcept nogil
    cdef double at(self, int d, double x, Component* theta, int size) noexcept nogil
    cdef void expect(self, int d, Component* theta, int size) noexcept nogil
    cdef double maximise(self, Component* component, int k) noexcept nogil
    cdef double step(self, Component* theta, int size) noexcept nogil
    cdef void converge(self, Component* theta, int size, double bp, int most) noexcept nogil
    cdef double likelihood(self, Component* theta, int size) noexcept nogil
