"""Joining events, sharing reads out and scaling libraries, on arrays."""

import numpy as np
import pytest
from synthetic import READ, fragments, single_reads

from pics_tools.genome import POSITION_BITS, Library
from pics_tools.model.conditions import site_reads
from pics_tools.model.conditions.common_sites import Positions, join_events
from pics_tools.model.conditions.site_reads import Window, reads_at_sites, streams_of
from pics_tools.model.conditions.size_factors import background_of, size_factors

WINDOW = Window(shift=80, radius=110)


def joined(*tables):
    """Each table lists (mu, se), on one contig."""
    mu, se = np.array([event for table in tables for event in table], float).reshape(-1, 2).T
    owner = np.repeat(np.arange(len(tables)), [len(table) for table in tables])
    return join_events(Positions(np.zeros(len(mu), np.int64), mu, se, se), owner, 150)


@pytest.mark.parametrize(
    ("tables", "sites"),
    [
        ([[(1000, 3)], [(1010, 6)]], [1002]),
        ([[(1000, 20)], [(1060, 20)]], [1030]),
        ([[(1000, 3)], [(1060, 3)]], [1000, 1060]),
        ([[(1000, 500)], [(1400, 500)]], [1000, 1400]),
        ([[(1000, 20), (1010, 20)]], [1000, 1010]),
        ([[(1000, 1), (1080, 1)], [(1050, 40)]], [1000, 1080]),
        ([[(1000, 9), (1030, 9)], [(1002, 9), (1028, 9)], [(1001, 9)]], [1001, 1029]),
        ([[], []], []),
    ],
)
def test_events_are_one_site_only_as_far_as_their_errors_allow(tables, sites):
    for order in (tables, tables[::-1]):
        assert np.rint(joined(*order).sites.mu).tolist() == sites


@pytest.mark.parametrize("tables", [2, 10])
def test_tables_that_disagree_beyond_their_errors_still_share_their_sites(tables):
    rng = np.random.default_rng(1)
    truth = np.arange(1, 501) * 5000
    result = joined(*([(x, 4) for x in rng.normal(truth, 4 * 1.7)] for _ in range(tables)))
    assert result.disagreement == pytest.approx(1.7, rel=0.12)
    assert len(truth) <= len(result.tables) <= len(truth) + 3
    assert result.tables.max() == tables


def test_a_shift_of_every_site_is_not_learned_as_noise():
    truth = np.arange(1, 101) * 5000
    assert len(joined([(x, 3) for x in truth], [(x + 50, 3) for x in truth]).tables) == 200


def singles(rng, *args, **options):
    left, reverse = single_reads(rng, *args, **options)
    return Library(np.sort(left[~reverse]), np.sort(left[reverse] + READ - 1))


def pairs(rng, *args, **options):
    start, length = fragments(rng, *args, **options)
    order = np.argsort(start)
    return Library(pair_start=start[order], pair_length=length[order].astype(np.int32))


def counted(library, sites):
    return reads_at_sites(streams_of(library, sites, WINDOW), sites, WINDOW)


@pytest.mark.parametrize("make", [singles, pairs])
def test_each_read_in_a_window_counts_exactly_once(make, monkeypatch):
    rng = np.random.default_rng(2)
    sites = np.sort(rng.integers(1000, 40_000, 120))
    library = make(rng, sites, rng.integers(0, 60, len(sites)), 41_000, 0.05)
    middles = library.pair_start + (library.pair_length - 1) // 2
    centred = np.r_[library.forward + WINDOW.shift, library.reverse - WINDOW.shift, middles]
    inside = np.abs(centred[:, None] - sites) <= WINDOW.radius
    counts = counted(library, sites)
    assert counts.sum() == inside.any(axis=1).sum() < inside.sum()
    assert counts.min() >= 0
    gaps = np.diff(sites, prepend=-(10**6), append=10**6)
    lone = np.minimum(gaps[1:], gaps[:-1]) > 4 * WINDOW.radius
    assert counts[lone].tolist() == inside.sum(axis=0)[lone].tolist() != []
    monkeypatch.setattr(site_reads, "_READS_AT_ONCE", 50)
    assert counted(library, sites).tolist() == counts.tolist()


@pytest.mark.parametrize("make", [singles, pairs])
def test_a_weak_site_keeps_its_count_when_its_strong_neighbour_is_lost(make):
    rng = np.random.default_rng(3)
    lone = np.arange(1, 101) * 5000
    sites = np.sort(np.r_[lone, lone + 2000, lone + 2080])
    bound, lost = (
        counted(make(rng, sites, np.tile([100, strong, 40], 100), 510_000, 0.01), sites)
        for strong in (400, 0)
    )
    assert bound[1::3].mean() == pytest.approx(400, rel=0.05)
    assert bound[2::3].mean() == pytest.approx(40, rel=0.2)
    assert lost[2::3].mean() == pytest.approx(40, rel=0.2)
    assert lost[1::3].mean() < 4


def factors(libraries, sites):
    wanted = np.array([True, False])
    streams = (streams_of(library, sites, WINDOW) for library in libraries)
    return size_factors([background_of(each, WINDOW, wanted) for each in streams])


@pytest.mark.parametrize("depth", [0.0001, 0.005])
def test_size_factors_follow_the_background_alone(depth):
    rng = np.random.default_rng(4)
    sites, size = np.arange(1, 300) * 100_000, 30_000_000
    bound = singles(rng, sites, 300, size, depth)
    lost = pairs(rng, sites, 0, size, 3 * depth)
    piled = singles(rng, sites + 50_000, 200, size, depth)
    spiked = singles(rng, sites, 0, size, depth)
    spiked.forward = np.r_[spiked.forward, piled.forward + (1 << POSITION_BITS)]
    found = factors([bound, lost, piled, spiked], sites)
    assert found / found[0] == pytest.approx([1, 3, 1, 1], rel=0.07)
    assert np.prod(found) == pytest.approx(1)


def test_a_library_without_background_has_no_size_factor():
    rng = np.random.default_rng(5)
    sites = np.array([5000])
    bare = Library(np.array([4950]), np.array([5050]))
    assert np.isnan(factors([bare], sites)).all()
    found = factors([bare, singles(rng, sites, 5, 100_000, 0.01)], sites)
    assert np.isnan(found[0]) and found[1] == 1
