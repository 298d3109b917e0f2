"""Measure accuracy on public, planted and simulated reads, beside MACS3; print a Markdown table."""

from __future__ import annotations

import argparse
import json
import shlex
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field
from pathlib import Path

PICS_CALL = Path(sys.executable).with_name("pics-call")
MOTIF_FIGURES = ("within_50", "mean_distance", "coverage_95")
TRUTH_FIGURES = ("recall", "false_share", "coverage_95")


@dataclass
class Case:
    name: str
    chip: list[Path]
    control: list[Path]
    measure: list[object]  # the arguments of measure.py, without the calls
    figures: tuple[str, ...]
    macs3: str | None
    options: list[object] = field(default_factory=list)


def call(*command: object) -> str:
    done = subprocess.run(list(map(str, command)), capture_output=True, text=True)
    if done.returncode:
        raise RuntimeError(f"{shlex.join(done.args)}\n{done.stderr}")
    return done.stdout


def real_cases(data: Path) -> list[Case]:
    def case(name: str, folder: str, chip: str, control: str, top: int, macs3: str) -> Case:
        files = [sorted((data / folder).glob(pattern)) for pattern in (chip, control)]
        measure = ["motifs", data / folder / "motifs.bed.gz", "--top", top]
        return Case(name, *files, measure, MOTIF_FIGURES, f"{macs3} -q 0.5", ["--max-fdr", 1])

    exo = "-g 1.2e7 --nomodel --extsize 30 --shift -5 --keep-dup all --call-summits"
    return [
        case("CTCF", "ctcf_chr22", "chip.bed.gz", "control.bed.gz", 500, "-g 3.5e7"),
        case(
            "CTCF, pairs", "ctcf_chr22", "chip.bedpe*", "control.bedpe*", 500, "-g 3.5e7 -f BEDPE"
        ),
        case("Reb1 ChIP-exo", "reb1_yeast", "chip.bed.gz", "none", 500, exo),
        case("GAF", "gaf_fly", "ip_*.bam", "input_*.bam", 30, "-g 2e6 --nomodel --extsize 150"),
    ]


def planted_cases(shared: Path, work: Path) -> list[Case]:
    source = shared / "data" / "ctcf_chr22"

    def case(name: str, plant: str, against: str, figure: str, track: bool = False) -> Case:
        folder = work / plant.strip("-").replace(" ", "")
        if not (folder / "truth.bed").exists():
            inputs = (source / "chip.bed.gz", source / "motifs.bed.gz")
            call(sys.executable, shared / "yardstick" / "plant.py", *inputs, folder, *plant.split())
        macs3 = None if track else "-g 1.05e8 --nomodel --extsize 250 --call-summits"
        options: list[object] = ["--mappability", folder / "unmappable.bed"] if track else []
        measure: list[object] = [against, folder / "truth.bed"]
        return Case(name, [folder / "chip.bed"], [], measure, (figure,), macs3, options)

    return [
        *(
            case(f"Pairs {bp} bp apart", f"--pairs {bp}", "pairs", "resolved")
            for bp in (100, 150, 200)
        ),
        case("Single sites", "--singles", "sites", "split"),
        case("60 bp gap, no track", "--gaps 60", "sites", "mean_error"),
        case("60 bp gap, with track", "--gaps 60", "sites", "mean_error", track=True),
    ]


def simulated_cases(shared: Path, work: Path, seed: int) -> list[Case]:
    def case(name: str, options: str, figures: tuple[str, ...], control: bool = True) -> Case:
        folder = work / f"sim{seed}{options.replace(' ', '')}"
        if not (folder / "truth.bed").exists():
            script = shared / "yardstick" / "simulate.py"
            call(sys.executable, script, folder, "--seed", seed, *options.split())
        files = [folder / "chip.bed.gz"], [folder / "control.bed.gz"] * control
        macs3 = "-g 4e7 --nomodel --extsize 200"
        return Case(name, *files, ["sites", folder / "truth.bed"], figures, macs3)

    return [
        case("Simulated", "", TRUTH_FIGURES),
        case("Simulated, 1/4 control", "--control 0.25", TRUTH_FIGURES),
        case("Simulated, 4x control", "--control 4", TRUTH_FIGURES),
        case("Simulated, no control", "", TRUTH_FIGURES, control=False),
        case("Simulated, no sites", "--frip 0", ("calls",)),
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
    script = args.shared / "yardstick" / "measure.py"
    found = json.loads(call(sys.executable, script, case.measure[0], calls, *case.measure[1:]))
    return " / ".join(f"{found[name]:g}".replace("nan", "-") for name in case.figures)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "--shared", type=Path, default=Path("../shared"), help="holds data/ and yardstick/"
    )
    parser.add_argument("--work", type=Path, default=Path("build/accuracy"))
    parser.add_argument("--macs3", default="macs3", help="the executable")
    parser.add_argument("--callers", nargs="+", default=["default", "paper", "macs3"])
    parser.add_argument("--seed", type=int, default=1, help="of the simulations")
    parser.add_argument("--only", nargs="+", default=[""], help="parts of the names of cases")
    parser.add_argument("--options", default="", help="more options for pics-call")
    args = parser.parse_args()
    args.work.mkdir(parents=True, exist_ok=True)
    cases = real_cases(args.shared / "data") + planted_cases(args.shared, args.work)
    cases += simulated_cases(args.shared, args.work, args.seed)

    def row(case: Case) -> str:
        results = [measure(case, caller, args) for caller in args.callers]
        return f"| {' | '.join([case.name, ' / '.join(case.figures), *results])} |"

    print(f"| Reads | Figure | {' | '.join(args.callers)} |\n{'| --- ' * (len(args.callers) + 2)}|")
    with ThreadPoolExecutor(2) as pool:
        for line in pool.map(row, [c for c in cases if any(part in c.name for part in args.only)]):
            print(line, flush=True)


if __name__ == "__main__":
    main()
