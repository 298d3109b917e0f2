"""The simulator and the measures, on which every figure in the docs rests."""

import gzip

import numpy as np
import pytest

from measure import by_chrom, distances, figures, rows
from simulate import simulate

SMALL = {"genome": 2_000_000, "reads": 20_000, "sites": 100}


def reads_near(path, sites):
    reads = [(row[0], int(row[1])) for row in rows(path)]
    return (distances(reads, by_chrom(sites)) < 250).sum()


def test_shared_peaks_are_in_the_control_and_not_in_the_truth(tmp_path):
    plain = simulate(tmp_path / "plain", control=0.5, **SMALL)
    shared = simulate(tmp_path / "shared", control=0.5, shared=0.3, **SMALL)
    chips = [gzip.decompress((folder / "chip.bed.gz").read_bytes()) for folder in (plain, shared)]
    assert chips[0] == chips[1]
    everything, true = (
        {(row[0], int(row[1])) for row in rows(folder / "truth.bed")} for folder in (plain, shared)
    )
    assert (len(everything), len(true), len(rows(shared / "control.bed.gz"))) == (100, 70, 10_000)
    chip, control = (
        np.array([reads_near(shared / name, sites) for sites in (true, everything - true)])
        for name in ("chip.bed.gz", "control.bed.gz")
    )
    assert control[0] / chip[0] < 0.1
    assert control[1] / chip[1] == pytest.approx(0.5, abs=0.07)


def test_calls_are_measured_against_known_sites(tmp_path):
    truth, calls = tmp_path / "truth.bed", tmp_path / "calls.tsv"
    truth.write_text("".join(f"c\t{at}\t{at + 1}\t.\t9\n" for at in (1000, 2000, 3000, 4000)))
    events = [(1010, 10), (2030, 10), (2150, 10), (9000, 10), (3002, 10)]
    calls.write_text("#chrom\tmu\tse_mu\tscore\n" + "".join(f"c\t{m}\t{s}\t1\n" for m, s in events))
    assert figures("sites", calls, truth) == {
        "calls": 5,
        "recall": 0.75,
        "false_share": 0.4,
        "mean_error": 14,
        "split": 0.25,
        "coverage_95": 0.667,
    }
