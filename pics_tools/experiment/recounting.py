"""Counting the reads of fitted events again, from other files."""

from __future__ import annotations

import numpy as np

from pics_tools.contigs import match_names
from pics_tools.errors import UsageError
from pics_tools.experiment.loading import load_experiment
from pics_tools.experiment.read_counts import count_columns, counting_ranges
from pics_tools.formats.column import Column
from pics_tools.genome import POSITION_BITS
from pics_tools.model.library import background
from pics_tools.settings import ReadSettings
from pics_tools.tables.regions import rate_column
from pics_tools.tables.table import Table


def recount(
    events: Table, chip: list[str], control: list[str], settings: ReadSettings, threads: int
) -> None:
    header, swapped = events.header, events.swapped()
    if swapped.any() and not control:
        raise UsageError(f"{header.source} holds swapped events, which need a control; add -c")
    samples = load_experiment(chip, control, settings, header, threads)
    header.put("learned", genome_size=samples.genome_size)
    names, index = events["chrom"].labels()
    # A contig without reads gets the index after the last, where nothing is counted.
    contig = match_names(samples.contigs.names, names, chip[0], header.source)[index]
    contig[contig < 0] = len(samples.ends)
    ends = np.append(samples.ends, 0)

    parts, roles = [], [np.flatnonzero(~swapped), np.flatnonzero(swapped)][: len(samples.libraries)]
    for rows, libraries in zip(roles, (samples.libraries, samples.libraries[::-1]), strict=False):
        some, shift = events.take(rows), contig[rows] << POSITION_BITS
        part = count_columns(libraries, counting_ranges(some), shift, header.is_paper())
        start, end = some.positions("region_start") + shift, some.positions("region_end") + shift
        place = (start, end, ends[contig[rows]])
        part["flank_rate"] = rate_column(background.flank_rate(libraries[0], *place, not control))
        if control:
            part["control_rate"] = rate_column(background.local_rate(libraries[1], *place))
        parts.append(part)
    order = np.argsort(np.concatenate(roles))
    for name in ("control_f", "control_r", "control_1kb", "control_rate"):
        if not control:
            events.columns.pop(name, None)
    for name in parts[0]:
        events[name] = Column.stacked([part[name] for part in parts]).take(order)
