"""What a report is made from."""

from __future__ import annotations

from dataclasses import dataclass
from pathlib import PurePath

import numpy as np

from pics_tools.errors import DataError
from pics_tools.formats.intervals import read_intervals
from pics_tools.formats.streams import describe
from pics_tools.genome import Flags, Floats, Intervals, Ints, pack
from pics_tools.model.profile.strand_profile import Profile
from pics_tools.tables.events import binding_positions, optional, own_events
from pics_tools.tables.header import Header
from pics_tools.tables.regions import prior_in, profile_in
from pics_tools.tables.table import Table
from pics_tools.tables.track import Track

_SUFFIXES = {".gz", ".bgz", ".tsv", ".txt", ".dat", ".bam", ".sam", ".cram", ".bed", ".bedpe"}
_SUFFIXES |= {".tagalign", ".events"}


@dataclass
class Sources:
    events: Table
    title: str
    regions: Table | None = None
    track: Track | None = None
    motifs: Intervals | None = None


def read_motifs(path: str) -> Intervals:
    motifs = read_intervals(path, merge=False)
    if not len(motifs.start):
        raise DataError(
            f"{describe(path)} holds no motif occurrences; give a BED with one on each line, or "
            "leave out --motifs"
        )
    return motifs


def sample_name(path: str, otherwise: str = "sample") -> str:
    """Name a sample after its file, or after its folder if the file's name tells nothing."""
    if path == "-" or path.startswith(("/dev/", "/proc/")):
        return otherwise
    file = PurePath(path)
    while file.suffix.lower() in _SUFFIXES:
        file = file.with_suffix("")
    generic = file.name.lower() in ("events", "chip", "ip")
    return file.parent.name if generic and file.parent.name.strip(".") else file.name


@dataclass
class Ranked:
    """The events, best first. Values that no step has added yet are NaN."""

    table: Table
    names: list[str]  # of contigs, also those that have a region but no event
    contig: Ints
    mu: Floats
    se: Floats
    fdr: Floats
    swap_fdr: Floats
    broad: Flags
    region_events: Ints

    @classmethod
    def of(cls, sources: Sources) -> Ranked:
        table = own_events(sources.events)
        merit = table.numbers("score" if "score" in table else "reads")
        table = table.take(np.argsort(-merit, kind="stable"))
        names, contig = table["chrom"].labels()
        others = sources.regions["chrom"].labels()[0] if sources.regions is not None else []
        return cls(
            table,
            list(dict.fromkeys([*names, *others, *table.header.contig_lengths()])),
            contig,
            binding_positions(table),
            np.abs(table.numbers("se_mu", blanks=True)),
            optional(table, "fdr"),
            optional(table, "swap_fdr"),
            table["shape"].equals("broad") if "shape" in table else np.zeros(len(table), bool),
            np.maximum(table.positions("region_events"), 1),
        )

    def __len__(self) -> int:
        return len(self.mu)

    @property
    def header(self) -> Header:
        return self.table.header

    @property
    def keys(self) -> Ints:
        return pack(self.contig, np.rint(self.mu).astype(np.int64))

    @property
    def has_fdr(self) -> bool:
        return bool(np.isfinite(self.fdr).any())


def fitted_profile(header: Header) -> Profile | None:
    """The profile that placed the events; the paper's model has none."""
    if "fit.profile" not in header:
        return None
    learned = profile_in(header) if header["fit.profile"] == "learned" else None
    prior = prior_in(header)
    return learned or Profile.of_t(prior.xi, prior.sigma)


def paired_share(header: Header) -> float:
    return header.number("chip.pairs", 0) / max(header.number("chip.reads", 0), 1)


def ends_a_read(header: Header) -> float:
    """The 5' ends behind each count in `reads`: only the default model counts a pair once."""
    return 1 + paired_share(header) if "fit.profile" in header else 1
