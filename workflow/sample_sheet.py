"""Read and check the sample sheet, so that a mistake stops the workflow before its first job."""

from __future__ import annotations

import csv
import difflib
import logging
import re
import unicodedata
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path

from run_settings import Settings, existing_file, parse_options, parse_read_length

from pics_tools.errors import DataError
from pics_tools.formats.streams import text_blocks

log = logging.getLogger(__name__)

REQUIRED = ("sample", "chip", "control")
_OVERRIDES = ("read_length", "motifs", "options")
_DESIGN = ("replicate", "condition")
OPTIONAL = (*_OVERRIDES, *_DESIGN)
_DELIMITERS = "\t,;| "
_NOT_AVAILABLE = ("", ".", "na", "n/a", "#n/a", "nan")
_ABSENT = (*_NOT_AVAILABLE, "-", "none", "null")
# A treatment of "none" and a "null" mutant are conditions.
_ABSENT_BY_COLUMN = {"sample": (), "condition": (*_NOT_AVAILABLE, "-")}
_MAX_FOLDER_BYTES = 200

Row = dict[str, str]


@dataclass
class Sample:
    name: str
    line: int
    read_length: int | None
    motifs: str | None
    options: list[str]
    chip: list[str] = field(default_factory=list)
    control: list[str] = field(default_factory=list)
    condition: str = ""
    series: str = ""  # its name in the sheet, if that stands for several conditions
    replicates: list[str] = field(default_factory=list)  # of each chip file; "" for none
    own_controls: list[list[str]] = field(default_factory=list)  # those on each chip file's rows


def folder_name(name: str) -> str:
    """Cluster plugins put this into job names and commands unquoted, so it must be plain."""
    return re.sub(r"[^\w.+-]+", "_", name).strip("_.").lstrip("_.-")


def _column(cell: str) -> str:
    return re.sub(r"[\s-]+", "_", cell.strip().lstrip("#").strip().lower())


def _cells(line: str, delimiter: str) -> list[str]:
    return next(csv.reader([line.strip(" ")], delimiter=delimiter, skipinitialspace=True))


def _header(lines: list[str], path: str) -> tuple[int, str, list[str]]:
    """Return the header's line number, delimiter and columns. A title may stand above it."""
    nearest: list[str] = []
    for number, line in enumerate(lines, 1):
        for delimiter in _DELIMITERS:
            columns = [_column(cell) for cell in _cells(line, delimiter)]
            found = [name for name in REQUIRED if name in columns]
            if len(found) == len(REQUIRED):
                return number, delimiter, columns
            nearest = max(nearest, found, key=len)
    missing = " or ".join(name for name in REQUIRED if name not in nearest)
    raise DataError(
        f"{path} has no column named {missing}; start it with the header "
        f"'{','.join(REQUIRED)}', and leave control empty for a sample without one"
    )


def _check_columns(columns: list[str], where: str) -> None:
    known = (*REQUIRED, *OPTIONAL)
    for name in columns:
        if name in known and columns.count(name) > 1:
            raise DataError(f"{where}: two columns are named {name}; to pool files, add rows")
        if name not in known and (close := difflib.get_close_matches(name, known, 1, 0.85)):
            remedy = f"name it {close[0]}, or something less like it"
            # Sheets from before these columns existed may have notes under such a title.
            if close[0] not in _DESIGN:
                raise DataError(f"{where}: the column {name!r} would be ignored; {remedy}")
            log.warning("warning: %s: the column %r is ignored; %s", where, name, remedy)


def _replicate(cell: str) -> str:
    """1, 01 and 1.0 are one label, or lanes would pass for replicates."""
    text = unicodedata.normalize("NFKC", cell)
    return number[1] if (number := re.fullmatch(r"0*([0-9]+)([.,]0+)?", text)) else text


def _rows(path: str) -> Iterator[tuple[int, Row]]:
    lines = b"".join(text_blocks(path)).decode().split("\n")
    start, delimiter, columns = _header(lines, path)
    _check_columns(columns, f"{path}, line {start}")
    body = ("\n" if line.lstrip().startswith("#") else line + "\n" for line in lines[start:])
    reader = csv.reader(body, delimiter=delimiter, skipinitialspace=True)
    following = start + 1
    for record in reader:
        number, following = following, start + reader.line_num + 1
        cells = [cell.strip() for cell in record]
        # `lines` ends in an empty one, which only an open quote can draw into a record.
        if record and following > len(lines):
            raise DataError(f"{path}, line {number}: a double quote is never closed; close it")
        if any(cells[len(columns) :]):
            raise DataError(
                f"{path}, line {number}: more cells than the header has columns; "
                f"put double quotes around a cell that holds {delimiter!r}"
            )
        if any(cells) and [_column(cell) for cell in cells] != columns:
            row = dict.fromkeys((*REQUIRED, *OPTIONAL), "")
            for name, cell in zip(columns, cells, strict=False):
                absent = cell.lower() in _ABSENT_BY_COLUMN.get(name, _ABSENT)
                row[name] = "" if absent else cell
            for name in ("sample", "condition"):
                row[name] = unicodedata.normalize("NFC", row[name])
            row["replicate"] = _replicate(row["replicate"])
            yield number, row


