"""Simulate a Tn5 assay: cuts beside bound proteins, under a preference for some sequences."""

from __future__ import annotations

from pathlib import Path

import numpy as np

SPACING = 8000
READ_LENGTH = 36
BOTH_SIDES = 0.15  # the chance that the fragment on the other side of a cut is read too


def simulate_cuts(
    out: Path,
    sites: int = 200,
    depth: float = 25,
    protected: float = 20,
    tether: float = 40,
    both_ends: bool = True,
    background: float = 0.002,
    partner: int = 0,
    seed: int = 1,
) -> Path:
    """Write pairs.bedpe, first_mates.bed and truth.bed.

    A typical site has `depth` fragments, cut at least `protected` bp away and on average `tether`
    further. Unless `both_ends`, a fragment's second end is a random break, as in TIP-seq.
    `background` is in fragments a bp. With `partner`, each site has another that far away.
    """
    rng = np.random.default_rng(seed)
    size = (sites + 1) * SPACING
    truth = SPACING * np.arange(1, sites + 1) + rng.integers(-1000, 1000, sites)
    truth = np.sort([*truth, *(truth + partner)]) if partner else truth
    preference = rng.lognormal(0, 1.1, size)
    offsets = np.arange(-700, 701)
    fragments = []

    def add(chances: np.ndarray, first: int, count: int, tethered: bool) -> None:
        chances = chances * preference[first : first + len(chances)]
        cut, other = first + rng.choice(len(chances), (2, count), p=chances / chances.sum())
        if not tethered:
            other = cut + rng.choice([-1, 1], count) * rng.gamma(3, 65, count).astype(int)
        fragments.append(np.stack([cut, other], axis=1)[np.abs(cut - other) >= READ_LENGTH])

    for site in truth:
        beyond = np.abs(offsets) - protected
        reach = np.where(offsets < 0, *tether * rng.lognormal(0, 0.25, 2))
        flank = np.where(beyond >= 0, np.exp(-np.abs(beyond) / reach), 0.05)
        linker = 0.1 * np.exp(-(((np.abs(offsets) - 230) / 40) ** 2) / 2)
        left = rng.beta(5, 5)
        chances = (flank + linker) * np.where(offsets < 0, left, 1 - left) + 0.005
        add(chances, site + offsets[0], rng.poisson(depth * rng.lognormal(0, 0.6)), both_ends)
    add(np.ones(size - SPACING), SPACING // 2, int(background * size), False)

    cut, other = np.concatenate(fragments).T
    twin = rng.random(len(cut)) < BOTH_SIDES
    cut, other = np.append(cut, cut[twin]), np.append(other, (2 * cut - other)[twin])
    # A fragment takes in all nine bases that each of its cuts duplicated.
    start, end = np.minimum(cut, other) - 4, np.maximum(cut, other) + 5
    forward = cut < other
    mate = np.where(forward, start, end - READ_LENGTH)
    out.mkdir(parents=True, exist_ok=True)
    (out / "pairs.bedpe").write_text("".join(map("chr1\t{}\t{}\n".format, start, end)))
    strand = np.where(forward, "+", "-")
    rows = map("chr1\t{}\t{}\t.\t60\t{}\n".format, mate, mate + READ_LENGTH, strand)
    (out / "first_mates.bed").write_text("".join(rows))
    (out / "truth.bed").write_text("".join(f"chr1\t{x}\t{x + 1}\t.\t1\n" for x in truth))
    return out
