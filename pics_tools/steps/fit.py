"""From candidate regions to events."""

from __future__ import annotations

import logging
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from pics_tools.errors import DataError, UsageError
from pics_tools.experiment.library_quality import put_peak_reads
from pics_tools.experiment.read_counts import put_counts, put_replicate_counts
from pics_tools.formats.column import Column
from pics_tools.genome import POSITION_BITS, Ints, Library, contig_of, pack, position_of
from pics_tools.mappability.track_use import HiddenReads, gaps_for, put_mappable_shares
from pics_tools.model.candidates import Candidates
from pics_tools.model.fits import Fits, Prior
from pics_tools.model.gaps import Gaps
from pics_tools.model.library.background import floored_rate
from pics_tools.model.library.pools import Origins, unpool
from pics_tools.model.paper.mixture import fit_mixtures
from pics_tools.model.profile.error_bars import ErrorModel
from pics_tools.model.profile.placing import domain_variance, fit_sites
from pics_tools.model.profile.site_model import UNLEARNED_SPLIT_PENALTY, LibraryModel, SiteModel
from pics_tools.model.profile.strand_profile import Profile
from pics_tools.model.transposase.cut_sites import place_by_cuts
from pics_tools.parallel import batches, in_parallel
from pics_tools.progress import progress
from pics_tools.settings import PAPER, FitSettings
from pics_tools.tables.events import Events
from pics_tools.tables.facts import Facts, LearnedFacts
from pics_tools.tables.regions import CHIP, CONTROL, Regions
from pics_tools.tables.replicates import each_replicate, replicates_in
from pics_tools.tables.text import read_table
from pics_tools.tables.track import Track, read_track

log = logging.getLogger(__name__)

_READS_AT_ONCE = 1 << 18
_FEW = 10

Fitter = Callable[[Candidates, Gaps], Fits]


@dataclass
class FitInputs:
    """The files that options name, read first so that a wrong one fails before the long work."""

    track: Track | None = None
    borrowed: Facts | None = None


@dataclass
class _Batch:
    events: Events
    rows: Ints  # the region of each event
    hidden: HiddenReads


def read_fit_inputs(settings: FitSettings) -> FitInputs:
    inputs = FitInputs(read_track(settings.mappability) if settings.mappability else None)
    if settings.profile not in (None, "learned", "t"):
        inputs.borrowed = read_table(str(settings.profile), None).facts
        if inputs.borrowed.learned.strand_profile() is None:
            raise DataError(
                f"{settings.profile} holds no learned profile; give the table of a default run "
                "that had enough strong sites"
            )
    return inputs


def _first(*values: float | None) -> float:
    return next(value for value in values if value is not None)


def _prior(facts: Facts, settings: FitSettings) -> Prior:
    sigma = facts.learned.sigma
    xi, beta = PAPER["xi"], PAPER["beta"]
    if sigma is None:
        xi = _first(facts.learned.fragment_length, xi)
    elif not facts.is_paper():
        xi, beta = facts.learned.xi, round(Prior.beta_for(max(sigma, 1), settings.alpha), 3)
    return Prior(_first(settings.xi, xi), settings.rho, settings.alpha, _first(settings.beta, beta))


def _library_model(learned: LearnedFacts, otherwise: Profile) -> LibraryModel:
    profile = learned.strand_profile() or otherwise
    return LibraryModel(profile, learned.pair_end_profile() or profile)


def _library_models(facts: Facts, settings: FitSettings, t: Profile) -> tuple[LibraryModel, ...]:
    common = LibraryModel(t, t) if settings.profile == "t" else _library_model(facts.learned, t)
    models = []
    for one in each_replicate(facts):
        own = common
        if settings.profile in (None, "learned"):
            own = _library_model(one.learned, Profile.of_t(one.learned.xi, one.learned.sigma or 1))
        shares = np.maximum([one.site_share, one.background_share], 1e-9).tolist()
        models.append(replace(own, site_share=shares[0], background_share=shares[1]))
    return tuple(models) or (common,)


def _fitter(facts: Facts, settings: FitSettings, borrowed: Facts | None) -> Fitter:
    """Choose the model and its parameters, and record them."""
    paper = facts.is_paper(settings.preset)
    if borrowed is not None:
        facts.learned.borrow(borrowed.learned)
    prior = _prior(facts, settings)
    facts.fit.begin(
        **prior._asdict(),
        max_components=settings.max_components,
        neighbourhood_se=settings.neighbourhood_se,
        contour=settings.contour,
        mappability=settings.mappability is not None,
    )
    most = settings.max_components
    if paper:
        if (settings.profile, settings.position_noise, settings.split_penalty) != (None,) * 3:
            raise UsageError(
                "--profile, --position-noise and --split-penalty have no part in the paper's "
                "model; leave them out, or leave out --preset paper"
            )
        return lambda regions, gaps: fit_mixtures(
            regions, gaps, prior, most, settings.neighbourhood_se
        )
    learned = settings.profile != "t" and facts.learned.strand_profile() is not None
    model = SiteModel(
        _library_models(facts, settings, Profile.of_t(prior.xi, prior.sigma)),
        _first(settings.split_penalty, facts.learned.split_penalty, UNLEARNED_SPLIT_PENALTY),
        ErrorModel(
            facts.learned.roughness, _first(settings.position_noise, facts.learned.position_noise)
        ),
        most,
    )
    facts.fit.set(
        profile="learned" if learned else "t",
        split_penalty=model.split_penalty,
        position_noise=model.errors.noise,
    )
    footprint = facts.learned.cut_footprint() if learned and facts.reads.assay == "tn5" else None

    def fit_default(regions: Candidates, gaps: Gaps) -> Fits:
        fits = fit_sites(regions, gaps, model, prior, settings.contour)
        if footprint is None:
            return fits
        return place_by_cuts(
            regions,
            gaps,
            fits,
            footprint,
            model.errors.noise**2 + domain_variance(fits.broad, prior),
        )

    return fit_default


