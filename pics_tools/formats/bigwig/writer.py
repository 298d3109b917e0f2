"""Writing bigWig (Kent et al. 2010, Bioinformatics 26:2204, supplement).

pyBigWig can write too, but takes every interval as Python objects and compresses on one thread,
which for a library's coverage takes longer than all the rest of a run.
"""

from __future__ import annotations

import struct
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field
from itertools import islice, pairwise
from typing import BinaryIO

import numpy as np

from pics_tools.errors import DataError
from pics_tools.formats.output import output_path
from pics_tools.genome import Contigs, Floats, Ints, contig_of, position_of
from pics_tools.parallel import in_parallel

# Not isal, whose bytes differ from run to run.
try:
    from deflate import zlib_compress as _compress
except ImportError:
    from zlib import compress as _compress  # type: ignore[assignment]

Block = tuple[Ints, Ints, Floats]  # start keys, end keys, values

MAX_LENGTH = (1 << 32) - 1
MAGIC = struct.pack("<I", 0x888FFC26)
_NAMES_MAGIC, _INDEX_MAGIC, _VERSION, _BEDGRAPH = 0x78CA8C91, 0x2468ACE0, 4, 1
_HEADER = struct.Struct("<4sHHQQQHHQQIQ")
_ZOOM_HEADER, _TOTALS = struct.Struct("<IIQQ"), struct.Struct("<Qdddd")
_NAMES_HEADER, _INDEX_HEADER = struct.Struct("<IIIIQQ"), struct.Struct("<IIQIIIIQII")
_SECTION_HEADER, _NODE_HEADER = struct.Struct("<IIIIIBBH"), struct.Struct("<BBH")
_INTERVAL = np.dtype([("start", "<u4"), ("end", "<u4"), ("value", "<f4")])
_SUMMARY = np.dtype(
    [(name, "<u4") for name in ("contig", "start", "end", "bases")]
    + [(name, "<f4") for name in ("least", "most", "total", "squares")]
)
_ITEMS_A_SECTION, _CHILDREN = 1024, 256
_LARGEST_SECTION = _ITEMS_A_SECTION * _SUMMARY.itemsize
_MOST_ZOOMS, _FIRST_ZOOM, _NEXT_ZOOM = 10, 32, 4
_BLOCKS_AT_ONCE = 16


@dataclass
class _Sections:
    """Compressed runs of items, and the first and last contig and position of each."""

    data: list[bytes | bytearray] = field(default_factory=list)
    bounds: list[tuple[int, int, int, int]] = field(default_factory=list)
    items: int = 0


@dataclass
class _Summaries:
    start: Ints
    end: Ints
    bases: Ints
    least: Floats
    most: Floats
    total: Floats
    squares: Floats

    def joined(self, first: Ints) -> _Summaries:
        """Join the rows from each of `first` up to the next."""
        return _Summaries(
            self.start[first],
            self.end[np.append(first[1:], len(self.end)) - 1],
            np.add.reduceat(self.bases, first),
            np.minimum.reduceat(self.least, first),
            np.maximum.reduceat(self.most, first),
            np.add.reduceat(self.total, first),
            np.add.reduceat(self.squares, first),
        )


