"""Learning an experiment's profiles and background, and recording them."""

from __future__ import annotations

import logging
from dataclasses import replace

import numpy as np

from pics_tools.experiment.loading import Experiment
from pics_tools.experiment.slips import first_few, has_fatal_slip
from pics_tools.genome import Library
from pics_tools.model.candidates import gather
from pics_tools.model.library.fragment_length import fragment_length
from pics_tools.model.library.scale import background_rate, background_ratio
from pics_tools.model.profile.disagreement import join
from pics_tools.model.profile.learning import learn
from pics_tools.model.profile.seeds import AMPLE_READS, SeedSearch
from pics_tools.model.profile.site_model import UNLEARNED_SPLIT_PENALTY, SiteModel
from pics_tools.model.profile.strand_profile import Profile
from pics_tools.model.significance.unevenness import Spread, learned_spread
from pics_tools.model.transposase.cut_learning import SEED_SCALE, learn_from_cuts, unlearned_model
from pics_tools.model.transposase.footprint import BIN, Footprint
from pics_tools.model.transposase.signature import has_tn5_signature
from pics_tools.parallel import meanwhile
from pics_tools.settings import PAPER, FitSettings
from pics_tools.tables.facts import Facts, LearnedFacts
from pics_tools.tables.replicates import each_replicate

log = logging.getLogger(__name__)

_SIGMA_A_FRAGMENT = 45.3 / PAPER["xi"]  # the paper's proportion
_SHORTEST = 20
# The scale is worth a line in the log if it differs from the ratio of depths by this factor.
_NOTABLE = 1.25
# Where less than this share of the reads is background, the many weak sites pass for its
# unevenness. That is then held to the most that real input libraries were seen to have.
_LITTLE_BACKGROUND = 0.75
_MOST_UNEVEN_INPUT = 0.4


def _rounded(value: float) -> float:
    return float(f"{value:.5g}")


def learn_background(experiment: Experiment, genome: float, facts: Facts, threads: int) -> None:
    """`genome` is the size in force, which a user may have given."""
    place = experiment.ends, experiment.genome_size

    def record(learned: LearnedFacts, chip: Library, control: Library | None) -> None:
        with meanwhile(lambda: background_rate(chip, *place), threads) as rate:
            ratio = None if control is None else _rounded(background_ratio(chip, control, *place))
        learned.background_rate = _rounded(1000 * (rate.result() * experiment.genome_size / genome))
        learned.set(scale_factor=ratio)

    chip, control = experiment.chip, experiment.control
    record(facts.learned, chip, control)
    for i, replicate in enumerate(each_replicate(facts)):
        own = experiment.controls[i] if replicate.control else control
        record(replicate.learned, experiment.chips[i], own)
    if control is not None and (scale := facts.learned.scale_factor):
        depths = chip.size / control.size
        if not 1 / _NOTABLE < scale / depths < _NOTABLE:
            log.info(
                "where nothing binds, the ChIP has %.3g reads for each control read; the ratio of "
                "their depths is %.3g",
                scale,
                depths,
            )


def spread_of(experiment: Experiment, facts: Facts) -> Spread:
    width = round(2 * FitSettings.contour * (facts.learned.sigma or 1)) + 1
    floor = facts.genome_rate()
    spread = learned_spread(experiment.chip, experiment.ends, width, floor)
    background_share = floor * facts.learned.genome_size / max(experiment.chip.size, 1)
    if facts.reads.assay == "tn5" and background_share < _LITTLE_BACKGROUND:
        return spread._replace(unevenness=min(spread.unevenness, _MOST_UNEVEN_INPUT))
    return spread


