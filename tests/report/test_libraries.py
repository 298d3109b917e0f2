"""What the report and its files say of each library: quality, tracks, replicates and slips."""

import gzip
import json
import re
import shutil
import subprocess

import numpy as np
import pyBigWig
import pytest
from executables import TEST_DATA, header, rows

from pics_tools.cli import call

CHIP, SECOND, CONTROL = (TEST_DATA / f"{name}.bam" for name in ("chip", "chip2", "control"))


def called(folder, *arguments):
    """Return the page's words, and MultiQC's rows."""
    options = ["--outdir", folder, "--title", "x", "-q", "--threads", 1]
    assert call.main([*map(str, [*arguments, *options])]) == 0
    page = re.sub(r"<[^>]*>", " ", (folder / "report.html").read_text())
    assert not re.search(r"\b(nan|inf|None)\b", page)
    return " ".join(page.split()), json.loads((folder / "pics_mqc.json").read_text())["data"]


def test_header_page_and_multiqc_give_the_same_quality(tmp_path):
    text, data = called(tmp_path, CHIP, "-c", CONTROL)
    facts = header(tmp_path / "events.tsv")
    for name in ("frip", "nsc", "rsc", "nrf", "pbc1", "pbc2"):
        assert data["x"][name] == float(facts[f"quality.{name}"])
    assert f"NSC {data['x']['nsc']:.2f} ≥ 1.05" in text and "Cross-correlation" in text


@pytest.mark.skipif(not shutil.which("bedtools"), reason="bedtools is not installed")
def test_frip_is_what_bedtools_counts(tmp_path):
    reads = TEST_DATA / "chip.bed.gz"
    _, data = called(tmp_path, reads, "--keep-duplicates", "all")
    words = ["bedtools", "intersect", "-u", "-a", reads, "-b", tmp_path / "peaks.narrowPeak"]
    share = subprocess.check_output(words).count(b"\n") / data["x"]["chip_reads"]
    assert data["x"]["frip"] == pytest.approx(share, abs=0.001) and share > 0.1


def test_tracks_of_the_reads_peak_at_the_events(tmp_path):
    out = tmp_path / "new"
    called(out, CHIP, "-c", CONTROL, "--coverage", out / "c.bw", "--fold-enrichment", out / "f.bw")
    coverage, ratio, density = (pyBigWig.open(str(out / f"{x}.bw")) for x in ("c", "f", "density"))
    assert coverage.chroms() == ratio.chroms() == density.chroms()
    places = [(row["chrom"], int(float(row["mu"]))) for row in rows(out / "events.tsv")]
    for track in (coverage, ratio):
        at_sites = np.median([track.values(chrom, mu, mu + 1)[0] for chrom, mu in places])
        assert at_sites > 5 * np.median(track.values("chr1", 0, 100_000))
    assert np.median(ratio.values("chr1", 0, 100_000)) == pytest.approx(1, abs=0.25)


def test_coverage_keeps_a_given_fragment_length_that_learning_overrules(tmp_path):
    track, table = str(tmp_path / "c.bw"), tmp_path / "events.tsv"
    options = ["--fragment-length", "40", "--bin-size", "1", "--coverage", track, "-o", str(table)]
    assert call.main([str(CHIP), *options]) == 0
    assert float(header(table)["learned.fragment_length"]) > 100
    assert pyBigWig.open(track).header()["sumData"] == pytest.approx(40e6, rel=0.01)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (["--fold-enrichment", "x.bw"], "needs a control"),
        (["--coverage", "-"], "two outputs"),
        (["--coverage", "density.bw", "--outdir", "."], "two outputs"),
    ],
)
def test_tracks_that_cannot_be_written(tmp_path, monkeypatch, capfd, options, message):
    monkeypatch.chdir(tmp_path)
    assert call.main([str(CHIP), *options]) == 2
    assert message in capfd.readouterr().err and not list(tmp_path.iterdir())


def test_replicates_are_shown_side_by_side(tmp_path):
    text, data = called(tmp_path, CHIP, SECOND, "--replicate-names", "<a>", "b", "-c", CONTROL)
    assert "Do the replicates agree?" in text and "shows clear" in text and "&lt;a&gt;" in text
    reads = np.log1p(
        [[float(x[f"rep{i}_reads"]) for x in rows(tmp_path / "events.tsv")] for i in (1, 2)]
    )
    assert f"% {np.corrcoef(reads)[0, 1]:.2f} " in text
    assert data["x b"]["nsc"] == float(header(tmp_path / "events.tsv")["rep2.quality.nsc"])
    assert len(data) == 3 and "frip" in data["x"]


def test_a_failed_replicate_is_named(tmp_path):
    text, _ = called(tmp_path, CHIP, SECOND, CONTROL, "--replicates")
    assert "A replicate has failed." in text and "Replicate control failed." in text


@pytest.mark.parametrize(
    ("arguments", "headline"),
    [
        ([CHIP, "-c", CHIP], "ChIP and control are the same reads."),
        ([CONTROL, "-c", CHIP], "ChIP and control seem to have been exchanged."),
        (["forward"], "A library has reads on one strand only."),
        ([CHIP, "-c", "few"], "The control is too small to be of use."),
        ([CHIP, "all", "--replicates"], "Two replicates are the same reads."),
        ([CHIP, SECOND, "moved", "--replicates"], "A replicate does not belong with the others."),
    ],
)
def test_a_slip_is_the_headline(tmp_path, monkeypatch, arguments, headline):
    monkeypatch.chdir(tmp_path)
    reads = [
        line.split()
        for line in gzip.decompress((TEST_DATA / "chip.bed.gz").read_bytes()).decode().splitlines()
    ]
    shutil.copy(CHIP, "all")
    for name, some in {
        "forward": [read for read in reads if read[5] == "+"],
        "few": reads[:: len(reads) // 10],
        "moved": [[c, int(a) - 1500, int(b) - 1500, *x] for c, a, b, *x in reads if int(a) > 1500],
    }.items():
        (tmp_path / name).write_text("".join("\t".join(map(str, read)) + "\n" for read in some))
    text, _ = called(tmp_path, *arguments)
    assert f"work? {headline}" in text and "usual causes" not in text
