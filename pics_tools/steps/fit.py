"""From candidate regions to events."""

from __future__ import annotations

import logging
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from pics_tools.errors import DataError, UsageError
from pics_tools.experiment.read_counts import count_columns, counting_ranges
from pics_tools.formats.column import Column
from pics_tools.genome import POSITION_BITS, Ints, pack, position_of
from pics_tools.mappability.track_use import check_hidden_reads, gaps_for
from pics_tools.model.candidates import Candidates
from pics_tools.model.fits import Fits, Prior
from pics_tools.model.gaps import Gaps
from pics_tools.model.library.background import FAR, NEAR
from pics_tools.model.paper.mixture import fit_mixtures
from pics_tools.model.profile.placing import SiteModel, fit_sites
from pics_tools.model.profile.strand_profile import Profile
from pics_tools.parallel import batches, in_parallel
from pics_tools.progress import progress
from pics_tools.settings import PAPER, FitSettings
from pics_tools.tables.header import Header
from pics_tools.tables.regions import MAX_SPAN, bed_columns, profile_in, reads_in, role_column
from pics_tools.tables.table import Table, read_table
from pics_tools.tables.track import Track, read_track

log = logging.getLogger(__name__)

_BATCH_BYTES = 1 << 19
_DEFAULT_SPLIT_PENALTY = 0.03
_USED_UP = {
    f"{sample}_{stream}"
    for sample in ("chip", "control")
    for stream in ("forward", "reverse", "pair_start", "pair_length")
} | {"span_start", "span_end", "contig_end"}

Fitter = Callable[[Candidates, Gaps], Fits]


@dataclass
class FitInputs:
    """The files that options name, read first so that a wrong one fails before the long work."""

    track: Track | None = None
    borrowed: Header | None = None


@dataclass
class _Batch:
    rows: Ints  # the region of each event
    columns: dict[str, Column]
    order: Ints
    hidden: tuple[int, int, int, int]  # reads in gaps, reads, bp in gaps, bp


def read_fit_inputs(settings: FitSettings) -> FitInputs:
    inputs = FitInputs(read_track(settings.mappability) if settings.mappability else None)
    if settings.profile not in (None, "learned", "t"):
        inputs.borrowed = read_table(str(settings.profile), None).header
        if profile_in(inputs.borrowed) is None:
            raise DataError(
                f"{settings.profile} holds no learned profile; give the table of a default run "
                "that had enough strong sites"
            )
    return inputs


def _given(option: float | None, otherwise: float) -> float:
    return otherwise if option is None else option


