"""Cuts, the footprint and the signature of Tn5, against brute force and known truth."""

import numpy as np
import pytest

from pics_tools.genome import Library
from pics_tools.model.transposase.cuts import BinnedPairs, cuts_of
from pics_tools.model.transposase.footprint import (
    BIN,
    DISTANCES,
    SHIFTS,
    WINDOW,
    Footprint,
    learn_footprint,
)
from pics_tools.model.transposase.signature import has_tn5_signature

BINS = BIN * (np.arange(WINDOW) - WINDOW // 2)


def library(forward=(), reverse=(), pairs=()):
    start, length = np.array(sorted(pairs), np.int64).reshape(-1, 2).T.copy()
    return Library(
        *(np.sort(np.array(x, np.int64)) for x in (forward, reverse)), start, np.int32(length)
    )


def windows(rng, count, depth, flank, spread=12, lean=0.0):
    """Cuts that peak `flank` bp to each side of a site; return the counts and the sites."""
    sites = rng.uniform(-40, 40, (count, 1))
    away = BINS - sites
    side = 1 + rng.uniform(-lean, lean, (count, 1)) * np.sign(away)
    shape = np.exp(-(((np.abs(away) - flank) / spread) ** 2) / 2) * side + 0.02
    return rng.poisson(depth * shape / shape.sum(axis=1, keepdims=True)).astype(float), sites[:, 0]


def moments(posterior):
    mean = posterior @ SHIFTS
    return mean, np.sqrt(posterior @ SHIFTS**2 - mean**2 + BIN**2 / 12)


def test_both_sides_of_one_insertion_are_one_cut():
    cuts = cuts_of(library(forward=[100, 200, 200, 200], reverse=[108])).singles
    assert (cuts.keys.tolist(), cuts.weights.tolist()) == ([104, 204], [1, 2])


def test_a_pair_is_one_cut_and_leans_to_the_end_that_others_share():
    cuts = cuts_of(library(pairs=[(100, 209), (1000, 109), (809, 200)]))
    assert cuts.pairs.left.tolist() == [104, 813, 1004]
    assert cuts.pairs.right.tolist() == [304, 1004, 1104]
    np.testing.assert_allclose(cuts.pairs.left_chance, [1 / 2, 1 / 3, 2 / 3])
    np.testing.assert_allclose(cuts.pairs.weights, [1, 1 / 2, 1 / 2])
    assert cuts.merged.near(np.array([200]), 150) == pytest.approx(1)


def test_bins_hold_what_brute_force_puts_there():
    rng = np.random.default_rng(1)
    pairs = zip(rng.integers(0, 5000, 300), rng.integers(20, 900, 300), strict=True)
    cuts = cuts_of(library(rng.integers(0, 5000, 300), pairs=pairs))
    centres, bins = np.array([1000, 1103, 4000]), 41
    counts, binned = cuts.singles.binned(centres, bins, BIN), cuts.pairs.binned(centres, bins, BIN)
    for row, centre in enumerate(centres):
        edges = centre + BIN * (np.arange(bins + 1) - bins / 2)
        expected = np.histogram(cuts.singles.keys, edges, weights=cuts.singles.weights)[0]
        np.testing.assert_allclose(counts[row], expected, atol=1e-9)
        ends = np.digitize([cuts.pairs.left, cuts.pairs.right], edges) - 1
        ends = ends[:, ((ends >= 0) & (ends < bins)).any(axis=0)]
        np.testing.assert_array_equal(
            np.stack([binned.left, binned.right])[:, binned.row == row], ends
        )


def test_pairs_whose_cut_is_known_count_as_single_cuts():
    rng, footprint = np.random.default_rng(2), Footprint.unlearned()
    row, cut, weights = np.repeat([0, 2], 150), rng.integers(0, WINDOW, 300), rng.random(300)
    counts, exposure = np.zeros((3, WINDOW)), np.ones((3, WINDOW))
    np.add.at(counts, (row, cut), weights)
    expected = footprint.log_likelihood(counts, exposure).reshape(3, -1, len(SHIFTS))
    for ends, chance in (((cut, cut + 1), 1.0), ((cut - 1, cut), 0.0)):
        pairs = BinnedPairs(row, *ends, np.full(300, chance), weights)
        found = footprint.pair_log_likelihood(pairs, exposure).reshape(expected.shape)
        np.testing.assert_allclose(np.diff(found), np.diff(expected), atol=1e-3)


@pytest.mark.parametrize("flank", [0, 25, 60])
def test_the_footprint_is_learned_though_sites_favour_one_flank(flank):
    cuts, sites = windows(np.random.default_rng(3), 150, 40, flank, lean=0.7)
    exposure = np.ones_like(cuts)
    footprint = learn_footprint(cuts, exposure)
    assert abs(DISTANCES[footprint.heights.argmax()]) == pytest.approx(flank, abs=BIN)
    mean, se = moments(footprint.posterior(cuts, exposure))
    assert np.abs(mean - sites).mean() < 5
    assert (np.abs(mean - sites) < 1.96 * se).mean() > 0.9


def test_a_hidden_flank_does_not_push_the_site_away():
    cuts, sites = windows(np.random.default_rng(4), 100, 80, 30, spread=20)
    everywhere = np.ones_like(cuts)
    footprint = learn_footprint(cuts, everywhere)
    exposure = 1.0 * (np.abs(BINS - sites[:, None] - 60) > 40)
    aware, unaware = (
        np.mean(moments(footprint.posterior(cuts * exposure, seen))[0] - sites)
        for seen in (exposure, everywhere)
    )
    assert abs(aware) < 3 < abs(unaware)


def test_clumped_cuts_do_not_narrow_the_error_bar():
    cuts, sites = windows(np.random.default_rng(5), 300, 15, 30, spread=20)
    exposure = np.ones_like(cuts)
    mean, se = moments(learn_footprint(cuts, exposure).posterior(20 * cuts, exposure))
    assert (np.abs(mean - sites) < 1.96 * se).mean() > 0.88


@pytest.mark.parametrize(
    ("overlaps", "expected"),
    [([9], True), ([8], False), ([10], False), ([7, 8, 9, 9, 10, 11], False)],
)
@pytest.mark.parametrize("reads", [20_000, 600_000])
def test_only_an_overlap_of_exactly_nine_is_the_signature(overlaps, expected, reads):
    rng = np.random.default_rng(6)
    forward, reverse = rng.integers(0, 500 * reads, (2, reads))
    twins = reads // 20
    reverse[:twins] = forward[:twins] + rng.choice(overlaps, twins) - 1
    assert has_tn5_signature(library(forward, reverse)) == expected


def test_a_few_reads_are_no_signature():
    assert not has_tn5_signature(library())
    assert not has_tn5_signature(library(1000 * np.arange(7), 1000 * np.arange(7) + 8))
