"""Lay real ChIP-seq read piles on a real genome, at sites known from another assay.

The piles are those of plant.py, thinned to a range of strengths. The sequence is untouched, so its
weak motifs, missing motifs and decoys are real. Writes chip.bed and truth.bed.
"""

from __future__ import annotations

import argparse
from pathlib import Path

import numpy as np

from measure import open_text, read_motifs, rows
from plant import clean_sites, moved_pile, read_bed, read_length, write_reads, write_truth

PILES, FLANK, BACKGROUND_PER_BP, THINNEST = 300, 500, 0.002, 0.25


def contig_lengths(fasta: Path) -> dict[str, int]:
    with open_text(fasta) as text:
        records = [record.split("\n", 1) for record in text.read().split(">")[1:]]
    return {title.split()[0]: len(bases) - bases.count("\n") for title, bases in records}


def graft(
    reads: Path, motifs: Path, genome: Path, sites: Path, out: Path, shift: int = 0, seed: int = 1
) -> Path:
    """Write the grafted experiment into `out`, and return that."""
    rng = np.random.default_rng(seed)
    chrom, real = read_bed(reads)
    donors = clean_sites(real, read_motifs(motifs)[chrom], PILES)
    length = read_length(real)
    truth = [(row[0], int(row[1]) + shift) for row in rows(sites)]
    contigs = {}
    for name, size in contig_lengths(genome).items():
        start = rng.integers(0, size - length, int(size * BACKGROUND_PER_BP))
        piles = [np.c_[start, start + length, rng.random(len(start)) < 0.5]]
        for at in (at for contig, at in truth if contig == name):
            pile = moved_pile(real, rng.choice(donors), at, FLANK)
            piles.append(pile[rng.random(len(pile)) < rng.uniform(THINNEST, 1)])
        laid = np.concatenate(piles)
        contigs[name] = laid[(laid[:, 0] >= 0) & (laid[:, 1] <= size)]
    out.mkdir(parents=True, exist_ok=True)
    write_reads(out / "chip.bed", contigs)
    write_truth(out / "truth.bed", truth)
    return out


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("reads", type=Path, help="BED6 of one chromosome: the piles")
    parser.add_argument("motifs", type=Path, help="that factor's motifs")
    parser.add_argument("genome", type=Path, help="FASTA to lay them on")
    parser.add_argument("sites", type=Path, help="BED of sites in it")
    parser.add_argument("out", type=Path)
    parser.add_argument("--shift", type=int, default=0, help="move the sites this far, off motifs")
    parser.add_argument("--seed", type=int, default=1)
    graft(**vars(parser.parse_args()))


if __name__ == "__main__":
    main()
