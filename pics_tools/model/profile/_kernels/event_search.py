# cython: language_level=3, boundscheck=False, wraparound=False, cdivision=True
# cython: initializedcheck=False
"""The search for the events of one region, under the likelihood of process.py."""

import cython
from cython.cimports.libc.math import INFINITY, fabs, log, sqrt
from cython.cimports.pics_tools.model.profile._kernels.intensity import ReadIntensity, State

real = cython.typedef(cython.double)
Reals = cython.typedef(cython.p_double)
i64 = cython.typedef(cython.longlong)
whole = cython.typedef(cython.int)

# About what two needless parameters gain.
CHANCE_GAIN = cython.declare(cython.double, 1)


@cython.final
@cython.cclass
class EventSearch(ReadIntensity):
    split_penalty: real
    most: whole
    first_gain: real  # for each shared read, of a second event beside the first

    def __init__(self, model: object, reads: int, span: int) -> None:
        super().__init__(model, reads, span)
        self.split_penalty, self.most = model.split_penalty, model.most

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def settle(self, around: whole, rounds: whole, needed: real) -> real:
        """Move the events near a place to where they fit; give up if `needed` is out of reach."""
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
    def shared(self, k: whole) -> real:
        """The reads of event k and its neighbours, fading out as their profiles part."""
        j: whole
        total: real = 0
        for j in range(self.now.count):
            if j != k:
                left: real = self.reach + self.width - abs(self.now.place[j] - self.now.place[k])
                total += (self.now.size[j] + self.now.size[k]) * max(0, min(1, left / self.reach))
        return total

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def add(self, share: real) -> whole:
        """Add an event where it helps most, and return its place; -1 if it helps nowhere."""
        self.sum_up(-1)
        size: real = max(3, share * self.n)
        place: whole = self.scan(size, self.low, self.high)
        if self.now.count and log(self.curve[place]) + self.scale < size:
            return -1
        self.put(self.now.count, place, size)
        self.now.settled[self.now.count] = False
        self.now.count += 1
        return place

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def split(self, k: whole, value: real) -> whole:
        """Pull event k apart, and return its place; -1 if that does not raise the likelihood."""
        parts: whole
        place: whole = self.now.place[k]
        half: real = self.now.size[k] / 2
        new: whole = self.now.count
        self.now.settled[new] = False
        self.now.count += 1
        for parts in range(4, 13, 8):
            self.put(k, max(place - self.width // parts - 1, self.low), half)
            self.put(new, min(place + self.width // parts + 1, self.high - 1), half)
            if self.likelihood() > value:
                return place
        return -1

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def grow(self) -> cython.void:
        """Add and split events for as long as each pays its price; then drop those that do not."""
        k: whole
        value: real = self.settle(self.add(0.3 if self.n < 20 else 0.1), 8, -INFINITY)
        before: State
        adding: cython.bint = True
        self.first_gain = 0
        while self.now.count < self.most:
            k = 0
            while k < self.now.count and (self.now.settled[k] or self.now.size[k] < 8):
                k += 1
            if k == self.now.count and not adding:
                break
            before = self.now
            around: whole = self.split(k, value) if k < before.count else self.add(0.02)
            trial: real = self.settle(around, 10, value + log(self.n)) if around >= 0 else value
            shared: real = self.shared(before.count) if around >= 0 else 0
            if before.count == 1 and shared > self.now.size[0] / 2:
                self.first_gain = max(self.first_gain, (trial - value - CHANCE_GAIN) / shared)
            # A site shows on both strands; a pile on one is a flaw in its neighbour's profile.
            balanced: real = trial - value - fabs(self.now.tilt - before.tilt)
            misfit: real = self.split_penalty * shared
            if trial > value + log(self.n) + misfit and balanced > misfit - log(self.n):
                value, adding = trial, True
            else:
                self.restore(before)
                self.now.settled[k] = True
                adding = adding and k < before.count
        for k in range(self.now.count - 1 if self.now.count > 2 else -1, -1, -1):
            before = self.now
            needed: real = value - log(self.n) - self.split_penalty * self.shared(k)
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
    def report(self, out: cython.double[:, ::1], row: i64) -> cython.void:
        """Write mu, its variance, the size, the mappable mass and `first_gain` of each event."""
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
            out[row + k, 4] = self.first_gain

    def fit(
        self,
        ends: cython.int[:, ::1],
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
                self.load(cython.address(ends[0, bounds[r]]), cython.address(ends[1, bounds[r]]))
                self.low, self.high = limits[r, 0], limits[r, 1]
                self.exposure, self.rate = background[r, 0], background[r, 1]
                self.hide(cython.address(gaps[0, 0]), cython.address(gap_spans[r, 0, 0]))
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
