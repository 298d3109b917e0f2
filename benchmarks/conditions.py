"""Changed sites, by the Snakemake workflow: on simulated conditions, and on PHA-4.

Needs the extras `workflow` and `conditions`.
"""

from __future__ import annotations

import argparse
import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd

from public_data import ROOT, add_data_option
from simulate import simulate

FOLD = 0.25
REPLICATES = 3
CHANGED_EVERY = 5
SAME_SITE = 100
LEAST_FOUND, MOST_FALSE = 0.7, 0.1
NORMALISATIONS = ("background", "sites")

Row = tuple[str, int, Path, Path]  # condition, replicate, ChIP, control


def run_workflow(folder: Path, rows: list[Row], normalise: str, cores: int) -> pd.DataFrame:
    """Return the test of every site."""
    folder.mkdir(parents=True, exist_ok=True)
    lines = [
        f"{name}\t{name}\t{n}\t{chip.resolve()}\t{control.resolve()}\n"
        for name, n, chip, control in rows
    ]
    (folder / "sheet.tsv").write_text(
        "sample\tcondition\treplicate\tchip\tcontrol\n" + "".join(lines)
    )
    command = [
        sys.executable,
        "-m",
        "snakemake",
        "--snakefile",
        str(ROOT / "workflow" / "Snakefile"),
    ]
    command += ["--cores", str(cores), "--config", "samples=sheet.tsv", f"normalise={normalise}"]
    done = subprocess.run(command, cwd=folder, capture_output=True, text=True)
    tables = list(folder.glob("results/conditions/all/*/all_sites.tsv"))
    if done.returncode or not tables:
        sys.exit(done.stderr)
    return pd.read_csv(tables[0], sep="\t")


def simulated_rows(folder: Path, fold: float, seed: int, fragments: tuple[int, int]) -> list[Row]:
    rows = []
    for library in range(2 * REPLICATES):
        treated, replicate = divmod(library, REPLICATES)
        made = simulate(
            folder / f"library{library + 1}",
            seed=seed,
            library=library + 1,
            fold=fold if treated else 1.0,
            fragment=float(fragments[treated]),
        )
        condition = "treated" if treated else "untreated"
        rows.append((condition, replicate + 1, made / "chip.bed.gz", made / "control.bed.gz"))
    return rows


def judge(results: pd.DataFrame, truth: Path) -> tuple[int, float, float]:
    """Return the sites reported, the share of weakened sites among them, and the share false."""
    sites = pd.read_csv(truth, sep="\t", usecols=[0, 1], names=["chrom", "start"])
    weakened = sites[sites.groupby("chrom").cumcount() % CHANGED_EVERY == 0]
    reported = results[results["change"] != "no"]
    right = (
        np.abs(reported["start"].to_numpy()[:, None] - weakened["start"].to_numpy()) <= SAME_SITE
    )
    right &= reported["chrom"].to_numpy()[:, None] == weakened["chrom"].to_numpy()
    right &= (reported["change"] == "down").to_numpy()[:, None]
    false = np.count_nonzero(~right.any(axis=1)) / max(len(reported), 1)
    return len(reported), right.any(axis=0).mean(), false


def simulations(args: argparse.Namespace) -> bool:
    """Return whether the targets are met."""
    print("| Simulation | Sites | Reported | Changed sites found | Reported falsely |")
    print("| --- | --- | --- | --- | --- |")
    met = True
    for label, name, fold, fragments in [
        (f"Every fifth site at {FOLD}", "fold", FOLD, (200, 200)),
        ("The same, with fragments of 130 and 320 bp", "fragments", FOLD, (130, 320)),
        ("No change", "null", 1.0, (200, 200)),
    ]:
        folder = args.work / f"{name}{args.seed}"
        rows = simulated_rows(folder, fold, args.seed, fragments)
        results = run_workflow(folder, rows, NORMALISATIONS[0], args.cores)
        reported, found, false = judge(results, rows[0][2].with_name("truth.bed"))
        shares = f"{found:.3f} | {false:.3f}" if fold != 1 else " | "
        print(f"| {label} | {len(results)} | {reported} | {shares} |", flush=True)
        met &= fold == 1 or (found >= LEAST_FOUND and false <= MOST_FALSE)
    return met


def pha4(args: argparse.Namespace) -> None:
    data = args.data / "pha4_worm"
    rows = [
        (stage, replicate, data / f"{stage}_{replicate}.bed.gz", data / f"{stage}_input.bed.gz")
        for stage in ("embryo", "larva")
        for replicate in (1, 2)
    ]
    if not all(path.exists() for row in rows for path in row[2:]):
        print(f"PHA-4 is skipped: its reads are not in {data}", file=sys.stderr)
        return
    print("\n| PHA-4, normalised by | Sites | Up in larva | Down | Median log2 fold change |")
    print("| --- | --- | --- | --- | --- |")
    for normalise in NORMALISATIONS:
        results = run_workflow(args.work / "pha4", rows, normalise, args.cores)
        up, down = ((results["change"] == change).sum() for change in ("up", "down"))
        median = results["log2FoldChange"].median()
        print(f"| {normalise} | {len(results)} | {up} | {down} | {median:.2f} |", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("work", type=Path, help="a folder for the simulated reads and the results")
    parser.add_argument("--only", choices=["simulations", "pha4"])
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--cores", type=int, default=2)
    add_data_option(parser)
    args = parser.parse_args()
    met = args.only == "pha4" or simulations(args)
    if args.only != "simulations":
        pha4(args)
    if not met:
        sys.exit(f"missed: at least {LEAST_FOUND} found, with at most {MOST_FALSE} false")


if __name__ == "__main__":
    main()
