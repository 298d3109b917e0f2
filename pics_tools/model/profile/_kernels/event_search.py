# cython: language_level=3, boundscheck=False, wraparound=False, cdivision=True
# cython: initializedcheck=False
"""The search for the events of one region, under the likelihood of intensity.py."""

import cython
from cython.cimports.libc.math import INFINITY, erfc, fabs, log, sqrt
from cython.cimports.pics_tools.model.profile._kernels.intensity import (
    EVENT_SLOTS,
    ReadIntensity,
    State,
)

real = cython.typedef(cython.double)
Reals = cython.typedef(cython.p_double)
i64 = cython.typedef(cython.longlong)
whole = cython.typedef(cython.int)

# About what two needless parameters gain.
CHANCE_GAIN = cython.declare(cython.double, 1)
# Settling ends when a round gains less log-likelihood than this, or after so many rounds.
SETTLED_GAIN = cython.declare(cython.double, 0.05)
FIRST_ROUNDS = cython.declare(cython.int, 8)
TRIAL_ROUNDS = cython.declare(cython.int, 10)
# An event moves by up to this part of the profile's width in a round.
STEP_PARTS = cython.declare(cython.int, 6)
# A split is tried with its halves these parts of the width to each side.
WIDE_PARTS = cython.declare(cython.int, 4)
NARROW_PARTS = cython.declare(cython.int, 12)
# Two events of fewer reads together could not pay the BIC's price.
LEAST_TO_SPLIT = cython.declare(cython.double, 8)
# A new event starts with a share of the region's reads: more if it is the first, or they are few.
LEAST_START = cython.declare(cython.double, 3)
FEW_READS = cython.declare(cython.int, 20)
FIRST_SHARE_OF_FEW = cython.declare(cython.double, 0.3)
FIRST_SHARE = cython.declare(cython.double, 0.1)
LATER_SHARE = cython.declare(cython.double, 0.02)
# The posterior is summed over this many times width / sqrt(size), which exceeds its spread.
POSTERIOR_SPREADS = cython.declare(cython.double, 3)
GRID_VARIANCE = cython.declare(cython.double, 1.0 / 12)
NO_EVENT = cython.declare(cython.int, -1)

