# cython: language_level=3, boundscheck=False, wraparound=False, cdivision=True
# cython: initializedcheck=False
"""Words and matrices slid along rows of bases, which are 0 to 3 for A, C, G, T and 4 if unknown."""

import cython
from cython.cimports.libc.math import ceil, fabs, floor, sqrt

real = cython.typedef(cython.double)
index = cython.typedef(cython.Py_ssize_t)

UNKNOWN = cython.declare(cython.uchar, 4)
MOST_COLUMNS = cython.declare(cython.int, 64)
MOST_STARTS = cython.declare(cython.int, 2048)
# A t4 has 1% of its mass beyond this many scales.
TAIL = cython.declare(cython.double, 4.6)
# A word further than this many scales from the site says little about it.
WORD_TAIL = cython.declare(cython.double, 2)


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def t4_height(z: real) -> real:
    """The density relative to its peak."""
    closeness: real = 1 / (1 + 0.25 * z * z)
    return closeness * closeness * sqrt(closeness)


@cython.final
@cython.cclass
class Scanner:
    """Likelihood ratios of a matrix to unbound sequence. They are 0 over an unknown base.

    The matrix is taken two positions at a time, which halves the work at each start.
    """

    bases: cython.const[cython.uchar][:, ::1]
    inverse: cython.const[cython.float][:, ::1]
    width: index
    chances: cython.double[1600]  # by pair of positions, pair of codes, and strand
    pairs: cython.uchar[2112]  # at each base, twice the code of it and the next
    ratios: cython.double[4096]  # by start and strand

    def __init__(self, bases: object, inverse: object, width: int) -> None:
        self.bases, self.inverse, self.width = bases, inverse, width
        if width > MOST_COLUMNS or self.bases.shape[1] > MOST_STARTS:
            raise ValueError("the matrix or the rows are too long")

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def load(self, matrix: cython.p_const_double) -> cython.void:
        single = cython.declare(cython.double[20])  # by position of the pair, code, and strand
        j: index
        k: index
        b: index
        for j in range(0, self.width, 2):
            for k in range(2):
                beyond: cython.bint = j + k == self.width
                for b in range(4):
                    mirrored: index = 4 * (self.width - j - k) - 1 - b
                    single[10 * k + 2 * b] = 1 if beyond else matrix[4 * (j + k) + b]
                    single[10 * k + 2 * b + 1] = 1 if beyond else matrix[mirrored]
                single[10 * k + 2 * UNKNOWN] = single[10 * k + 2 * UNKNOWN + 1] = beyond
            table: cython.p_double = cython.address(self.chances[25 * j])
            for k in range(0, 10, 2):
                for b in range(0, 10, 2):
                    table[5 * k + b] = single[k] * single[10 + b]
                    table[5 * k + b + 1] = single[k + 1] * single[11 + b]

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def slide(self, row: index, first: index, starts: index) -> cython.void:
        """Fill `ratios` for the starts from `first` on."""
        bases: cython.p_const_uchar = cython.address(self.bases[row, first])
        inverse: cython.p_const_float = cython.address(self.inverse[row, first])
        pairs: cython.p_uchar = self.pairs
        width: index = self.width
        last: index = starts + width - 2
        at: index
        j: index
        for at in range(last):
            pairs[at] = 10 * bases[at] + 2 * bases[at + 1]
        pairs[last] = 10 * bases[last]
        unbound: real = 1
        for j in range(width - 1):
            unbound *= inverse[j]
        for at in range(starts):
            unbound *= inverse[at + width - 1]
            forward: real = unbound
            reverse: real = unbound
            for j in range(0, width, 2):
                both: cython.p_double = cython.address(self.chances[25 * j + pairs[at + j]])
                forward *= both[0]
                reverse *= both[1]
            self.ratios[2 * at], self.ratios[2 * at + 1] = forward, reverse
            unbound *= 1.0 / inverse[at]

    def scan(self, matrix: cython.const[cython.double][:, ::1], out: cython.float[:, ::1]) -> None:
        """Write the ratios of each row, by start and strand."""
        row: index
        at: index
        with cython.nogil:
            self.load(cython.address(matrix[0, 0]))
            for row in range(out.shape[0]):
                self.slide(row, 0, out.shape[1] // 2)
                for at in range(out.shape[1]):
                    out[row, at] = self.ratios[at]

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def known_share(self, starts: index, middle: real, offset: real, scale: real) -> real:
        """The share of the two strands' t4s that lies on known bases, by every third start."""
        at: index
        unknown: cython.bint = False
        for at in range(0, starts, 3):
            unknown |= self.ratios[2 * at] == 0
        if not unknown:
            return 1
        total: real = 0
        known: real = 0
        for at in range(0, starts, 3):
            height: real = t4_height((at - middle - offset) / scale)
            height += t4_height((middle - at - offset) / scale)
            total += height
            known += height * (self.ratios[2 * at] > 0)
        return known / total

    def weigh(
        self,
        matrices: cython.const[cython.double][:, :, ::1],
        centre: cython.const[cython.double][::1],
        scale: cython.const[cython.double][::1],
        offset: real,
        reach: real,
        least_ratio: real,
        sums: cython.double[:, ::1],
        counts: cython.double[:, :, ::1],
    ) -> None:
        """Sum over the matches of each row, weighted by ratio times t4 density.

        `matrices` holds one for each row, or one for all.

        The density is that of a residual: the row's centre less the match's, along the match's
        strand, less `offset`. The five rows of `sums` get the weight, the known share, and the
        weight times the t4's precision u, u residual and u residual². `counts` gets the weighted
        bases of the matches and of equal margins, if it has room for any. Both start at 0.
        """
        span: index = counts.shape[1]
        margin: index = max(span - self.width, 0) // 2
        last_start: index = self.bases.shape[1] - self.width - margin
        row: index
        entry: index
        j: index
        with cython.nogil:
            for row in range(centre.shape[0]):
                if row < matrices.shape[0]:
                    self.load(cython.address(matrices[row, 0, 0]))
                middle: real = centre[row] - (self.width - 1) / 2.0
                radius: real = min(TAIL * scale[row] + fabs(offset), reach)
                first: index = max(cython.cast(index, ceil(middle - radius)), margin)
                starts: index = min(cython.cast(index, middle + radius), last_start) - first + 1
                if starts < 1:
                    continue
                middle -= first
                self.slide(row, first, starts)
                sums[1, row] = self.known_share(starts, middle, offset, scale[row])
                for entry in range(2 * starts):
                    if self.ratios[entry] < least_ratio:
                        continue
                    at: index = entry >> 1
                    reverse: cython.bint = entry & 1
                    residual: real = (at - middle if reverse else middle - at) - offset
                    z: real = residual / scale[row]
                    # Half for the strand, and 3/8 is the t4's peak.
                    weight: real = self.ratios[entry] * t4_height(z) * 0.5 * 0.375 / scale[row]
                    precise: real = weight * 5 / (4 + z * z)
                    sums[0, row] += weight
                    sums[2, row] += precise
                    sums[3, row] += precise * residual
                    sums[4, row] += precise * residual * residual
                    for j in range(span):
                        base: cython.uchar = self.bases[row, first + at - margin + j]
                        if base != UNKNOWN and reverse:
                            counts[row, span - 1 - j, 3 - base] += weight
                        elif base != UNKNOWN:
                            counts[row, j, base] += weight


def tally_words(
    bases: cython.const[cython.uchar][:, ::1],
    centre: cython.const[cython.double][::1],
    scale: cython.const[cython.double][::1],
    reach: real,
    places: cython.const[cython.longlong][::1],
    last_row: cython.longlong[::1],
    tally: cython.double[::1],
) -> None:
    """Add to each word, once a row, the t4's relative height at its occurrence nearest the centre.

    A word is the bases at `places`, which are symmetric, as the smaller of its codes on the two
    strands. `last_row` starts at -1.
    """
    letters: index = places.shape[0]
    width: index = places[letters - 1] + 1
    row: index
    step: index
    j: index
    with cython.nogil:
        for row in range(bases.shape[0]):
            middle: real = centre[row] - (width - 1) / 2.0
            for step in range(2 * cython.cast(index, min(WORD_TAIL * scale[row], reach)) + 1):
                at: index = cython.cast(index, floor(middle + 0.5))
                at += (step + 1) // 2 if step & 1 else -(step // 2)
                if at < 0 or at + width > bases.shape[1]:
                    continue
                word: index = 0
                opposite: index = 0
                seen: cython.uchar = 0
                for j in range(letters):
                    base: cython.uchar = bases[row, at + places[j]]
                    seen |= base
                    word = 4 * word + (base & 3)
                    opposite |= (3 - (base & 3)) << (2 * j)
                word = min(word, opposite)
                if not seen & UNKNOWN and last_row[word] != row:
                    last_row[word] = row
                    tally[word] += t4_height((at - middle) / scale[row])
