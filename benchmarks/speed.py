"""Time a human-sized experiment beside MACS3, on 2 threads; print a Markdown table.

The runs alternate, and each figure is the median of its runs. The reads are simulated into the
work folder on first use, which needs samtools and, with --deep, about an hour.
"""

from __future__ import annotations

import argparse
import statistics
import subprocess
import sys
from pathlib import Path

from measuring import Cost, measure

BIN = Path(sys.executable).parent
TOOLS = ("call", "export", "fdr", "filter", "fit", "mappability", "report", "score", "segment")
PIPE = """set -o pipefail; PATH="$0:$PATH"
pics-segment "$1" -c "$2" --with-null -q --threads 2 | pics-fit -q --threads 2 | pics-filter -q |
  pics-score -q | pics-fdr -q -o "$3"
"""


def experiment(folder: Path, reads: int, yardstick: Path) -> Path:
    if not (folder / "done").exists():
        size = f"--genome 2880000000 --chroms 24 --reads {reads} --sites 40000".split()
        subprocess.run([sys.executable, yardstick / "simulate.py", folder, *size], check=True)
        for sample in ("chip", "control"):
            files = (f"{sample}.bed.gz", "chrom.sizes", f"{sample}.bam")
            subprocess.run(
                ["bash", yardstick / "to_bam.sh", *(folder / f for f in files)], check=True
            )
        (folder / "done").touch()
    return folder


def medians(commands: dict[str, list[object]], runs: int) -> dict[str, Cost]:
    rounds = [[measure(*command, quiet=True) for command in commands.values()] for _ in range(runs)]
    return {
        name: Cost(*map(statistics.median, zip(*costs, strict=True)))
        for name, costs in zip(commands, zip(*rounds, strict=True), strict=True)
    }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("work", type=Path)
    parser.add_argument("--yardstick", type=Path, default=Path("../shared/yardstick"))
    parser.add_argument("--macs3", default="macs3", help="the executable")
    parser.add_argument("--runs", type=int, default=3)
    parser.add_argument("--deep", action="store_true", help="also run 100 M + 100 M reads")
    args = parser.parse_args()
    big = experiment(args.work / "big", 20_000_000, args.yardstick)

    def pics(folder: Path, kind: str) -> list[object]:
        reads = [folder / f"chip.{kind}", "-c", folder / f"control.{kind}"]
        return [BIN / "pics-call", *reads, "-q", "--threads", 2, "-o", folder / f"{kind}.tsv"]

    def macs3(kind: str) -> list[object]:
        reads = ["-t", big / f"chip.{kind}", "-c", big / f"control.{kind}"]
        options = ["-g", "2.88e9", "--threads", 2, "--verbose", 0, "--outdir", big / "macs3"]
        return [args.macs3, "callpeak", *reads, *options]

    bams = [big / "chip.bam", big / "control.bam"]
    count = 'samtools view -c -@2 "$0" && samtools view -c -@2 "$1"'
    commands = {
        "MACS3, BAM": macs3("bam"),
        "pics-call, BAM": pics(big, "bam"),
        "five-step pipe, BAM": ["bash", "-c", PIPE, BIN, *bams, big / "pipe.tsv"],
        "samtools view -c, both BAMs": ["bash", "-c", count, *bams],
        "MACS3, BED.gz": macs3("bed.gz"),
        "pics-call, BED.gz": pics(big, "bed.gz"),
    }
    against = {
        "pics-call, BAM": "MACS3, BAM",
        "five-step pipe, BAM": "pics-call, BAM",
        "samtools view -c, both BAMs": "MACS3, BAM",
        "pics-call, BED.gz": "MACS3, BED.gz",
    }
    if args.deep:
        name = "pics-call, BAM, 100 M + 100 M"
        commands[name] = pics(experiment(args.work / "deep", 100_000_000, args.yardstick), "bam")
        against[name] = "pics-call, BAM"
    costs = medians(commands, args.runs)
    if (big / "pipe.tsv").read_bytes() != (big / "bam.tsv").read_bytes():
        sys.exit("the pipe and pics-call wrote different tables")

    starts: dict[str, list[object]] = {
        f"pics-{t} --help": [BIN / f"pics-{t}", "--help"] for t in TOOLS
    }
    starts["import numpy"] = [sys.executable, "-c", "import numpy"]
    started = medians(starts, 5 * args.runs)
    costs["import numpy"] = started.pop("import numpy")
    costs["slowest --help"], against["slowest --help"] = max(started.values()), "import numpy"

    print("| Work | Wall time | Peak memory | Time, relative to |\n| --- | --- | --- | --- |")
    for name, cost in costs.items():
        peer = against.get(name)
        ratio = f"{cost.seconds / costs[peer].seconds:.2f} of {peer}" if peer else ""
        print(f"| {name} | {cost.seconds:.2f} s | {cost.gigabytes * 1000:,.0f} MB | {ratio} |")


if __name__ == "__main__":
    main()
