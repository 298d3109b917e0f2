"""bigWig files, through pyBigWig."""

from __future__ import annotations

import itertools
import logging
import os
import shutil
import tempfile
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, contextmanager
from typing import Any

import numpy as np

from pics_tools.errors import DataError
from pics_tools.formats.output import output_path
from pics_tools.formats.streams import Input, damaged, truncated
from pics_tools.genome import Contigs, Floats, Ints, contig_of, position_of

log = logging.getLogger(__name__)

Block = tuple[Ints, Ints, Floats]  # start keys, end keys, values

MAX_LENGTH = (1 << 32) - 1
_MAGIC = b"\x26\xfc\x8f\x88"
_FIRST_VERSION_WITH_CLOSING_MAGIC = 4
_WINDOW = 1 << 20
_ENTRIES_AT_ONCE = 1 << 16
# Upper bounds, in bytes.
_ENTRY_SIZE, _SECTION_SIZE, _BUFFERED = 13, 64, 1 << 16
# The library looks each contig up in a list, so its time grows with the square of their number.
_MANY_CONTIGS = 50_000


def is_bigwig(start: bytes) -> bool:
    return start.startswith(_MAGIC)


def _is_whole(path: str) -> bool:
    with open(path, "rb") as file:
        start = file.read(64)
        if len(start) < 64:
            return False
        file.seek(-len(_MAGIC), os.SEEK_END)
        return start[4] < _FIRST_VERSION_WITH_CLOSING_MAGIC or file.read() == _MAGIC


@contextmanager
def _silenced() -> Iterator[None]:
    """The library prints its own complaints, which would stand beside our one message."""
    saved = os.dup(2)
    try:
        with open(os.devnull, "wb") as sink:
            os.dup2(sink.fileno(), 2)
        yield
    finally:
        os.dup2(saved, 2)
        os.close(saved)


def _warn_if_slow(name: str, contigs: Contigs) -> None:
    if len(contigs.names) > _MANY_CONTIGS:
        log.warning("%s has %s contigs, which makes bigWig slow", name, f"{len(contigs.names):,}")


class BigWigReader:
    def __init__(self, file: Any, name: str) -> None:
        self._file, self.name = file, name
        lengths = file.chroms()
        self.contigs = Contigs(list(lengths), np.array(list(lengths.values()), np.int64))
        _warn_if_slow(name, self.contigs)

    def windows(self) -> Iterator[tuple[int, Ints, Ints, Floats]]:
        """Yield a contig's index with starts, ends and values, cut at the borders of windows."""
        for index, name in enumerate(self.contigs.names):
            length = int(self.contigs.lengths[index])
            for low in range(0, length, _WINDOW):
                high = min(low + _WINDOW, length)
                try:
                    with _silenced():
                        found = self._file.intervals(name, low, high)
                except RuntimeError as error:
                    raise damaged(self.name, f"its data for {name} cannot be read") from error
                if found:
                    cells = itertools.chain.from_iterable(found)
                    table = np.fromiter(cells, np.float64, 3 * len(found)).reshape(-1, 3)
                    start, end = table[:, :2].T.astype(np.int64).clip(low, high)
                    yield index, start, end, table[:, 2]


@contextmanager
def open_bigwig(stream: Input, path: str) -> Iterator[BigWigReader]:
    """Open the bigWig that `stream`, opened from `path` and not yet read, holds."""
    import pyBigWig

    with ExitStack() as stack:
        if stream.size is None or path == "-":
            # The library must seek. A file without a name leaves nothing behind after a kill.
            spool = stack.enter_context(tempfile.TemporaryFile())
            shutil.copyfileobj(stream, spool)
            spool.flush()
            path = f"/dev/fd/{spool.fileno()}"
        if not _is_whole(path):
            raise truncated(stream.name, "it lacks the mark that ends a bigWig")
        try:
            with _silenced():
                # An absolute path, since the library would fetch what looks like an address.
                file = pyBigWig.open(os.path.abspath(path))
            stack.callback(file.close)
            reader = BigWigReader(file, stream.name)
        except (RuntimeError, UnicodeError, SystemError) as error:
            raise damaged(stream.name, "its bigWig header cannot be read") from error
        yield reader


def _check_room(path: str, size: int) -> None:
    """Fail if the file could not grow by `size` bytes.

    The library overlooks a failed write of entries, overruns its buffer and hangs or crashes.
    A trial write also meets quotas and limits on file size, which free space does not show.
    """
    with tempfile.TemporaryFile(dir=os.path.dirname(path)) as trial:
        trial.seek(os.path.getsize(path))
        trial.write(bytes(size + _BUFFERED))


def _add(file: Any, path: str, names: list[str], block: Block) -> None:
    for first in range(0, len(block[0]), _ENTRIES_AT_ONCE):
        part = slice(first, first + _ENTRIES_AT_ONCE)
        start, end, value = block[0][part], block[1][part], block[2][part]
        contig = contig_of(start)
        _check_room(path, _ENTRY_SIZE * len(start) + _SECTION_SIZE * len(np.unique(contig)))
        # Lists, since pyBigWig may have been built without NumPy.
        with _silenced():
            file.addEntries(
                [names[i] for i in contig.tolist()],
                position_of(start).tolist(),
                ends=position_of(end).tolist(),
                values=value.astype(np.float64).tolist(),
            )


def write_bigwig(path: str | None, contigs: Contigs, blocks: Iterable[Block]) -> None:
    """Write values on intervals that are in order, not empty, apart, and inside their contigs.

    There must be at least one contig. Leave out those without values if there are very many.
    """
    import pyBigWig

    name = path or "standard output"
    if contigs.lengths.max() > MAX_LENGTH:
        raise DataError(
            f"cannot write {name}: {contigs.names[contigs.lengths.argmax()]} is longer than the "
            f"{MAX_LENGTH:,} bases that bigWig allows; use the BED output"
        )
    _warn_if_slow(name, contigs)
    with output_path(path) as scratch:
        try:
            with _silenced():
                file = pyBigWig.open(os.path.abspath(scratch), "w")
            try:
                lengths = np.maximum(contigs.lengths, 1).tolist()
                with _silenced():
                    file.addHeader(list(zip(contigs.names, lengths, strict=True)))
                for block in blocks:
                    _add(file, scratch, contigs.names, block)
            finally:
                with _silenced():
                    file.close()
        except RuntimeError as error:
            raise OSError("the bigWig library failed") from error
        # Closing reports no failure, and does much of the writing.
        if not _is_whole(scratch):
            raise OSError("the bigWig was cut short")
