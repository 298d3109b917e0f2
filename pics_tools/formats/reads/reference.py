"""Contig lengths from a genome's FASTA, or from an index or table of sizes."""

from __future__ import annotations

import itertools
import os
import re
from collections.abc import Iterator

import numpy as np

from pics_tools.errors import DataError
from pics_tools.formats.streams import describe, text_blocks
from pics_tools.genome import Contigs


def _from_fasta(blocks: Iterator[bytes]) -> dict[str, int]:
    lengths: dict[str, int] = {}
    name = ""
    for block in blocks:
        for i, part in enumerate(block.split(b">")):
            bases = part
            if i:
                title, _, bases = part.partition(b"\n")
                name = "".join(title.decode().split()[:1])
                lengths[name] = 0
            if lengths:
                lengths[name] += len(bases.translate(None, b" \t\n"))
    return lengths


def _from_table(blocks: Iterator[bytes], name: str) -> dict[str, int]:
    lengths = {}
    lines = (line for block in blocks for line in block.decode().split("\n")[:-1])
    for number, line in enumerate(lines, 1):
        if row := re.match(r"\s*([^#\s]\S*)\s+([0-9]{1,15})(\s|$)", line):
            lengths[row[1]] = int(row[2])
        elif line.strip() and not line.startswith("#"):
            raise DataError(
                f"{name}, line {number}: not FASTA, nor a contig and its length; "
                "give --reference the genome's FASTA, .fai or chrom.sizes"
            )
    return lengths


def read_lengths(path: str) -> Contigs:
    index = f"{path}.fai"
    if os.path.isfile(path) and os.path.isfile(index):
        path = index
    blocks = text_blocks(path)
    first = next(blocks, b"")
    blocks = itertools.chain([first], blocks)
    is_fasta = first.lstrip().startswith(b">")
    lengths = _from_fasta(blocks) if is_fasta else _from_table(blocks, describe(path))
    if not lengths:
        raise DataError(f"{describe(path)} is empty; give --reference the genome's FASTA")
    return Contigs(list(lengths), np.array(list(lengths.values()), np.int64))
