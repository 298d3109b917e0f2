"""The default model on simulated reads, whose sites are known."""

import numpy as np
import pytest
from executables import header, rows, run
from synthetic import READ, column, errors, fragments, single_reads, write_bed

from pics_tools.genome import Library
from pics_tools.model.candidates import Candidates
from pics_tools.model.gaps import Gaps
from pics_tools.model.profile.placing import place_sites
from pics_tools.model.profile.read_ends import ReadEnds
from pics_tools.model.profile.site_model import SiteModel
from pics_tools.model.profile.strand_profile import Profile

SIZE = 3_000_000
SITES = np.arange(10_000, SIZE - 10_000, 8000)


def call(tmp_path, reads, *options):
    return run("pics-call", write_bed(tmp_path / "chip.bed", *reads), *options)


@pytest.fixture
def rng():
    return np.random.default_rng(7)


@pytest.mark.parametrize("reads", [12, 900])
def test_position_is_the_posterior_mean_of_a_plain_grid(rng, reads):
    left, reverse = single_reads(rng, [1000], reads, 1500, 0.005)
    forward, reverse = np.sort(left[~reverse]), np.sort(left[reverse] + READ - 1)
    profile, one = Profile.of_t(160, 40), np.ones(1, np.int64)
    regions = Candidates(
        0 * one, 800 * one, 1200 * one, 2000 * one, one * 0.004, Library(forward, reverse)
    )
    placed = place_sites(
        regions, ReadEnds.of(regions.libraries, 1), Gaps(), SiteModel.of_profile(profile, most=1)
    )

    grid, size = np.arange(800, 1200), placed.size[0]
    distance = np.r_[grid - forward[:, None], reverse[:, None] - grid]
    density = np.interp(distance, profile.distances, profile.density, 0, 0)
    background = (len(left) - size + 2) / (2000 + 2 / 0.004)
    logs = np.log(background + size * density).sum(axis=0)
    weights = np.exp(logs - logs.max())
    mean = np.average(grid, weights=weights)
    assert placed.mu[0] == pytest.approx(mean, abs=0.05)
    assert placed.variance[0] == pytest.approx(
        np.average((grid - mean) ** 2, weights=weights), rel=0.02
    )


@pytest.mark.parametrize("mean", [90, 300])
def test_scales_are_learned_and_intervals_are_honest(tmp_path, rng, mean):
    table = call(tmp_path, single_reads(rng, SITES, 50, SIZE, 0.008, mean)).stdout
    found, events = header(table), rows(table)
    assert float(found["learned.fragment_length"]) == pytest.approx(mean, rel=0.2)
    assert float(found["learned.xi"]) == pytest.approx(mean, rel=0.12)
    assert float(found["learned.genome_size"]) == pytest.approx(SIZE, rel=0.02)
    assert errors(events, SITES).max() < mean / 4
    miss = np.abs(column(events, "mu") - SITES[:, None]).min(axis=0)
    assert 0.9 < np.mean(miss < 1.96 * column(events, "se_mu")) < 0.99
    assert len(events) < 1.02 * len(SITES)


def test_close_sites_are_told_apart(tmp_path, rng):
    sites = np.sort(np.r_[SITES, SITES[::8] + 100])
    events = rows(call(tmp_path, single_reads(rng, sites, 80, SIZE, 0.005)).stdout)
    assert np.mean(errors(events, SITES[::8] + 100) < 25) > 0.9
    assert len(events) < 1.02 * len(sites)


def test_pairs_count_once_and_place_sites_better(tmp_path, rng):
    start, length = fragments(rng, SITES, 40, SIZE, 0.005)
    lines = (f"chr1\t{x}\t{x + n}\n" for x, n in zip(start, length, strict=True))
    (tmp_path / "chip.bedpe").write_text("".join(lines))
    paired = rows(run("pics-call", tmp_path / "chip.bedpe").stdout)
    single = rows(call(tmp_path, single_reads(rng, SITES, 40, SIZE, 0.005)).stdout)
    assert np.median(column(paired, "reads")) == pytest.approx(40, abs=2)
    assert errors(paired, SITES).mean() < 0.85 * errors(single, SITES).mean()
    miss = np.abs(column(paired, "mu") - SITES[:, None]).min(axis=0)
    assert 0.9 < np.mean(miss < 1.96 * column(paired, "se_mu")) < 0.99


