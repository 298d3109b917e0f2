from libc.stdint cimport int32_t, int64_t, uint32_t


cdef inline uint32_t uint16(const unsigned char* p) noexcept nogil:
    return p[0] | <uint32_t>p[1] << 8


cdef inline uint32_t uint32(const unsigned char* p) noexcept nogil:
    return uint16(p) | uint16(p + 2) << 16


cdef inline int64_t int32(const unsigned char* p) noexcept nogil:
    return <int32_t>uint32(p)
