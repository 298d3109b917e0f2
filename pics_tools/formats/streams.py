"""Inputs as bytes or as lines, recognised by content and read once, so that pipes work."""

from __future__ import annotations

import codecs
import io
import os
import stat
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

from pics_tools.errors import DataError

BLOCK_SIZE = 1 << 20
_READ_SIZE = 1 << 17
_MAX_NESTING = 3
_UNSUPPORTED = {b"\x28\xb5\x2f\xfd": "zstd", b"PK\x03\x04": "zip (or a spreadsheet's own format)"}
_BINARY_FORMATS = {
    b"BAM\x01": "BAM",
    b"CRAM\x02": "CRAM",
    b"CRAM\x03": "CRAM",
    b"BAI\x01": "a BAM index",
    b"CSI\x01": "an index",
    b"TBI\x01": "a tabix index",
    b"\x26\xfc\x8f\x88": "bigWig",
    b"\xeb\xf2\x89\x87": "bigBed",
    b"\x43\x27\x41\x1a": "2bit",
}
_TEXT_BYTES = bytes([*b"\t\n\v\f\r\x1a\x1b", *range(32, 256)])


def describe(path: str) -> str:
    """Name an input for a message."""
    return "standard input" if path == "-" else path


def truncated(name: str, symptom: str) -> DataError:
    return DataError(f"{name} is truncated: {symptom}; copy or make the file again")


def damaged(name: str, symptom: str) -> DataError:
    return DataError(f"{name} is damaged: {symptom}; copy or make the file again")


def lacks_marker(name: str) -> DataError:
    return DataError(
        f"{name} is truncated: it lacks the end-of-file marker that BAM and bgzip carry; copy or "
        "make the file again, or, if it is whole and only older than the marker, add one: "
        "samtools view -b old.bam > new.bam, or zcat old.gz | bgzip > new.gz"
    )


class Input(io.BufferedIOBase):
    """A binary stream that can look any distance ahead without seeking."""

    def __init__(
        self,
        chunks: Iterator[bytes],
        name: str,
        size: int | None = None,
        file: io.FileIO | None = None,  # that the chunks come from, for `readinto`
    ) -> None:
        self.name = name
        self.size = size  # in bytes, where it is known beforehand
        self.on_fetch: Callable[[int], object] = lambda _: None  # told each chunk's size
        self._chunks, self._file = chunks, file
        self._buffer = b""
        self._offset = 0
        self._fetched = 0

    def readable(self) -> bool:
        return True

    def tell(self) -> int:
        return self._fetched - len(self._buffer) + self._offset

    def peek(self, size: int = 1) -> bytes:
        """Return the next `size` bytes, fewer only at the end, and leave them to be read."""
        missing = size - len(self._buffer) + self._offset
        if missing > 0:
            parts = [rest] if (rest := self._buffer[self._offset :]) else []
            for chunk in self._chunks:
                parts.append(chunk)
                self._fetched += len(chunk)
                self.on_fetch(len(chunk))
                missing -= len(chunk)
                if missing <= 0:
                    break
            self._buffer, self._offset = b"".join(parts), 0
        return self._buffer[self._offset : self._offset + size]

    def read(self, size: int | None = -1) -> bytes:
        data = self.peek(sys.maxsize if size is None or size < 0 else size)
        self._offset += len(data)
        return data

    def readinto(self, buffer: Any) -> int:
        """Fill `buffer`, less only at the end, straight from the file where there is one."""
        view = memoryview(buffer)
        at_hand = len(self._buffer) - self._offset
        data = self.read(min(len(view), at_hand) if self._file else len(view))
        view[: len(data)], filled = data, len(data)
        with _reading(self.name):
            while self._file and filled < len(view):
                if not (size := os.readv(self._file.fileno(), [view[filled:]])):
                    break
                filled += size
                self._fetched += size
                self.on_fetch(size)
        return filled

    def read1(self, size: int = -1) -> bytes:
        """Return what is at hand, which spares joining chunks."""
        self.peek(1)
        at_hand = len(self._buffer) - self._offset
        return self.read(at_hand if size < 0 else min(size, at_hand))


@contextmanager
def _reading(name: str) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise DataError(f"cannot read {name}: {error.strerror}; check the file") from error


def _file_chunks(file: io.FileIO, name: str) -> Iterator[bytes]:
    with _reading(name):
        while chunk := os.read(file.fileno(), _READ_SIZE):
            yield chunk


@contextmanager
def open_raw(path: str) -> Iterator[Input]:
    """Open a file, FIFO or standard input (`-`) as it is stored."""
    name = describe(path)
    try:
        file = io.FileIO(0, closefd=False) if path == "-" else io.FileIO(path)
    except IsADirectoryError as error:
        raise DataError(f"{name} is a folder; name a file") from error
    except OSError as error:
        remedy = "download it first" if "://" in path else "check its name and permissions"
        raise DataError(f"cannot read {name}: {error.strerror}; {remedy}") from error
    with file:
        status = os.fstat(file.fileno())
        size = status.st_size if stat.S_ISREG(status.st_mode) else None
        yield Input(_file_chunks(file, name), name, size, file)


def is_bgzf(start: bytes) -> bool:
    return start[:4] == b"\x1f\x8b\x08\x04" and start[10:16] == b"\x06\x00BC\x02\x00"


