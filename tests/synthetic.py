"""Small simulated libraries, written as BED."""

import numpy as np

READ = 36


def fragments(rng, sites, reads, size=0, background=0.0, mean=160):
    """Return starts and lengths: `reads` fragments over each site, and a flat background."""
    centres = np.r_[
        np.repeat(sites, reads), rng.integers(500, max(size, 501), int(size * background))
    ]
    lengths = np.maximum(rng.gamma(14, mean / 14, len(centres)), READ).astype(int)
    return (centres - np.floor(rng.beta(2, 2, len(centres)) * lengths)).astype(int), lengths


def single_reads(rng, *args, **options):
    """Return the leftmost position of one read of each fragment, and whether it is reverse."""
    start, length = fragments(rng, *args, **options)
    reverse = rng.random(len(start)) < 0.5
    return np.where(reverse, start + length - READ, start), reverse


def write_bed(path, left, reverse, chrom="chr1"):
    rows = zip(np.asarray(left).tolist(), np.asarray(reverse).tolist(), strict=True)
    path.write_text("".join(f"{chrom}\t{x}\t{x + READ}\t.\t60\t{'+-'[r]}\n" for x, r in rows))
    return path


def column(rows, name):
    return np.array([float(row[name]) for row in rows])


def errors(rows, sites):
    """The distance from each site to the nearest event."""
    return np.abs(column(rows, "mu") - np.asarray(sites)[:, None]).min(axis=1)