def _step(profile: Profile) -> int:
    return max(profile.width // 100, 1)


def _record_model(learned: LearnedFacts, model: SiteModel, step: int) -> None:
    learned.put_profiles(model.profile, model.pooled.pair_ends, step)
    xi, sigma = (learned.strand_profile() or model.profile).closest_t()
    learned.set(
        xi=round(max(xi, 0), 1),
        sigma=round(sigma, 1),
        position_noise=round(model.errors.noise, 2),
        split_penalty=round(model.split_penalty, 4),
        roughness=round(model.errors.roughness, 5),
    )


def _learn_tn5(
    search: SeedSearch, given: int | None, learned: LearnedFacts, label: str
) -> SiteModel:
    seeds = search.at(SEED_SCALE).regions
    found = learn_from_cuts(seeds, search.threads)
    if found is None:
        learned.header.warn(
            f"{label} has too few strong sites to learn from where Tn5 cuts beside them; using a "
            "generic footprint"
        )
    else:
        log.info("learned the footprint of %s from %s strong sites", label, f"{len(seeds):,}")
        learned.set(profile_events=len(seeds))
    footprint, model = found or (Footprint.unlearned(), unlearned_model(search.chip))
    # The strands of single reads would show only the 9 bp that Tn5 duplicates.
    paired = 2 * len(search.chip.pair_start) > search.chip.size
    length = given or (fragment_length(search.chip, search.threads) if paired else None)
    learned.set(fragment_length=length)
    learned.put_footprint(footprint)
    _record_model(learned, model, BIN)
    return model


def _learn_library(
    search: SeedSearch,
    given: int | None,
    learned: LearnedFacts,
    label: str,
    assay: str | None,
    contigs: list[str],
) -> SiteModel:
    if assay == "tn5":
        return _learn_tn5(search, given, learned, label)
    chip, threads = search.chip, search.threads
    with meanwhile(lambda: assay == "chip" and has_tn5_signature(chip), threads) as signature:
        fragment = given or fragment_length(chip, threads)
        seeds = search.starting_from(fragment or int(PAPER["xi"]))
    if signature.result():
        learned.header.warn(
            f"the reads of {label} often overlap by the 9 bp that Tn5 duplicates; if this is "
            "CUT&Tag, TIP-seq or a similar assay, give --assay tn5, or positions and error bars "
            "will be wrong"
        )
    if seeds.left_out:
        learned.header.warn(
            f"the strong sites of {label} on {first_few([contigs[i] for i in seeds.left_out])} "
            "have another fragment length than the rest, so nothing was learned from them, and "
            "their events are unreliable; if they are a spike-in, leave them out with --exclude"
        )
    fault = seeds.fault(may_be_trimmed=assay != "chip" or given is not None)
    found = None if fault else learn(seeds.regions, seeds.fragment, threads)
    if found is not None:
        if given and seeds.fragment != given:
            learned.header.warn(
                f"--fragment-length is {given} bp, but the strands lie {seeds.fragment} bp apart "
                f"at the strong sites of {label}; learning went on from there"
            )
        learned.set(fragment_length=seeds.fragment, profile_events=found.events)
        _record_model(learned, found.model, found.step)
        log.info(
            "learned the strand profile of %s from %s strong sites, with fragments of %s bp",
            label,
            f"{found.events:,}",
            seeds.fragment,
        )
        return found.model
    # The artefacts have set the cross-correlation too; only pairs know better.
    if fault and not len(chip.pair_start):
        fragment = given
    start = fragment or int(PAPER["xi"])
    cause = f"{label} has too few strong sites to learn a strand profile from"
    if fault:
        cause = f"the strongest piles of {label} look like artefacts, not binding sites: {fault}"
    if not has_fatal_slip(learned.header):
        learned.header.warn(
            f"{cause}; using the paper's t distribution, with {'a' if fragment else 'its'} "
            f"fragment length of {start} bp"
        )
    sigma = round(_SIGMA_A_FRAGMENT * max(start, _SHORTEST), 1)
    learned.set(fragment_length=fragment, xi=start, sigma=sigma)
    model = SiteModel.of_profile(Profile.of_t(start, sigma))
    return replace(model, split_penalty=UNLEARNED_SPLIT_PENALTY)


def _learn_replicates(
    experiment: Experiment, search: SeedSearch, given: int | None, facts: Facts
) -> None:
    replicates, alone = each_replicate(facts), []
    for i, (replicate, chip) in enumerate(zip(replicates, experiment.chips, strict=True)):
        own = replace(
            search,
            chip=chip,
            control=experiment.controls[i] if replicate.control else search.control,
            scale=replicate.learned.scale_factor or 1,
            ample_reads=AMPLE_READS // len(replicates),
        )
        label = f"replicate {replicate.name}"
        alone.append(
            _learn_library(
                own, given, replicate.learned, label, facts.reads.assay, experiment.contigs.names
            )
        )
    lengths = [replicate.learned.fragment_length or PAPER["xi"] for replicate in replicates]
    seeds = search.at(int(max(lengths))).regions
    seeds.replicates = [gather(chip, seeds.origin, seeds.span) for chip in experiment.chips]
    rates = np.array([replicate.learned.background_rate for replicate in replicates], float)
    joint = join(alone, rates, seeds, facts.reads.assay != "tn5", search.threads)
    shares = [library.site_share for library in joint.model.libraries]
    for i, (replicate, library) in enumerate(zip(replicates, joint.model.libraries, strict=True)):
        replicate.set(
            site_share=_rounded(shares[i]), background_share=_rounded(library.background_share)
        )
        if library.profile is not alone[i].profile:
            own_model = replace(alone[i], libraries=(library,))
            _record_model(replicate.learned, own_model, _step(library.profile))
        if np.isfinite(joint.shifts[i]):
            replicate.set(shift=round(joint.shifts[i], 1), agreement=round(joint.agreements[i], 3))
    if facts.reads.assay == "tn5":
        sides = np.array([replicate.learned.footprint for replicate in replicates])
        facts.learned.put_footprint(Footprint.of_one_side(np.dot(shares, sides)))
    sites = max(replicate.learned.profile_events for replicate in replicates)
    facts.learned.set(
        fragment_length=round(float(np.dot(shares, lengths))), profile_events=int(sites)
    )
    _record_model(facts.learned, joint.model, _step(joint.model.profile))


def learn_profiles(
    experiment: Experiment, genome: float, fragment: int | None, facts: Facts, threads: int
) -> tuple[int, int]:
    """Return half a window, and the flank that a fit needs."""
    control = experiment.control if facts.uses_control() else None
    scale = facts.learned.scale_factor or 1
    search = SeedSearch(experiment.chip, control, genome, experiment.ends, threads, scale)
    if len(experiment.chips) > 1:
        _learn_replicates(experiment, search, fragment, facts)
    else:
        _learn_library(
            search,
            fragment,
            facts.learned,
            "the ChIP sample",
            facts.reads.assay,
            experiment.contigs.names,
        )
    if (profile := facts.learned.strand_profile()) is not None:
        return profile.width, profile.reach
    return max(int(facts.learned.xi), _SHORTEST), 3 * int(facts.learned.xi)
