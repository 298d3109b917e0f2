"""The steps, through their executables."""

import numpy as np
import pytest
from executables import TEST_DATA, header, rows, run
from synthetic import column

CHIP, CONTROL = TEST_DATA / "chip.bed.gz", TEST_DATA / "control.bed.gz"
FIXED = "chrom start end mu se_mu delta se_delta sigma_f sigma_r enrichment score fdr swap_fdr"


def through(table, *steps):
    for step in steps:
        tool, *options = step.split()
        table = run(f"pics-{tool}", *options, stdin=table).stdout
    return table


def segment(preset, *options):
    return run("pics-segment", CHIP, "-c", CONTROL, "--preset", preset, *options).stdout


@pytest.fixture(scope="module", params=["default", "paper"])
def preset(request):
    return request.param


@pytest.fixture(scope="module")
def fitted(preset):
    return through(segment(preset, "--with-null"), "fit")


@pytest.fixture(scope="module")
def scored(fitted):
    return through(fitted, "filter", "score")


@pytest.fixture(scope="module")
def called(scored):
    return through(scored, "fdr --max-fdr 1")


@pytest.mark.parametrize("threads", [1, 2])
def test_call_writes_what_the_pipe_writes(preset, called, threads):
    options = ("--preset", preset, "--max-fdr", 1, "--threads", threads)
    assert run("pics-call", CHIP, "-c", CONTROL, *options).stdout == called


def test_events_are_sorted_bed6_with_the_fixed_columns(called, preset):
    events = rows(called)
    assert list(events[0])[:6] == ["chrom", "start", "end", "name", "bed_score", "strand"]
    assert set(FIXED.split()) <= set(events[0])
    places = [(event["chrom"], int(event["start"])) for event in events]
    assert places == sorted(places)
    assert all(int(e["start"]) <= float(e["mu"]) < int(e["end"]) for e in events)
    assert all(0 <= int(e["bed_score"]) <= 1000 and e["role"] == "chip" for e in events)
    assert header(called)["preset"] == preset
    assert called.endswith(b"##end=complete\n")


def test_simulated_sites_are_found(called, preset):
    motifs = [line.split() for line in (TEST_DATA / "motifs.bed").read_text().splitlines()]
    events = sorted(rows(called), key=lambda event: -float(event["score"]))[: len(motifs)]
    found = [
        any(e["chrom"] == chrom and abs(float(e["mu"]) - int(start) - 6) < 30 for e in events)
        for chrom, start, _ in motifs
    ]
    assert np.mean(found) > (0.7 if preset == "paper" else 0.9)


def test_a_separate_swapped_run_gives_the_same_fdr(preset, called, tmp_path):
    null = tmp_path / "null.tsv"
    null.write_bytes(through(segment(preset, "--swap"), "fit", "filter", "score"))
    apart = through(segment(preset), "fit", "filter", "score", f"fdr --max-fdr 1 --null {null}")
    assert rows(apart) == rows(called)
    assert "--null" in run("pics-fdr", null, status=1).stderr


def test_swap_fdr_is_the_monotone_ratio_of_counts(scored, called, tmp_path):
    null = column([row for row in rows(scored) if row["role"] == "swap"], "score")
    scores = column(rows(called), "score")
    ratio = np.array([(null >= s).sum() / (scores >= s).sum() for s in scores])
    expected = [min(ratio[scores <= s].min(), 1) for s in scores]
    np.testing.assert_allclose(column(rows(called), "swap_fdr"), expected, rtol=1e-3)

    kept = rows(through(scored, f"fdr --max-fdr 0.01 --curve {tmp_path / 'curve.tsv'}"))
    assert kept == [row for row in rows(called) if float(row["fdr"]) <= 0.01]
    last = (tmp_path / "curve.tsv").read_text().splitlines()[-2].split("\t")
    assert [float(cell) for cell in last[:3]] == [
        scores.min(),
        len(scores),
        (null >= scores.min()).sum(),
    ]


def test_counting_again_from_the_same_files_changes_nothing(fitted):
    passed = through(fitted, "filter")
    again = run("pics-score", "--chip", CHIP, "-c", CONTROL, stdin=passed).stdout
    # The fit knows only one region at a time, so two regions' events may count the same read.
    unshared = {"peak_reads": ""}
    assert [row | unshared for row in rows(again)] == [
        row | unshared for row in rows(through(passed, "score"))
    ]


def test_counting_again_from_other_files_changes_the_scores(called):
    again = rows(run("pics-score", "--chip", CONTROL, stdin=called).stdout)
    assert np.median(column(again, "chip_f")) < np.median(column(rows(called), "chip_f")) / 2
    assert not {"control_f", "fdr"} & set(again[0])
    weaker = np.minimum(column(again, "chip_f"), column(again, "chip_r"))
    assert column(again, "enrichment").tolist() == weaker.tolist()


