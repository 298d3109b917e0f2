"""Hold the claimed FDR and error bars against real reads; print Markdown tables, and draw them.

A library dealt into "ChIP" and "control" has no true event. Two halves of a library, or two
replicates, must agree on a site's position as their error bars say.
"""

from __future__ import annotations

import argparse
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path
from statistics import NormalDist

import numpy as np

from accuracy import PICS_CALL, absent, call
from measure import Z_50, Z_95, matched_gaps, read_calls, rows
from public_data import add_data_option
from split import split

SHARES = (0.5, 0.8, 0.9)
FDR = 0.05
RATES = np.array([0.001, 0.01, 0.02, 0.05, 0.1, 0.2, 0.3, 0.5])
LEVELS = np.array([0.1, 0.3, 0.5, 0.68, 0.8, 0.9, 0.95, 0.99])
FEWEST_MATCHED = 10


@dataclass(frozen=True)
class Reads:
    name: str
    file: str
    macs3: str
    control: str = ""
    options: str = ""


_FLY, _WORM = "-g 2e6 --nomodel --extsize 150", "-g 9e5 --nomodel --extsize 150"
_CHR10 = "-g 9e6 --nomodel --extsize 150"
_EXO = "-g 1.2e7 --nomodel --extsize 30 --shift -5 --keep-dup all"
_TN5 = "--assay tn5"
GAF = [
    Reads(f"GAF {n}", f"gaf_fly/ip_{n}.{size}.bam", _FLY, f"gaf_fly/input_{n}.tiny.bam")
    for n, size in ((1, "tiny"), (2, "small"))
]
PHA4 = {
    stage: [
        Reads(
            f"PHA-4 {stage} {n}",
            f"pha4_worm/{stage}_{n}.bed.gz",
            _WORM,
            f"pha4_worm/{stage}_input.bed.gz",
        )
        for n in (1, 2)
    ]
    for stage in ("embryo", "larva")
}
REPLICATES = {"GAF": GAF, **{f"PHA-4 {stage}": both for stage, both in PHA4.items()}}
CHIPS = [
    Reads("CTCF", "ctcf_chr22/chip.bed.gz", "-g 3.5e7 --nomodel --extsize 250"),
    Reads("CTCF, pairs", "ctcf_chr22/chip.bedpe.gz", "-g 3.5e7 -f BEDPE"),
    Reads("CTCF, chr10", "ctcf_chr10/chip.bed.gz", _CHR10),
    Reads("CTCF TIP-seq", "ctcf_chr10/tip_first_mates.bam", f"{_CHR10} --shift -75", "", _TN5),
    Reads("CTCF TIP-seq, pairs", "ctcf_chr10/tip.bedpe.gz", "-g 9e6 -f BEDPE", "", _TN5),
    Reads("Reb1 ChIP-exo", "reb1_yeast/chip.bed.gz", _EXO),
    *(library for both in REPLICATES.values() for library in both),
    Reads("E. coli, pairs", "ecoli_paired/chip.bam", "-g 4.6e6 -f BAMPE"),
]
INPUTS = [
    Reads("CTCF input", "ctcf_chr22/control.bed.gz", CHIPS[0].macs3),
    Reads("PHA-4 larva input", "pha4_worm/larva_input.bed.gz", _WORM),
]


class Runs:
    def __init__(self, args: argparse.Namespace) -> None:
        self.args = args

    def _folder(self, reads: Reads, label: object) -> Path:
        folder = self.args.work / "".join(filter(str.isalnum, f"{reads.name}{label}"))
        folder.mkdir(parents=True, exist_ok=True)
        return folder

    def dealt(self, reads: Reads, share: float) -> list[Path]:
        suffix = Path(reads.file.removesuffix(".gz")).suffix
        first, second = (self._folder(reads, share) / f"{part}{suffix}" for part in "ab")
        split(self.args.data / reads.file, first, second, share, self.args.seed)
        return [first, second]

    def events(self, reads: Reads, label: object, *arguments: object) -> Path:
        out = self._folder(reads, label) / "events.tsv"
        call(PICS_CALL, *arguments, *reads.options.split(), "--threads", 1, "-o", out)
        return out

    def claimed_rates(self, reads: Reads, share: float | None) -> list[np.ndarray]:
        """The FDR that each caller gives its calls; without a share, on the library alone."""
        files: list[object] = [self.args.data / reads.file]
        if share is not None:
            first, second = self.dealt(reads, share)
            files = [first, "-c", second]
        table = self.events(reads, share, *files, "--max-fdr", RATES[-1])
        titles, *events = rows(table)
        ours = np.array([float(event[titles.index("fdr")]) for event in events])
        if not self.args.macs3:
            return [ours]
        options = [*reads.macs3.split(), "-q", RATES[-1], "--outdir", table.parent, "-n", "macs3"]
        call(self.args.macs3, "callpeak", "-t", *files, *options)
        peaks = rows(table.with_name("macs3_peaks.narrowPeak"))
        return [ours, np.array([10 ** -float(peak[8]) for peak in peaks])]

    def _disagreements(self, tables: list[Path]) -> np.ndarray:
        gap, error = matched_gaps(*map(read_calls, tables))
        return gap / error

    def halves(self, reads: Reads) -> np.ndarray:
        files = self.dealt(reads, 0.5)
        return self._disagreements([self.events(reads, file.name, file) for file in files])

    def replicates(self, both: list[Reads]) -> np.ndarray:
        data = self.args.data
        return self._disagreements(
            [self.events(one, "whole", data / one.file, "-c", data / one.control) for one in both]
        )


