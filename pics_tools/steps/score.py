"""Scoring events from the reads counted around them."""

from __future__ import annotations

import numpy as np

from pics_tools.genome import Floats
from pics_tools.model.library.background import NEAR
from pics_tools.model.significance.enrichment import enrichment
from pics_tools.model.significance.expected import LEAST_MAPPABLE, event_score, rate_with_control
from pics_tools.settings import ScoreSettings
from pics_tools.tables.events import Events


def _expected(events: Events, overall: Floats, scale: Floats | None) -> Floats:
    low, high, _ = events.counting_ranges()
    here, near, far = np.maximum(
        [events.mappable, events.mappable_1kb, events.mappable_10kb], LEAST_MAPPABLE
    )
    width = (high - low).mean(axis=0) * here
    rate = np.maximum(overall, events.flank_rate / 1000 / far)
    if scale is not None:
        rate = np.maximum(rate, scale * events.control_rate / 1000 / far)
        own = events.control_f + events.control_r
        rate = rate_with_control(rate, scale, [(events.control_1kb, 2 * NEAR * near), (own, width)])
    return rate * width


def score(events: Events, settings: ScoreSettings) -> Events:
    facts, swapped = events.facts, events.swapped
    paper = facts.is_paper(settings.preset)
    chip, control = max(facts.chip.reads, 1), facts.control.size
    genome = settings.genome_size or max(facts.learned.genome_size, 1)
    counts, control_counts = np.stack([events.chip_f, events.chip_r]), None
    size, factor, scale = np.full(len(events), chip), None, np.ones(len(events))
    if control:
        factor = settings.scale_factor or facts.segment.scale_factor or chip / control
        scale = np.where(swapped, 1 / factor, factor)
        size = np.where(swapped, chip, control) * scale
        control_counts = np.stack([events.control_f, events.control_r])
    elif settings.scale_factor or facts.segment.scale_factor:
        facts.warn("--scale-factor has no effect without a control")
    facts.score.begin(genome_size=genome, scale_factor=factor, pseudocount=settings.pseudocount)

    expected = _expected(events, size / genome, scale if control else None)
    events.drop(Events.fdr, Events.swap_fdr, Events.neg_log10_q)
    events.expected = expected
    events.enrichment = enrichment(counts, control_counts, scale, settings.pseudocount)
    events.neg_log10_p = event_score(counts, events.share, expected)
    events.score = events.enrichment if paper else events.neg_log10_p
    events.bed_score = np.minimum(10 * events.score, 1000)
    return events
