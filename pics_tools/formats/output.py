"""Outputs that appear whole or not at all."""

from __future__ import annotations

import os
import stat
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import BinaryIO

from pics_tools.errors import DataError

_unfinished: set[str] = set()


def is_stdout(path: str | None) -> bool:
    return path in (None, "-", "/dev/stdout")


def remove_unfinished() -> None:
    """Delete the scratch files of outputs still being written."""
    for path in list(_unfinished):
        with suppress(OSError):
            os.unlink(path)


def _is_stream(path: str) -> bool:
    if path.startswith(("/dev/fd/", "/proc/self/fd/")) or path == "/dev/stderr":
        return True
    try:
        return not stat.S_ISREG(os.stat(path).st_mode)
    except FileNotFoundError:
        return False


@contextmanager
def _naming(path: str) -> Iterator[None]:
    try:
        yield
    except BrokenPipeError:
        raise
    except OSError as error:
        raise DataError(
            f"cannot write {path}: {error.strerror or error}; "
            "check that its folder exists, is writable and has room"
        ) from error


@contextmanager
def _replacing(path: str) -> Iterator[str]:
    target = os.path.realpath(path)
    scratch = os.path.join(os.path.dirname(target), f".pics-{os.urandom(6).hex()}.part")
    _unfinished.add(scratch)
    try:
        with open(scratch, "xb"):
            pass
        yield scratch
        with suppress(FileNotFoundError):
            os.chmod(scratch, stat.S_IMODE(os.stat(target).st_mode))
        os.replace(scratch, target)
    finally:
        with suppress(OSError):
            os.unlink(scratch)
        _unfinished.discard(scratch)


@contextmanager
def open_output(path: str | None) -> Iterator[BinaryIO]:
    """Open a file, FIFO or device; standard output for `-` or None."""
    if path is None or is_stdout(path):
        with _naming("standard output"):
            sys.stdout.flush()
            # A buffer of our own retries short writes, which an unbuffered Python does not.
            with open(sys.stdout.fileno(), "wb", closefd=False) as out:
                yield out
    elif _is_stream(path):
        with _naming(path), open(path, "wb") as out:
            yield out
    else:
        with _naming(path), _replacing(path) as scratch, open(scratch, "wb") as out:
            yield out


@contextmanager
def output_path(path: str | None) -> Iterator[str]:
    """Yield a seekable file's name, for libraries that open their own output."""
    if path is not None and not is_stdout(path) and not _is_stream(path):
        with _naming(path), _replacing(path) as scratch:
            yield scratch
        return
    import shutil
    import tempfile

    with tempfile.NamedTemporaryFile(prefix="pics-") as spool:
        _unfinished.add(spool.name)
        yield spool.name
        with open_output(path) as out, open(spool.name, "rb") as written:
            shutil.copyfileobj(written, out)
    _unfinished.discard(spool.name)
