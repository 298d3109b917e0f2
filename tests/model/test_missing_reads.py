"""The use of a mappability track in the fit and the score."""

import numpy as np
import pytest
from executables import header, rows, run
from synthetic import READ, column, errors, fragments, single_reads, write_bed

SIZE = 2_000_000
SITES = np.arange(10_000, SIZE - 10_000, 5000)
BESIDE_GAP = SITES[::5]
# Every other gap hides the forward reads nearest to the site, the rest the reverse ones.
GAP_STARTS = BESIDE_GAP + np.resize([-60, 1 - READ], len(BESIDE_GAP))


def write_track(path, starts, length=60, chrom="chr1", lines=""):
    path.write_text(lines + "".join(f"{chrom}\t{x}\t{x + length}\n" for x in starts))
    return path


@pytest.fixture(scope="module")
def reads(tmp_path_factory):
    left, reverse = single_reads(np.random.default_rng(5), SITES, 120, SIZE, 0.004)
    seen = ~np.isin(left, GAP_STARTS[:, None] + np.arange(60))
    return write_bed(tmp_path_factory.mktemp("gaps") / "chip.bed", left[seen], reverse[seen])


def bias(events):
    """The mean shift of events towards the side of their gap."""
    mu = column(events, "mu")
    shifts = mu[np.abs(mu - BESIDE_GAP[:, None]).argmin(axis=1)] - BESIDE_GAP
    return np.mean(shifts * np.resize([-1, 1], len(shifts)))


# A t misjudges how many of these skewed reads a gap hides, so the paper's model corrects less.
@pytest.mark.parametrize(("preset", "left"), [("default", 0.5), ("paper", 0.9)])
def test_a_track_corrects_positions_and_counts(reads, tmp_path, preset, left):
    track = write_track(tmp_path / "track.bed", GAP_STARTS)
    options = ("--preset", preset, "--max-delta", 300, "--window", 300)
    done = run("pics-call", reads, "--mappability", track, *options)
    fixed, plain = rows(done.stdout), rows(run("pics-call", reads, *options).stdout)
    assert "mappability track" not in done.stderr
    assert abs(bias(fixed)) < left * bias(plain)
    assert errors(fixed, BESIDE_GAP).mean() < errors(plain, BESIDE_GAP).mean()

    beside = np.abs(column(fixed, "mu") - BESIDE_GAP[:, None]).min(axis=0) < 60
    assert 0.1 < np.median(column(fixed, "missing")[beside]) < 0.3
    assert np.median(column(fixed, "missing")[~beside]) == 0
    for name, sign in (("se_mu", 1), ("expected", -1)):
        values = sign * column(fixed, name)
        assert np.median(values[beside]) > np.median(values[~beside])


@pytest.mark.parametrize("preset", ["default", "paper"])
def test_a_hole_does_not_make_two_events(tmp_path, preset):
    left, reverse = single_reads(np.random.default_rng(6), SITES, 300, SIZE, 0.002)
    starts = np.sort(np.r_[BESIDE_GAP - 110, BESIDE_GAP + 20])
    seen = ~np.isin(left, starts[:, None] + np.arange(50))
    reads = write_bed(tmp_path / "chip.bed", left[seen], reverse[seen])
    track = write_track(tmp_path / "track.bed", starts, 50)
    events = rows(run("pics-call", reads, "--mappability", track, "--preset", preset).stdout)
    near = (np.abs(column(events, "mu") - BESIDE_GAP[:, None]) < 150).sum(axis=1)
    assert np.mean(near == 1) > 0.95


def test_a_pair_is_missing_only_if_both_mates_are(tmp_path):
    start, length = fragments(np.random.default_rng(8), SITES[:100], 60)
    lines = (f"chr1\t{x}\t{x + n}\n" for x, n in zip(start, length, strict=True))
    (tmp_path / "pairs.bed").write_text("".join(lines))

    def missing(gap):
        track = write_track(
            tmp_path / "track.bed", SITES[:100] - 200, gap, lines="##read_length=36\n"
        )
        return column(
            rows(run("pics-call", tmp_path / "pairs.bed", "--mappability", track).stdout), "missing"
        )

    assert missing(100).max() == 0
    assert np.median(missing(230)) > 0.1


@pytest.mark.parametrize(
    ("track", "words"),
    [
        ({"starts": GAP_STARTS, "lines": "##read_length=100\n"}, "read length of 100"),
        ({"starts": SITES - 1000, "length": 2000}, "inverted"),
        ({"starts": GAP_STARTS + 100}, "another genome build"),
    ],
)
def test_a_wrong_track_is_named(reads, tmp_path, track, words):
    done = run("pics-call", reads, "--mappability", write_track(tmp_path / "track.bed", **track))
    assert words in done.stderr
    assert any(words in text for key, text in header(done.stdout).items() if "warning" in key)


def test_contigs_of_the_track_are_checked(reads, tmp_path):
    other = write_bed(
        tmp_path / "chrX.bed", *single_reads(np.random.default_rng(9), [900], 80), "chrX"
    )
    track = write_track(tmp_path / "track.bed", GAP_STARTS, chrom="1")
    done = run("pics-call", reads, "--mappability", track)
    assert "taking chr1 as 1" in done.stderr or "taking 1 as chr1" in done.stderr
    assert column(rows(done.stdout), "missing").max() > 0.1
    other.write_text(other.read_text() + reads.read_text())
    assert "(chrX)" in run("pics-call", other, "--mappability", track).stderr
    write_track(track, GAP_STARTS, chrom="scaffold7")
    assert "no contig in common" in run("pics-call", reads, "--mappability", track, status=1).stderr