def table(titles: list[str], lines: Iterator[list[str]]) -> None:
    for cells in (titles, ["---"] * len(titles), *lines):
        print(f"| {' | '.join(cells)} |")
    print()


def held(z: np.ndarray) -> list[str]:
    return [str(len(z)), *(f"{np.mean(z < limit):.2f}" if len(z) else "" for limit in (Z_95, Z_50))]


def draw(path: Path, nulls: list[list[np.ndarray]], groups: dict[str, dict]) -> None:
    """Where nothing binds, the FDR is the share of runs with any call."""
    from matplotlib.figure import Figure

    figure = Figure(figsize=(13, 4.4), layout="constrained")
    first, *others = figure.subplots(1, 1 + len(groups))
    for caller, runs in zip(("pics-call", "MACS3"), zip(*nulls, strict=True), strict=False):
        best = np.array([rates.min(initial=1) for rates in runs])
        first.plot(RATES, (best <= RATES[:, None]).mean(axis=1), "o-", label=caller)
    first.set(title="Libraries against themselves", xlabel="claimed FDR", ylabel="runs with a call")
    limits = np.array([NormalDist().inv_cdf(0.5 + level / 2) for level in LEVELS])
    for axes, (title, sets) in zip(others, groups.items(), strict=True):
        for i, (name, z) in enumerate(sets.items()):
            if len(z) >= FEWEST_MATCHED:
                style = ".-" if i < 10 else ".--"
                axes.plot(LEVELS, (z < limits[:, None]).mean(axis=1), style, label=name)
        axes.set(title=title, xlabel="claimed level of the interval", ylabel="intervals that hold")
    for axes in (first, *others):
        axes.axline((0, 0), slope=1, color="grey", linewidth=0.8)
        axes.legend(fontsize="x-small")
    figure.savefig(path, dpi=80)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    add_data_option(parser)
    parser.add_argument("--work", type=Path, default=Path("build/calibration"))
    parser.add_argument("--macs3", default="macs3", help="the executable, or '' to do without")
    parser.add_argument("--seed", type=int, default=1, help="of the dealing")
    args = parser.parse_args()
    runs = Runs(args)
    chips, inputs = (
        [reads for reads in some if not absent(reads.name, args.data / reads.file)]
        for some in (CHIPS, INPUTS)
    )
    pairs = {name: both for name, both in REPLICATES.items() if set(both) <= set(chips)}

    def counts(found: list[np.ndarray]) -> str:
        return " / ".join(str((rates <= FDR).sum()) for rates in found)

    with ThreadPoolExecutor(2) as pool:
        cases = [(reads, share) for reads in chips + inputs for share in SHARES]
        nulls = dict(
            zip(cases, pool.map(lambda case: runs.claimed_rates(*case), cases), strict=True)
        )
        table(
            ["Against itself: pics-call / MACS3", *(f"{s:.0%} as ChIP" for s in SHARES)],
            ([r.name, *(counts(nulls[r, s]) for s in SHARES)] for r in chips + inputs),
        )
        table(
            ["Alone", "pics-call / MACS3"],
            ([reads.name, counts(runs.claimed_rates(reads, None))] for reads in inputs),
        )
        groups = {
            "Halves": dict(zip([r.name for r in chips], pool.map(runs.halves, chips), strict=True)),
            "Replicates": dict(zip(pairs, pool.map(runs.replicates, pairs.values()), strict=True)),
        }
    for title, sets in groups.items():
        table([title, "Sites", "95% hold", "50% hold"], ([n, *held(z)] for n, z in sets.items()))
    draw(args.work / "calibration.png", list(nulls.values()), groups)


if __name__ == "__main__":
    main()
