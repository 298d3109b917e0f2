"""Time pics-call beside MACS3, and at two depths; print a Markdown table.

The runs of a case alternate, and each figure is the median of its runs. Reads are simulated into
the work folder on first use. All cases together need samtools and 12 GB of disk.
"""

from __future__ import annotations

import argparse
import statistics
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import speed_inputs
from measuring import Cost, measure
from public_data import add_data_option

BIN = Path(sys.executable).parent
PIPE = """set -o pipefail; PATH="$0:$PATH"
pics-segment "$1" -c "$2" --with-null -q --threads "$4" | pics-fit -q --threads "$4" |
  pics-filter -q | pics-score -q | pics-fdr -q -o "$3"
"""
COUNT = 'for bam; do samtools view -c -@ "$0" "$bam" || exit; done'


class Work(NamedTuple):
    name: str
    command: list[object]
    against: str = ""


class Cases:
    """Each public method makes its inputs, and yields the work to time."""

    NAMES = ("bam", "bed", "pipe", "paired", "yeast", "growth", "help")

    def __init__(self, args: argparse.Namespace) -> None:
        self.args, self.threads, self.scale = args, args.threads, args.scale
        self.work = args.work if args.scale == 1 else args.work / f"scale-{args.scale}"

    def _pics(self, *arguments: object) -> list[object]:
        return [BIN / "pics-call", *arguments, "-q", "--threads", self.threads]

    def _beside_macs3(
        self, case: str, chip: Path, control: Path | None, *macs3: object
    ) -> Iterator[Work]:
        reads, peer = [chip, "-c", control] if control else [chip], f"MACS3, {case}"
        quietly = ["--threads", self.threads, "--verbose", 0, "--outdir", chip.parent / "macs3"]
        yield Work(peer, [self.args.macs3, "callpeak", "-t", *reads, *macs3, *quietly])
        yield Work(f"pics-call -o, {case}", self._pics(*reads, "-o", chip.parent / "out.tsv"), peer)
        if chip.suffix == ".bam":
            command = ["bash", "-c", COUNT, self.threads, *reads[::2]]
            yield Work(f"samtools view -c, {case}", command, peer)

    def _big(self, kind: str) -> tuple[Path, Path]:
        folder = speed_inputs.single_end(self.work / "big", self.scale)
        return folder / f"chip.{kind}", folder / f"control.{kind}"

    @property
    def _human(self) -> tuple[str, float]:
        return "-g", speed_inputs.HUMAN * self.scale

    def bam(self) -> Iterator[Work]:
        chip, control = self._big("bam")
        yield from self._beside_macs3("BAM", chip, control, *self._human)
        command = self._pics(chip, "-c", control, "--outdir", chip.parent / "results")
        yield Work("pics-call --outdir, BAM", command, "MACS3, BAM")

    def bed(self) -> Iterator[Work]:
        yield from self._beside_macs3("BED.gz", *self._big("bed.gz"), *self._human)

    def pipe(self) -> Iterator[Work]:
        chip, control = self._big("bam")
        called, piped = chip.parent / "called.tsv", chip.parent / "piped.tsv"
        yield Work("one process", self._pics(chip, "-c", control, "-o", called))
        # The shell fails if the two tables differ.
        script = f'{PIPE.rstrip()} && cmp "$3" "$5"'
        command = ["bash", "-c", script, BIN, chip, control, piped, self.threads, called]
        yield Work("five-step pipe", command, "one process")

    def paired(self) -> Iterator[Work]:
        folder = speed_inputs.paired_end(self.work / "paired", self.scale)
        reads = folder / "chip.bam", folder / "control.bam"
        yield from self._beside_macs3("paired BAM", *reads, "-f", "BAMPE", *self._human)

    def yeast(self) -> Iterator[Work]:
        tags = self.args.data / "reb1_yeast" / "chip.bed.gz"
        if not tags.exists():
            print(f"leaving out the yeast case, for want of {tags}", file=sys.stderr)
            return
        chip = speed_inputs.yeast(self.work / "yeast", self.scale, tags) / "chip.bam"
        options = "-g", 12e6, "--nomodel", "--extsize", 50
        yield from self._beside_macs3("deep yeast BAM", chip, None, *options)

    def growth(self) -> Iterator[Work]:
        fasta = speed_inputs.genome(self.work / "genome", self.scale) / "genome.fa"
        for millions in (20, 200):
            folder = self.work / f"reads-{millions}M"
            speed_inputs.replicates(folder, self.scale, millions * 10**6)
            reads = [folder / "chip1.bam", folder / "chip2.bam", "-c", folder / "control.bam"]
            extras = {"--replicates": [], "--genome": [fasta], "--coverage": [folder / "out.bw"]}
            choices = {"plain": [], "all three": list(extras)}
            if millions == 20:
                choices |= {option: [option] for option in extras}
            for name, chosen in choices.items():
                options = [word for option in chosen for word in (option, *extras[option])]
                command = self._pics(*reads, *options, "-o", folder / "out.tsv")
                against = (
                    f"20 M reads, {name}" if millions > 20 else "20 M reads, plain" * bool(chosen)
                )
                yield Work(f"{millions} M reads, {name}", command, against)

    def help(self) -> Iterator[Work]:
        yield Work("import numpy", [sys.executable, "-c", "import numpy"])
        for tool in sorted(BIN.glob("pics-*")):
            yield Work(f"{tool.name} --help", [tool, "--help"], "import numpy")


def report(works: list[Work], runs: int) -> None:
    rounds = [[measure(*work.command, quiet=True) for work in works] for _ in range(runs)]
    costs = {
        work.name: Cost(*map(statistics.median, zip(*its, strict=True)))
        for work, its in zip(works, zip(*rounds, strict=True), strict=True)
    }
    for name, _, peer in works:
        cost = costs[name]
        ratio = f"{cost.seconds / costs[peer].seconds:.2f} of {peer}" if peer else ""
        times = f"{cost.seconds:.2f} s | {cost.cpu_seconds:.2f} s"
        print(f"| {name} | {times} | {cost.gigabytes * 1000:,.0f} MB | {ratio} |", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("work", type=Path)
    parser.add_argument("--only", nargs="+", choices=Cases.NAMES, default=Cases.NAMES)
    parser.add_argument("--macs3", default="macs3", help="the executable")
    parser.add_argument("--runs", type=int, default=3, help="0 only makes the inputs")
    parser.add_argument("--threads", type=int, default=2)
    parser.add_argument("--scale", type=float, default=1, help="shrinks the inputs, for a trial")
    add_data_option(parser)
    args = parser.parse_args()
    print("| Work | Wall time | CPU time | Peak memory | Wall time, relative to |")
    print("| --- | --- | --- | --- | --- |")
    for case in args.only:
        works = list(getattr(Cases(args), case)())
        if args.runs:
            report(works, args.runs)


if __name__ == "__main__":
    main()
