"""The figures that sum up an experiment, and what they mean in plain words."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from pics_tools.report.motif_check import HIT, TOP, Evaluation, mean
from pics_tools.report.sources import Ranked, ends_a_read
from pics_tools.tables.events import Z_95, Events
from pics_tools.tables.facts import Facts
from pics_tools.tables.motifs import MotifEvents, has_motifs
from pics_tools.tables.quality import PeakEvents

# Rules of thumb, which docs/results.md lists.
LOOSE_FDR, STRICT_FDR = 0.05, 0.01
_FEW_EVENTS = 20
_LOW_SIGNAL = 0.01
_MANY_DUPLICATES = 0.5
_MANY_BROAD = 0.1
_MANY_FILTERED = 0.5
_HIGH_SWAP_FDR, _HOPELESS_SWAP_FDR = 0.2, 0.8
_LEAST_MOTIF_GAIN = 2


@dataclass
class Figures:
    """NaN stands for what the table cannot tell."""

    chip_reads: float
    control_reads: float
    duplicates: float
    fragment_length: float
    regions: float
    events: int
    significant: float
    trusted: float
    # These describe the significant events, or all if there is no FDR.
    signal: float
    interval: float
    delta: float
    broad: float
    multiple: float
    swap_fdr: float
    frip: float
    on_motif: float  # placed there by pics-motif
    motif_rate: float = math.nan
    motif_distance: float = math.nan
    motif_coverage: float = math.nan
    motif_chance: float = math.nan


def count(value: float) -> str:
    return f"{value:,.0f}" if math.isfinite(value) else "n/a"


def percent(share: float) -> str:
    if not math.isfinite(share):
        return "n/a"
    return f"{share:.1%}" if 0 < share < 0.0995 else f"{share:.0%}"


def bases(value: float) -> str:
    return f"{value:.1f}" if abs(value) < 9.95 else count(value)


def counted(number: float, noun: str) -> str:
    return f"{count(number)} {noun}{'' if number == 1 else 's'}"


def known(value: float | None) -> float:
    return math.nan if value is None else value


def _median(values: np.ndarray) -> float:
    values = values[np.isfinite(values)]
    return float(np.median(values)) if len(values) else math.nan


def measure(events: Ranked, found: Evaluation | None) -> Figures:
    facts, table = events.facts, events.table
    chip, copies = facts.chip.size or math.nan, known(facts.chip.duplicates)
    chosen = ~(events.fdr > LOOSE_FDR)
    judged = events.has_fdr or not len(events)
    ends = table.reads[chosen].sum() * ends_a_read(facts)
    swap_fdr = events.swap_fdr[chosen]
    figures = Figures(
        chip_reads=chip,
        control_reads=facts.control.size or math.nan,
        duplicates=copies / max(chip + copies, 1),
        fragment_length=known(facts.learned.fragment_length),
        regions=known(facts.segment.regions),
        events=len(events),
        significant=int(chosen.sum()) if judged else math.nan,
        trusted=int(((events.fdr <= STRICT_FDR) & ~events.broad).sum()) if judged else math.nan,
        signal=min(float(ends) / max(chip * (1 + facts.chip.paired_share), 1), 1),
        interval=Z_95 * _median(events.se[chosen]),
        delta=_median(table.numbers(Events.delta, blanks=True)[chosen]),
        broad=mean(events.broad[chosen]),
        multiple=mean(events.region_events[chosen] > 1),
        swap_fdr=float(swap_fdr[-1]) if len(swap_fdr) else math.nan,
        frip=known(PeakEvents.of(table).frip()),
        on_motif=mean(MotifEvents.of(table).at_motif[chosen]) if has_motifs(table) else math.nan,
    )
    if found is not None:
        top = found.figures()
        figures.motif_rate, figures.motif_distance = top["rate"], top["distance"]
        figures.motif_coverage, figures.motif_chance = top["coverage"], found.chance
    return figures


def concerns(figures: Figures, facts: Facts) -> list[str]:
    """What speaks against the experiment."""
    fitted = facts.fit.events
    filtered = 1 - known(facts.filter.events) / fitted if fitted else 0
    checks = [
        (
            0 < figures.significant < _FEW_EVENTS,
            "There are very few events. Unless this factor has few sites or the reads cover only "
            "part of the genome, the enrichment was weak or the sequencing too shallow.",
        ),
        (
            0 < figures.signal < _LOW_SIGNAL,
            f"Less than {_LOW_SIGNAL:.0%} of the ChIP reads belong to events, which points to weak "
            "enrichment or to a factor with few sites.",
        ),
        (
            figures.duplicates > _MANY_DUPLICATES,
            f"{percent(figures.duplicates)} of the ChIP reads were dropped as duplicates: the "
            "library may have been amplified from too little DNA.",
        ),
        (
            figures.broad > _MANY_BROAD,
            f"{percent(figures.broad)} of the events are bumps on wider domains, as polymerases "
            "and histone marks give. Do not take the positions of these for binding sites. If the "
            "protein covers domains, a caller of broad peaks suits it better.",
        ),
        (
            filtered > _MANY_FILTERED,
            f"The filters removed {percent(filtered)} of the fitted events. Check in the chart of "
            "strand distances that their limits suit this library.",
        ),
        (
            figures.swap_fdr > _HIGH_SWAP_FDR,
            "The control has many peaks of its own: exchanging ChIP and control gives an FDR of "
            f"{percent(figures.swap_fdr)} for the same list. Treat the weaker events with caution, "
            "and check that the two were given the right way round.",
        ),
        (
            figures.motif_rate <= _LEAST_MOTIF_GAIN * figures.motif_chance,
            "The best events are hardly nearer to motifs than other positions are. Check that the "
            "motifs are for this factor and genome build; or the factor binds indirectly.",
        ),
    ]
    return [text for applies, text in checks if applies]


class Verdict(NamedTuple):
    grade: str  # good, mixed or poor
    headline: str


# Warnings that outweigh every figure, each known by words of its text; the gravest first.
GRAVE_WARNINGS = {
    "the control hold the same reads": Verdict("poor", "ChIP and control are the same reads."),
    "were probably exchanged": Verdict("poor", "ChIP and control seem to have been exchanged."),
    "on one strand only": Verdict("poor", "A library has reads on one strand only."),
    "has failed": Verdict("mixed", "A replicate has failed."),
    "does not belong": Verdict("mixed", "A replicate does not belong with the others."),
    "look like artefacts": Verdict("poor", "The strongest peaks look like artefacts."),
    "their agreement says nothing": Verdict("mixed", "Two replicates are the same reads."),
    "too small to say": Verdict("mixed", "The control is too small to be of use."),
}


def _gravest(facts: Facts) -> Verdict | None:
    warnings = "\n".join(facts.warnings())
    return next((found for words, found in GRAVE_WARNINGS.items() if words in warnings), None)


def verdict(figures: Figures, facts: Facts) -> Verdict:
    if grave := _gravest(facts):
        return Verdict("poor" if figures.significant == 0 else grave.grade, grave.headline)
    if figures.significant == 0:
        return Verdict("poor", "No binding sites were found.")
    if math.isnan(figures.significant):
        return Verdict("mixed", "These events have no false discovery rate, so many may be noise.")
    if figures.swap_fdr > _HOPELESS_SWAP_FDR:
        return Verdict("poor", "The ChIP shows hardly more peaks than the control.")
    if facts.warnings() or concerns(figures, facts):
        return Verdict("mixed", "Binding events were found, but read the cautions.")
    # The paper's model does not judge an event's shape.
    return Verdict(
        "good", f"The experiment shows clear{'' if facts.is_paper() else ', point-like'} binding."
    )


def findings(figures: Figures, facts: Facts) -> list[str]:
    limit = min(facts.fdr.max_fdr, LOOSE_FDR)
    if figures.significant == 0:
        cause = (
            "The table of steps below shows where the candidates were lost. The usual causes are "
            "a failed immunoprecipitation or too few reads."
        )
        return [
            f"No event is significant at a false discovery rate (FDR) of {100 * limit:g}%. "
            + ("The cautions below tell why." if _gravest(facts) else cause)
        ]
    if math.isnan(figures.significant):
        remedy = "Run pics-score and pics-fdr to get one"
        if facts.fdr:
            remedy = "The paper's FDR needs a control and the swapped analysis"
        first = f"The table holds {counted(figures.events, 'event')} without an FDR. {remedy}."
    else:
        first = (
            f"PICS found {counted(figures.significant, 'binding event')} at an estimated false "
            f"discovery rate (FDR) of {100 * limit:g}%."
        )
    lines = [first]
    if math.isfinite(figures.signal):
        lines[0] += f" They account for {percent(figures.signal)} of the ChIP reads."
    if math.isfinite(figures.interval):
        lines.append(
            f"Half of them are placed to within ±{bases(figures.interval)} bp (95% interval), and "
            f"{percent(figures.multiple)} lie in a peak with more than one event."
        )
    if (rest := figures.events - figures.significant) > 0:
        lines.append(f"The table also lists {counted(rest, 'weaker event')}.")
    if figures.on_motif > 0:
        lines.append(
            f"{percent(figures.on_motif)} were placed on a motif in the genome's sequence."
        )
    if math.isfinite(figures.motif_rate):
        lines.append(
            f"Of the best {count(min(TOP, figures.events))}, {percent(figures.motif_rate)} lie "
            f"within {HIT} bp of a motif, against {percent(figures.motif_chance)} by chance."
        )
    if math.isnan(figures.control_reads):
        lines.append(
            "There was no control, so places that attract reads in any sample, such as collapsed "
            "repeats and open chromatin, may be among the events."
        )
    return lines


def steps(events: Ranked) -> list[tuple[str, str, str]]:
    """What each step kept and left out, as far as the header tells."""
    facts = events.facts

    def lost(*parts: tuple[float, str]) -> str:
        return "; ".join(f"{count(value)} {text}" for value, text in parts if value > 0)

    rows = []
    for sample, label in ((facts.chip, "ChIP"), (facts.control, "Control")):
        unit = "reads (a pair counts once)" if known(sample.pairs) > 0 else "reads"
        dropped = lost(
            (known(sample.filtered), "records by the read filters"),
            (known(sample.duplicates), "duplicates"),
        )
        rows.append((f"{label} {unit}", sample.size or math.nan, dropped))
    failed = lost(
        (known(facts.filter.failed_se_mu), "with an uncertain position"),
        (known(facts.filter.failed_delta), "with an atypical strand distance"),
        (known(facts.filter.failed_sigma), "too wide"),
        (known(facts.filter.failed_shape), "broad"),
    )
    unfitted = lost((known(facts.fit.unfitted_regions), "of the regions gave no event"))
    rows += [
        ("Candidate regions", known(facts.segment.regions), ""),
        ("Events fitted", known(facts.fit.events), unfitted),
        ("Events that pass the filters", known(facts.filter.events), failed),
    ]
    if facts.fdr.events is not None and (events.has_fdr or not len(events)):
        weak = lost((rows[-1][1] - known(facts.fdr.events), "not significant"))
        label = f"Events kept at an FDR of {100 * known(facts.fdr.max_fdr):g}%"
        rows.append((label, known(facts.fdr.events), weak))
    rows = [row for row in rows if math.isfinite(row[1])]
    if not rows or rows[-1][1] != len(events):
        rows.append(("Events in this table", len(events), ""))
    return [(label, count(kept), note) for label, kept, note in rows]
