cdef class Ecm:
    # Each strand's reads as distinct positions with counts, and the edges of its gaps.
    cdef double[:, ::1] position, count, gap
    cdef int[2] size, gaps
    cdef double[2] total
    cdef double xi, rho, alpha, beta
    cdef double[:, :, ::1] sums
    cdef double[:, ::1] terms

    cdef void load(self, int d, double* x, long long n, double* gap, long long gaps) noexcept nogil
    cdef void hidden(self, int d, double* component, double* out) noexcept nogil
    cdef double mappable(self, int d, double* theta, int size) noexcept nogil
    cdef double at(self, int d, double x, double* theta, int size) noexcept nogil
    cdef void expect(self, int d, double* theta, int size) noexcept nogil
    cdef double step(self, double* theta, int size) noexcept nogil
    cdef void converge(self, double* theta, int size, double bp, int most) noexcept nogil
    cdef double likelihood(self, double* theta, int size) noexcept nogil
