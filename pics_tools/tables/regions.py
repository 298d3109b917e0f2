"""Regions and the learned model, to and from a table."""

from __future__ import annotations

import numpy as np

from pics_tools.errors import DataError
from pics_tools.formats.column import Column
from pics_tools.genome import MAX_FRAGMENT, POSITION_BITS, Flags, Floats, Ints, Library, position_of
from pics_tools.model.candidates import group_bounds
from pics_tools.model.fits import Prior
from pics_tools.model.profile.placing import SiteModel
from pics_tools.model.profile.strand_profile import MAX_REACH, Profile
from pics_tools.tables.header import Header
from pics_tools.tables.table import Table

MAX_SPAN = 200_000
_STREAMS = ("forward", "reverse", "pair_start")


def bed_columns(chrom: Column, start: Ints, end: Ints, label: Column) -> dict[str, Column]:
    """The six BED columns; a row is named by its contig and `label`."""
    zeros = np.zeros(len(start), np.int64)
    return {
        "chrom": chrom,
        "start": Column.of_numbers(start),
        "end": Column.of_numbers(end),
        "name": Column.joined([chrom, label], b":\n"),
        "bed_score": Column.of_labels(["0"], zeros),
        "strand": Column.of_labels(["."], zeros),
    }


def role_column(swapped: Flags) -> Column:
    return Column.of_labels(["chip", "swap"], swapped)


def rate_column(rate: Floats) -> Column:
    return Column.of_numbers(rate * 1000, 3)


def read_columns(sample: str, reads: Library, regions: int, paired: bool) -> dict[str, Column]:
    columns = {}
    for stream in _STREAMS if paired else _STREAMS[:2]:
        keys = getattr(reads, stream)
        groups = group_bounds(keys, regions)
        columns[f"{sample}_{stream}"] = Column.of_lists(position_of(keys), groups)
    if paired:
        columns[f"{sample}_pair_length"] = Column.of_lists(
            reads.pair_length.astype(np.int64), groups
        )
    return columns


def reads_in(table: Table, sample: str, span: Ints) -> Library:
    """The inverse of `read_columns`."""
    reads = Library()
    paired = f"{sample}_pair_start" in table
    for stream in _STREAMS if paired else _STREAMS[:2]:
        name = f"{sample}_{stream}"
        offsets, groups = table.lists(name)
        row = np.repeat(np.arange(len(table)), np.diff(groups))
        keys = (row << POSITION_BITS) + offsets
        wrong = (offsets >= span[row]) | (np.diff(keys, prepend=0) < 0)
        if wrong.any():
            raise table.bad_cell(name, row[np.argmax(wrong)], "rising offsets inside the span")
        setattr(reads, stream, keys)
    if paired:
        name = f"{sample}_pair_length"
        lengths, length_groups = table.lists(name)
        table.require(name, np.diff(length_groups) == np.diff(groups), "one length for each pair")
        reads.pair_length = np.clip(lengths, 1, MAX_FRAGMENT).astype(np.int32)
    return reads


def put_profiles(header: Header, model: SiteModel, step: int) -> None:
    header.put("learned", profile_step=step)
    for name, profile in (("pair_profile", model.pair_ends), ("profile", model.profile)):
        if name == "profile" or profile is not model.profile:
            header[f"learned.{name}"] = ",".join(f"{x:.0f}" for x in profile.samples(step))


def prior_in(header: Header) -> Prior:
    """The prior that pics-fit used."""
    return Prior(*(header.number(f"fit.{name}") for name in Prior._fields))


def profile_in(header: Header, name: str = "profile") -> Profile | None:
    key = f"learned.{name}"
    if key not in header:
        return None
    step = int(header.number("learned.profile_step"))
    try:
        heights = np.array(header[key].strip(",").split(","), float)
    except ValueError:
        heights = np.empty(0)
    sound = np.isfinite(heights).all() and (heights >= 0).all() and heights.any()
    sound &= len(heights) == header.get("learned.profile", "").strip(",").count(",") + 1
    if not (sound and len(heights) % 2 and 0 < (len(heights) - 1) * step <= 2 * MAX_REACH):
        raise DataError(f"{header.source} has a damaged ##{key} line; make the table again")
    return Profile.of_samples(heights, step)
