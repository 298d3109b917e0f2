"""Fitting a mappability track to the reads at hand, and checking that it belongs to them."""

from __future__ import annotations

import numpy as np

from pics_tools.contigs import match_names, onto
from pics_tools.model.gaps import Gaps, Stretches
from pics_tools.settings import PAPER
from pics_tools.tables.header import Header
from pics_tools.tables.track import Track

# Trimming changes a read's length by a few bases without changing what can be mapped.
_LENGTH_TOLERANCE = 0.05


def gaps_for(track: Track, label: str, names: list[str], header: Header) -> Gaps:
    """Key the track on `names`, as the 5' ends that it hides from this kind of library."""
    label = f"the mappability track {label}"
    known = match_names(track.intervals.names, names, label, "the reads") >= 0
    if not known.all():
        unknown = [names[i] for i in np.flatnonzero(~known).tolist()]
        header.warn(
            f"the mappability track does not know {len(unknown):,} of the contigs with reads "
            f"({', '.join(unknown[:3])}); they are taken as wholly mappable"
        )
    length = int(header.number("chip.read_length", 0))
    if length > 1 and abs((track.read_length or length) - length) > _LENGTH_TOLERANCE * length:
        header.warn(
            f"the mappability track is for a read length of {track.read_length}, but the reads "
            f"have {length} bp; make one with pics-mappability --read-length {length}"
        )
    length = length if length > 1 else track.read_length or length
    if not length:
        header.warn(
            "neither the reads nor the mappability track tell the read length; taking 50 bp. "
            "Convert the track with pics-mappability --read-length to set it"
        )
        length = 50
    intervals = onto(track.intervals, names, "the reads", label)
    leftmost = Stretches(intervals.start, intervals.end)
    if 2 * header.number("chip.pairs", 0) > header.number("chip.reads"):
        fragment = header.number("learned.fragment_length", PAPER["xi"])
        return Gaps.of_pairs(leftmost, length, int(fragment))
    return Gaps.of_single_reads(leftmost, length)


def check_hidden_reads(hidden: int, reads: int, hidden_share: float, header: Header) -> None:
    """Warn if the gaps, `hidden_share` of the regions, are not much emptier than the rest."""
    if hidden >= 10 and hidden > max(0.01, min(hidden_share / 2, 0.1)) * reads:
        header.warn(
            f"{hidden / reads:.0%} of the reads in candidate regions start in intervals that the "
            "mappability track calls unmappable: it may be for another genome build, or inverted "
            "(listing what is mappable), or reads that map twice were kept (see --min-mapq)"
        )
