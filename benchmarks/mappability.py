"""Time pics-mappability beside newmap, and on a genome of human size.

    python benchmarks/mappability.py WORK --newmap /path/to/bin/newmap

Exits with 1 if a target is missed, or if the two tools disagree. Targets apply only at the
default sizes.
"""

from __future__ import annotations

import argparse
import multiprocessing
import shutil
import sys
import tempfile
from pathlib import Path

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

from measuring import Cost, measure

Bases = NDArray[np.uint8]

PEER_MEGABASES, HUMAN_MEGABASES = 100, 3100
MIN_SPEEDUP, MAX_MINUTES, MAX_GIGABYTES = 20, 15, 8
CONTIGS = 24
LINE = 60
FAMILIES, LONGEST_REPEAT = 1000, 6000
REPEAT_SHARE, POLY_A_SHARE, GAP_SHARE = 0.10, 0.01, 0.005
LETTERS = np.frombuffer(b"ACGTN", np.uint8)


def make_contig(length: int, families: Bases, rng: Generator) -> Bases:
    """Random bases with copies of the families on both strands, runs of A, and a gap.

    The runs of A hold the very frequent K-mer. Each piece gets a slot of its own, so that none
    overwrites another.
    """
    bases = rng.integers(0, 4, length, np.uint8)
    slots = iter(LONGEST_REPEAT * rng.permutation(length // LONGEST_REPEAT))
    for share, filler in (REPEAT_SHARE, None), (POLY_A_SHARE, 0), (GAP_SHARE, 4):
        left = int(share * length)
        while left and (at := next(slots, None)) is not None:
            size = min(left, int(rng.integers(300, LONGEST_REPEAT)))
            if filler is None:
                copy = families[rng.integers(len(families)), :size]
                bases[at : at + size] = copy if rng.random() < 0.5 else 3 - copy[::-1]
            else:
                bases[at : at + size] = filler
            left -= size
    return bases


def write_genome(path: Path, megabases: float) -> None:
    rng = np.random.default_rng(1)
    # Few enough families that each has many copies, also in a small genome.
    count = int(np.clip(megabases, 1, FAMILIES))
    families = rng.integers(0, 4, (count, LONGEST_REPEAT), np.uint8)
    lines = -(-int(megabases * 1e6) // (CONTIGS * LINE))
    unfinished = path.with_suffix(".part")
    with unfinished.open("wb") as out:
        for number in range(1, CONTIGS + 1):
            text = np.full((lines, LINE + 1), ord("\n"), np.uint8)
            text[:, :LINE] = LETTERS[make_contig(lines * LINE, families, rng)].reshape(-1, LINE)
            out.write(b">chr%d\n" % number)
            out.write(text.data)
    unfinished.rename(path)


def cached_genome(work: Path, megabases: float) -> Path:
    path = work / f"genome_{megabases:g}Mb.fa"
    if not path.exists():
        print(f"making {path}", file=sys.stderr)
        # In another process, since a child's peak memory starts at that of its parent.
        maker = multiprocessing.Process(target=write_genome, args=(path, megabases))
        maker.start()
        maker.join()
        if maker.exitcode:
            sys.exit(f"could not make {path}")
    return path


def run_ours(genome: Path, track: Path, args: argparse.Namespace) -> Cost:
    tool = Path(sys.executable).with_name("pics-mappability")
    options = ["--read-length", args.read_length, "--threads", args.threads, "-o", track]
    if args.max_memory:
        options += ["--max-memory", args.max_memory]
    return measure(tool, genome, *options)


def run_newmap(genome: Path, folder: Path, args: argparse.Namespace) -> Cost:
    index = folder / "index.awfmi"
    options = ["--search-range", args.read_length, "--num-threads", args.threads]
    costs = (
        measure(args.newmap, "index", genome, "--output", index),
        measure(args.newmap, "search", genome, index, *options, "--output-directory", folder),
    )
    return Cost(sum(cost.seconds for cost in costs), max(cost.gigabytes for cost in costs))


def disagreements(track: Path, folder: Path, read_length: int) -> int:
    """Count the positions that only one of the tools calls unmappable.

    Contig ends are left out, since newmap searches for the part of a K-mer that fits there.
    """
    theirs = {
        path.name.split(".")[0]: np.fromfile(path, np.uint8) == 0
        for path in folder.glob("*.unique.uint8")
    }
    for line in track.read_text().splitlines():
        if not line.startswith("#"):
            name, start, end = line.split()
            theirs[name][int(start) : int(end)] ^= True
    return sum(int(flags[: 1 - read_length].sum()) for flags in theirs.values())


def report(tool: str, megabases: float, cost: Cost) -> None:
    print(f"| {tool} | {megabases:g} Mb | {cost.seconds:.1f} s | {cost.gigabytes:.2f} GB |")


def verdict(claim: str, met: bool, applies: bool = True) -> tuple[str, bool]:
    word = "no target at this size" if not applies else "met" if met else "MISSED"
    return f"{claim}: {word}", met or not applies


def beside_newmap(args: argparse.Namespace, scratch: Path) -> list[tuple[str, bool]]:
    genome, track = cached_genome(args.work, args.peer_size), scratch / "peer.bed"
    ours, theirs = run_ours(genome, track, args), run_newmap(genome, scratch, args)
    report("pics-mappability", args.peer_size, ours)
    report("newmap index and search", args.peer_size, theirs)
    speedup = theirs.seconds / ours.seconds
    differing = disagreements(track, scratch, args.read_length)
    return [
        verdict(
            f"{speedup:.0f} times as fast as newmap (target {MIN_SPEEDUP})",
            speedup >= MIN_SPEEDUP,
            args.peer_size == PEER_MEGABASES,
        ),
        verdict(f"{differing:,} positions differ from newmap's (target 0)", differing == 0),
    ]


def human_sized(args: argparse.Namespace, scratch: Path) -> list[tuple[str, bool]]:
    cost = run_ours(cached_genome(args.work, args.human_size), scratch / "human.bed", args)
    report("pics-mappability", args.human_size, cost)
    return [
        verdict(
            f"{args.human_size:g} Mb within {MAX_MINUTES} minutes and {MAX_GIGABYTES} GB",
            cost.seconds <= 60 * MAX_MINUTES and cost.gigabytes <= MAX_GIGABYTES,
            args.human_size == HUMAN_MEGABASES,
        )
    ]


def main() -> int:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("work", type=Path, help="folder that keeps the generated genomes")
    parser.add_argument("--only", choices=["peer", "human"], help="run one of the two benchmarks")
    parser.add_argument("--newmap", default="newmap", help="newmap's executable")
    parser.add_argument("--peer-size", type=float, default=PEER_MEGABASES, metavar="MB")
    parser.add_argument("--human-size", type=float, default=HUMAN_MEGABASES, metavar="MB")
    parser.add_argument("--read-length", type=int, default=36, metavar="K")
    parser.add_argument("--threads", type=int, default=2, metavar="N")
    parser.add_argument("--max-memory", type=float, metavar="GB", help="default: the tool's")
    args = parser.parse_args()
    if args.only != "human" and not shutil.which(args.newmap):
        parser.error(
            "newmap not found: `pip install newmap==0.3` and give --newmap, or --only human"
        )
    args.work.mkdir(parents=True, exist_ok=True)
    print("| Tool | Genome | Wall time | Peak memory |\n| --- | --- | --- | --- |")
    verdicts = []
    with tempfile.TemporaryDirectory(dir=args.work) as scratch:
        for name, benchmark in ("human", human_sized), ("peer", beside_newmap):
            if args.only in (None, name):
                verdicts += benchmark(args, Path(scratch))
    print("", *(text for text, _ in verdicts), sep="\n")
    return 0 if all(met for _, met in verdicts) else 1


if __name__ == "__main__":
    sys.exit(main())
