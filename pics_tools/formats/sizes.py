"""Contig lengths from a chrom.sizes file or a FASTA index."""

from __future__ import annotations

import re

import numpy as np

from pics_tools.errors import DataError
from pics_tools.formats.delimited import shown
from pics_tools.formats.streams import describe, text_blocks
from pics_tools.genome import MAX_POSITION, Contigs

_ROW = re.compile(r'"?([^\s",;]+)"?[\s,;]+"?([0-9]{1,18})"?([\s,;]|$)')
_REMEDY = "give a contig's name and length on each line, as `samtools faidx` writes them"


def read_sizes(path: str) -> Contigs:
    lengths: dict[str, int] = {}
    lines = (line for block in text_blocks(path) for line in block.decode().split("\n")[:-1])
    for number, line in enumerate(map(str.strip, lines), 1):
        if not line or line.startswith("#") or line.split()[:2] == ["chrom", "size"]:
            continue
        place = f"{describe(path)}, line {number}"
        row = _ROW.match(line)
        if row is None or int(row[2]) > MAX_POSITION:
            raise DataError(f"{place}: {shown(line)} is not a name and a length; {_REMEDY}")
        if lengths.setdefault(row[1], int(row[2])) != int(row[2]):
            raise DataError(f"{place}: {row[1]} is given a second length; list each contig once")
    if not lengths:
        raise DataError(f"{describe(path)} names no contig; {_REMEDY}")
    return Contigs(list(lengths), np.array(list(lengths.values()), np.int64))
