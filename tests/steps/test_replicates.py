"""Replicates through the executables."""

import gzip

import numpy as np
import pytest
from executables import TEST_DATA, events_in, header, rows, run, warnings_in
from synthetic import column, errors, fragments, single_reads, write_bed

CHIPS, CONTROL = [TEST_DATA / "chip.bam", TEST_DATA / "chip2.bam"], TEST_DATA / "control.bam"
GENOME = TEST_DATA / "genome.fa.gz"
SIZE = 600_000
SITES = np.arange(10_000, SIZE - 10_000, 8000)


def test_the_pipe_gives_the_bytes_of_pics_call_with_a_track_and_a_genome(tmp_path):
    track = events_in(tmp_path / "track.bed", GENOME, "--read-length", 36, tool="mappability")
    reads = *CHIPS, "--replicates", "-c", CONTROL
    table = run("pics-segment", *reads, "--with-null").stdout
    for step in (["fit", "--mappability", track], ["filter"], ["score"], ["fdr"]):
        table = run(f"pics-{step[0]}", *step[1:], stdin=table).stdout
    table = run("pics-motif", "--genome", GENOME, stdin=table).stdout
    for threads in (1, 2):
        options = "--mappability", track, "--genome", GENOME, "--threads", threads
        assert events_in(tmp_path / "events.tsv", *reads, *options).read_bytes() == table
    assert [header(table)[f"rep{n}.name"] for n in (1, 2)] == ["chip", "chip2"]
    assert np.median(column(rows(table), "rep2_bound")) > 0.99


def test_lanes_of_one_name_are_one_replicate(tmp_path):
    with gzip.open(TEST_DATA / "chip.bed.gz", "rt") as file:
        lines, lanes = list(file), [tmp_path / "lane1.bed", tmp_path / "lane2.bed"]
    first = np.random.default_rng(1).random(len(lines)) < 0.5
    for lane, chosen in zip(lanes, (first, ~first), strict=True):
        lane.write_text("".join(np.array(lines)[chosen]))
    second = TEST_DATA / "chip2.bed.gz"
    whole = events_in(tmp_path / "a.tsv", TEST_DATA / "chip.bed.gz", second, "--replicates")
    names = "--replicate-names", "chip", "chip2", "chip"
    assert rows(events_in(tmp_path / "b.tsv", lanes[0], second, lanes[1], *names)) == rows(whole)


def libraries(folder, sites_of_each, seed=1):
    rng = np.random.default_rng(seed)
    return [
        write_bed(folder / f"{seed}_{n}.bed", *single_reads(rng, sites, 30, SIZE, 0.005))
        for n, sites in enumerate(sites_of_each)
    ]


@pytest.mark.parametrize(("least", "thirds"), [(1, 3), (2, 2), (3, 1)])
def test_min_replicates_counts_the_libraries_that_are_bound(tmp_path, least, thirds):
    groups = [SITES[i::3] for i in range(3)]
    files = libraries(tmp_path, [np.concatenate(groups[:n]) for n in (3, 2, 1)])
    events = rows(events_in(tmp_path / "out", *files, "--replicates", "--min-replicates", least))
    found = [np.mean(errors(events, group) < 50) for group in groups]
    assert found == pytest.approx([1] * thirds + [0] * (3 - thirds), abs=0.1)


def test_ten_replicates_sharpen_the_positions(tmp_path):
    files = libraries(tmp_path, [SITES] * 10)
    one = rows(events_in(tmp_path / "one.tsv", files[0]))
    ten = rows(events_in(tmp_path / "ten.tsv", *files, "--replicates"))
    assert len(SITES) <= len(ten) <= 1.05 * len(SITES)
    assert errors(ten, SITES).mean() < 0.5 * errors(one, SITES).mean()
    assert column(ten, "rep10_reads").mean() == pytest.approx(30, rel=0.2)


def test_single_and_paired_libraries_mix(tmp_path):
    start, length = fragments(np.random.default_rng(2), SITES, 30, SIZE, 0.005, mean=260)
    pairs = tmp_path / "pairs.bedpe"
    pairs.write_text("".join(f"chr1\t{x}\t{x + n}\n" for x, n in zip(start, length, strict=True)))
    out = events_in(tmp_path / "out", *libraries(tmp_path, [SITES]), pairs, "--replicates")
    assert errors(rows(out), SITES).max() < 30
    assert header(out)["rep1.pairs"] == "0" != header(out)["rep2.pairs"]


def test_libraries_that_disagree_widen_the_error_bars(tmp_path):
    moved = SITES + np.random.default_rng(3).normal(0, 40, len(SITES)).astype(int)
    widths = []
    for other in (SITES, moved):
        out = events_in(tmp_path / "out", *libraries(tmp_path, [SITES, other]), "--replicates")
        widths.append(np.median(column(rows(out), "se_mu")))
    assert widths[1] > 2 * widths[0]


def test_a_paired_control_speaks_only_for_its_own_replicate(tmp_path):
    chips = libraries(tmp_path, [SITES, SITES])
    controls = libraries(tmp_path, [SITES[::2], SITES[:0]], seed=2)
    out = events_in(tmp_path / "out", *chips, "-c", *controls, "--replicates", "--paired-controls")
    assert np.mean(errors(rows(out), SITES[1::2]) < 50) > 0.9
    assert np.mean(errors(rows(out), SITES[::2]) < 50) < 0.15


def test_a_failed_replicate_is_named_and_leaves_no_event(tmp_path):
    files = libraries(tmp_path, [SITES, SITES[:0]])
    out = events_in(tmp_path / "out", *files, "--replicate-names", "good", "bad")
    assert "replicate bad has failed" in warnings_in(out)
    assert len(rows(out)) <= 1


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ([CHIPS[0], "--replicates"], "needs 2 to"),
        ([*CHIPS, "--replicate-names", "a"], "a name for each of the 2"),
        ([*CHIPS, "--replicates", "--min-replicates", 3], "there are 2 replicates"),
        ([*CHIPS, "--min-replicates", 2], "need --replicates"),
        ([*CHIPS, "--replicates", "--paired-controls", "-c", CONTROL], "a control for each"),
        ([*CHIPS, "--replicates", "--preset", "paper"], "no replicates"),
    ],
)
def test_a_wrong_design_is_named(arguments, cause):
    assert cause in run("pics-call", *arguments, status=2).stderr
