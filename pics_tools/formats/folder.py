"""A folder of results."""

from __future__ import annotations

import os
import tempfile
from contextlib import suppress

from pics_tools.errors import DataError


def prepare_folder(path: str) -> None:
    """Create the folder, and fail now if it cannot be written to."""
    try:
        os.makedirs(path, exist_ok=True)
        with tempfile.TemporaryFile(dir=path):
            pass
    except OSError as error:
        cause = "it is a file" if isinstance(error, FileExistsError) else error.strerror
        raise DataError(
            f"cannot write into {path}: {cause}; give --outdir a folder that you may write to"
        ) from error


def discard(path: str) -> None:
    """Remove an earlier run's file, which would pass for this run's."""
    if os.path.isfile(path):
        with suppress(OSError):
            os.unlink(path)
