"""The ChIP and control reads, ready to count."""

from __future__ import annotations

import logging
from dataclasses import dataclass

from pics_tools.formats.reads import read_libraries
from pics_tools.genome import Contigs, Ints, Library
from pics_tools.model.library.background import contig_ends, genome_size
from pics_tools.model.library.duplicates import cap_duplicates
from pics_tools.parallel import in_parallel
from pics_tools.settings import DEFAULT_MIN_MAPQ, ReadSettings
from pics_tools.tables.facts import Facts

log = logging.getLogger(__name__)


@dataclass
class Experiment:
    contigs: Contigs
    ends: Ints  # of each contig, as far as its reads go
    libraries: list[Library]  # ChIP, then any control
    genome_size: float


def load_experiment(
    chip: list[str], control: list[str], settings: ReadSettings, facts: Facts, threads: int
) -> Experiment:
    """Read and cap the libraries, and describe them in `facts`; what it records are defaults."""
    min_mapq = settings.min_mapq
    if min_mapq is None:
        min_mapq = DEFAULT_MIN_MAPQ if facts.reads.min_mapq is None else int(facts.reads.min_mapq)
    keep = settings.keep_duplicates or facts.reads.keep_duplicates or ""
    if keep not in ("auto", "all") and not (keep.isdecimal() and int(keep) > 0):
        keep = "all" if facts.is_paper() else "auto"
    contigs, libraries = read_libraries(
        [chip, control] if control else [chip],
        reference=settings.reference,
        min_mapq=min_mapq,
        exclude=settings.exclude,
        threads=threads,
    )
    for section in (facts.chip, facts.control, facts.reads):
        section.clear()
    facts.reads.set(min_mapq=min_mapq, keep_duplicates=keep, exclude=bool(settings.exclude))
    duplicates = in_parallel(lambda library: cap_duplicates(library, keep), libraries, threads)
    for name, section, library, copies in zip(
        ("ChIP", "control"), (facts.chip, facts.control), libraries, list(duplicates), strict=False
    ):
        section.set(
            reads=library.size,
            pairs=len(library.pair_start),
            read_length=library.read_length,
            duplicates=copies,
            filtered=sum(library.dropped.values()),
        )
        log.info(
            "%s: kept %s %s, without %s duplicates",
            name,
            f"{library.size:,}",
            "reads and pairs" if len(library.pair_start) else "reads",
            f"{copies:,}",
        )
    size = max(in_parallel(genome_size, libraries, threads))
    return Experiment(contigs, contig_ends(libraries, contigs.lengths), libraries, size)
