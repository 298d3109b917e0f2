"""Aligned reads in any format, as sorted libraries on one list of contigs."""

from __future__ import annotations

import logging
import os
from collections.abc import Iterator
from typing import Any

import numpy as np

from pics_tools.contigs import nothing_shared, onto
from pics_tools.errors import DataError
from pics_tools.formats.intervals import read_intervals
from pics_tools.formats.reads.catalogue import Catalogue
from pics_tools.formats.reads.collector import Collector
from pics_tools.formats.reads.files import read_file
from pics_tools.formats.reads.pooling import drop_inside, pooled
from pics_tools.formats.reads.reference import read_lengths
from pics_tools.formats.streams import describe, open_raw
from pics_tools.genome import MAX_POSITION, Contigs, Intervals, Ints, Library, pack

__all__ = ["read_libraries", "stream_libraries"]

log = logging.getLogger(__name__)

_Sample = list[tuple[Collector, Ints]]  # each file, and the indices of its contigs


def _label(sample: _Sample) -> str:
    return " + ".join(file.name for file, _ in sample)


def _reach(sample: _Sample, contigs: int) -> Ints:
    reach = np.zeros(contigs, np.int64)
    for file, index in sample:
        reach[index] = np.maximum(reach[index], file.reach)
    return reach


def _check_overlap(first: _Sample, other: _Sample, names: list[str]) -> None:
    ours, theirs = (np.unique(np.concatenate([i for _, i in s])) for s in (first, other))
    if not np.isin(ours, theirs).any():
        raise nothing_shared(
            [names[i] for i in ours], [names[i] for i in theirs], _label(first), _label(other)
        )
    if not ((_reach(first, len(names)) > 0) & (_reach(other, len(names)) > 0)).any():
        log.warning("%s and %s have no reads on the same contig", _label(first), _label(other))


def _past_ends(contigs: Contigs) -> Intervals:
    known = np.flatnonzero(contigs.lengths)
    lengths = np.minimum(contigs.lengths[known], MAX_POSITION)
    return Intervals(contigs.names, pack(known, lengths), pack(known, lengths * 0 + MAX_POSITION))


def _drop(library: Library, label: str, intervals: Intervals, reason: str) -> None:
    log.info("%s: dropped %s %s", label, f"{drop_inside(library, intervals, reason):,}", reason)
    if not library.size:
        raise DataError(
            f"all reads of {label} were filtered out ({reason}); check that the files belong "
            "together, and that --exclude lists only the regions to leave out"
        )


def read_libraries(
    samples: list[list[str]],
    *,
    reference: str | None = None,
    min_mapq: int = 1,
    exclude: str | None = None,
    layout: str = "auto",
    first_mates: bool = False,
    threads: int = 1,
) -> tuple[Contigs, list[Library]]:
    """Pool each list of paths into one library; an empty list gives an empty library.

    `reference` only supplies contig lengths, since CRAM's positions decode without it.
    """
    for path in (path for sample in samples for path in sample):
        if path != "-" and not os.access(path, os.R_OK):  # fail before the long read of another
            with open_raw(path):
                pass
    excluded = read_intervals(exclude) if exclude is not None else None
    genome = read_lengths(reference) if reference is not None else None

    catalogue = Catalogue()
    read: list[_Sample] = []
    for paths in samples:
        files = (read_file(path, min_mapq, threads) for path in paths)
        read.append([(file, catalogue.add(file)) for file in files])
    contigs = catalogue.contigs
    for other in filter(None, read[1:] if read[0] else []):
        _check_overlap(read[0], other, contigs.names)
    if reference is not None and genome is not None:
        catalogue.add_reference(genome, describe(reference))
    if exclude is not None and excluded is not None:
        if not excluded.names:
            log.warning("%s lists no intervals, so --exclude has no effect", describe(exclude))
        excluded = onto(excluded, contigs.names, catalogue.label, describe(exclude))

    libraries = []
    for sample in read:
        if not sample:
            libraries.append(Library())
            continue
        overhangs = [catalogue.overhangs(file, index) for file, index in sample]
        library = pooled(sample, _reach(sample, len(contigs.names)), threads)
        if any(overhangs):
            _drop(library, _label(sample), _past_ends(contigs), "past a contig's end")
        if excluded is not None:
            _drop(library, _label(sample), excluded, "in --exclude regions")
        libraries.append(library)
    return contigs, libraries


def stream_libraries(samples: list[list[str]], **options: Any) -> Iterator[tuple[Contigs, Library]]:
    contigs, libraries = read_libraries(samples, **options)
    while libraries:
        yield contigs, libraries.pop(0)
