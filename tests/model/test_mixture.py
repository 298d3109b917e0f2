"""The compiled fit of the paper's model, against oracles, theory and the authors' package."""

import csv

import numpy as np
import plain_mixture as plain
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from pics_tools.genome import Library
from pics_tools.model.candidates import Candidates
from pics_tools.model.fits import Prior
from pics_tools.model.gaps import Gaps, Stretches
from pics_tools.model.paper._kernels.ecm import gap_moments
from pics_tools.model.paper._kernels.model_choice import Mixture
from pics_tools.model.paper.components import Components
from pics_tools.model.paper.merging import merge
from pics_tools.model.paper.mixture import fit_components, fit_mixtures

PRIOR = Prior(xi=175, rho=1, alpha=20, beta=40000)
NO_GAPS = ([], [])
GAPS = ([(930.0, 975.0), (1300.0, 1320.0)], [(1010.0, 1070.0)])
SPAN = 4000
seeds = st.integers(0, 2**32)


def draw(rng, sites, n, gaps=NO_GAPS, delta=175, sigmas=(45, 45)):
    """Reads of the model itself, `n` a strand before any are hidden."""
    reads = []
    for d in range(2):
        x = rng.choice(sites, n) + (d - 0.5) * delta + sigmas[d] * rng.standard_t(4, n)
        x = np.sort(np.round(x[(x > 0) & (x < SPAN - 1)]))
        reads.append(x[[not any(a <= v <= b for a, b in gaps[d]) for v in x]])
    return reads


def start(rng, sites):
    mu, k = np.array(sites) + rng.normal(0, 30, len(sites)), len(sites)
    return np.column_stack([rng.dirichlet([5] * k), mu - 70, mu + 90, *rng.uniform(30, 70, (2, k))])


def compiled(reads, gaps, k):
    mixture = Mixture(tuple(PRIOR), max(map(len, reads)), 2, k)
    mixture.set_region(tuple(reads), tuple(gaps))
    return mixture


def spans(strands):
    return np.cumsum([0, len(strands[0]), 0, len(strands[1])]).reshape(1, 2, 2)


def best_fit(reads, gaps, most):
    edges = np.array([*gaps[0], *gaps[1], (0, 0)], float)
    fitted = fit_components(np.concatenate(reads), spans(reads), edges, spans(gaps), PRIOR, most)
    return fitted.sizes, fitted.components.rows, fitted.covariances


def events_of(reads, gaps=NO_GAPS):
    library = Library(*(x.astype(np.int64) for x in reads))
    zero, span = np.zeros(1, np.int64), np.array([SPAN])
    # The closed interval [a, b] holds the positions from a to before b + 1.
    hidden = (np.array(g, np.int64).reshape(-1, 2) + np.array([0, 1]) for g in gaps)
    stretches = (Stretches(*np.ascontiguousarray(g.T)) for g in hidden)
    return fit_mixtures(
        Candidates(zero, zero, span, span, zero, library), Gaps(*stretches), PRIOR, 15, 3
    )


@given(st.floats(-30, 30), st.floats(0.01, 20))
def test_truncated_moments_match_quadrature(low, width):
    expected = plain.gap_moments(low, low + width)
    np.testing.assert_allclose(gap_moments(low, low + width), expected, atol=1e-9)


@pytest.mark.parametrize("gaps", [NO_GAPS, GAPS])
@pytest.mark.parametrize("sites", [[1000], [1000, 1250], [700, 1000, 1400]])
class TestAgainstPlainNumpy:
    def test_ecm_steps(self, sites, gaps):
        rng = np.random.default_rng(1)
        reads, theta = draw(rng, sites, 60, gaps), start(rng, sites)
        mixture, expected = compiled(reads, gaps, len(sites)), theta.copy()
        for _ in range(20):
            expected = plain.ecm_step(expected, reads, gaps, PRIOR)
            value = mixture.iterate(theta)
            np.testing.assert_allclose(theta, expected, rtol=1e-8)
        assert value == pytest.approx(plain.likelihood(theta, reads, gaps))

    def test_information(self, sites, gaps):
        rng = np.random.default_rng(2)
        reads, theta = draw(rng, sites, 60, gaps), start(rng, sites)
        found = compiled(reads, gaps, len(sites)).information(theta)
        expected = plain.numerical_information(theta, reads, gaps, PRIOR)
        np.testing.assert_allclose(found, expected, rtol=1e-3, atol=1e-6)

    def test_chosen_fit_is_a_maximum_with_the_inverse_information(self, sites, gaps):
        reads = draw(np.random.default_rng(3), sites, 150, gaps)
        sizes, theta, covariance = best_fit(reads, gaps, 15)
        assert sizes.tolist() == [len(sites)]
        np.testing.assert_allclose(plain.ecm_step(theta, reads, gaps, PRIOR), theta, atol=1e-3)
        inverse = np.linalg.inv(plain.numerical_information(theta, reads, gaps, PRIOR)[1:, 1:])
        centres = [5 * k + d for k in range(len(sites)) for d in range(2)]
        np.testing.assert_allclose(covariance, inverse[np.ix_(centres, centres)].ravel(), atol=0.05)


