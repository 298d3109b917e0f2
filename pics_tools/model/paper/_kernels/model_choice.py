# cython: language_level=3, boundscheck=False, wraparound=False, cdivision=True
# cython: initializedcheck=False
"""The choice of K for the paper's mixture, by the BIC."""

import cython
from cython.cimports.libc.math import INFINITY, log, sqrt
from cython.cimports.libc.string import memcpy
from cython.cimports.pics_tools.model.paper._kernels.component import (
    FORWARD,
    PARAMETERS,
    REVERSE,
    STRANDS,
    Component,
)
from cython.cimports.pics_tools.model.paper._kernels.information import Information

real = cython.typedef(cython.double)
Reals = cython.typedef(cython.p_double)
i64 = cython.typedef(cython.longlong)
Components = cython.typedef(cython.pointer[Component])

# The search over K stops after this many values in a row have not improved the BIC.
PATIENCE = cython.declare(cython.int, 3)
# ECM stops when nothing moves further. Ranking fits takes less than writing 0.01 bp does.
ROUGH_BP = cython.declare(real, 0.05)
FINE_BP = cython.declare(real, 1e-4)
# A rough fit may visit this many read positions. One peak has too few for that to cut it short,
# but a carpet of reads would take minutes a megabase.
POSITION_STEPS = cython.declare(cython.int, 60000)
FEWEST_STEPS = cython.declare(cython.int, 10)
MOST_STEPS = cython.declare(cython.int, 100)
# Overlapping components can creep for ever, so their fine fit gets a few times the rough steps.
FINE_STEPS_FACTOR = cython.declare(cython.int, 3)
FINE_STEPS_ALONE = cython.declare(cython.int, 5000)
# Counts are whole, so one this close to a quantile's rank is that rank, but for rounding.
TIE = cython.declare(real, 1e-9)


@cython.final
@cython.cclass
class Mixture(Information):
    # The two starts for each K: spread over the reads, and grown from the fit of K - 1.
    spread: Components
    grown: Components

    def __init__(self, prior: tuple, most_reads: int, most_gaps: int, most: int) -> None:
        super().__init__(prior, most_reads, most_gaps, most)
        self.spread = cython.cast(Components, self.allocate(most * cython.sizeof(Component)))
        self.grown = cython.cast(Components, self.allocate(most * cython.sizeof(Component)))

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def quantile(self, d: cython.int, share: real) -> real:
        i: cython.int = 0
        below: real = self.count[d, 0]
        target: real = share * self.reads[d]
        while below < target - TIE:
            i += 1
            below += self.count[d, i]
        # The mean of the two sides of a tie keeps the start symmetric under mirroring.
        return (self.position[d, i] + self.position[d, i + (below < target + TIE)]) / 2

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def place(self, component: Components, weight: real, mu: real) -> cython.void:
        """Start a component with the prior's delta and sigma."""
        sigma: real = sqrt(2 * self.beta / (2 * self.alpha - 1))
        component.weight = weight
        component.centre[FORWARD], component.centre[REVERSE] = mu - self.xi / 2, mu + self.xi / 2
        component.sigma[FORWARD], component.sigma[REVERSE] = sigma, sigma

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def spread_evenly(self, theta: Components, size: cython.int) -> cython.void:
        k: cython.int
        for k in range(size):
            share: real = (k + 0.5) / size
            mu: real = (self.quantile(FORWARD, share) + self.quantile(REVERSE, share)) / 2
            self.place(theta + k, 1.0 / size, mu)

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def grow(self, theta: Components, size: cython.int) -> cython.void:
        """Add a last component at the reads that the others explain worst."""
        d: cython.int
        i: cython.int
        k: cython.int
        worst: real = INFINITY
        for d in range(STRANDS):
            to_site: real = self.xi / 2 if d == FORWARD else -self.xi / 2
            for i in range(self.positions[d]):
                fit: real = self.at(d, self.position[d, i], theta, size - 1) / self.count[d, i]
                if fit < worst:
                    worst = fit
                    self.place(theta + size - 1, 1.0 / size, self.position[d, i] + to_site)
        for k in range(size - 1):
            theta[k].weight *= 1 - 1.0 / size

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def bic(self, theta: Components, size: cython.int) -> real:
        free: cython.int = PARAMETERS * size - 1  # the weights sum to 1
        reads: real = self.reads[FORWARD] + self.reads[REVERSE]
        return free * log(reads) - 2 * self.likelihood(theta, size)

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def choose(self, most: cython.int, best: Components, covariance: Reals) -> cython.int:
        """Fit K = 1, 2, ...; return the K of the smallest BIC, or 0 if none can be fitted."""
        size: cython.int
        chosen: cython.int = 0
        smallest: real = INFINITY
        spread: Components = self.spread
        grown: Components = self.grown
        positions: cython.int = self.positions[FORWARD] + self.positions[REVERSE]
        steps: cython.int = max(FEWEST_STEPS, min(MOST_STEPS, POSITION_STEPS // (positions + 1)))
        for size in range(1, most + 1):
            if size > chosen + PATIENCE:
                break
            self.spread_evenly(spread, size)
            self.converge(spread, size, ROUGH_BP, steps)
            if size > 1:
                self.grow(grown, size)
                self.converge(grown, size, ROUGH_BP, steps)
            if size == 1 or not self.likelihood(grown, size) > self.likelihood(spread, size):
                memcpy(grown, spread, size * cython.sizeof(Component))
            if self.bic(grown, size) < smallest:
                fine_steps: cython.int = FINE_STEPS_FACTOR * steps if size > 1 else FINE_STEPS_ALONE
                self.converge(grown, size, FINE_BP, fine_steps)
                bic: real = self.bic(grown, size)
                if bic < smallest and self.covary(grown, size, covariance):
                    chosen, smallest = size, bic
                    memcpy(best, grown, size * cython.sizeof(Component))
        return chosen

    def fit(
        self,
        reads: cython.double[::1],
        read_spans: i64[:, :, ::1],
        gaps: cython.double[:, ::1],
        gap_spans: i64[:, :, ::1],
        sizes: i64[::1],
        components: cython.double[:, ::1],
        covariances: cython.double[::1],
    ) -> None:
        """Fit many regions. `sizes` brings the largest K of each and takes back the chosen."""
        r: i64
        d: cython.int
        first_read: i64
        last_read: i64
        first_gap: i64
        last_gap: i64
        theta: Components = cython.cast(Components, cython.address(components[0, 0]))
        covariance: Reals = cython.address(covariances[0])
        with cython.nogil:
            for r in range(sizes.shape[0]):
                for d in range(STRANDS):
                    first_read, last_read = read_spans[r, d, 0], read_spans[r, d, 1]
                    first_gap, last_gap = gap_spans[r, d, 0], gap_spans[r, d, 1]
                    self.load(
                        d,
                        cython.address(reads[first_read]),
                        last_read - first_read,
                        cython.address(gaps[first_gap, 0]),
                        last_gap - first_gap,
                    )
                sizes[r] = self.choose(sizes[r], theta, covariance)
                theta += sizes[r]
                covariance += STRANDS * sizes[r] * STRANDS * sizes[r]
