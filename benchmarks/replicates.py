"""Measure --replicates beside pooling, on simulated and public reads; print Markdown tables."""

from __future__ import annotations

import argparse
from collections.abc import Iterator
from pathlib import Path

from accuracy import PICS_CALL, absent, call, folder_for
from calibration import REPLICATES, table
from measure import figures, read_calls
from public_data import add_data_option
from simulate import simulate

FIGURES = ("recall", "false_share", "mean_error", "coverage_95")
SHORT, LONG = {"fragment": 130, "private": 100}, {"fragment": 320, "private": 100}
DESIGNS: dict[str, list[dict[str, float]]] = {
    "Two libraries": [SHORT, LONG],
    "The second a tenth as deep": [SHORT, LONG | {"reads": 40_000}],
    "Ten libraries": [SHORT, LONG] * 5,
}


def both_ways(chips: list[Path], controls: list[Path], out: Path) -> Iterator[Path]:
    for options in ([], ["--replicates"]):
        call(PICS_CALL, *chips, "-c", *dict.fromkeys(controls), *options, "-o", out)
        yield out


def simulated(work: Path, seed: int) -> Iterator[list[str]]:
    for name, libraries in DESIGNS.items():
        folders = []
        for number, design in enumerate(libraries, 1):
            folders.append(folder_for(work, f"seed{seed}-library{number}", design))
            if not (folders[-1] / "truth.bed").exists():
                simulate(folders[-1], seed=seed, library=number, **design)
        files = ([folder / f"{role}.bed.gz" for folder in folders] for role in ("chip", "control"))
        cells = [name]
        for events in both_ways(*files, work / "events.tsv"):
            found = figures("sites", events, folders[0] / "truth.bed")
            cells.append(" / ".join(f"{found[figure]:g}" for figure in FIGURES))
        yield cells


def real(data: Path, work: Path) -> Iterator[list[str]]:
    for name, both in REPLICATES.items():
        chips, controls = [data / one.file for one in both], [data / one.control for one in both]
        if not absent(name, *chips, *controls):
            runs = both_ways(chips, controls, work / "events.tsv")
            yield [name, *(str(len(read_calls(events))) for events in runs)]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    add_data_option(parser)
    parser.add_argument("--work", type=Path, default=Path("build/replicates"))
    parser.add_argument("--seed", type=int, default=1, help="of the simulations")
    args = parser.parse_args()
    args.work.mkdir(parents=True, exist_ok=True)
    table([" / ".join(FIGURES), "Pooled", "`--replicates`"], simulated(args.work, args.seed))
    table(["Events", "Pooled", "`--replicates`"], real(args.data, args.work))


if __name__ == "__main__":
    main()
