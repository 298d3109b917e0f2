"""Joining the models of replicates, and learning how far they disagree on positions."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from pics_tools.genome import Floats, Ints
from pics_tools.model.candidates import Candidates
from pics_tools.model.counting import count_all
from pics_tools.model.gaps import Gaps
from pics_tools.model.library.scale import weighted_median
from pics_tools.model.profile.error_bars import ErrorModel
from pics_tools.model.profile.learning import isolated_events, library_at
from pics_tools.model.profile.placing import Placements, dispersion_of, place_sites
from pics_tools.model.profile.read_ends import ReadEnds
from pics_tools.model.profile.seeds import FEWEST_SEEDS
from pics_tools.model.profile.site_model import SiteModel

# The noise is the least at which this share of the disagreements lies within its interval.
_HELD, _Z_HELD = 0.9, 1.645
_Z_95 = 1.96
_NOISES = np.concatenate([[0], np.geomspace(0.5, 200, 80)])
# A library needs this many reads at a site, beyond the background's noise, to have an opinion.
_LEAST_READS = 5
_READS_TO_REFINE = 500
# Even a failed library keeps a weight, so that its reads do not have an intensity of zero.
_LEAST_SITE_SHARE = 1e-3


@dataclass(frozen=True)
class Joint:
    model: SiteModel
    shifts: Floats  # each library's median distance from the others' position; NaN if unknown
    agreements: Floats  # the share of those distances within the 95% interval that reads give


def _site_shares(seeds: Candidates, background: Floats) -> Floats:
    """Each library's part of the reads above background, every strong region counting alike."""
    low, high = seeds.base + seeds.start, seeds.base + seeds.end
    counts = np.array([count_all(reads, low, high) for reads in seeds.libraries])
    excess = counts - background[:, None] * seeds.rate * (high - low)
    shares = (excess / np.maximum(excess.sum(axis=0), 1)).sum(axis=1) if len(seeds) else background
    shares = np.maximum(shares / max(shares.sum(), 1e-9), _LEAST_SITE_SHARE)
    return shares / shares.sum()


def _positions(
    seeds: Candidates,
    joint: Placements,
    chosen: Ints,
    model: SiteModel,
    alone: Sequence[SiteModel],
    threads: int,
) -> Floats:
    """Place each isolated site by each library alone: mu and variance, NaN for too few reads."""
    start, wanted = seeds.start.copy(), np.zeros(len(seeds), bool)
    start[joint.region[chosen]], wanted[joint.region[chosen]] = joint.mu[chosen], True
    found = np.full((2, len(alone), len(seeds)), np.nan)
    for i, (reads, own) in enumerate(zip(seeds.libraries, alone, strict=True)):
        rate = seeds.rate * model.libraries[i].background_share
        near = replace(seeds, start=start, end=start + 1, rate=rate)
        ends = ReadEnds.of([reads], len(seeds))
        placed = place_sites(near, ends, Gaps(), replace(own, most=1), threads)
        dispersion = dispersion_of(near, ends, Gaps(), own, placed)
        variance = own.errors.variance(placed.variance, dispersion, placed.size, placed.doubt)
        stray = rate * own.profile.width
        sure = wanted[placed.region] & (
            placed.size >= _LEAST_READS + 3 * np.sqrt(stray[placed.region])
        )
        found[:, i, placed.region[sure]] = placed.mu[sure], variance[sure]
    return found[..., np.isfinite(found[0]).sum(axis=0) > 1]


def _refined(model: SiteModel, seeds: Candidates, joint: Placements, chosen: Ints) -> SiteModel:
    libraries = []
    for library, reads in zip(model.libraries, seeds.libraries, strict=True):
        own = joint._replace(size=joint.size * library.site_share)
        if own.size[chosen].sum() >= _READS_TO_REFINE:
            found = library_at(ReadEnds.of([reads], len(seeds)), own, chosen, library.profile)[0]
            library = replace(library, profile=found.profile, pair_ends=found.pair_ends)
        libraries.append(library)
    return replace(model, libraries=tuple(libraries))


def _from_the_others(mu: Floats, variance: Floats) -> tuple[Floats, Floats]:
    """Each position's distance from the others' weighted mean, and that in standard errors."""
    weight = np.nan_to_num(1 / variance)
    weighted = weight * np.nan_to_num(mu)
    others = weight.sum(axis=0) - weight
    distance = np.abs(mu - (weighted.sum(axis=0) - weighted) / others)
    return distance, distance / np.sqrt(variance + 1 / others)


def join(
    alone: Sequence[SiteModel], rates: Floats, seeds: Candidates, refine: bool, threads: int
) -> Joint:
    """`rates` are the libraries' backgrounds, and `seeds` the strongest regions of their pool.

    With `refine` each profile is learned again at the joint positions, which are sharper.
    """
    background = rates / rates.sum()
    shares = _site_shares(seeds, background)
    parts = zip(alone, shares.tolist(), background.tolist(), strict=True)
    libraries = tuple(replace(own.pooled, site_share=s, background_share=b) for own, s, b in parts)
    penalty = float(shares @ [own.split_penalty for own in alone])
    # A site's biases come mostly from its sequence, so replicates do not average them out.
    roughness = float(shares @ [own.errors.roughness for own in alone])
    model = SiteModel(libraries, penalty, ErrorModel(roughness), most=4)
    shifts, agreements = np.full((2, len(alone)), np.nan)
    if len(seeds) < FEWEST_SEEDS:
        return Joint(model, shifts, agreements)
    joint = place_sites(seeds, ReadEnds.of(seeds.libraries, len(seeds)), Gaps(), model, threads)
    chosen = isolated_events(joint, model.profile.width)
    if refine and len(chosen) >= FEWEST_SEEDS:
        model = _refined(model, seeds, joint, chosen)
    mu, variance = _positions(seeds, joint, chosen, model, alone, threads)
    judged = np.isfinite(mu).sum(axis=1) >= FEWEST_SEEDS
    if not judged.any():
        return Joint(model, shifts, agreements)
    distance, z = (values[judged] for values in _from_the_others(mu, variance))
    shifts[judged] = np.nanmedian(distance, axis=1)
    agreements[judged] = (z < _Z_95).sum(axis=1) / np.isfinite(z).sum(axis=1)
    held = [
        np.nanquantile(_from_the_others(mu, variance + noise**2)[1][judged], _HELD, axis=1)
        <= _Z_HELD
        for noise in _NOISES[:-1]
    ]
    needed = _NOISES[np.argmax([*held, np.ones(len(z), bool)], axis=0)]
    # A library that does not belong must not widen the error bars of those that do.
    noise = weighted_median(needed, shares[judged])
    errors = ErrorModel(roughness, float(noise * np.linalg.norm(shares)))
    return Joint(replace(model, errors=errors), shifts, agreements)
