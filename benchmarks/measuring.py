"""The wall and CPU time of a command, and the peak memory of its largest process."""

from __future__ import annotations

import os
import subprocess
import sys
import time
from typing import NamedTuple


class Cost(NamedTuple):
    seconds: float
    gigabytes: float
    cpu_seconds: float = float("nan")


def measure(*command: object, quiet: bool = False) -> Cost:
    output = subprocess.DEVNULL if quiet else sys.stderr
    started = time.perf_counter()
    with subprocess.Popen([str(word) for word in command], stdout=output) as process:
        _, status, usage = os.wait4(process.pid, 0)
        process.returncode = os.waitstatus_to_exitcode(status)
    if process.returncode:
        sys.exit(f"{command[0]} failed with status {process.returncode}")
    unit = 1 if sys.platform == "darwin" else 1024
    seconds = time.perf_counter() - started
    return Cost(seconds, usage.ru_maxrss * unit / 1e9, usage.ru_utime + usage.ru_stime)
