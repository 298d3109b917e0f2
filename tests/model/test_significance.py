"""The background, the control and the FDR, against plain calculations and known truths."""

import numpy as np
import pytest
from scipy import stats

from pics_tools.genome import Library
from pics_tools.model.significance.expected_counts import Background
from pics_tools.model.significance.false_discovery import genome_wide_fdr, local_fdr
from pics_tools.model.significance.shared_peaks import shared_chance
from pics_tools.model.significance.unevenness import learned_spread


@pytest.fixture
def rng():
    return np.random.default_rng(3)


@pytest.mark.parametrize("shape", [0.7, 6, 300])
def test_the_score_is_the_negative_binomial_tail(shape):
    counts, mean = np.array([5.0, 20, 90]), np.full(3, 3.0)
    expected = -stats.nbinom.logsf(counts - 1, shape, shape / (shape + mean)) / np.log(10)
    assert Background(mean, np.full(3, shape)).score(counts) == pytest.approx(expected, rel=1e-3)


def test_the_control_updates_the_background_as_bayes_says():
    grid = np.linspace(1e-6, 200, 200_001)
    posterior = stats.gamma.pdf(grid, 4, scale=5 / 4) * stats.poisson.pmf(9, grid / 2)
    prior = Background(np.array([5.0]), np.array([4.0]))
    assert prior.given(np.array([9.0]), 2).mean == pytest.approx(
        np.average(grid, weights=posterior)
    )
    assert prior.given(np.array([0.0]), 2).mean == prior.mean


def test_the_fdr_is_benjamini_hochberg_over_the_genome(rng):
    p = np.r_[10 ** -rng.uniform(3, 9, 200), rng.uniform(0, 1e-2, 100)]
    expected = stats.false_discovery_control(np.r_[p, np.ones(10_000 - len(p))])[: len(p)]
    assert 10 ** -genome_wide_fdr(-np.log10(p), 10_000) == pytest.approx(expected)


def test_local_rates_add_up_to_the_false_events(rng):
    p = np.r_[rng.uniform(0, 1e-3, 1000), 10 ** -rng.uniform(3, 12, 3000)]
    local = local_fdr(-np.log10(p), 1_000_000)
    assert (np.diff(local[np.argsort(p)]) >= -1e-12).all()
    for cut in (0.5, 1):
        assert local[local <= cut].sum() == pytest.approx((local[:1000] <= cut).sum(), rel=0.3)


@pytest.mark.parametrize("scale", [1, 4])
@pytest.mark.parametrize("share", [0, 0.3, 1])
def test_the_share_of_peaks_in_the_control_is_learned(rng, share, scale):
    height, shared = rng.lognormal(3.5, 0.6, 3000), rng.random(3000) < share
    chip, control = rng.poisson(2 + height), rng.poisson((2 + height * shared) / scale)
    chance = shared_chance(chip, control, np.full(3000, 2.0), scale, 1, np.ones(3000, bool))
    assert chance.mean() == pytest.approx(share, abs=0.03)
    assert np.mean((chance > 0.5) == shared) > 0.95


@pytest.mark.parametrize("unevenness", [0, 0.4])
def test_the_unevenness_of_a_background_is_learned(rng, unevenness):
    width, windows = 200, 30_000
    level = rng.gamma(unevenness**-2, unevenness**2, windows) if unevenness else np.ones(windows)
    reads = np.repeat(np.arange(windows) * width, rng.poisson(10 * level))
    reads = np.sort(reads + rng.integers(0, width, len(reads)))
    library = Library(reads[::2].copy(), reads[1::2].copy())
    spread = learned_spread(library, np.array([width * windows]), width, 0.04)
    assert spread.shape(np.array(10.0)) ** -0.5 == pytest.approx(unevenness, abs=0.1)