# The columns of the results, in the order of placing.Placements
MU = cython.declare(cython.int, 0)
VARIANCE = cython.declare(cython.int, 1)
DOUBT = cython.declare(cython.int, 2)
SIZE = cython.declare(cython.int, 3)
MAPPABLE = cython.declare(cython.int, 4)
SPLIT_GAIN = cython.declare(cython.int, 5)
RESULTS = 6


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
        radius: whole = self.width // STEP_PARTS + 2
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
            if (
                value - previous < SETTLED_GAIN
                or value + (value - previous) * (rounds - done) < needed
            ):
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
        self.sum_up(NO_EVENT)
        size: real = max(LEAST_START, share * self.n)
        place: whole = self.scan(size, self.low, self.high)
        if self.now.count and log(self.curve[place]) + self.scale < size:
            return -1
        self.put(self.now.count, place, size)
        self.now.settled[self.now.count], self.now.doubt[self.now.count] = False, 0
        self.now.count += 1
        return place

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def split(self, k: whole, value: real) -> whole:
        """Pull event k apart, and return its place; -1 if that does not raise the likelihood."""
        attempt: whole
        place: whole = self.now.place[k]
        half: real = self.now.size[k] / 2
        new: whole = self.now.count
        self.now.settled[new], self.now.doubt[new] = False, self.now.doubt[k]
        self.now.count += 1
        for attempt in range(2):
            parts: whole = NARROW_PARTS if attempt else WIDE_PARTS
            self.put(k, max(place - self.width // parts - 1, self.low), half)
            self.put(new, min(place + self.width // parts + 1, self.high - 1), half)
            if self.likelihood() > value:
                return place
        return -1

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def add_doubt(self, other: State, gain: real, price: real) -> cython.void:
        """Allow for the fit that lost, which has one event more or fewer.

        From library to library a gain varies with a variance of twice its size. That gives the
        chance of the other verdict, and each event would then lie at the nearest of `other`.
        """
        j: whole
        k: whole
        chance: real = erfc(fabs(gain - price) / sqrt(4 * max(gain, price))) / 2
        for k in range(self.now.count):
            nearest: whole = self.reach
            for j in range(other.count):
                nearest = min(nearest, abs(other.place[j] - self.now.place[k]))
            # An event far from all others has no other place; its FDR says whether it exists.
            if nearest < self.width:
                self.now.doubt[k] = max(self.now.doubt[k], chance * nearest * nearest)

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def grow(self) -> cython.void:
        """Add and split events for as long as each pays its price; then drop those that do not."""
        k: whole
        first_share: real = FIRST_SHARE_OF_FEW if self.n < FEW_READS else FIRST_SHARE
        value: real = self.settle(self.add(first_share), FIRST_ROUNDS, -INFINITY)
        before: State
        tried: State
        adding: cython.bint = True
        self.first_gain = 0
        while self.now.count < self.most:
            k = 0
            while k < self.now.count and (self.now.settled[k] or self.now.size[k] < LEAST_TO_SPLIT):
                k += 1
            if k == self.now.count and not adding:
                break
            before = self.now
            around: whole = self.split(k, value) if k < before.count else self.add(LATER_SHARE)
            trial: real = (
                self.settle(around, TRIAL_ROUNDS, value + log(self.n)) if around >= 0 else value
            )
            shared: real = self.shared(before.count) if around >= 0 else 0
            if before.count == 1 and shared > self.now.size[0] / 2:
                self.first_gain = max(self.first_gain, (trial - value - CHANCE_GAIN) / shared)
            # A site shows on both strands; a pile on one is a flaw in its neighbour's profile.
            balanced: real = trial - value - fabs(self.now.tilt - before.tilt)
            misfit: real = self.split_penalty * shared
            if trial > value + log(self.n) + misfit and balanced > misfit - log(self.n):
                self.add_doubt(before, trial - value, log(self.n) + misfit)
                value, adding = trial, True
            else:
                tried = self.now
                self.restore(before)
                if trial > value:
                    self.add_doubt(tried, trial - value, log(self.n) + misfit)
                self.now.settled[k] = True
                adding = adding and k < before.count
        for k in range(self.now.count - 1 if self.now.count > 2 else -1, -1, -1):
            before = self.now
            needed: real = value - log(self.n) - self.split_penalty * self.shared(k)
            last: whole = self.now.count - 1
            self.put(k, before.place[last], before.size[last])
            self.now.count, self.now.doubt[k] = last, before.doubt[last]
            trial = self.settle(before.place[k], TRIAL_ROUNDS, needed) if last else -INFINITY
            if trial > needed:
                value = trial
            else:
                self.restore(before)

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def report(self, out: cython.double[:, ::1], row: i64) -> cython.void:
        """Write each event's results; mu is the posterior mean under a flat prior."""
        k: whole
        g: whole
        inflation = cython.declare(cython.double[EVENT_SLOTS])
        inflation[0] = 1
        if self.now.count > 1:
            self.inflation(inflation)
        for k in range(self.now.count):
            place: whole = self.now.place[k]
            spread: real = self.width * min(1, POSTERIOR_SPREADS / sqrt(self.now.size[k]))
            radius: whole = 3 + cython.cast(whole, spread)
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
            out[row + k, MU] = place + mean
            out[row + k, VARIANCE] = max(square / total - mean * mean, GRID_VARIANCE) * inflation[k]
            out[row + k, DOUBT] = self.now.doubt[k]
            out[row + k, SIZE] = self.now.size[k]
            out[row + k, MAPPABLE] = 1 / self.boost[place]
            out[row + k, SPLIT_GAIN] = self.first_gain

    def fit(
        self,
        ends: cython.int[:, ::1],
        library: cython.uchar[::1],
        bounds: i64[::1],
        limits: i64[:, ::1],
        exposure: cython.double[::1],
        rate: cython.double[::1],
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
                self.load(
                    cython.address(ends[0, bounds[r]]),
                    cython.address(ends[1, bounds[r]]),
                    cython.address(library[bounds[r]]),
                )
                self.low, self.high = limits[r, 0], limits[r, 1]
                self.exposure, self.rate = exposure[r], rate[r]
                self.hide(cython.address(gaps[0, 0]), cython.address(gap_spans[r, 0, 0]))
                self.now.count, self.now.background = 0, self.rate
                self.grow()
                self.report(out, row)
                counts[r] = self.now.count
                row += self.now.count
                self.sum_up(NO_EVENT)
                for d in range(self.now.count):
                    for g in range(self.n):
                        owned[g] = self.now.size[d] * self.shape[d, g] / self.intensity[g]
                    owned += self.n
