"""Contig lengths from a chrom.sizes file or a FASTA index."""

from __future__ import annotations

import re
from collections.abc import Iterable
from decimal import Decimal

import numpy as np

from pics_tools.errors import DataError
from pics_tools.formats.delimited import is_blank_or_remark, is_number, shown
from pics_tools.formats.streams import describe, text_blocks
from pics_tools.genome import MAX_POSITION, Contigs

_REMEDY = "give a contig's name and length on each line, as `samtools faidx` writes them"
_INDEX_COLUMNS = 5
_CELL = r'\s*("[^"]*"|[^{0}]*)\s*(?:[{0}]|$)'
# Digits in threes, with one mark throughout. One dot before three digits could be a decimal point.
_GROUPED = re.compile(r"[1-9]\d{0,2}(?:([,'\u2019_\s])\d{3}(?:\1\d{3})*(\.0+)?|(?:\.\d{3}){2,})")
_TITLE = re.compile(r"(\w+[ _.]?)?(size|len(gth)?s?|bp|bases|end|[vx]2)(\W.*)?", re.IGNORECASE)


def _cells(line: str) -> list[str]:
    """Cut at the first kind of separator that follows the name, so a length may hold the others."""
    line = line.strip()
    after = re.match(r'(?:"[^"]*"|[^\s,;]*) *([\t,;]?)', line)
    mark = "\t" if "\t" in line else (after and after[1])
    cells = re.findall(_CELL.format(mark), line) if mark else line.split()
    cells = [cell.strip().strip('"').strip() for cell in cells]
    while cells and not cells[-1]:
        cells.pop()
    # Without quotes, the separator may have cut the length too.
    if (
        mark != "\t"
        and len(cells) < _INDEX_COLUMNS
        and _GROUPED.fullmatch(whole := ",".join(cells[1:]))
    ):
        return [cells[0], whole]
    return cells


def _length(cell: str) -> int | None:
    if grouped := _GROUPED.fullmatch(cell):
        cell = re.sub(r"\D", "", cell.removesuffix(grouped[2] or ""))
    cell = re.sub(",0{1,2}$", "", cell)  # a decimal comma
    if not is_number(cell) or re.fullmatch(r"\d{1,3}\.\d{3}", cell) or len(cell) > 30:
        return None
    if not 0 <= float(cell) <= MAX_POSITION or (value := Decimal(cell)) != int(value):
        return None
    # R's 1e+05 is exact. A spreadsheet's 5.13E+07 has lost digits.
    return None if "E" in cell and int(value.as_tuple().exponent) > 0 else int(value)


def sizes_in(blocks: Iterable[bytes], name: str) -> Contigs:
    lengths: dict[str, int] = {}
    titles: list[str] = []
    length: int | None
    lines = (line for block in blocks for line in block.decode().split("\n")[:-1])
    for number, line in enumerate(lines, 1):
        if plain := re.match(r"([\w.]+)\t([0-9]{1,11})(\t|$)", line):
            contig, length = plain[1], int(plain[2])
        else:
            cells = _cells(line)
            if is_blank_or_remark(line) or cells == titles:
                continue
            if not (lengths or titles) and len(cells) > 1 and _TITLE.fullmatch(cells[1]):
                titles = cells
                continue
            contig, length = cells[0], _length(cells[1]) if len(cells) > 1 else None
        if length is None or not contig:
            raise DataError(
                f"{name}, line {number}: {shown(line.strip())} is not a name and a length "
                f"with all its digits; {_REMEDY}"
            )
        if lengths.setdefault(contig, length) != length:
            raise DataError(
                f"{name}, line {number}: {contig} is given a second length; list each contig once"
            )
    if not lengths:
        raise DataError(f"{name} names no contig; {_REMEDY}")
    return Contigs(list(lengths), np.array(list(lengths.values()), np.int64))


def read_sizes(path: str) -> Contigs:
    return sizes_in(text_blocks(path), describe(path))
