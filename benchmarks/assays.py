"""Measure --assay tn5 on public and simulated reads, beside MACS3; print a Markdown table."""

from __future__ import annotations

import argparse
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from accuracy import PICS_CALL, absent, call
from measure import figures
from public_data import add_data_option
from simulate_cuts import simulate_cuts

FIGURES = ("calls", "recall", "mean_error", "split", "coverage_95")
AROUND_CUTS = "--nomodel --shift -75 --extsize 150"
SIMULATIONS = {
    "Simulated": {},
    "Simulated, one tethered end": {"both_ends": False},
    "Simulated, deep": {"depth": 400},
    "Simulated, no footprint": {"protected": 0},
}


class Case(NamedTuple):
    name: str
    reads: Path
    sites: Path
    macs3: str


def real_cases(data: Path) -> Iterator[Case]:
    sites = data / "ctcf_chr10" / "chip_sites.bed"
    for name, file, macs3 in (
        ("TIP-seq, first mates", "tip_first_mates.bam", f"-f BAM {AROUND_CUTS}"),
        ("TIP-seq, pairs", "tip.bedpe.gz", "-f BEDPE"),
    ):
        reads = sites.with_name(file)
        if not absent(name, reads, sites):
            yield Case(name, reads, sites, f"-g 9e6 {macs3}")


def simulated_cases(work: Path, seed: int) -> Iterator[Case]:
    for number, (name, design) in enumerate(SIMULATIONS.items()):
        folder = simulate_cuts(work / f"simulation{number}", seed=seed, **design)
        for layout, file, macs3 in (
            ("first mates", "first_mates.bed", f"-f BED {AROUND_CUTS}"),
            ("pairs", "pairs.bedpe", "-f BEDPE"),
        ):
            yield Case(
                f"{name}, {layout}", folder / file, folder / "truth.bed", f"-g 1.6e6 {macs3}"
            )


def measure(case: Case, caller: str, args: argparse.Namespace) -> str:
    if caller == "macs3":
        output = ["--outdir", args.work, "-n", caller]
        call(args.macs3, "callpeak", "-t", case.reads, *output, *case.macs3.split())
        calls = args.work / f"{caller}_summits.bed"
    else:
        calls = args.work / f"{caller}.tsv"
        call(PICS_CALL, case.reads, "--assay", caller, "--threads", 1, "-o", calls)
    found = figures("sites", calls, case.sites)
    return " / ".join(f"{found[name]:g}".replace("nan", "-") for name in FIGURES)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    add_data_option(parser)
    parser.add_argument("--work", type=Path, default=Path("build/assays"))
    parser.add_argument("--macs3", default="macs3", help="the executable")
    parser.add_argument(
        "--callers", nargs="+", default=["tn5", "chip", "macs3"], help="assays, or macs3"
    )
    parser.add_argument("--seed", type=int, default=1, help="of the simulations")
    args = parser.parse_args()
    args.work.mkdir(parents=True, exist_ok=True)
    print(f"Each cell: {' / '.join(FIGURES)}\n")
    print(f"| Reads | {' | '.join(args.callers)} |\n{'| --- ' * (len(args.callers) + 1)}|")
    for case in (*real_cases(args.data), *simulated_cases(args.work, args.seed)):
        cells = [case.name, *(measure(case, caller, args) for caller in args.callers)]
        print(f"| {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    main()
