"""Simulate ChIP-seq with known binding sites, from a physical model rather than from PICS's own.

A bound fragment has a gamma-distributed length and covers its site at a Beta(2, 2) offset, so
strand profiles are skewed and bounded: nothing like a t distribution. Background follows a slowly
varying accessibility field, shared with the control, with copy-number gains.

Runs with one --seed and different --library numbers are replicates: the same sites, other reads.
Writes chip.bed.gz, control.bed.gz, chrom.sizes and truth.bed, whose score is a site's reads.
"""

from __future__ import annotations

import argparse
import gzip
from dataclasses import dataclass, field, fields
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.random import Generator

READ_LENGTH = 50
FRAGMENT_SHAPE = 12
BIN = 1000
SMOOTHED_BINS = 9
BINS_PER_GAIN, GAIN_BINS, GAIN_FOLD = 5000, 50, 4
SITE_SPACING = 4000
LIBRARY_SPREAD = 0.2


def _option(default: float, text: str) -> Any:
    return field(default=default, metadata={"help": text})


@dataclass(frozen=True)
class Design:
    genome: int = _option(40_000_000, "genome size")
    chroms: int = _option(2, "chromosomes")
    reads: int = _option(400_000, "ChIP reads")
    control: float = _option(1.0, "control reads per ChIP read")
    sites: int = _option(1000, "binding sites")
    frip: float = _option(0.15, "share of ChIP reads that come from sites")
    spread: float = _option(1.0, "log-normal spread of site strength")
    fragment: float = _option(200.0, "mean fragment length")
    seed: int = _option(1, "random seed")
    library: int = _option(0, "number of this replicate, from 1")
    private: int = _option(0, "with --library: peaks of this library alone, left out of truth.bed")
    fold: float = _option(1.0, "with --library: factor on every fifth site of each chromosome")
    shared: float = _option(0.0, "share of the sites that the control has too, not in truth.bed")


class Reads(NamedTuple):
    start: np.ndarray
    reverse: np.ndarray


class Chromosome(NamedTuple):
    chip: Reads
    control: Reads
    sites: np.ndarray
    reads_of_sites: np.ndarray


def _fragment_lengths(rng: Generator, n: int, mean: float) -> np.ndarray:
    lengths = rng.gamma(FRAGMENT_SHAPE, mean / FRAGMENT_SHAPE, n)
    return np.maximum(lengths, READ_LENGTH).astype(np.int64)


def _read_one_end(rng: Generator, left: np.ndarray, length: np.ndarray) -> Reads:
    reverse = rng.random(len(left)) < 0.5
    return Reads(np.where(reverse, left + length - READ_LENGTH, left).astype(np.int64), reverse)


