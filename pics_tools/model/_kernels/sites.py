# cython: language_level=3, boundscheck=False, wraparound=False, cdivision=True
# cython: initializedcheck=False
"""Events under a strand profile and a flat background, in one region.

Reads are a Poisson process. At a read, its intensity is the background plus, for each event, the
event's size times the profile at their distance, divided by the event's mappable mass.
"""

import cython
import numpy as np
from cython.cimports.libc.math import INFINITY, exp, log, sqrt
from cython.cimports.libc.string import memcpy, memset
from cython.cimports.pics_tools.model._kernels.linalg import invert_symmetric

real = cython.typedef(cython.double)
Reals = cython.typedef(cython.p_double)
i64 = cython.typedef(cython.longlong)
whole = cython.typedef(cython.int)

NONE = cython.declare(cython.int, -(1 << 30))
# The local background rate counts as this many reads.
PRIOR_READS = cython.declare(cython.double, 2)

State = cython.struct(
    count=cython.int,
    background=cython.double,
    place=cython.int[52],
    size=cython.double[52],
    settled=cython.bint[52],
)


@cython.final
@cython.cclass
class Sites:
    """Working space for one thread."""

    # The profile by distance + reach, as forward and as reverse reads see it.
    ahead: cython.double[::1]
    behind: cython.double[::1]
    below: cython.double[::1]
    pair_scale: cython.double[::1]
    reach: whole
    width: whole
    peak: real
    split_penalty: real
    most: whole
    # The region. A single read has NONE as its other end.
    n: whole
    left: cython.int[::1]
    right: cython.int[::1]
    low: whole
    high: whole
    exposure: real
    rate: real
    boost: cython.double[::1]
    has_gaps: cython.bint
    now: State
    shape: cython.double[:, ::1]
    intensity: cython.double[::1]
    curve: cython.double[::1]
    logs: cython.double[::1]
    matrix: cython.double[::1]
    slope: cython.double[::1]

    def __init__(
        self, profile: object, width: int, penalty: float, most: int, reads: int, span: int
    ) -> None:
        self.ahead, self.behind = profile.copy(), profile[::-1].copy()
        self.below = np.concatenate([[0], np.cumsum(profile)])
        overlap = np.convolve(profile, profile)[len(profile) - 1 :]
        self.pair_scale = np.append((overlap > 1e-12) / np.maximum(overlap, 1e-12), 0)
        self.reach, self.width, self.peak = len(profile) // 2, width, profile.max()
        self.split_penalty, self.most = penalty, most
        self.left, self.right = np.empty((2, reads), np.intc)
        self.boost, self.curve, self.logs = np.empty((3, span + 1))
        self.shape = np.empty((most + 1, reads))
        self.intensity = np.empty(reads)
        self.matrix = np.empty((2 * most + 1) ** 2)
        self.slope = np.empty(2 * most + 1)

    @cython.cfunc
    @cython.inline
    @cython.nogil
    @cython.exceptval(check=False)
    def profile_at(self, distance: whole) -> real:
        return self.ahead[distance + self.reach] if abs(distance) <= self.reach else 0

    @cython.cfunc
    @cython.inline
    @cython.nogil
    @cython.exceptval(check=False)
    def pair_factor(self, i: whole) -> real:
        return self.pair_scale[min(self.right[i] - self.left[i], 2 * self.reach + 1)]

    @cython.cfunc
    @cython.inline
    @cython.nogil
    @cython.exceptval(check=False)
    def kernel(self, i: whole, place: whole) -> real:
        if self.right[i] == NONE:
            return self.profile_at(place - self.left[i])
        if self.left[i] == NONE:
            return self.profile_at(self.right[i] - place)
        both: real = self.profile_at(place - self.left[i]) * self.profile_at(self.right[i] - place)
        return both * self.pair_factor(i)

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def put(self, k: whole, place: whole, size: real) -> cython.void:
        i: whole
        self.now.place[k], self.now.size[k] = place, size
        for i in range(self.n):
            self.shape[k, i] = self.kernel(i, place) * self.boost[place]

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def sum_up(self, without: whole) -> cython.void:
        i: whole
        k: whole
        total: Reals = cython.address(self.intensity[0])
        value: real = self.now.background
        for i in range(self.n):
            total[i] = value
        for k in range(self.now.count):
            if k != without:
                shape: Reals = cython.address(self.shape[k, 0])
                value = self.now.size[k]
                for i in range(self.n):
                    total[i] += value * shape[i]

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def reweigh(self) -> cython.void:
        """One EM step for the sizes and the background."""
        i: whole
        k: whole
        self.sum_up(-1)
        inverse: Reals = cython.address(self.intensity[0])
        total: real = 0
        for i in range(self.n):
            inverse[i] = 1 / inverse[i]
            total += inverse[i]
        self.now.background = (self.now.background * total + PRIOR_READS) / (
            self.exposure + PRIOR_READS / self.rate
        )
        for k in range(self.now.count):
            total = 0
            for i in range(self.n):
                total += self.shape[k, i] * inverse[i]
            self.now.size[k] = max(self.now.size[k] * total, 1e-3)

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def likelihood(self) -> real:
        i: whole
        total: real = PRIOR_READS * log(self.now.background)
        total -= self.now.background * (self.exposure + PRIOR_READS / self.rate)
        product: real = 1
        self.sum_up(-1)
        for i in range(self.n):
            product *= self.intensity[i]
            if i % 16 == 15:
                total += log(product)
                product = 1
        for i in range(self.now.count):
            total -= self.now.size[i]
        return total + log(product)

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def scan(self, size: real, low: whole, high: whole) -> whole:
        """Fill curve[low:high] with the likelihood of one more event; return its best place.

        Multiplying is several times faster than adding logarithms, so a logarithm is taken only
        when the product might overflow.
        """
        i: whole
        g: whole
        curve: Reals = cython.address(self.curve[0])
        boost: Reals = cython.address(self.boost[0])
        bound: real = 1
        ceiling: real = self.peak * (10 if self.has_gaps else 1)
        logged: cython.bint = False
        for g in range(low, high):
            curve[g], self.logs[g] = 1, 0
        for i in range(self.n):
            left: whole = self.left[i]
            right: whole = self.right[i]
            first: whole = max(low, max(left, right) - self.reach)
            last: whole = min(high, (right if left == NONE else left) + self.reach + 1)
            if first >= last:
                continue
            ratio: real = size / self.intensity[i]
            one: Reals = cython.address(self.behind[first - right + self.reach])
            if left != NONE:
                one = cython.address(self.ahead[first - left + self.reach])
            if left != NONE and right != NONE:
                other: Reals = cython.address(self.behind[first - right + self.reach])
                bound *= 1 + ratio * ceiling / self.peak
                ratio *= self.pair_factor(i)
                for g in range(first, last):
                    curve[g] *= 1 + ratio * one[g - first] * other[g - first] * boost[g]
            else:
                bound *= 1 + ratio * ceiling
                for g in range(first, last):
                    curve[g] *= 1 + ratio * one[g - first] * boost[g]
            if bound > 1e280:
                for g in range(low, high):
                    self.logs[g] += log(curve[g])
                    curve[g] = 1
                bound, logged = 1, True
        if logged:
            top: real = 0
            for g in range(low, high):
                self.logs[g] += log(curve[g])
                top = max(top, self.logs[g])
            for g in range(low, high):
                curve[g] = exp(self.logs[g] - top) if self.logs[g] > top - 40 else 0
        best: whole = low
        for g in range(low, high):
            if curve[g] > curve[best]:
                best = g
        return best

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def settle(self, around: whole, rounds: whole, needed: real) -> real:
        """Move the events near a place to their best places; give up if `needed` is out of reach."""
        k: whole
        done: whole
        radius: whole = self.width // 6 + 2
        value: real = -INFINITY
        for done in range(rounds):
            self.reweigh()
            for k in range(self.now.count):
                place: whole = self.now.place[k]
                if abs(place - around) <= 2 * self.width:
                    self.sum_up(k)
                    low: whole = max(place - radius, self.low)
                    place = self.scan(self.now.size[k], low, min(place + radius + 1, self.high))
                    if place != self.now.place[k]:
                        self.put(k, place, self.now.size[k])
            self.reweigh()
            previous: real = value
            value = self.likelihood()
            if value - previous < 0.05 or value + (value - previous) * (rounds - done) < needed:
                break
        return value

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def restore(self, state: State) -> cython.void:
        k: whole
        for k in range(state.count):
            if k >= self.now.count or self.now.place[k] != state.place[k]:
                self.put(k, state.place[k], state.size[k])
        self.now = state

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def price(self, k: whole) -> real:
        """What event k must gain: the BIC, and more for each read that it shares with others."""
        j: whole
        shared: real = 0
        for j in range(self.now.count):
            if j != k:
                apart: real = abs(self.now.place[j] - self.now.place[k]) / (2.0 * self.width)
                shared += (self.now.size[j] + self.now.size[k]) * max(0, min(1, 2 - 2 * apart))
        return log(self.n) + self.split_penalty * shared

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def add(self, share: real) -> whole:
        self.sum_up(-1)
        size: real = max(3, share * self.n)
        place: whole = self.scan(size, self.low, self.high)
        self.put(self.now.count, place, size)
        self.now.settled[self.now.count] = False
        self.now.count += 1
        return place

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def split(self, k: whole) -> whole:
        place: whole = self.now.place[k]
        half: real = self.now.size[k] / 2
        self.put(k, max(place - self.width // 4 - 1, self.low), half)
        self.put(self.now.count, min(place + self.width // 4 + 1, self.high - 1), half)
        self.now.settled[self.now.count] = False
        self.now.count += 1
        return place

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def grow(self) -> cython.void:
        """Add and split events for as long as each pays its price; then drop those that do not."""
        k: whole
        value: real = self.settle(self.add(0.3 if self.n < 20 else 0.1), 8, -INFINITY)
        before: State
        adding: cython.bint = True
        while self.now.count < self.most:
            k = 0
            while k < self.now.count and (self.now.settled[k] or self.now.size[k] < 8):
                k += 1
            if k == self.now.count and not adding:
                break
            before = self.now
            around: whole = self.split(k) if k < before.count else self.add(0.02)
            trial: real = self.settle(around, 10, value + log(self.n))
            if trial > value + self.price(before.count):
                value, adding = trial, True
            else:
                self.restore(before)
                self.now.settled[k] = True
                adding = adding and k < before.count
        for k in range(self.now.count - 1 if self.now.count > 2 else -1, -1, -1):
            before = self.now
            needed: real = value - self.price(k)
            last: whole = self.now.count - 1
            self.put(k, before.place[last], before.size[last])
            self.now.count = last
            trial = self.settle(before.place[k], 10, needed) if last else -INFINITY
            if trial > needed:
                value = trial
            else:
                self.restore(before)

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def inflation(self, out: Reals) -> cython.void:
        """How much each variance grows because the other parameters are uncertain too."""
        i: whole
        a: whole
        b: whole
        k: whole
        size: whole = 2 * self.now.count + 1
        matrix: Reals = cython.address(self.matrix[0])
        slope: Reals = cython.address(self.slope[0])
        memset(matrix, 0, 8 * size * size)
        self.sum_up(-1)
        for i in range(self.n):
            for k in range(self.now.count):
                place: whole = self.now.place[k]
                change: real = (self.kernel(i, place + 1) - self.kernel(i, place - 1)) / 2
                slope[2 * k] = self.now.size[k] * change * self.boost[place] / self.intensity[i]
                slope[2 * k + 1] = self.now.size[k] * self.shape[k, i] / self.intensity[i]
            slope[size - 1] = self.now.background / self.intensity[i]
            for a in range(size):
                for b in range(size if slope[a] != 0 else 0):
                    matrix[a * size + b] += slope[a] * slope[b]
        for a in range(size):
            matrix[a * size + a] += 1 if a % 2 or a == size - 1 else 1.0 / self.width**2
            slope[a] = matrix[a * size + a]
        invertible: cython.bint = invert_symmetric(matrix, size)
        for k in range(self.now.count):
            out[k] = slope[2 * k] * matrix[2 * k * (size + 1)] if invertible else 1

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def report(self, out: cython.double[:, ::1], row: i64) -> cython.void:
        """Write mu, its variance, the size, the mappable mass and the background of each event."""
        k: whole
        g: whole
        inflation = cython.declare(cython.double[52])
        inflation[0] = 1
        if self.now.count > 1:
            self.inflation(inflation)
        for k in range(self.now.count):
            place: whole = self.now.place[k]
            radius: whole = 3 + cython.cast(whole, self.width * min(1, 3 / sqrt(self.now.size[k])))
            low: whole = max(place - radius, self.low)
            high: whole = min(place + radius + 1, self.high)
            self.sum_up(k)
            top: real = self.curve[self.scan(self.now.size[k], low, high)]
            total: real = 0
            mean: real = 0
            square: real = 0
            for g in range(low, high):
                weight: real = self.curve[g] / top
                total += weight
                mean += weight * (g - place)
                square += weight * (g - place) * (g - place)
            mean /= total
            out[row + k, 0] = place + mean
            out[row + k, 1] = max(square / total - mean * mean, 1.0 / 12) * inflation[k]
            out[row + k, 2] = self.now.size[k]
            out[row + k, 3] = 1 / self.boost[place]
            out[row + k, 4] = self.now.background

    @cython.cfunc
    @cython.inline
    @cython.nogil
    @cython.exceptval(check=False)
    def mass_below(self, distance: i64) -> real:
        return self.below[max(0, min(distance + self.reach, 2 * self.reach + 1))]

    def fit(
        self,
        left: cython.int[::1],
        right: cython.int[::1],
        bounds: i64[::1],
        limits: i64[:, ::1],
        background: cython.double[:, ::1],
        gaps: i64[:, ::1],
        gap_spans: i64[:, :, ::1],
        counts: i64[::1],
        out: cython.double[:, ::1],
        ownership: cython.double[::1],
    ) -> None:
        """Fit many regions, each with its limits for mu, and its exposure and background rate.

        `ownership` gets, event after event, the event's share in each read of its region.
        """
        r: i64
        j: i64
        g: whole
        d: whole
        row: i64 = 0
        owned: Reals = cython.address(ownership[0])
        with cython.nogil:
            for r in range(counts.shape[0]):
                self.n = bounds[r + 1] - bounds[r]
                counts[r] = 0
                if self.n == 0:
                    continue
                memcpy(cython.address(self.left[0]), cython.address(left[bounds[r]]), 4 * self.n)
                memcpy(cython.address(self.right[0]), cython.address(right[bounds[r]]), 4 * self.n)
                self.low, self.high = limits[r, 0], limits[r, 1]
                self.exposure, self.rate = background[r, 0], background[r, 1]
                self.has_gaps = False
                for g in range(self.low, self.high):
                    self.boost[g] = 1
                for d in range(2):
                    for j in range(gap_spans[r, d, 0], gap_spans[r, d, 1]):
                        self.has_gaps = True
                        first: i64 = gaps[j, 0]
                        last: i64 = gaps[j, 1]
                        for g in range(
                            max(self.low, first - self.reach), min(self.high, last + self.reach)
                        ):
                            near: i64 = first - g if d else g - last + 1
                            hidden: real = self.mass_below(near + last - first)
                            self.boost[g] -= (hidden - self.mass_below(near)) / 2
                for g in range(self.low, self.high if self.has_gaps else 0):
                    self.boost[g] = 1 / max(self.boost[g], 0.1)
                self.now.count, self.now.background = 0, self.rate
                self.grow()
                self.report(out, row)
                counts[r] = self.now.count
                row += self.now.count
                self.sum_up(-1)
                for d in range(self.now.count):
                    for g in range(self.n):
                        owned[g] = self.now.size[d] * self.shape[d, g] / self.intensity[g]
                    owned += self.n
