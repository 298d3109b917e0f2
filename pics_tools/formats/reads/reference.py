"""Contig lengths from a genome's FASTA, or from an index or table of sizes."""

from __future__ import annotations

import itertools
import os
from collections.abc import Iterator

import numpy as np

from pics_tools.errors import DataError
from pics_tools.formats.sizes import read_sizes, sizes_in
from pics_tools.formats.streams import describe, text_blocks
from pics_tools.genome import Contigs


def _from_fasta(blocks: Iterator[bytes]) -> dict[str, int]:
    lengths: dict[str, int] = {}
    name = ""
    for block in blocks:
        for i, part in enumerate((b"\n" + block).split(b"\n>")):
            bases = part
            if i:
                title, _, bases = part.partition(b"\n")
                name = "".join(title.decode().split()[:1])
                lengths[name] = 0
            if lengths:
                lengths[name] += len(bases.translate(None, b" \t\n"))
    return lengths


def read_lengths(path: str) -> Contigs:
    if os.path.isfile(path) and os.path.isfile(f"{path}.fai"):
        return read_sizes(f"{path}.fai")
    rest = text_blocks(path)
    first = next(rest, b"")
    blocks = itertools.chain([first], rest)
    if not first.lstrip().startswith(b">"):
        return sizes_in(blocks, describe(path))
    lengths = _from_fasta(blocks)
    if not lengths:
        raise DataError(f"{describe(path)} is not FASTA; give --reference the genome's sequence")
    return Contigs(list(lengths), np.array(list(lengths.values()), np.int64))
