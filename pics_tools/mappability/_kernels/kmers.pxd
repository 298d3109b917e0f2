# C must know these when it compiles, to size arrays and to turn divisions into shifts.
cdef enum:
    WORD_BITS = 64
    HALF_WORD = 32
    # `marks` has a bit a position: that of `at` is bit at & MARK_MASK of word at >> MARK_SHIFT.
    MARK_SHIFT = 6
    MARK_MASK = 63
    # `codes` has two bits a base. A, C, G and T are 0 to 3, so that BASE_MASK - base pairs with it.
    BASE_BITS = 2
    BASE_MASK = 3
    BASES = 4
    WORD_BASES = 32
    CODE_SHIFT = 5
    # The base that leaves a K-mer that is still growing.
    NO_BASE = 4
    BASE_PAIRS = 20  # (BASES + 1) * BASES: one that leaves, or none, and one that enters

    # A slot of a table holds an entry's worker in these low bits, and above them its index plus 1.
    WORKER_BITS = 6
    WORKER_MASK = 63
    # Linear probing seldom takes a second step in a table that is a third full.
    SLOTS_PER_ENTRY = 3
    # Comparisons put off while their bases are fetched: more than a core has loads in flight.
    MOST_WAITING = 32
    # K-mers hashed before any is stored; their hashes and places stay in the first-level cache.
    BATCH = 1024
    CACHE_LINE_WORDS = 8
    # Thinning a bucket again and again for less than this part of it would take quadratic time.
    LEAST_FREED_PART = 32
