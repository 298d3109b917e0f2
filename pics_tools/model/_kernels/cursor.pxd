cimport cython

cdef extern from *:
    # The keys that one contig takes; see genome.py.
    const long long CONTIG "(1LL << 40)"


cdef inline long long advance(
    const long long* keys, long long at, long long size, long long bound
) noexcept nogil:
    """Move `at` to the first key that is not below `bound`, a cache line at a time."""
    while at + 8 < size and keys[at + 8] < bound:
        at += 8
    while at < size and keys[at] < bound:
        at += 1
    return at


@cython.cdivision(True)
cdef inline long long steps_below(const double* limits, long long size, double value) noexcept nogil:
    """How many of the rising limits lie below `value`."""
    cdef long long low = 0, high = size, middle
    while low < high:
        middle = (low + high) // 2
        if limits[middle] < value:
            low = middle + 1
        else:
            high = middle
    return low
