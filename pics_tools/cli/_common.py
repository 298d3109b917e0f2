"""What every executable shares: options, logging, signals and the handling of failures.

Only the standard library is imported here and in `build_parser()`, so that `--help` is quick and
man pages can be made before anything is compiled.
"""

from __future__ import annotations

import argparse
import logging
import math
import os
import signal
import sys
import threading
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any, NoReturn

from pics_tools import __version__
from pics_tools.cli._short_help import short_help
from pics_tools.errors import DataError, UsageError
from pics_tools.formats.output import is_stdout, remove_unfinished

log = logging.getLogger("pics_tools")


class Number:
    """An argparse type with inclusive bounds, which the Galaxy forms are tested against."""

    def __init__(self, kind: type, low: float, high: float = math.inf) -> None:
        self.kind, self.low, self.high = kind, low, high

    def __call__(self, text: str) -> Any:
        try:
            value = self.kind(text)
            if self.low <= value <= self.high and math.isfinite(value):
                return value
        except (ValueError, OverflowError):
            pass
        noun = "a whole number" if self.kind is int else "a number"
        bounds = (
            f"of at least {self.low}"
            if self.high == math.inf
            else f"from {self.low} to {self.high}"
        )
        raise argparse.ArgumentTypeError(f"{text!r} is not {noun} {bounds}")


class _ShortHelp(argparse.Action):
    def __call__(self, parser: argparse.ArgumentParser, *_: Any, **__: Any) -> NoReturn:
        print(short_help(parser), end="")
        parser.exit()


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        self.exit(2, f"{self.prog}: error: {message} (see {self.prog} --help)\n")


def usable_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def new_parser(prog: str, description: str, output: str) -> argparse.ArgumentParser:
    """Start a parser with the options of every tool; `output` says what `-o` receives."""
    parser = _Parser(prog=prog, description=description, allow_abbrev=False, add_help=False)
    parser.add_argument(
        "-h",
        action=_ShortHelp,
        nargs=0,
        default=argparse.SUPPRESS,
        help="show an example and the options that most runs need",
    )
    parser.add_argument("--help", action="help", help="show every option")
    parser.add_argument(
        "-o", "--output", metavar="FILE", help=f"write {output} here (default: standard output)"
    )
    parser.add_argument(
        "--threads",
        type=Number(int, 1, 1024),
        metavar="N",
        help="threads to use; never changes a result (default: the usable cores)",
    )
    parser.add_argument("-q", "--quiet", action="store_true", help="log only warnings and errors")
    parser.add_argument("--version", action="version", version=f"{prog} {__version__}")
    return parser


def check_paths(inputs: Iterable[str | None], outputs: Iterable[str | None]) -> None:
    """Refuse, before any work, files that collide. None stands for an option not given."""
    sources = [path for path in inputs if path is not None]
    if sources.count("-") > 1:
        raise UsageError("standard input can feed only one input; name a file for the others")
    if "-" in sources and sys.stdin.isatty():
        raise UsageError("no input: name a file or pipe one in")
    seen: set[str] = set()
    for path in (path for path in outputs if path is not None):
        real = "-" if is_stdout(path) else os.path.realpath(path)
        if real in seen and real != os.devnull:
            raise UsageError(f"{path} is given for two outputs; give each its own file")
        seen.add(real)
        if real == "-":
            continue
        if os.path.isdir(real):
            raise UsageError(f"the output {path} is a folder; give a file name")
        if not os.path.exists(path) and not os.path.isdir(os.path.dirname(real)):
            raise DataError(f"cannot write {path}: its folder does not exist; create it first")
        for source in ("/dev/stdin" if source == "-" else source for source in sources):
            if os.path.isfile(real) and os.path.exists(source) and os.path.samefile(real, source):
                raise UsageError(f"the output {path} is also an input; choose another name")


class _LogFormat(logging.Formatter):
    def __init__(self, prog: str) -> None:
        super().__init__()
        self.prog = prog

    def format(self, record: logging.LogRecord) -> str:
        level = f"{record.levelname.lower()}: " if record.levelno >= logging.WARNING else ""
        # Names from files must not reach a terminal as control codes.
        text = "".join(c if c.isprintable() else ascii(c)[1:-1] for c in record.getMessage())
        return f"{self.prog}: {level}{text}"


@contextmanager
def _logging_to_stderr(prog: str, quiet: bool) -> Iterator[None]:
    handler = logging.StreamHandler(sys.stderr)
    handler.setFormatter(_LogFormat(prog))
    log.addHandler(handler)
    log.setLevel(logging.WARNING if quiet else logging.INFO)
    try:
        yield
    finally:
        log.removeHandler(handler)


def _die(number: int, _frame: object) -> None:
    """End as the signal would, without waiting for worker threads."""
    remove_unfinished()
    signal.signal(number, signal.SIG_DFL)
    os.kill(os.getpid(), number)


@contextmanager
def _dying_on_signals() -> Iterator[None]:
    previous = {}
    if threading.current_thread() is threading.main_thread():
        for number in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
            if signal.getsignal(number) not in (signal.SIG_IGN, None):
                previous[number] = signal.signal(number, _die)
    try:
        yield
    finally:
        for number, handler in previous.items():
            signal.signal(number, handler)


def run(
    parser: argparse.ArgumentParser,
    action: Callable[[argparse.Namespace], None],
    argv: Sequence[str] | None,
) -> int:
    """Parse `argv`, call `action`, and turn expected failures into one message and a status."""
    args = parser.parse_args(argv)
    args.threads = args.threads or usable_cores()
    # No step multiplies large matrices, and idle BLAS threads spin on the cores that we need.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    with _logging_to_stderr(parser.prog, args.quiet), _dying_on_signals():
        try:
            action(args)
        except BrokenPipeError:
            return 0
        except UsageError as error:
            log.error("%s", error)
            return 2
        except DataError as error:
            log.error("%s", error)
            return 1
        except OSError as error:
            log.error("%s", f"{error.filename}: {error.strerror}" if error.filename else error)
            return 1
        except MemoryError:
            log.error("out of memory; give the job more, or use fewer reads")
            return 1
    return 0
