"""Accuracy on public data, by the same scripts as the benchmark."""

import json
import subprocess
import sys

import pytest
from executables import header, rows, run


def yardstick(public_data, script, *arguments):
    path = public_data.parent / "yardstick" / f"{script}.py"
    output = subprocess.check_output([sys.executable, "-B", path, *map(str, arguments)])
    return json.loads(output or "{}")


@pytest.mark.parametrize(
    ("folder", "chip", "control", "top", "within_50", "distance", "coverage"),
    [
        ("ctcf_chr22", "chip.bed.gz", "control.bed.gz", 500, 0.79, 13.5, 0.78),
        ("ctcf_chr22", "chip.bedpe.gz", "control.bedpe.gz", 500, 0.79, 12.3, 0.78),
        ("reb1_yeast", "chip.bed.gz", "none", 500, 0.95, 6.7, 0.78),
        ("gaf_fly", "ip_*.bam", "input_*.bam", 30, 0.73, 25, 0.3),
    ],
)
def test_events_lie_on_motifs(
    public_data, tmp_path, folder, chip, control, top, within_50, distance, coverage
):
    data, out = public_data / folder, tmp_path / "events.tsv"
    controls = [word for path in sorted(data.glob(control)) for word in ("-c", path)]
    run("pics-call", *sorted(data.glob(chip)), *controls, "--max-fdr", 1, "-o", out)
    found = yardstick(public_data, "measure", "motifs", out, data / "motifs.bed.gz", "--top", top)
    assert found["within_50"] >= within_50
    assert found["mean_distance"] <= distance
    assert found["coverage_95"] >= coverage


def test_the_papers_pipe_on_ctcf(public_data, tmp_path):
    data, out = public_data / "ctcf_chr22", tmp_path / "events.tsv"
    inputs = (data / "chip.bed.gz", "-c", data / "control.bed.gz", "--preset", "paper")
    table = run("pics-segment", *inputs, "--with-null").stdout
    for step in ("pics-fit", "pics-filter", "pics-score"):
        table = run(step, stdin=table).stdout
    run("pics-fdr", "--max-fdr", 1, "-o", out, stdin=table)
    for threads in (1, 2):
        assert (
            run("pics-call", *inputs, "--max-fdr", 1, "--threads", threads).stdout
            == out.read_bytes()
        )
    assert (
        yardstick(public_data, "measure", "motifs", out, data / "motifs.bed.gz")["within_50"] >= 0.7
    )


@pytest.fixture
def planted(public_data, tmp_path):
    def measure(plant, against, *options):
        data, out = public_data / "ctcf_chr22", tmp_path / "events.tsv"
        sources = (data / "chip.bed.gz", data / "motifs.bed.gz")
        yardstick(public_data, "plant", *sources, tmp_path, *plant.split())
        run("pics-call", tmp_path / "chip.bed", "-o", out, *options)
        return yardstick(public_data, "measure", against, out, tmp_path / "truth.bed")

    return measure


@pytest.mark.parametrize(("apart", "resolved"), [(100, 0.5), (150, 0.85), (200, 0.9)])
def test_planted_pairs_are_resolved(planted, apart, resolved):
    assert planted(f"--pairs {apart}", "pairs")["resolved"] >= resolved


def test_single_sites_are_not_split(planted):
    assert planted("--singles", "sites")["split"] <= 0.04


@pytest.mark.parametrize(("preset", "most", "gain"), [("default", 12, 0.65), ("paper", 25, 0.9)])
def test_a_track_mends_planted_gaps(planted, tmp_path, preset, most, gain):
    call = ("--gaps 60", "sites", "--preset", preset)
    without = planted(*call)["mean_error"]
    mended = planted(*call, "--mappability", tmp_path / "unmappable.bed")["mean_error"]
    assert mended <= min(most, gain * without)


def test_transcribed_operons_are_not_taken_for_point_sources(public_data):
    data = public_data / "ecoli_paired"
    table = run("pics-call", data / "chip.bam", "-c", data / "control.bam").stdout
    assert header(table)["chip.pairs"] == header(table)["chip.reads"]
    pieces = [event for event in rows(table) if int(event["region_events"]) >= 4]
    assert sum(event["shape"] == "broad" for event in pieces) > 0.7 * len(pieces) > 0
    assert all(float(event["se_mu"]) > 40 for event in pieces if event["shape"] == "broad")
