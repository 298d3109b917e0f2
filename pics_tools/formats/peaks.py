"""The BED dialects that browsers and downstream tools take; they carry no header."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from pics_tools.formats.column import Column, write_rows
from pics_tools.formats.output import open_output
from pics_tools.genome import Floats, Ints

_MAX_SHADE = 1000
_NOT_ASSIGNED = -1


@dataclass
class Peaks:
    chrom: Column
    start: Ints
    end: Ints
    name: Column
    shade: Floats  # how dark a browser draws the peak
    summit: Ints


def _write(columns: list[Column], path: str | None) -> None:
    with open_output(path) as out:
        write_rows(columns, out)


def _bed6(peaks: Peaks) -> list[Column]:
    return [
        peaks.chrom,
        Column.of_numbers(peaks.start),
        Column.of_numbers(peaks.end),
        peaks.name,
        Column.of_numbers(np.clip(peaks.shade, 0, _MAX_SHADE)),
        Column.of_labels(["."], np.zeros_like(peaks.start)),
    ]


def write_narrowpeak(
    path: str | None, peaks: Peaks, signal: Floats, log_p: Floats, log_q: Floats
) -> None:
    """`log_p` and `log_q` are -log10 values, NaN where there is none."""
    tests = (np.where(np.isnan(x), _NOT_ASSIGNED, x) for x in (log_p, log_q))
    measures = [Column.of_numbers(values, 4) for values in (signal, *tests)]
    _write([*_bed6(peaks), *measures, Column.of_numbers(peaks.summit - peaks.start)], path)


def write_summits(path: str | None, peaks: Peaks, score: Floats) -> None:
    """Column 5 has no upper limit, as in MACS3's summits, because users sort by it."""
    ends = [Column.of_numbers(peaks.summit + offset) for offset in (0, 1)]
    _write([peaks.chrom, *ends, peaks.name, Column.of_numbers(score, 4)], path)


def write_thick_bed(path: str | None, peaks: Peaks, thick_start: Ints, thick_end: Ints) -> None:
    _write([*_bed6(peaks), Column.of_numbers(thick_start), Column.of_numbers(thick_end)], path)
