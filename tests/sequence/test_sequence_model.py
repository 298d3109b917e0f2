"""The kernels and the posterior against plain arithmetic."""

from itertools import product

import numpy as np
import pytest
from scipy import stats

from pics_tools.model.sequence._kernels.scanning import Scanner, tally_words
from pics_tools.model.sequence.posterior import median_and_error, unclaimed
from pics_tools.model.sequence.surroundings import Surroundings, Unbound, as_codes, opposite_strand


def random_bases(rows=3, size=200, unknown=0.02):
    chances = [0.3, 0.2, 0.2, 0.3 - unknown, unknown]
    return np.random.default_rng(1).choice(5, (rows, size), p=chances).astype(np.uint8)


def surroundings(bases):
    return Surroundings.of(
        bases, np.full(len(bases), 99.3), np.ones(len(bases)), Unbound.learn(bases)
    )


def plain_chances(row, unbound):
    """The forward algorithm over a plain state and repeats of periods 1 to 6."""
    steps = np.diag([0.994, *[0.9] * 6])
    steps[0, 1:], steps[1:, 0] = 0.001, 0.1
    state, chances, padded = np.eye(7)[0], np.ones(len(row)), np.r_[[4] * 6, row]
    for i, base in enumerate(row):
        if base < 4:
            nearby = np.bincount(row[max(i - 50, 0) : i + 51], minlength=5)[:4] - np.eye(4)[base]
            tilt = 1 + nearby / (60 * unbound.composition)
            plain = unbound.chain[5 * padded[i + 4] + padded[i + 5]] * tilt
            plain = plain[base] / plain.sum()
            sources = padded[i : i + 6][::-1]
            copied = np.where(sources == 4, plain, 0.1 * plain + 0.9 * (sources == base))
            state = state @ steps * np.r_[plain, copied]
            chances[i] = state.sum()
            state /= chances[i]
    return chances


def test_the_background_is_the_forward_algorithm_on_both_strands():
    bases = random_bases()
    bases[0, 60:90] = [0, 2] * 15
    unbound = Unbound.learn(bases)
    for row, inverse in zip(bases, unbound.inverse_chances(bases), strict=True):
        both = plain_chances(row, unbound) * plain_chances(opposite_strand(row), unbound)[::-1]
        assert inverse == pytest.approx(both**-0.5, rel=1e-5)


def test_low_complexity_sequence_is_no_surprise():
    bases = random_bases(50, unknown=0)
    bases[0, 80:120] = as_codes(np.frombuffer(b"CAG" * 13 + b"C", np.uint8))
    bases[1, 40:160] = np.random.default_rng(2).choice([1, 2], 120)
    bits = np.log2(surroundings(bases).inverse[:, 92:108]).mean(axis=1)
    assert bits[0] < 0.5 and bits[1] < 1.6 and bits[2:].mean() == pytest.approx(2, abs=0.1)


def plain_ratios(around, matrix):
    width, padded = len(matrix), [np.c_[m, np.zeros(len(m))] for m in (matrix, matrix[::-1, ::-1])]
    out = np.empty((len(around), around.bases.shape[1] - width + 1, 2))
    for row, at, strand in np.ndindex(out.shape):
        bases, inverse = around.bases[row, at : at + width], around.inverse[row, at : at + width]
        out[row, at, strand] = np.prod(padded[strand][np.arange(width), bases] * inverse)
    return out


@pytest.mark.parametrize("width", [1, 6, 7, 30])
def test_ratios(width):
    around = surroundings(random_bases())
    matrix = np.random.default_rng(width).dirichlet([3] * 4, width)
    assert around.ratios(matrix) == pytest.approx(plain_ratios(around, matrix), rel=1e-4)