def _accessibility(rng: Generator, size: int) -> np.ndarray:
    noise = rng.normal(0, 1, size // BIN - 2)
    openness = np.exp(np.convolve(noise, np.ones(SMOOTHED_BINS) / SMOOTHED_BINS, "same"))
    for start in rng.integers(0, len(openness), len(openness) // BINS_PER_GAIN + 1):
        openness[start : start + GAIN_BINS] *= GAIN_FOLD
    return openness


def _background(rng: Generator, openness: np.ndarray, n: int, fragment: float) -> Reads:
    bins = np.repeat(np.arange(len(openness)), rng.multinomial(n, openness / openness.sum()))
    left = bins * BIN + rng.integers(0, BIN, n)
    return _read_one_end(rng, left, _fragment_lengths(rng, n, fragment))


def _bound_fragments(
    rng: Generator, places: np.ndarray, counts: np.ndarray, fragment: float
) -> tuple[np.ndarray, np.ndarray]:
    length = _fragment_lengths(rng, counts.sum(), fragment)
    return np.repeat(places, counts) - np.floor(rng.beta(2, 2, len(length)) * length), length


def _in_order(*parts: Reads) -> Reads:
    start, reverse = map(np.concatenate, zip(*parts, strict=True))
    order = np.argsort(start, kind="stable")
    return Reads(start[order], reverse[order])


def _with_peaks(
    rng: Generator, reads: Reads, places: np.ndarray, expected: np.ndarray, fragment: float
) -> Reads:
    """Put peaks in the place of as many other reads, which keeps the depth."""
    peaks = _read_one_end(rng, *_bound_fragments(rng, places, rng.poisson(expected), fragment))
    kept = rng.permutation(len(reads.start))[len(peaks.start) :]
    return _in_order(Reads(reads.start[kept], reads.reverse[kept]), peaks)


def _chromosome(number: int, genome: Generator, library: Generator, design: Design) -> Chromosome:
    size, n_sites, n_reads = (
        total // design.chroms for total in (design.genome, design.sites, design.reads)
    )
    openness = _accessibility(genome, size)
    slots = np.sort(genome.choice(size // SITE_SPACING - 2, n_sites, replace=False) + 1)
    places = sites = slots * SITE_SPACING + genome.integers(0, BIN, n_sites)
    strength = genome.lognormal(0, design.spread, n_sites)
    expected = strength / max(strength.sum(), 1e-9) * n_reads * design.frip
    if design.library:
        expected *= library.lognormal(0, LIBRARY_SPREAD, n_sites)
        expected[::5] *= design.fold
        artefacts = design.private // design.chroms
        places = np.r_[sites, library.integers(SITE_SPACING, size - SITE_SPACING, artefacts)]
        expected = np.r_[expected, library.choice(expected, artefacts)]
    counts = library.poisson(expected)
    bound = _bound_fragments(library, places, counts, design.fragment)
    noise = _background(library, openness, n_reads - counts.sum(), design.fragment)
    chip = _in_order(_read_one_end(library, *bound), noise)
    control_reads = int(n_reads * design.control)
    control = _in_order(_background(library, openness, control_reads, design.fragment))

    true = np.arange(n_sites)
    if design.shared:
        # Streams of their own leave the ChIP reads as they are without --shared.
        choosing, drawing = (
            np.random.default_rng(np.random.SeedSequence(design.seed, spawn_key=key))
            for key in ([number], [number, design.library])
        )
        shared = choosing.permutation(n_sites)[: round(design.shared * n_sites)]
        in_control = expected[shared] * design.control
        control = _with_peaks(drawing, control, sites[shared], in_control, design.fragment)
        true = np.setdiff1d(true, shared)
    return Chromosome(chip, control, sites[true], counts[true])


def _bed(name: str, reads: Reads) -> str:
    return "".join(
        f"{name}\t{start}\t{start + READ_LENGTH}\t.\t60\t{'+-'[reverse]}\n"
        for start, reverse in zip(reads.start.tolist(), reads.reverse.tolist(), strict=True)
    )


def simulate(out: Path, **options: Any) -> Path:
    """Write an experiment into `out`, and return that; the options are the fields of Design."""
    design = Design(**options)
    if not 0 <= design.shared <= 1:
        raise ValueError(f"shared is {design.shared}, but a share lies between 0 and 1")
    out.mkdir(parents=True, exist_ok=True)
    genome = np.random.default_rng(design.seed)
    library = np.random.default_rng([design.seed, design.library]) if design.library else genome
    with (
        gzip.open(out / "chip.bed.gz", "wt", 1) as chip,
        gzip.open(out / "control.bed.gz", "wt", 1) as control,
        open(out / "truth.bed", "w") as truth,
        open(out / "chrom.sizes", "w") as sizes,
    ):
        for number in range(1, design.chroms + 1):
            name, made = f"chr{number}", _chromosome(number, genome, library, design)
            chip.write(_bed(name, made.chip))
            control.write(_bed(name, made.control))
            for site, reads in zip(made.sites, made.reads_of_sites, strict=True):
                truth.write(f"{name}\t{site}\t{site + 1}\t.\t{reads}\n")
            sizes.write(f"{name}\t{design.genome // design.chroms}\n")
    return out


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("out", type=Path)
    for option in fields(Design):
        parser.add_argument(
            f"--{option.name}",
            type=type(option.default),
            default=option.default,
            help=f"{option.metadata['help']} (default: %(default)s)",
        )
    simulate(**vars(parser.parse_args()))


if __name__ == "__main__":
    main()