def _fitter(header: Header, settings: FitSettings, borrowed: Header | None) -> Fitter:
    """Choose the model and its parameters, and record them."""
    paper = header.is_paper(settings.preset)
    if borrowed is not None:
        local = ("learned.genome_size", "learned.fragment_length")
        header.update(
            {k: v for k, v in borrowed.items() if k.startswith("learned.") and k not in local}
        )
    xi, beta = header.number("learned.fragment_length", PAPER["xi"]), PAPER["beta"]
    if not paper and "learned.sigma" in header:
        xi = header.number("learned.xi")
        beta = round(max(header.number("learned.sigma"), 1) ** 2 * (settings.alpha - 0.5), 3)
    elif "learned.sigma" in header:
        xi = PAPER["xi"]
    prior = Prior(
        _given(settings.xi, xi), settings.rho, settings.alpha, _given(settings.beta, beta)
    )
    header.record(
        "fit",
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
    learned = None if settings.profile == "t" else profile_in(header)
    profile = learned or Profile.of_t(prior.xi, prior.sigma)
    model = SiteModel(
        profile,
        (learned and profile_in(header, "pair_profile")) or profile,
        _given(
            settings.split_penalty, header.number("learned.split_penalty", _DEFAULT_SPLIT_PENALTY)
        ),
        _given(settings.position_noise, header.number("learned.position_noise", 0)),
        most,
    )
    header.put(
        "fit",
        profile="learned" if learned else "t",
        split_penalty=model.split_penalty,
        position_noise=model.position_noise,
    )
    return lambda regions, gaps: fit_sites(regions, gaps, model, prior, settings.contour)


def _regions(table: Table, contig: Ints) -> Candidates:
    first, last = table.positions("span_start"), table.positions("span_end")
    start, end = table.positions("start"), table.positions("end")
    table.require("span_end", (first < last) & (last - first <= MAX_SPAN), "the end of a span")
    table.require("end", (start < end) & (start < last) & (first < end), "an end inside the span")
    header, span = table.header, last - first
    sizes = header.number("control.reads", 0), header.number("chip.reads")
    overall = np.where(table.swapped(), *sizes) / max(header.number("learned.genome_size"), 1)
    rate = np.maximum(table.amounts("flank_rate") / 1000, np.maximum(overall / 4, 1e-7))
    start, end = np.maximum(start - first, 0), np.minimum(end - first, span)
    return Candidates(pack(contig, first), start, end, span, rate, reads_in(table, "chip", span))


def _event_columns(
    table: Table, regions: Candidates, events: Fits, errors: float
) -> dict[str, Column]:
    row = events.region
    limit = np.maximum(table.positions("contig_end"), table.positions("span_end"))[row]
    mu = np.clip(position_of(regions.origin)[row] + events.mu, 0, limit - 1)
    half = np.abs(events.delta) / 2
    start = np.clip(np.floor(mu - half - errors * events.se_left), 0, limit - 1).astype(np.int64)
    end = np.clip(np.floor(mu + half + errors * events.se_right) + 1, 1, limit).astype(np.int64)
    chrom = table["chrom"].take(row)
    columns = bed_columns(chrom, start, end, Column.of_numbers(mu))
    columns["mu"] = Column.of_numbers(mu, 2)
    for name in ("se_mu", "delta", "se_delta", "sigma_f", "sigma_r"):
        columns[name] = Column.of_numbers(getattr(events, name), 2)
    columns["shape"] = Column.of_labels(["point", "broad"], events.broad)
    columns["reads"] = Column.of_numbers(events.reads, 1)
    columns["missing"] = Column.of_numbers(events.missing, 3)
    columns["role"] = role_column(table.swapped()[row])
    columns["region_start"] = Column.of_numbers(table.positions("start")[row])
    columns["region_end"] = Column.of_numbers(table.positions("end")[row])
    columns["region_events"] = Column.of_numbers(np.bincount(row)[row])
    columns["share"] = Column.of_numbers(events.share, 3)
    del columns["chrom"]
    return columns


def _fit_batch(table: Table, contig: Ints, fitter: Fitter, gaps: Gaps | None) -> _Batch:
    header = table.header
    regions = _regions(table, contig)
    libraries = [regions.reads]
    if header.number("control.reads", 0):
        libraries.append(reads_in(table, "control", regions.span))
    hidden = (0, 0, 0, 0)
    if gaps:
        libraries = [gaps.visible(library, regions.origin) for library in libraries]
        singles = len(regions.reads.forward) + len(regions.reads.reverse)
        lost = regions.reads.size - libraries[0].size
        starts = regions.reads.pair_start
        starts = starts + (regions.origin - regions.base)[starts >> POSITION_BITS]
        lost += int(gaps.forward.hold(starts).sum())
        bases = gaps.forward.length_in(regions.origin, regions.origin + regions.span).sum()
        hidden = (lost, singles + len(starts), int(bases), int(regions.span.sum()))
        regions.reads = libraries[0]
    events = fitter(regions, gaps or Gaps())
    row = events.region
    columns = _event_columns(table, regions, events, header.number("fit.neighbourhood_se"))
    low, high, mu = ranges = counting_ranges(Table(header, columns))
    shift = regions.base[row] - position_of(regions.origin)[row]
    columns |= count_columns(libraries, ranges, shift, header.is_paper())
    base = contig[row] << POSITION_BITS
    if gaps is not None:
        middle = (regions.origin + (regions.start + regions.end) // 2)[row]
        for name, ends in {
            "mappable": (base + low, base + high),
            "mappable_1kb": (base + mu - NEAR, base + mu + NEAR),
            "mappable_10kb": (middle - FAR, middle + FAR),
        }.items():
            columns[name] = Column.of_numbers(gaps.mappable_share(*ends), 3)
    return _Batch(row, columns, base + mu, hidden)


def fit(table: Table, settings: FitSettings, inputs: FitInputs, threads: int) -> Table:
    table = replace(table, header=table.header.copy())
    header = table.header
    fitter = _fitter(header, settings, inputs.borrowed)
    names, contig = table["chrom"].labels()
    gaps = (
        gaps_for(inputs.track, str(settings.mappability), names, header) if inputs.track else None
    )
    lists = [table[name] for name in ("span_start", *(_USED_UP & set(table.columns)))]
    parts = batches(np.sum([column.end - column.start for column in lists], axis=0), _BATCH_BYTES)

    def work(rows: slice) -> _Batch:
        return _fit_batch(table.take(rows), contig[rows], fitter, gaps)

    done = []
    with progress("fitting", len(table), " regions") as advance:
        for rows, batch in zip(parts, in_parallel(work, parts, threads), strict=True):
            batch.rows += rows.start
            done.append(batch)
            advance(rows.stop - rows.start)
    lost, reads, bases, span = np.sum([batch.hidden for batch in done], axis=0).tolist()
    check_hidden_reads(lost, reads, bases / max(span, 1), header)

    region = np.concatenate([batch.rows for batch in done])
    columns = {"chrom": table["chrom"].take(region)}
    for name in list(done[0].columns):
        columns[name] = Column.stacked([batch.columns.pop(name) for batch in done])
    for name, column in table.columns.items():
        if name not in columns and name not in _USED_UP:
            columns[name] = column.take(region)
    header["kind"], header.source = "events", "the events"
    _report(header, table, region)
    order = np.concatenate([batch.order for batch in done])
    start = pack(order >> POSITION_BITS, columns["start"].numbers().astype(np.int64))
    return Table(header, columns).take(np.lexsort([order, start]))


def _report(header: Header, table: Table, region: Ints) -> None:
    swapped = table.swapped()
    own = swapped if swapped.all() else ~swapped
    empty = own & (np.bincount(region, minlength=len(table)) == 0)
    header.put("fit", events=int(own[region].sum()), unfitted_regions=int(empty.sum()))
    log.info(
        "%s events in %s regions; no event could be fitted in %s%s",
        f"{own[region].sum():,}",
        f"{own.sum():,}",
        f"{empty.sum():,}",
        f" (the first is {table['name'][int(np.argmax(empty))]})"
        if empty.any() and "name" in table
        else "",
    )