def test_weighted_sums_and_counts():
    around, width, margin, offset, scale = surroundings(random_bases()), 5, 2, 3.0, 10.0
    matrices = np.random.default_rng(3).dirichlet([1] * 4, (3, width))
    sums, counts = np.zeros((5, 3)), np.zeros((3, width + 2 * margin, 4))
    scanner = Scanner(around.bases, around.inverse, width)
    scanner.weigh(matrices, around.centre, np.full(3, scale), offset, 40, 2, sums, counts)
    for row, matrix in enumerate(matrices):
        ratios, moments, seen = plain_ratios(around, matrix)[row], np.zeros(4), np.zeros((9, 5))
        lead = np.arange(len(ratios)) + (width - 1) / 2 - around.centre[row]
        for at, strand in zip(*np.nonzero((ratios >= 2) & (abs(lead) <= 40)[:, None]), strict=True):
            residual = (lead[at] if strand else -lead[at]) - offset
            weight = ratios[at, strand] / 2 * stats.t.pdf(residual, 4, scale=scale)
            u = 5 / (4 + (residual / scale) ** 2)
            moments += weight * np.array([1, u, u * residual, u * residual**2])
            word = around.bases[row, at - margin : at + width + margin]
            seen[np.arange(9), opposite_strand(word) if strand else word] += weight
        assert moments[0] > 0
        assert sums[[0, 2, 3, 4], row] == pytest.approx(moments, rel=1e-4)
        assert counts[row] == pytest.approx(seen[:, :4], rel=1e-4)
        density = stats.t.pdf([lead - offset, lead + offset], 4, scale=scale).sum(axis=0)
        density *= abs(lead) <= 40
        assert sums[1, row] == pytest.approx(density @ (ratios[:, 0] > 0) / density.sum(), abs=0.07)


@pytest.mark.parametrize("offset", [0, 30])
def test_a_hidden_match_lends_no_weight_to_words_beside_it(offset):
    bases = random_bases(2000, unknown=0)
    bases[:, 93:106] = 4
    around, sums = surroundings(bases), np.zeros((5, len(bases)))
    matrix, scale = 0.1 + 0.6 * np.eye(4)[[0, 1, 2, 2, 0]], np.full(len(bases), 10.0)
    scanner, no_counts = Scanner(bases, around.inverse, 5), np.zeros((len(bases), 0, 4))
    scanner.weigh(matrix[None], around.centre, scale, offset, 100, 0, sums, no_counts)
    assert np.mean(sums[0] / sums[1]) == pytest.approx(1, abs=0.15)


def test_words_count_once_a_row_by_their_nearest_occurrence():
    bases, places = random_bases(), np.array([0, 1, 4, 5])
    tally, wanted = np.zeros(256), np.zeros((3, 256))
    tally_words(bases, np.full(3, 99.5), np.full(3, 10.0), 100, places, np.full(256, -1), tally)
    for row, at in product(range(3), range(77, 118)):
        if (word := bases[row, at + places]).max() < 4:
            code = min(int("".join(map(str, w)), 4) for w in (word, opposite_strand(word)))
            height = stats.t.pdf((at - 97) / 10, 4) / stats.t.pdf(0, 4)
            wanted[row, code] = max(wanted[row, code], height)
    assert tally == pytest.approx(wanted.sum(axis=0))


def test_exclusion_is_exact_along_a_chain_of_events():
    event, locus = np.array([0, 0, 1, 1, 2, 3]), np.array([0, 1, 1, 2, 2, 3])
    odds = np.array([0.5, 40, 90, 3, 8, 5])
    exact = np.zeros(len(odds) + 1)
    for choice in product(*([*np.flatnonzero(event == e), -1] for e in range(4))):
        taken = [edge for edge in choice if edge >= 0]
        if len(set(locus[taken])) == len(taken):
            exact[[*taken, -1]] += odds[taken].prod()
    open_odds = odds * unclaimed(event, locus, odds)
    assert open_odds / (1 + np.bincount(event, open_odds))[event] == pytest.approx(
        exact[:-1] / exact[-1]
    )


def test_the_interval_holds_95_percent_of_the_posterior():
    weight, mean, sd = np.array([0.9, 0.1, 1]), np.array([-4.0, 36, 7]), np.array([2.0, 2, 3])
    median, se = median_and_error(np.array([0, 0, 1]), weight, mean, sd)

    def below(x):
        return weight[:2] @ stats.t.cdf(x, 4, mean[:2], sd[:2] / 2**0.5)

    assert below(median[0]) == pytest.approx(0.5, abs=0.002)
    assert below(median[0] + 1.96 * se[0]) - below(median[0] - 1.96 * se[0]) == pytest.approx(
        0.95, abs=0.002
    )
    assert (median[1], se[1]) == pytest.approx((7, 3), abs=0.02)