def test_enrichment_is_the_papers_ratio_of_reads_in_the_contours():
    table = run("pics-call", CHIP, "-c", CONTROL, "--preset", "paper").stdout
    samples = [np.loadtxt(path, dtype=str) for path in (CHIP, CONTROL)]
    for event in rows(table):
        ratios = []
        for sign, strand, sigma, cell in ((-1, "+", "sigma_f", 1), (1, "-", "sigma_r", 2)):
            centre = float(event["mu"]) + sign * float(event["delta"]) / 2
            ends = (s[(s[:, 0] == event["chrom"]) & (s[:, 5] == strand), cell] for s in samples)
            chip, control = (
                np.sum(np.abs(x.astype(int) - cell + 1 - centre) <= 2.13 * float(event[sigma]))
                for x in ends
            )
            ratios.append((chip + 1) / (control + 1) * len(samples[1]) / len(samples[0]))
        assert float(event["enrichment"]) == pytest.approx(min(ratios), abs=1e-4)
        assert (event["score"], event["fdr"]) == (event["enrichment"], event["swap_fdr"])


def test_filter_sorts_every_event_into_kept_or_rejected(fitted, tmp_path):
    bounds = "--max-se 6 --min-delta 140 --max-delta 165 --max-sigma 44"
    kept = rows(through(fitted, f"filter {bounds} --rejected {tmp_path / 'out.tsv'}"))

    def reason(e):
        passes = {
            "se_mu": float(e["se_mu"]) < 6,
            "delta": 140 < float(e["delta"]) < 165,
            "sigma": max(float(e["sigma_f"]), float(e["sigma_r"])) < 44,
        }
        return ",".join(name for name, ok in passes.items() if not ok)

    assert kept
    assert kept == [e for e in rows(fitted) if not reason(e)]
    assert rows(tmp_path / "out.tsv") == [
        e | {"reason": reason(e)} for e in rows(fitted) if reason(e)
    ]


def test_the_preset_is_inherited_and_an_option_beats_it():
    found = header(through(segment("paper", "--step", 5), "fit --xi 150", "filter --max-delta 300"))
    assert [found[f"segment.{key}"] for key in ("window", "step")] == ["100", "5"]
    assert [found[f"fit.{key}"] for key in ("xi", "rho", "alpha", "beta")] == [
        "150",
        "1",
        "20",
        "40000",
    ]
    bounds = [found[f"filter.{key}"] for key in ("max_se", "min_delta", "max_delta", "max_sigma")]
    assert bounds == ["50", "50", "300", "150"]


def test_a_later_step_can_change_the_preset(preset):
    other = "paper" if preset == "default" else "default"
    table = through(
        segment(preset, "--with-null"), f"fit --preset {other}", "filter", "score", "fdr"
    )
    assert header(table)["preset"] == other
    assert len(rows(table)) > 40


def test_without_a_control_the_paper_keeps_all_and_says_so():
    done = run("pics-call", CHIP, "--preset", "paper")
    assert "needs a control" in done.stderr
    assert {row["fdr"] for row in rows(done.stdout)} == {"NaN"}


def test_a_scale_factor_scales_the_enrichment(fitted):
    one, four = (rows(through(fitted, f"score --scale-factor {x}")) for x in (1, 4))
    own = np.array([row["role"] == "chip" for row in one])
    expected = column(one, "enrichment") * np.where(own, 1 / 4, 4)
    np.testing.assert_allclose(column(four, "enrichment"), expected, atol=1e-3)
    assert (column(four, "expected") > column(one, "expected"))[own].all()


def test_no_events_is_a_table_that_every_step_takes(preset, tmp_path):
    (tmp_path / "reads.bed").write_text("chr1\t100\t136\t.\t60\t+\n")
    reads = tmp_path / "reads.bed"
    table = run("pics-segment", reads, "-c", reads, "--with-null", "--preset", preset).stdout
    table = through(table, "fit", "filter", f"score --chip {reads} -c {reads}", "fdr")
    assert rows(table) == []
    assert b"\tswap_fdr" in table
    assert through(table, "export") == b""


def test_logs_tell_what_was_learned_and_kept_unless_quiet():
    done = run("pics-call", CHIP, "-c", CONTROL)
    found = header(done.stdout)
    assert f"fragments of {found['learned.fragment_length']} bp" in done.stderr
    assert f"{found['segment.regions']} candidate regions" in done.stderr
    assert f"kept {len(rows(done.stdout))} of {found['filter.events']} events" in done.stderr
    assert run("pics-call", CHIP, "-c", CONTROL, "--quiet").stderr == ""
