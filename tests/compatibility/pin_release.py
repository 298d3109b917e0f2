"""Pin a release: run this script with the Python in which that release is installed.

This writes releases/VERSION: a little of test-data/, the tables that the release makes of it, and
its options. The tests take every such folder, and nothing in one is ever edited.
"""

import gzip
import shutil
import subprocess
import sys
from importlib import import_module
from math import isfinite
from pathlib import Path

import pics_tools

HERE = Path(__file__).resolve().parent
TEST_DATA = HERE.parents[1] / "test-data"
BIN = Path(sys.executable).parent
# Enough to learn a profile from, with a close pair of sites and a site beside a repeat.
KEPT_BASES = {"chr1": 40_000, "chr2": 13_000}
READ_LENGTH = 36
VALUES_OF_FREE_TEXT = {
    "--keep-duplicates": ["auto", "all", "3"],
    "--profile": ["learned", "t", "x"],
}


def write_reads(folder, sample):
    """Write single reads, and pairs that begin with the same reads."""
    singles, pairs = [], []
    with gzip.open(TEST_DATA / f"{sample}.bed.gz", "rt") as lines:
        for number, line in enumerate(lines):
            chrom, start, end, *_, strand = line.split()
            length = 130 + number * 37 % 61
            left = int(start) if strand == "+" else int(end) - length
            if left >= 0 and int(end) < KEPT_BASES[chrom]:
                singles.append(line)
                pairs.append(f"{chrom}\t{left}\t{left + length}\n")
    for name, rows in ((f"{sample}.bed.gz", singles), (f"{sample}.bedpe.gz", pairs)):
        (folder / name).write_bytes(gzip.compress("".join(rows).encode(), mtime=0))


def write_tables(folder):
    def run(line, *paths):
        tool, *arguments = line.split()
        subprocess.run([BIN / tool, *arguments, *paths, "-q"], cwd=folder, check=True)

    run(f"pics-mappability -k {READ_LENGTH} -o mappability.bed", TEST_DATA / "genome.fa.gz")
    for preset in ("default", "paper"):
        (folder / preset).mkdir()
        for reads, ending, track in (
            ("single", "bed.gz", "--mappability mappability.bed"),
            ("paired", "bedpe.gz", ""),
        ):
            at = f"{preset}/{reads}"
            run(
                f"pics-segment chip.{ending} -c control.{ending} --with-null --preset {preset} "
                f"-o {at}.segment.tsv"
            )
            run(f"pics-fit {at}.segment.tsv {track} -o {at}.fit.tsv")
        at = f"{preset}/single"
        run(f"pics-filter {at}.fit.tsv -o {at}.filter.tsv")
        run(f"pics-filter {at}.fit.tsv --max-se 5 -o /dev/null --rejected {at}.rejected.tsv")
        run(f"pics-score {at}.filter.tsv -o {at}.score.tsv")
        run(f"pics-fdr {at}.score.tsv -o {at}.fdr.tsv --curve {at}.curve.tsv")
        # Without a control, a table has fewer columns.
        at = f"{preset}/alone"
        run(f"pics-segment chip.bed.gz --preset {preset} -o {at}.segment.tsv")
        run(f"pics-call chip.bed.gz --preset {preset} -o {at}.fdr.tsv")


def example_values(action):
    """Every choice of an option, or the extremes of its range."""
    if action.nargs == 0:
        return [""]
    if action.choices:
        return list(action.choices)
    if hasattr(action.type, "low"):
        return [str(bound) for bound in (action.type.low, action.type.high) if isfinite(bound)]
    several = ["x y"] if action.nargs in ("+", "*") else []
    return VALUES_OF_FREE_TEXT.get(next(iter(action.option_strings), ""), ["x", *several])


def write_options(folder):
    lines = []
    for tool in sorted(path.name for path in BIN.glob("pics-*")):
        parser = import_module(f"pics_tools.cli.{tool.removeprefix('pics-')}").build_parser()
        for action in parser._actions:
            if action.dest in ("help", "version"):
                continue
            for name in action.option_strings or [""]:
                for value in example_values(action):
                    arguments = f"{name} {value}".split()
                    parser.parse_args(arguments)
                    lines.append(" ".join([tool, *arguments]) + "\n")
    (folder / "options.txt").write_text("".join(lines))


def main():
    folder = HERE / "releases" / pics_tools.__version__
    if folder.exists():
        sys.exit(f"{folder} is pinned already; remove it to pin that release again")
    folder.mkdir(parents=True)
    try:
        for sample in ("chip", "control"):
            write_reads(folder, sample)
        write_tables(folder)
        write_options(folder)
    except BaseException:
        shutil.rmtree(folder)
        raise


if __name__ == "__main__":
    main()
