cdef enum:
    FORWARD
    REVERSE
    PAIRS
    STREAMS


# The columns of `runs`.
cdef enum:
    START
    END
