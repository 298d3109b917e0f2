"""Measure accuracy on public, planted and simulated reads, beside MACS3; print a Markdown table."""

from __future__ import annotations

import argparse
import shlex
import subprocess
import sys
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field
from pathlib import Path

from measure import figures
from plant import plant
from public_data import add_data_option
from simulate import simulate

PICS_CALL = Path(sys.executable).with_name("pics-call")
MOTIF_FIGURES = ("within_50", "mean_distance", "coverage_95")
TRUTH_FIGURES = ("recall", "false_share", "coverage_95")


@dataclass
class Case:
    name: str
    chip: list[Path]
    control: list[Path]
    against: str
    reference: Path
    figures: tuple[str, ...]
    macs3: str | None
    options: list[object] = field(default_factory=list)
    top: int = 500


def call(*command: object) -> None:
    done = subprocess.run(list(map(str, command)), capture_output=True, text=True)
    if done.returncode:
        raise RuntimeError(f"{shlex.join(done.args)}\n{done.stderr}")


def absent(name: str, *paths: Path) -> bool:
    missing = [path for path in paths if not path.exists()]
    if missing:
        print(f"{name}: left out, for want of {missing[0]}; see docs/data.md", file=sys.stderr)
    return bool(missing)


def real_cases(data: Path) -> Iterator[Case]:
    exo = "-g 1.2e7 --nomodel --extsize 30 --shift -5 --keep-dup all --call-summits"
    for name, folder, chip, control, top, macs3 in [
        ("CTCF", "ctcf_chr22", "chip.bed.gz", "control.bed.gz", 500, "-g 3.5e7"),
        ("CTCF, pairs", "ctcf_chr22", "chip.bedpe*", "control.bedpe*", 500, "-g 3.5e7 -f BEDPE"),
        ("Reb1 ChIP-exo", "reb1_yeast", "chip.bed.gz", "none", 500, exo),
        ("GAF", "gaf_fly", "ip_*.bam", "input_*.bam", 30, "-g 2e6 --nomodel --extsize 150"),
    ]:
        motifs = data / folder / "motifs.bed.gz"
        if not absent(name, motifs):
            files = [sorted((data / folder).glob(pattern)) for pattern in (chip, control)]
            ranked = f"{macs3} -q 0.5", ["--max-fdr", 1], top
            yield Case(name, *files, "motifs", motifs, MOTIF_FIGURES, *ranked)


def folder_for(work: Path, stem: str, options: dict[str, float]) -> Path:
    return work / "-".join([stem, *(f"{name}{value}" for name, value in options.items())])


def planted_cases(data: Path, work: Path) -> list[Case]:
    sources = [data / "ctcf_chr22" / name for name in ("chip.bed.gz", "motifs.bed.gz")]
    if absent("Planted sites", *sources):
        return []

    def case(name: str, against: str, figure: str, track: bool = False, **planted: int) -> Case:
        folder = folder_for(work, "planted", planted)
        if not (folder / "truth.bed").exists():
            plant(*sources, folder, **planted)
        macs3 = None if track else "-g 1.05e8 --nomodel --extsize 250 --call-summits"
        options: list[object] = ["--mappability", folder / "unmappable.bed"] if track else []
        truth = folder / "truth.bed"
        return Case(name, [folder / "chip.bed"], [], against, truth, (figure,), macs3, options)

    return [
        *(case(f"Pairs {bp} bp apart", "pairs", "resolved", pairs=bp) for bp in (100, 150, 200)),
        case("Single sites", "sites", "split"),
        case("60 bp gap, no track", "sites", "mean_error", gaps=60),
        case("60 bp gap, with track", "sites", "mean_error", track=True, gaps=60),
    ]


def simulated_cases(work: Path, seed: int) -> list[Case]:
    def case(name: str, shown: tuple[str, ...], controlled: bool = True, **design: float) -> Case:
        folder = folder_for(work, f"seed{seed}", design)
        if not (folder / "truth.bed").exists():
            simulate(folder, seed=seed, **design)
        files = [folder / "chip.bed.gz"], [folder / "control.bed.gz"] * controlled
        macs3 = "-g 4e7 --nomodel --extsize 200"
        return Case(name, *files, "sites", folder / "truth.bed", shown, macs3)

    return [
        case("Simulated", TRUTH_FIGURES),
        case("Simulated, 1/4 control", TRUTH_FIGURES, control=0.25),
        case("Simulated, 4x control", TRUTH_FIGURES, control=4),
        case("Simulated, 10% of peaks in the control", TRUTH_FIGURES, shared=0.1),
        case("Simulated, 50% of peaks in the control", TRUTH_FIGURES, shared=0.5),
        case("Simulated, no control", TRUTH_FIGURES, controlled=False),
        case("Simulated, no sites", ("calls",), frip=0),
    ]


def measure(case: Case, caller: str, args: argparse.Namespace) -> str:
    stem = "".join(c for c in f"{case.name}_{caller}" if c.isalnum() or c == "_")
    control = ["-c", *case.control] if case.control else []
    if caller == "macs3":
        if case.macs3 is None:
            return ""
        output = ["--outdir", args.work, "-n", stem]
        call(args.macs3, "callpeak", "-t", *case.chip, *control, *output, *case.macs3.split())
        calls = args.work / f"{stem}_summits.bed"
    else:
        calls = args.work / f"{stem}.tsv"
        options = ["--preset", caller, "--threads", 1, *case.options, *args.options.split()]
        call(PICS_CALL, *case.chip, *control, "-o", calls, *options)
    found = figures(case.against, calls, case.reference, case.top)
    return " / ".join(f"{found[name]:g}".replace("nan", "-") for name in case.figures)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    add_data_option(parser)
    parser.add_argument("--work", type=Path, default=Path("build/accuracy"))
    parser.add_argument("--macs3", default="macs3", help="the executable")
    parser.add_argument("--callers", nargs="+", default=["default", "paper", "macs3"])
    parser.add_argument("--seed", type=int, default=1, help="of the simulations")
    parser.add_argument("--only", nargs="+", default=[""], help="parts of the names of cases")
    parser.add_argument("--options", default="", help="more options for pics-call")
    args = parser.parse_args()
    args.work.mkdir(parents=True, exist_ok=True)
    cases = [*real_cases(args.data), *planted_cases(args.data, args.work)]
    cases += simulated_cases(args.work, args.seed)

    def row(case: Case) -> str:
        results = [measure(case, caller, args) for caller in args.callers]
        return f"| {' | '.join([case.name, ' / '.join(case.figures), *results])} |"

    print(f"| Reads | Figure | {' | '.join(args.callers)} |\n{'| --- ' * (len(args.callers) + 2)}|")
    with ThreadPoolExecutor(2) as pool:
        for line in pool.map(row, [c for c in cases if any(part in c.name for part in args.only)]):
            print(line, flush=True)


if __name__ == "__main__":
    main()