def _cut(start: Ints, end: Ints, value: Floats, width: int) -> Block:
    """Cut intervals wherever a key is a multiple of `width`."""
    pieces = (end - 1) // width - start // width + 1
    owner = np.repeat(np.arange(len(start)), pieces)
    window = np.arange(len(owner)) + ((end - 1) // width + 1 - np.cumsum(pieces))[owner]
    edge = window * width
    return np.maximum(start[owner], edge), np.minimum(end[owner], edge + width), value[owner]


def _changes(values: Ints) -> Ints:
    return np.append(0, np.flatnonzero(values[1:] != values[:-1]) + 1)


def _interval_sections(start: Ints, end: Ints, value: Floats) -> _Sections:
    items = np.empty(len(start), _INTERVAL)
    items["start"], items["end"], items["value"] = position_of(start), position_of(end), value
    contig, sections = contig_of(start), _Sections(items=len(items))
    for low, high in pairwise([*_changes(contig).tolist(), len(items)]):
        for first in range(low, high, _ITEMS_A_SECTION):
            part = items[first : min(first + _ITEMS_A_SECTION, high)]
            on, left, right = int(contig[low]), int(part["start"][0]), int(part["end"][-1])
            header = _SECTION_HEADER.pack(on, left, right, 0, 0, _BEDGRAPH, 0, len(part))
            sections.data.append(_compress(header + part.tobytes(), 1))
            sections.bounds.append((on, left, on, right))
    return sections


def _summary_sections(rows: _Summaries) -> _Sections:
    items = np.empty(len(rows.start), _SUMMARY)
    items["contig"] = contig_of(rows.start)
    items["start"], items["end"] = position_of(rows.start), position_of(rows.end)
    for name in ("bases", "least", "most", "total", "squares"):
        items[name] = getattr(rows, name)
    sections = _Sections(items=len(items))
    for first in range(0, len(items), _ITEMS_A_SECTION):
        part = items[first : first + _ITEMS_A_SECTION]
        sections.data.append(_compress(part.tobytes(), 1))
        corners = part["contig"][0], part["start"][0], part["contig"][-1], part["end"][-1]
        sections.bounds.append(tuple(map(int, corners)))  # type: ignore[arg-type]
    return sections


def _encode(block: Block, zooms: list[int]) -> tuple[list[_Sections], _Summaries] | None:
    """A block's intervals, then its summaries at each zoom; and its summary as one row."""
    if not len(block[0]):
        return None
    start, end, value = _cut(*block, zooms[0])
    value = value.astype(np.float32).astype(np.float64)
    total = value * (end - start)
    rows = _Summaries(start, end, end - start, value, value, total, total * value)
    levels = [_interval_sections(*block)]
    for width in zooms:
        rows = rows.joined(_changes(rows.start // width))
        levels.append(_summary_sections(rows))
    return levels, rows.joined(np.zeros(1, np.int64))


def _write_tree(
    out: BinaryIO, leaves: list[bytes], label: Callable[[int, int], bytes], children: int
) -> None:
    """Write a tree, root first. `label` describes the leaves from one number to another."""
    spans = [children]
    while spans[0] < len(leaves):
        spans.insert(0, spans[0] * children)
    inner, leaf = (len(label(0, 0)) + 8, len(leaves[0])) if leaves else (0, 0)
    for span in spans:
        firsts, step = range(0, max(len(leaves), 1), span), span // children
        size = _NODE_HEADER.size + children * (leaf if step == 1 else inner)
        child_size = _NODE_HEADER.size + children * (leaf if step == children else inner)
        next_level = out.tell() + len(firsts) * size
        for first in firsts:
            beyond = min(first + span, len(leaves))
            entries = leaves[first:beyond]
            if step > 1:
                entries = [
                    label(at, min(at + step, beyond) - 1)
                    + struct.pack("<Q", next_level + at // step * child_size)
                    for at in range(first, beyond, step)
                ]
            node = _NODE_HEADER.pack(step == 1, 0, len(entries)) + b"".join(entries)
            out.write(node.ljust(size, b"\0"))


def _write_names(out: BinaryIO, contigs: Contigs) -> None:
    names = [name.encode(errors="surrogateescape") for name in contigs.names]
    width, children = max(map(len, names)), min(max(len(names), 2), _CHILDREN)
    leaves = sorted(
        name.ljust(width, b"\0") + struct.pack("<II", number, max(length, 1))
        for number, (name, length) in enumerate(zip(names, contigs.lengths.tolist(), strict=True))
    )
    out.write(_NAMES_HEADER.pack(_NAMES_MAGIC, children, width, 8, len(leaves), 0))
    _write_tree(out, leaves, lambda first, _: leaves[first][:width], children)


class _Level:
    """The intervals, or the summaries of one zoom, on their way into the file."""

    def __init__(self) -> None:
        self.waiting: list[_Sections] = []
        self.bounds: list[tuple[int, int, int, int]] = []
        self.leaves: list[bytes] = []

    def write_waiting(self, out: BinaryIO) -> None:
        at = out.tell()
        for sections in self.waiting:
            out.writelines(sections.data)
            self.bounds += sections.bounds
            for bounds, data in zip(sections.bounds, sections.data, strict=True):
                self.leaves.append(struct.pack("<IIIIQQ", *bounds, at, len(data)))
                at += len(data)
        self.waiting.clear()

    def write_index(self, out: BinaryIO) -> int:
        def label(first: int, last: int) -> bytes:
            return struct.pack("<IIII", *self.bounds[first][:2], *self.bounds[last][2:])

        at, size = out.tell(), len(self.leaves)
        corners = (*self.bounds[0][:2], *self.bounds[-1][2:]) if size else (0, 0, 0, 0)
        out.write(
            _INDEX_HEADER.pack(_INDEX_MAGIC, _CHILDREN, size, *corners, at, _ITEMS_A_SECTION, 0)
        )
        _write_tree(out, self.leaves, label, _CHILDREN)
        return at


def _zooms(spacing: float, longest: int) -> list[int]:
    """Powers of two, so that a window of keys is one of positions too."""
    first = 1 << min(int(_FIRST_ZOOM * max(spacing, 1)).bit_length() - 1, 30)
    widths = (first * _NEXT_ZOOM**level for level in range(_MOST_ZOOMS))
    return [width for width in widths if width == first or width < longest // _NEXT_ZOOM]


def _totals(parts: list[_Summaries]) -> bytes:
    return _TOTALS.pack(
        sum(int(part.bases[0]) for part in parts),
        min((part.least[0] for part in parts), default=0),
        max((part.most[0] for part in parts), default=0),
        sum(part.total[0] for part in parts),
        sum(part.squares[0] for part in parts),
    )


def _write(
    out: BinaryIO,
    contigs: Contigs,
    encoded: Iterator[tuple[list[_Sections], _Summaries]],
    zooms: list[int],
) -> None:
    totals_at = _HEADER.size + _MOST_ZOOMS * _ZOOM_HEADER.size
    out.seek(names_at := totals_at + _TOTALS.size)
    _write_names(out, contigs)
    data_at = out.tell()
    out.write(bytes(8))
    intervals, *summaries = levels = [_Level() for _ in range(1 + len(zooms))]
    totals = []
    for sections, total in encoded:
        for level, own in zip(levels, sections, strict=True):
            level.waiting.append(own)
        intervals.write_waiting(out)
        totals.append(total)
    index_at, zoom_headers = intervals.write_index(out), []
    for width, level in zip(zooms if totals else [], summaries, strict=False):
        at = out.tell()
        out.write(struct.pack("<I", sum(sections.items for sections in level.waiting)))
        level.write_waiting(out)
        zoom_headers.append(_ZOOM_HEADER.pack(width, 0, at, level.write_index(out)))
    out.write(MAGIC)
    out.seek(data_at)
    out.write(struct.pack("<Q", len(intervals.leaves)))
    out.seek(0)
    places = names_at, data_at, index_at, 0, 0, 0, totals_at
    out.write(_HEADER.pack(MAGIC, _VERSION, len(zoom_headers), *places, _LARGEST_SECTION, 0))
    out.write(b"".join(zoom_headers).ljust(_MOST_ZOOMS * _ZOOM_HEADER.size, b"\0"))
    out.write(_totals(totals))


def write_bigwig(
    path: str | None,
    contigs: Contigs,
    blocks: Iterable[Block | Callable[[], Block]],
    spacing: float = 256,
    threads: int = 1,
) -> None:
    """Write values on intervals that are in order, not empty, apart, and inside their contigs.

    A block may be a function that makes it, which is then called on any thread. `spacing` is the
    typical length of an interval, which sets the zoom levels.
    """
    if contigs.lengths.max(initial=0) > MAX_LENGTH:
        raise DataError(
            f"cannot write {path or 'standard output'}: {contigs.names[contigs.lengths.argmax()]} "
            f"is longer than the {MAX_LENGTH:,} bases that bigWig allows; use a BED output"
        )
    # The format has no way to list no contig.
    contigs = contigs if contigs.names else Contigs(["none"], np.ones(1, np.int64))
    zooms, jobs = _zooms(spacing, int(contigs.lengths.max())), iter(blocks)

    def encode(job: Block | Callable[[], Block]) -> tuple[list[_Sections], _Summaries] | None:
        return _encode(job() if callable(job) else job, zooms)

    def encoded() -> Iterator[tuple[list[_Sections], _Summaries]]:
        # A few at a time, so that a slow disk cannot fill the memory.
        while some := list(islice(jobs, _BLOCKS_AT_ONCE if threads > 1 else 1)):
            yield from filter(None, in_parallel(encode, some, threads))

    with output_path(path) as scratch, open(scratch, "wb") as out:
        _write(out, contigs, encoded(), zooms)
