cimport cython

# The part of libdeflate.h that is called through addresses found at run time.
ctypedef void* (*Allocate)() noexcept nogil
ctypedef void (*Release)(void* decompressor) noexcept nogil
ctypedef int (*Gunzip)(
    void* decompressor, const void* packed, size_t size, void* out, size_t room, size_t* made
) noexcept nogil


@cython.final
cdef class Inflater:
    cdef void* state
    cdef Gunzip gunzip
    cdef Release release
    cdef const unsigned char[::1] packed
    cdef Py_ssize_t used

    cdef Py_ssize_t next_block(self, unsigned char* out, Py_ssize_t room) noexcept nogil