@settings(max_examples=40)
@given(seeds, st.integers(1, 4), st.integers(8, 80), st.sampled_from([NO_GAPS, GAPS]))
def test_objective_never_falls(seed, k, n, gaps):
    rng = np.random.default_rng(seed)
    reads, theta = draw(rng, [900, 1200], n, gaps), start(rng, rng.uniform(700, 1400, k))
    mixture = compiled(reads, gaps, k)
    values = [plain.objective(theta, reads, gaps, PRIOR)]
    values += [mixture.iterate(theta) + plain.log_prior(theta, PRIOR) for _ in range(60)]
    assert np.diff(values).min() > -1e-8
    assert values[-1] > values[0]


@settings(max_examples=40)
@given(seeds, st.integers(1, 3), st.sampled_from([NO_GAPS, GAPS]), st.integers(1, 500))
def test_shifting_or_mirroring_reads_does_so_to_events(seed, k, gaps, shift):
    reads = draw(np.random.default_rng(seed), [1000, 1450, 2000][:k], 25 * k, gaps)
    reads = [x[x < SPAN - 500] for x in reads]
    events = events_of(reads, gaps)

    moved = events_of([x + shift for x in reads], [np.array(g) + shift for g in gaps])
    np.testing.assert_allclose(moved.mu, events.mu + shift, atol=1e-3)
    np.testing.assert_allclose(moved.se_mu, events.se_mu, atol=1e-3)

    flipped = ([np.flip(SPAN - np.array(x)) for x in side[::-1]] for side in (reads, gaps))
    mirrored = events_of(*flipped)
    np.testing.assert_allclose(SPAN - mirrored.mu[::-1], events.mu, atol=0.02)
    np.testing.assert_allclose(mirrored.delta[::-1], events.delta, atol=0.02)
    np.testing.assert_allclose(mirrored.sigma_r[::-1], events.sigma_f, atol=0.02)


@pytest.mark.parametrize(
    ("sites", "n", "gaps"),
    [([1000], 10, NO_GAPS), ([1000], 60, NO_GAPS), ([1000], 40, GAPS), ([1000, 1500], 80, NO_GAPS)],
)
def test_intervals_cover_reads_of_the_model(sites, n, gaps):
    rng, covered = np.random.default_rng(4), []
    for _ in range(600):
        sigmas = np.sqrt(PRIOR.beta / rng.gamma(PRIOR.alpha, size=2))
        delta = rng.normal(PRIOR.xi, (PRIOR.rho * (sigmas**-2).sum()) ** -0.5)
        events = events_of(draw(rng, sites, n, gaps, delta, sigmas), gaps)
        for site in sites:
            nearest = np.argmin(np.abs(events.mu - site))
            covered.append(abs(events.mu[nearest] - site) < 1.96 * events.se_mu[nearest])
    print(f"coverage {np.mean(covered):.3f}")
    assert 0.92 <= np.mean(covered) <= 0.98


def test_merging_matches_moments_and_carries_the_covariance():
    theta = np.array([[0.3, 100, 250, 40, 50], [0.2, 900, 1050, 40, 40], [0.5, 200, 330, 30, 60]])
    covariance = np.diag([4.0, 9, 1, 1, 16, 25])
    covariance[0, 4] = covariance[4, 0] = -3
    group, events, errors = merge(np.array([3]), Components(theta), covariance.ravel(), 3)
    assert group.tolist() == [0, 1, 0]
    a, b = 3 / 8, 5 / 8
    variance = a * 2 * 40**2 + b * 2 * 30**2 + a * b * 100**2
    np.testing.assert_allclose(events.rows[0, :4], [0.8, 162.5, 300, np.sqrt(variance / 2)])
    np.testing.assert_allclose(events.rows[1], theta[1])
    np.testing.assert_allclose(
        errors.covariance[0], np.diag([4 * a * a + 16 * b * b - 6 * a * b, 9 * a * a + 25 * b * b])
    )


def test_single_event_fits_match_the_authors_package(public_data):
    with open(public_data / "bioconductor" / "single_event_fits.tsv") as file:
        references = list(csv.DictReader(file, delimiter="\t"))
    assert len(references) == 243
    higher = 0
    for row in references:
        reads = [np.sort(np.array(row[d].split(","), float)) for d in ("forward", "reverse")]
        gaps = [[] if row["gap"] == "." else [tuple(map(float, row["gap"].split(",")))]] * 2
        mu, delta, *variances = (float(row[k]) for k in ("mu", "delta", "sigma2_f", "sigma2_r"))
        theirs = np.array([[1, mu - delta / 2, mu + delta / 2, *np.sqrt(variances)]])
        ours = best_fit(reads, gaps, 1)[1]
        close = (
            abs(ours[0, 1:3].mean() - mu) <= 0.1
            and abs(ours[0, 2] - ours[0, 1] - delta) <= 0.1
            and np.allclose(ours[0, 3:] ** 2, variances, rtol=0.005)
        )
        if not close:
            gain = plain.objective(ours, reads, gaps, PRIOR) - plain.objective(
                theirs, reads, gaps, PRIOR
            )
            print(f"at {mu}: a higher optimum, by {gain:.4f}")
            assert gain > 0
            higher += 1
    assert higher < 5