@pytest.mark.parametrize("control_depth", [0, 0.1, 3])
@pytest.mark.parametrize("copies", [1, 4])
def test_background_alone_gives_no_events(tmp_path, rng, control_depth, copies):
    options = []
    if control_depth:
        control = single_reads(rng, [], 0, SIZE, 0.02 * control_depth)
        options = ["-c", write_bed(tmp_path / "control.bed", *control)]
    reads = (np.repeat(x, copies) for x in single_reads(rng, [], 0, SIZE, 0.02))
    done = call(tmp_path, reads, *options)
    assert len(rows(done.stdout)) <= 1
    assert "too few strong sites" in done.stderr


def test_a_peak_that_the_control_shares_is_not_called(tmp_path, rng):
    control = write_bed(tmp_path / "control.bed", *single_reads(rng, SITES[::2], 60, SIZE, 0.02))
    events = rows(call(tmp_path, single_reads(rng, SITES, 60, SIZE, 0.02), "-c", control).stdout)
    assert errors(events, SITES[1::2]).max() < 50
    assert np.mean(errors(events, SITES[::2]) < 50) < 0.03


def test_a_domain_is_flagged_and_can_be_dropped(tmp_path, rng):
    domain = rng.integers(13_000, 14_500, 500)
    reads = single_reads(rng, np.r_[np.repeat(SITES, 50), domain], 1, SIZE, 0.005)
    events = rows(call(tmp_path, reads).stdout)
    inside = [event for event in events if 12_500 < float(event["mu"]) < 15_000]
    assert {event["shape"] for event in inside} == {"broad"}
    assert sum(event["shape"] == "broad" for event in events) <= len(inside) + 2
    assert errors(rows(call(tmp_path, reads, "--point-only").stdout), [13_750])[0] > 2000


def test_a_lone_site_is_found_with_the_papers_values(tmp_path, rng):
    done = call(tmp_path, single_reads(rng, [5000], 80))
    assert errors(rows(done.stdout), [5000])[0] < 20
    assert header(done.stdout)["fit.profile"] == "t"


def test_learned_values_can_be_overridden_or_borrowed(tmp_path, rng):
    reads = single_reads(rng, SITES, 40, SIZE, 0.005)
    options = ("--fragment-length", 150, "--window", 280, "--min-reads", 9, "--genome-size", 4e6)
    table = call(tmp_path, reads, *options, "--position-noise", 12, "--split-penalty", 1).stdout
    keys = ("learned.fragment_length", "segment.window", "segment.min_reads", "score.genome_size")
    assert [header(table)[key] for key in keys] == ["150", "280", "9", "4000000"]
    assert column(rows(table), "se_mu").min() > 12
    (tmp_path / "other.tsv").write_bytes(table)
    few = call(tmp_path, single_reads(rng, [5000], 80), "--profile", tmp_path / "other.tsv").stdout
    assert header(few)["learned.profile"] == header(table)["learned.profile"]
    assert header(few)["fit.profile"] == "learned"
    assert header(call(tmp_path, reads, "--profile", "t").stdout)["fit.profile"] == "t"


def test_events_stay_inside_their_contig(tmp_path, rng):
    left, reverse = single_reads(rng, [40, 2960], 200)
    inside = (left >= 0) & (left + READ <= 3000)
    for preset in ("default", "paper"):
        options = ("--preset", preset, "--neighbourhood-se", 50)
        events = rows(call(tmp_path, (left[inside], reverse[inside]), *options).stdout)
        assert column(events, "start").min() == 0
        assert 2990 < column(events, "end").max() <= 3000


@pytest.mark.parametrize("preset", ["default", "paper"])
def test_a_million_reads_on_one_position_are_fitted(tmp_path, preset):
    reads = np.repeat([5000, 5120], 500_000), np.repeat([False, True], 500_000)
    options = ("--keep-duplicates", "all", "--preset", preset, "--window", 400, "--min-delta", 0)
    assert column(rows(call(tmp_path, reads, *options).stdout), "mu") == pytest.approx(
        [5077.5], abs=2
    )