def _candidates(regions: Regions, contig: Ints) -> Candidates:
    first, span = regions.span_start, regions.spans()
    start, end = regions.start - first, regions.end - first
    regions.require(
        Regions.end, (start < end) & (start < span) & (end > 0), "an end inside the span"
    )
    rate = floored_rate(regions.flank_rate / 1000, regions.genome_rates())
    start, end = np.maximum(start, 0), np.minimum(end, span)
    return Candidates(pack(contig, first), start, end, span, rate, regions.reads_of(CHIP))


def _events(regions: Regions, fits: Fits) -> Events:
    row = fits.region
    limit = np.maximum(regions.contig_end, regions.span_end)[row]
    mu = np.clip(regions.span_start[row] + fits.mu, 0, limit - 1)
    start, end = fits.neighbourhoods(mu, regions.facts.fit.neighbourhood_se, limit)
    chrom = regions.chrom.take(row)
    events = Events.of_intervals(regions.facts, chrom, start, end, Column.of_numbers(mu))
    events.mu, events.se_mu = mu, fits.se_mu
    events.delta, events.se_delta = fits.delta, fits.se_delta
    events.sigma_f, events.sigma_r = fits.sigma_f, fits.sigma_r
    events.shape, events.reads, events.missing = fits.broad, fits.reads, fits.missing
    events.role = regions.role[row]
    events.region_start, events.region_end = regions.start[row], regions.end[row]
    events.region_events = np.bincount(row)[row]
    events.share = fits.share
    return events


def _by_replicate(regions: Regions, sample: str, reads: Library) -> list[Library]:
    """One library for each replicate, and a last one for the reads of swapped rows."""
    count, swapped = len(each_replicate(regions.facts)), regions.swapped
    streams = (reads.forward, reads.reverse, reads.pair_start)
    pairs = zip(regions.origins_of(sample, reads, count), streams, strict=True)
    origins = Origins(*(np.where(swapped[contig_of(keys)], count, own) for own, keys in pairs))
    return unpool(reads, origins, count + 1)


def _fit_batch(regions: Regions, contig: Ints, fitter: Fitter, gaps: Gaps | None) -> _Batch:
    candidates, hidden = _candidates(regions, contig), HiddenReads()
    libraries = [candidates.reads]
    if regions.facts.control.size:
        libraries.append(regions.reads_of(CONTROL))
    chips, controls = [], []
    if replicates_in(regions.facts).count:
        chips = _by_replicate(regions, CHIP, libraries[0])
        if replicates_in(regions.facts).paired_controls:
            controls = _by_replicate(regions, CONTROL, libraries[1])
    if gaps:
        libraries, chips, controls = (
            [gaps.visible(library, candidates.origin) for library in some]
            for some in (libraries, chips, controls)
        )
        hidden = HiddenReads.of(candidates, libraries[0], gaps)
        candidates.reads = libraries[0]
    candidates.replicates = chips
    fits = fitter(candidates, gaps or Gaps())
    row, events = fits.region, _events(regions, fits)
    shift = (candidates.base - position_of(candidates.origin))[row]
    put_counts(events, libraries, shift)
    put_peak_reads(events, libraries[0], shift)
    put_replicate_counts(events, chips, controls, shift)
    if gaps is not None:
        middle = candidates.origin + (candidates.start + candidates.end) // 2
        put_mappable_shares(events, gaps, contig[row] << POSITION_BITS, middle[row])
    return _Batch(events, row, hidden)


def fit(regions: Regions, settings: FitSettings, inputs: FitInputs, threads: int) -> Events:
    regions = replace(regions, facts=regions.facts.copy())
    facts = regions.facts
    fitter = _fitter(facts, settings, inputs.borrowed)
    names, contig = regions.chrom.labels()
    gaps = gaps_for(inputs.track, str(settings.mappability), names, facts) if inputs.track else None
    parts = batches(regions.loads(), _READS_AT_ONCE)

    def work(rows: slice) -> _Batch:
        return _fit_batch(regions.take(rows), contig[rows], fitter, gaps)

    done = []
    with progress("fitting", len(regions), " regions") as advance:
        for rows, batch in zip(parts, in_parallel(work, parts, threads), strict=True):
            batch.rows += rows.start
            done.append(batch)
            advance(rows.stop - rows.start)
    HiddenReads(*np.sum([batch.hidden for batch in done], axis=0).tolist()).check(facts)

    region = np.concatenate([batch.rows for batch in done])
    events = Events(facts, Events.stacked([batch.events for batch in done]).columns)
    for name in regions.passed_on():
        if name not in events:
            events[name] = regions[name].take(region)
    facts.kind, facts.source = Events.KIND, "the events"
    _report(regions, region)
    middle = np.clip(events.mu.astype(np.int64), events.region_start, events.region_end)
    return events.take(np.lexsort([middle, pack(contig[region], events.start)]))


def _report(regions: Regions, region: Ints) -> None:
    own = regions.own
    empty = own & (np.bincount(region, minlength=len(regions)) == 0)
    regions.facts.fit.set(events=int(own[region].sum()), unfitted_regions=int(empty.sum()))
    lost, total = int(empty.sum()), int(own.sum())
    log.info("fitted %s events in %s regions", f"{own[region].sum():,}", f"{total - lost:,}")
    if lost > max(total / 2, _FEW):
        regions.facts.warn(
            f"no event could be fitted in {lost:,} of the {total:,} candidate regions; check that "
            "--mappability and the options of the model suit these reads"
        )