def _check_name(name: str, role: str, most_bytes: int) -> None:
    if not 0 < len(folder_name(name).encode()) <= most_bytes:
        raise DataError(
            f"the {role} {name!r} cannot name a folder; give one with a letter or digit, "
            f"of at most {most_bytes} bytes"
        )


def _conditions_by_name(rows: list[Row]) -> dict[str, set[str]]:
    conditions: dict[str, set[str]] = {row["sample"]: set() for row in rows}
    for row in rows:
        if row["condition"]:
            conditions[row["sample"]].add(row["condition"])
    return conditions


def _sample(row: Row, line: int, base: Path, conditions: set[str]) -> Sample:
    """`conditions` are those of all rows of this name. Each is called as a sample of its own."""
    name, series = row["sample"], ""
    _check_name(name, "sample name", _MAX_FOLDER_BYTES)
    if row["condition"]:
        # Two of them name one file.
        _check_name(row["condition"], "condition", _MAX_FOLDER_BYTES // 2)
    if len(conditions) > 1:
        if not row["condition"]:
            raise DataError(f"other rows of {name!r} have several conditions; give this row one")
        name, series = f"{name} {row['condition']}", name
        _check_name(name, "sample name", _MAX_FOLDER_BYTES)
    if not row["chip"]:
        raise DataError(
            f"the sample {name!r} has no chip file; name one, and separate cells as the header does"
        )
    control = [existing_file(row["control"], "control", base)] if row["control"] else []
    return Sample(
        name,
        line,
        read_length=parse_read_length(row["read_length"]) if row["read_length"] else None,
        motifs=existing_file(row["motifs"], "motifs", base) if row["motifs"] else None,
        options=parse_options(row["options"]),
        chip=[existing_file(row["chip"], "chip", base)],
        control=control,
        condition=row["condition"] or next(iter(conditions), ""),
        series=series,
        replicates=[row["replicate"]],
        own_controls=[control.copy()],
    )


def _among(path: str, paths: list[str]) -> bool:
    return any(Path(path).samefile(other) for other in paths)


def _pool(sample: Sample, more: Sample) -> None:
    """Add `more`, which is one row."""
    if (sample.name, sample.series) != (more.name, more.series):
        raise DataError(
            f"{more.name!r} and {sample.name!r} (line {sample.line}) would share a folder; "
            "rename one, or spell both alike to pool them"
        )
    for column in _OVERRIDES:
        first, later = getattr(sample, column), getattr(more, column)
        if first and later and first != later:
            raise DataError(
                f"{column} differs from an earlier row of {sample.name!r}; rows of one name are "
                "pooled, so make them agree or rename one"
            )
        setattr(sample, column, first or later)
    if bool(more.replicates[0]) != bool(sample.replicates[0]):
        raise DataError(
            f"only some rows of {sample.name!r} have a replicate; give all one, or none"
        )
    control = [path for path in more.control if not _among(path, sample.control)]
    earlier = next((i for i, path in enumerate(sample.chip) if _among(path, more.chip)), None)
    if earlier is None:
        sample.chip += more.chip
        sample.replicates += more.replicates
        sample.own_controls += more.own_controls
    elif sample.replicates[earlier] != more.replicates[0]:
        raise DataError(f"{more.chip[0]!r} is in two replicates of {sample.name!r}; correct one")
    elif not control:
        raise DataError(f"the row repeats files of {sample.name!r}; remove or correct it")
    else:
        sample.own_controls[earlier] += control
    sample.control += control


def _complete(sample: Sample, settings: Settings) -> None:
    sample.read_length = sample.read_length or settings.read_length
    sample.motifs = sample.motifs or settings.motifs
    sample.options = [*settings.options, *sample.options]
    if "--paired-controls" in sample.options:
        if any(len(controls) != 1 for controls in sample.own_controls):
            raise DataError(
                f"{settings.samples}, line {sample.line}: --paired-controls needs exactly one "
                f"control for each chip file of {sample.name!r}; correct its rows"
            )
        sample.control = [path for (path,) in sample.own_controls]
    if settings.genome and not sample.read_length:
        raise DataError(
            f"{settings.samples}, line {sample.line}: the mappability of {sample.name!r} needs a "
            "read length; give read_length as a column or a setting"
        )


def read_sheet(settings: Settings) -> dict[str, Sample]:
    """Return the samples by folder name, or raise one error that lists every bad row."""
    path = settings.samples
    samples: dict[str, Sample] = {}
    problems = []
    try:
        rows = list(_rows(path))
    except csv.Error as error:
        raise DataError(f"{path} is not a table ({error}); save it as TSV or CSV") from error
    conditions = _conditions_by_name([row for _, row in rows])
    for line, row in rows:
        try:
            new = _sample(row, line, Path(path).parent, conditions[row["sample"]])
            # Some file systems do not tell upper case from lower.
            sample = samples.setdefault(folder_name(new.name).casefold(), new)
            if sample is not new:
                _pool(sample, new)
            if any(_among(chip, sample.control) for chip in sample.chip):
                raise DataError(f"{sample.name!r} has one file as chip and control; correct one")
        except DataError as error:
            problems.append(f"{path}, line {line}: {error}")
    if problems:
        raise DataError("\n".join(problems))
    if not samples:
        raise DataError(f"{path} lists no samples; add a row for each below the header")
    for sample in samples.values():
        _complete(sample, settings)
    return {folder_name(sample.name): sample for sample in samples.values()}
