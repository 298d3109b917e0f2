cdef inline bint invert_symmetric(double* matrix, int size) noexcept nogil:
    """Invert in place by the sweep operator; fail unless the matrix is positive definite."""
    cdef int i, j, k
    cdef double pivot, factor
    for k in range(size):
        pivot = matrix[k * size + k]
        if not pivot > 1e-12:
            return False
        matrix[k * size + k] = 1
        for j in range(size):
            matrix[k * size + j] /= pivot
        for i in range(size):
            if i != k:
                factor = matrix[i * size + k]
                matrix[i * size + k] = 0
                for j in range(size):
                    matrix[i * size + j] -= factor * matrix[k * size + j]
    return True
