"""Plant close pairs or unmappable gaps in real single-end reads, where the answer is still known.

Sites are motif occurrences with no other nearby and a clean pile of reads on both sides, chosen
without any peak caller. Writes chip.bed and truth.bed, and for gaps unmappable.bed. Pairs mean
something only from 75 bp up: closer than that, one call in the middle passes for both.
"""

from __future__ import annotations

import argparse
from collections.abc import Iterable
from pathlib import Path

import numpy as np

from measure import PLANTED, count, read_motifs, rows

SITES, FLANK, SPACING, COPIES = 100, 1000, 5000, 3
ALONE = 500  # bp to the next motif
# A site's own reads start within NEAR bp before it. Those that start beyond it are stray.
NEAR, STRAY_FROM, STRAY_TO, STRAY_SHARE = 150, 30, 300, 0.3


def read_bed(path: Path) -> tuple[str, np.ndarray]:
    """Return the one chromosome's name and its reads as rows of start, end, is reverse."""
    table = rows(path)
    return table[0][0], np.array([(int(row[1]), int(row[2]), row[5] == "-") for row in table])


def read_length(reads: np.ndarray) -> int:
    return int(np.median(reads[:, 1] - reads[:, 0]))


def clean_sites(reads: np.ndarray, motifs: np.ndarray, n: int = SITES) -> np.ndarray:
    forward = np.unique(reads[reads[:, 2] == 0, 0])
    reverse = np.unique(reads[reads[:, 2] == 1, 1] - 1)
    at = motifs[count(motifs, motifs - ALONE, motifs + ALONE) == 1].astype(int)
    support = np.minimum(count(forward, at - NEAR, at), count(reverse, at, at + NEAR))
    stray = count(forward, at + STRAY_FROM, at + STRAY_TO)
    stray += count(reverse, at - STRAY_TO, at - STRAY_FROM)
    clean_support = np.where(stray <= STRAY_SHARE * support, support, 0)
    return at[np.argsort(-clean_support, kind="stable")[:n]]


def moved_pile(reads: np.ndarray, site: int, to: int, flank: int = FLANK) -> np.ndarray:
    return reads[np.abs(reads[:, 0] - site) < flank] + np.array([1, 1, 0]) * (to - site)


def write_reads(path: Path, contigs: dict[str, np.ndarray]) -> None:
    with open(path, "w") as out:
        for name, reads in contigs.items():
            for start, end, reverse in reads[np.argsort(reads[:, 0], kind="stable")].tolist():
                out.write(f"{name}\t{start}\t{end}\t.\t60\t{'+-'[reverse]}\n")


def write_truth(path: Path, sites: Iterable[tuple[str, int]]) -> None:
    path.write_text("".join(f"{chrom}\t{at}\t{at + 1}\t.\t99\n" for chrom, at in sites))


def plant(reads: Path, motifs: Path, out: Path, pairs: int = 0, gaps: int = 0) -> Path:
    """Write the planted experiment into `out`, and return that."""
    chrom, real = read_bed(reads)
    sites = clean_sites(real, read_motifs(motifs)[chrom])
    length = read_length(real)
    piles, truth, hidden = [], [], []
    for i, site in enumerate(sites):
        at = (i + 1) * SPACING
        pile = moved_pile(real, site, at)
        truth.append(at)
        if pairs:
            pile = np.r_[pile, moved_pile(real, sites[i - 1], at + pairs)]
            truth.append(at + pairs)
        if gaps:
            # Hide the 5' ends nearest the site, on the forward and reverse side in turn.
            start = at - gaps if i % 2 else at - length + 1
            pile = pile[(pile[:, 0] < start) | (pile[:, 0] >= start + gaps)]
            hidden.append(f"{PLANTED}\t{start}\t{start + gaps}\n")
        piles.append(pile)
    out.mkdir(parents=True, exist_ok=True)
    # Untouched copies keep planted sites a minority, as they are in an experiment.
    contigs = {f"copy{i}": real for i in range(COPIES)} | {PLANTED: np.concatenate(piles)}
    write_reads(out / "chip.bed", contigs)
    write_truth(out / "truth.bed", ((PLANTED, at) for at in truth))
    if hidden:
        (out / "unmappable.bed").write_text("".join(hidden))
    return out


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("reads", type=Path, help="BED6 of one chromosome")
    parser.add_argument("motifs", type=Path)
    parser.add_argument("out", type=Path)
    kind = parser.add_mutually_exclusive_group(required=True)
    kind.add_argument("--pairs", type=int, metavar="BP", help="overlay sites this far apart")
    kind.add_argument("--gaps", type=int, metavar="BP", help="hide this many read starts")
    kind.add_argument("--singles", action="store_true", help="copy the sites unchanged")
    args = parser.parse_args()
    plant(args.reads, args.motifs, args.out, args.pairs or 0, args.gaps or 0)


if __name__ == "__main__":
    main()
