"""Write coverage beside deepTools' bamCoverage, on 2 threads; print time, memory and agreement.

Our time is that of all of pics-segment, reading included. With a control, the fold enrichment is
compared with bamCompare's too. The BAM files must be sorted; a missing index is made.
"""

from __future__ import annotations

import argparse
import sys
import tempfile
from pathlib import Path

import numpy as np
import pyBigWig
import pysam

from measuring import measure

BIN = Path(sys.executable).parent
BINS_AT_ONCE = 1_000_000


def agreement(ours: Path, theirs: Path, size: int) -> str:
    """Compare the first base of every bin. deepTools keeps six digits."""
    first, second = pyBigWig.open(str(ours)), pyBigWig.open(str(theirs))
    if first.chroms() != second.chroms():
        sys.exit("the two tracks list different contigs")
    bins = different = 0
    for name, length in first.chroms().items():
        for low in range(0, length, BINS_AT_ONCE * size):
            window = name, low, min(low + BINS_AT_ONCE * size, length)
            a, b = (np.asarray(x.values(*window, numpy=True))[::size] for x in (first, second))
            bins += len(a)
            different += int((~np.isclose(a, b, rtol=1e-4, atol=0)).sum())
    return f"{different:,} of {bins:,}"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("chip", type=Path)
    parser.add_argument("-c", "--control", type=Path)
    parser.add_argument("--deeptools", type=Path, default=Path(), help="its folder of executables")
    parser.add_argument("--fragment-length", type=int, default=200)
    parser.add_argument("--bin-size", type=int, default=10)
    args = parser.parse_args()
    for bam in filter(None, (args.chip, args.control)):
        with pysam.AlignmentFile(bam) as file:
            if not file.has_index():
                pysam.index(str(bam))
    length, size = args.fragment_length, args.bin_size
    ours = [BIN / "pics-segment", args.chip, "-q", "--threads", 2, "-o", "/dev/null"]
    ours += ["--keep-duplicates", "all", "--min-mapq", 0]
    ours += ["--fragment-length", length, "--bin-size", size]
    shared = ["--extendReads", length, "--binSize", size, "--samFlagExclude", 2820, "-p", 2]
    jobs = {"bamCoverage": (["--coverage"], ["-b", args.chip, "--normalizeUsing", "CPM"])}
    if args.control:
        with pysam.AlignmentFile(args.chip) as chip, pysam.AlignmentFile(args.control) as control:
            ratio = chip.mapped / control.mapped
        jobs["bamCompare"] = (
            ["-c", args.control, "--scale-factor", ratio, "--fold-enrichment"],
            ["-b1", args.chip, "-b2", args.control, "--operation", "ratio"],
        )
    print("| Peer | Its time | Ours | Times as fast | Our peak memory | Bins that differ |")
    print("| --- " * 6 + "|")
    with tempfile.TemporaryDirectory() as scratch:
        own, other = Path(scratch, "ours.bw"), Path(scratch, "theirs.bw")
        for peer, (options, peer_options) in jobs.items():
            cost = measure(*ours, *options, own)
            peer_cost = measure(args.deeptools / peer, *peer_options, *shared, "-o", other)
            print(
                f"| {peer} | {peer_cost.seconds:.1f} s | {cost.seconds:.1f} s "
                f"| {peer_cost.seconds / cost.seconds:.1f} | {cost.gigabytes * 1000:,.0f} MB "
                f"| {agreement(own, other, size)} |"
            )


if __name__ == "__main__":
    main()
