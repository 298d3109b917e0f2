"""Learning a Tn5 library's footprint, and from it the model that finds its events."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from pics_tools.genome import Floats, Ints, Library
from pics_tools.model.candidates import Candidates
from pics_tools.model.counting import expand, strands
from pics_tools.model.gaps import Gaps
from pics_tools.model.profile.learning import model_of_profile
from pics_tools.model.profile.seeds import FEWEST_SEEDS
from pics_tools.model.profile.site_model import SiteModel
from pics_tools.model.profile.strand_profile import Profile
from pics_tools.model.transposase.cut_sites import CORE, exposure_of
from pics_tools.model.transposase.cuts import Cuts, cuts_of
from pics_tools.model.transposase.footprint import (
    BIN,
    LEAN_GAIN,
    WINDOW,
    Footprint,
    learn_footprint,
    pooled,
    relative_to_edges,
    site_weights,
)

# Strong sites are sought as if fragments were this long; a Tn5 library's own need not cover them.
SEED_SCALE = 200
# The closest t counts as this many sites in the strand profile, so that chance leaves no holes.
_T_SITES = 10


def _densest(seeds: Candidates, cuts: Cuts) -> Ints:
    """In each seed, the offset that has most cuts around it."""
    steps, region = expand(seeds.start // BIN, seeds.end // BIN + 1)
    keys = seeds.base[region] + BIN * steps
    order = np.lexsort([-cuts.near(keys, CORE) - cuts.near(keys, CORE // 2), region])
    return BIN * steps[order[np.diff(region[order], prepend=-1) > 0]]


def _strand_profile(heights: Floats, sites: int) -> Profile:
    found = Profile.of_samples(np.maximum(heights - 1, 1e-9), BIN)
    t, trust = Profile.of_t(*found.closest_t(), found.reach), sites / (sites + _T_SITES)
    return Profile.of(trust * found.density + (1 - trust) * t.density)


def _allowing_for_lean(model: SiteModel, library: Library) -> SiteModel:
    ends = 1 + len(library.pair_start) / max(library.size, 1)
    return replace(model, split_penalty=max(model.split_penalty, LEAN_GAIN * ends))


def unlearned_model(library: Library) -> SiteModel:
    """With tails that reach the far end of a pair."""
    sigma = CORE * (1 + len(library.pair_start) / max(library.size, 1))
    return _allowing_for_lean(SiteModel.of_profile(Profile.of_t(0, sigma)), library)


def learn_from_cuts(seeds: Candidates, threads: int) -> tuple[Footprint, SiteModel] | None:
    """None if the seeds are too few."""
    if len(seeds) < FEWEST_SEEDS:
        return None
    cuts = cuts_of(seeds.reads).merged
    centre = _densest(seeds, cuts)
    keys = seeds.base + centre
    counts = cuts.binned(keys, WINDOW, BIN)
    exposure = exposure_of(seeds, Gaps(), np.arange(len(seeds)), centre)
    footprint = learn_footprint(counts, exposure)
    posterior = site_weights(counts) * footprint.posterior(counts, exposure)
    forward, reverse = (
        pooled(Cuts(ends, np.ones(len(ends))).binned(keys, WINDOW, BIN), posterior)
        for ends in strands(seeds.reads)
    )
    profile = _strand_profile(relative_to_edges(forward[::-1] + reverse), len(seeds))
    return footprint, _allowing_for_lean(model_of_profile(seeds, profile, threads), seeds.reads)
