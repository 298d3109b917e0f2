# The part of libdeflate.h that is called through addresses found at run time.
ctypedef void* (*Allocate)() noexcept nogil
ctypedef void (*Release)(void* decompressor) noexcept nogil
ctypedef int (*Gunzip)(
    void* decompressor, const void* packed, size_t size, void* out, size_t room, size_t* made
) noexcept nogil
