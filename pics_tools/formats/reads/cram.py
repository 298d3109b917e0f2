"""CRAM, decoded by pysam in a child process.

There htslib gets an environment without reference servers, and its messages and crashes on
damaged input stay away from the user.
"""

from __future__ import annotations

import os
import subprocess
import sys
import threading
from contextlib import suppress
from typing import IO

from pics_tools.errors import DataError
from pics_tools.formats.reads import cram_decoder
from pics_tools.formats.reads.bam import read_blocked_bam
from pics_tools.formats.reads.collector import Collector
from pics_tools.formats.streams import BLOCK_SIZE, Input, truncated

_MARKER_SIZE = 38  # of the container that ends a file since CRAM 2.1; its start spells EOF


def is_cram(start: bytes) -> bool:
    return start[:4] == b"CRAM" and start[4:5] in (b"\x01", b"\x02", b"\x03", b"\x04")


class _Feeder(threading.Thread):
    """A daemon, since a pipe upstream may never close."""

    def __init__(self, stream: Input, pipe: IO[bytes]) -> None:
        super().__init__(daemon=True)
        self.stream, self.pipe = stream, pipe
        self.failure: DataError | None = None

    def run(self) -> None:
        # The pipe is closed last, so a failure is on record before the decoder ends.
        with suppress(OSError, ValueError), self.pipe:
            try:
                self._copy()
            except DataError as error:
                self.failure = error

    def _copy(self) -> None:
        version, tail = self.stream.peek(6)[4:], b""
        while chunk := self.stream.read1():
            self.pipe.write(chunk)
            tail = (tail + chunk[-_MARKER_SIZE:])[-_MARKER_SIZE:]
        if version >= b"\x02\x01" and b"EOF" not in tail:
            raise truncated(self.stream.name, "it lacks the end-of-file marker that CRAM carries")


def read_cram(stream: Input, into: Collector, threads: int) -> None:
    child = subprocess.Popen(
        [sys.executable, "-P", cram_decoder.__file__, str(threads)],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=subprocess.DEVNULL,
        env={**os.environ, "REF_PATH": os.devnull, "REF_CACHE": os.devnull},
    )
    assert child.stdin is not None and child.stdout is not None
    feeder = _Feeder(stream, child.stdin)
    feeder.start()
    failure = None
    with child.stdout as pipe:
        try:
            chunks = iter(lambda: os.read(pipe.fileno(), BLOCK_SIZE), b"")
            read_blocked_bam(Input(chunks, into.name), into, 1, BLOCK_SIZE)
            child.wait()
        except DataError as error:
            failure = error
        finally:
            child.kill()
            child.wait()
    if feeder.failure:
        raise feeder.failure
    if failure or child.returncode:
        raise DataError(
            f"{into.name} is damaged, or a kind of CRAM that the installed pysam cannot decode; "
            "copy it again, or convert it with samtools view -b"
        ) from failure
    feeder.join()
    if feeder.failure:
        raise feeder.failure
