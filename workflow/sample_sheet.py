"""Read and check the sample sheet, so that a mistake stops the workflow before its first job."""

from __future__ import annotations

import csv
import difflib
import re
import unicodedata
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path

from run_settings import Settings, existing_file, parse_options, parse_read_length

from pics_tools.errors import DataError
from pics_tools.formats.streams import text_blocks

REQUIRED = ("sample", "chip", "control")
OPTIONAL = ("read_length", "motifs", "options")
_DELIMITERS = "\t,;| "
_ABSENT = ("", "-", ".", "na", "n/a", "#n/a", "nan", "none", "null")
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
            raise DataError(
                f"{where}: the column {name!r} would be ignored; name it {close[0]}, "
                "or something less like it"
            )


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
                row[name] = "" if name != "sample" and cell.lower() in _ABSENT else cell
            yield number, row


def _sample(row: Row, line: int, base: Path) -> Sample:
    name = unicodedata.normalize("NFC", row["sample"])
    if not 0 < len(folder_name(name).encode()) <= _MAX_FOLDER_BYTES:
        raise DataError(
            f"the sample name {name!r} cannot name a folder; give one with a letter or digit, "
            f"of at most {_MAX_FOLDER_BYTES} bytes"
        )
    if not row["chip"]:
        raise DataError(
            f"the sample {name!r} has no chip file; name one, and separate cells as the header does"
        )
    return Sample(
        name,
        line,
        read_length=parse_read_length(row["read_length"]) if row["read_length"] else None,
        motifs=existing_file(row["motifs"], "motifs", base) if row["motifs"] else None,
        options=parse_options(row["options"]),
        chip=[existing_file(row["chip"], "chip", base)],
        control=[existing_file(row["control"], "control", base)] if row["control"] else [],
    )


def _among(path: str, paths: list[str]) -> bool:
    return any(Path(path).samefile(other) for other in paths)


def _pool(sample: Sample, more: Sample) -> None:
    if sample.name != more.name:
        raise DataError(
            f"{more.name!r} and {sample.name!r} (line {sample.line}) would share a folder; "
            "rename one, or spell both alike to pool them"
        )
    for column in OPTIONAL:
        first, later = getattr(sample, column), getattr(more, column)
        if first and later and first != later:
            raise DataError(
                f"{column} differs from an earlier row of {sample.name!r}; rows of one name are "
                "pooled, so make them agree or rename one"
            )
        setattr(sample, column, first or later)
    chip = [path for path in more.chip if not _among(path, sample.chip)]
    control = [path for path in more.control if not _among(path, sample.control)]
    if not chip and not control:
        raise DataError(f"the row repeats files of {sample.name!r}; remove or correct it")
    sample.chip += chip
    sample.control += control


def _complete(sample: Sample, settings: Settings) -> None:
    sample.read_length = sample.read_length or settings.read_length
    sample.motifs = sample.motifs or settings.motifs
    sample.options = [*settings.options, *sample.options]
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
    for line, row in rows:
        try:
            new = _sample(row, line, Path(path).parent)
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