def _decompressor(start: bytes) -> tuple[str, Callable[[], Any], Any] | None:
    """Return the format that `start` opens, a maker of its decompressors, and their error."""
    if start.startswith(b"\x1f\x8b"):
        from isal import igzip_lib

        return "gzip", lambda: igzip_lib.IgzipDecompressor(igzip_lib.DECOMP_GZIP), igzip_lib.error
    if start.startswith(b"BZh") and start[4:10] in (b"1AY&SY", b"\x17rE8P\x90"):
        import bz2

        return "bzip2", bz2.BZ2Decompressor, OSError
    if start.startswith(b"\xfd7zXZ\x00"):
        import lzma

        return "xz", lzma.LZMADecompressor, lzma.LZMAError
    return None


def _members(
    packed: Input, kind: str, new: Callable[[], Any], failure: type[Exception]
) -> Iterator[bytes]:
    """Decompress one member after another, as `cat a.gz b.gz` and bgzip make them."""
    data, unmarked = b"", False
    while True:
        if len(data) < 18:
            data += packed.read(18)
        if not data:
            break
        if data[0] == 0:  # tapes and some transfers pad with zeros
            data = data.lstrip(b"\0")
            continue
        member, blocked, unmarked = new(), is_bgzf(data), False
        while not member.eof:
            if member.needs_input and not data and not (data := packed.read1()):
                raise truncated(packed.name, f"its {kind} data stop in the middle")
            try:
                chunk = member.decompress(data, BLOCK_SIZE)
            except failure as error:
                raise damaged(packed.name, f"its {kind} data are invalid ({error})") from error
            data = b""
            if chunk:
                unmarked = blocked
                yield chunk
        data = member.unused_data
    if unmarked:
        raise lacks_marker(packed.name)


def decompressed(stream: Input) -> Input:
    """Undo gzip, bgzip, bzip2 or xz, also when a file was compressed twice."""
    for _ in range(_MAX_NESTING):
        start = stream.peek(10)
        if start[:4] in _UNSUPPORTED:
            raise DataError(
                f"{stream.name} is compressed as {_UNSUPPORTED[start[:4]]}; "
                "give it as plain text or gzip"
            )
        decompressor = _decompressor(start)
        if decompressor is None:
            break
        stream = Input(_members(stream, *decompressor), stream.name)
    return stream


@contextmanager
def open_input(path: str) -> Iterator[Input]:
    """Open an input, decompressed. `peek` tells formats apart; `line_blocks` goes on as text."""
    with open_raw(path) as raw:
        yield decompressed(raw)


def _wide_encoding(start: bytes) -> str | None:
    if start.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        return "utf-32"
    if start.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return "utf-16"
    # Without a mark, ASCII in UTF-16 shows as a zero in every other byte.
    even, odd = start[::2], start[1::2]
    for encoding, low, high in (("utf-16-le", even, odd), ("utf-16-be", odd, even)):
        if 4 * high.count(0) > 3 * len(high) and 4 * low.count(0) < len(low):
            return encoding
    return None


def _not_text(name: str, start: bytes) -> DataError:
    for magic, kind in _BINARY_FORMATS.items():
        if start.startswith(magic):
            return DataError(f"{name} is {kind}, which cannot be used here; check the file's name")
    return DataError(f"{name} holds binary data, not text; check that it is the right file")


def _utf8_chunks(stream: Input, size: int) -> Iterator[bytes]:
    start = stream.peek(512)
    encoding = _wide_encoding(start)
    if encoding is None:
        if start.translate(None, _TEXT_BYTES):
            raise _not_text(stream.name, start)
        yield from iter(lambda: stream.read1(size), b"")
        return
    decoder = codecs.getincrementaldecoder(encoding)()
    try:
        while chunk := stream.read(size):
            yield decoder.decode(chunk).encode()
        decoder.decode(b"", final=True)
    except UnicodeError as error:
        raise DataError(
            f"{stream.name} starts as {encoding.upper()} text but does not go on so; "
            "save it as UTF-8"
        ) from error


def _as_windows_text(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeDecodeError)
    return error.object[error.start : error.end].decode("cp1252", "replace"), error.end


codecs.register_error("pics_tools.windows", _as_windows_text)


def _mended(block: bytes) -> bytes:
    if b"\r" in block:
        block = block.replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    if not block.isascii():
        # Joined files carry marks in the middle. What is not UTF-8 is most likely from Windows.
        block = block.decode("utf-8", "pics_tools.windows").replace("\ufeff", "").encode()
    return block


def line_blocks(stream: Input, block_size: int = BLOCK_SIZE) -> Iterator[bytes]:
    """Yield the rest of a stream as blocks of whole UTF-8 lines, each ending in `\\n`."""
    unfinished: list[bytes | memoryview] = []
    after_return, held = False, 0
    for chunk in _utf8_chunks(stream, block_size):
        if not chunk:
            continue
        if b"\0" in chunk:
            raise _not_text(stream.name, b"")
        start = 1 if after_return and chunk.startswith(b"\n") else 0
        after_return = chunk.endswith(b"\r")
        end = chunk.rfind(b"\n") + 1
        end = max(end, chunk.rfind(b"\r", end) + 1)
        held += len(chunk)
        if end > start and held >= block_size:
            yield _mended(b"".join([*unfinished, memoryview(chunk)[start:end]]))
            unfinished, held = [chunk[end:]], 0
        else:
            after_return = False  # the next chunk's line feed will stand beside it
            unfinished.append(chunk[start:])
    if last := _mended(b"".join(unfinished)):
        yield last if last.endswith(b"\n") else last + b"\n"


def text_blocks(path: str, block_size: int = BLOCK_SIZE) -> Iterator[bytes]:
    """Yield a text input as blocks of whole UTF-8 lines, each ending in `\\n`."""
    with open_input(path) as stream:
        yield from line_blocks(stream, block_size)
