"""Write simulated alignments as sorted BAM, a million records in a few seconds.

All records of a file have one size, so that NumPy can fill them. Bases come from one sequence, so
overlapping reads compress as real ones do.
"""

from __future__ import annotations

import os
import struct
from collections.abc import Iterable
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import NamedTuple

import deflate
import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

BLOCK = 0xFF00
LEVEL = 4  # as in to_bam.sh
SLICE = 200_000
POOL = 1 << 20
NAME = b"A00713:412:HJ7KVDSX3:2:0000:00000:00000\0"
DIGITS = [i for i in range(NAME.index(b":0000:"), len(NAME)) if NAME[i] == ord("0")]
FIELDS = [
    *((name, "<i4") for name in ("size", "contig", "start")),
    *(("name_size", "u1"), ("mapq", "u1"), ("bin", "<u2"), ("operations", "<u2"), ("flag", "<u2")),
    *((name, "<i4") for name in ("bases", "mate_contig", "mate_start", "template")),
]


class Records(NamedTuple):
    """Those of one contig. Mates share their `number`, which spells their name."""

    start: np.ndarray
    flag: np.ndarray
    number: np.ndarray
    mate_start: np.ndarray | None = None


def singles(start: np.ndarray, reverse: np.ndarray, rng: np.random.Generator) -> Records:
    return Records(start, 16 * reverse, rng.integers(0, 1 << 62, len(start)))


def pairs(left: np.ndarray, right: np.ndarray, rng: np.random.Generator) -> Records:
    """`left` and `right` are where the two mates start."""
    first, number = rng.random(len(left)) < 0.5, rng.integers(0, 1 << 62, len(left))
    flag = np.r_[np.where(first, 99, 163), np.where(first, 147, 83)]
    return Records(np.r_[left, right], flag, np.r_[number, number], np.r_[right, left])


def _block(data: bytes | memoryview) -> bytes:
    packed = deflate.deflate_compress(data, LEVEL) if len(data) else b"\3\0"
    head = b"\x1f\x8b\x08\x04\0\0\0\0\0\xff\x06\0BC\x02\0" + struct.pack("<H", len(packed) + 25)
    return head + packed + struct.pack("<II", deflate.crc32(data), len(data))


def _header(sizes: dict[str, int]) -> bytes:
    text = "@HD\tVN:1.6\tSO:coordinate\n@RG\tID:lane2\tSM:sample\n"
    text += "".join(f"@SQ\tSN:{name}\tLN:{size}\n" for name, size in sizes.items())
    data = b"BAM\1" + struct.pack("<I", len(text)) + text.encode() + struct.pack("<I", len(sizes))
    for name, size in sizes.items():
        data += struct.pack("<I", len(name) + 1) + name.encode() + b"\0" + struct.pack("<I", size)
    return data


def _bins(start: np.ndarray, length: int) -> np.ndarray:
    bins = np.zeros(len(start), np.int64)
    for level, shift in enumerate(range(26, 13, -3), 1):
        fits = start >> shift == (start + length - 1) >> shift
        bins = np.where(fits, (8**level - 1) // 7 + (start >> shift), bins)
    return bins


class _Encoder:
    def __init__(self, length: int, bare: bool) -> None:
        self.length, self.bare, self.rng = length, bare, np.random.default_rng(1)
        bases = 1 << self.rng.integers(0, 4, POOL + length, np.uint8)
        self.bases = sliding_window_view(bases[:-1] << 4 | bases[1:], length)[:, ::2]
        scores = self.rng.choice(np.uint8([37, 25, 11]), POOL + length, p=[0.92, 0.05, 0.03])
        self.scores = sliding_window_view(scores, length)

    def _tags(self, paired: bool) -> bytes:
        """Those of BWA-MEM, and for pairs of samtools fixmate."""
        mate = b"MCZ%dM\0MQC\x3c" % self.length if paired else b""
        own = b"NMC\0MDZ%d\0ASC%cXSC\0RGZlane2\0" % (self.length, self.length)
        return own + mate

    def encode(self, contig: int, records: Records) -> np.ndarray:
        start, flag, number, mate = records
        length, tags = self.length, b"" if self.bare else self._tags(mate is not None)
        name, bases = (b"*\0", 0) if self.bare else (NAME, length)
        parts = {"name": len(name), "cigar": 4, "sequence": (bases + 1) // 2, "scores": bases}
        parts["tags"] = len(tags)
        out = np.zeros(len(start), [*FIELDS, *((part, "u1", (n,)) for part, n in parts.items())])
        out["size"], out["contig"], out["start"] = out.itemsize - 4, contig, start
        out["name_size"], out["mapq"], out["bin"] = len(name), 60, _bins(start, length)
        out["operations"], out["flag"], out["bases"] = 1, flag, bases
        out["mate_contig"], out["mate_start"] = (-1, -1) if mate is None else (contig, mate)
        if mate is not None:
            out["template"] = np.where(flag & 16, -1, 1) * (abs(mate - start) + length)
        for part, value in (("name", name), ("cigar", struct.pack("<I", length << 4))):
            out[part] = np.frombuffer(value, np.uint8)
        if not self.bare:
            for place, column in enumerate(DIGITS):
                out["name"][:, column] += (number // 10**place % 10).astype(np.uint8)
            out["sequence"] = self.bases[start % POOL]
            out["scores"] = self.scores[self.rng.integers(0, POOL, len(start))]
            out["tags"] = np.frombuffer(tags, np.uint8)
            out["tags"][:, tags.index(b"XSC") + 3] = self.rng.choice([0, 0, 19, 21, 30], len(start))
        return out


def write_bam(
    path: Path, sizes: dict[str, int], contigs: Iterable[Records], length: int, bare: bool = False
) -> None:
    """`bare` records have no name, bases, qualities or tags."""
    encoder, header = _Encoder(length, bare), _header(sizes)
    with open(path, "wb") as out, ThreadPoolExecutor(min(os.cpu_count() or 1, 8)) as pool:

        def write(data: memoryview, step: int) -> None:
            out.writelines(
                pool.map(_block, (data[i : i + step] for i in range(0, len(data), step)))
            )

        write(memoryview(header), BLOCK)
        for contig, records in enumerate(contigs):
            order = np.argsort(records.start)
            for at in range(0, len(order), SLICE):
                rows = order[at : at + SLICE]
                part = encoder.encode(
                    contig, Records(*(c if c is None else c[rows] for c in records))
                )
                write(part.view(np.uint8).data, BLOCK - BLOCK % part.itemsize)
        out.write(_block(b""))
