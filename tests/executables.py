"""Run the installed tools as a user does."""

import importlib
import subprocess
import sys
from pathlib import Path

TEST_DATA = Path(__file__).resolve().parents[1] / "test-data"


def command(tool, *arguments):
    return [str(Path(sys.executable).with_name(tool)), *map(str, arguments)]


def run(tool, *arguments, stdin=b"", status=0, **options):
    """Return the finished process: stdout as bytes, stderr as text."""
    done = subprocess.run(command(tool, *arguments), input=stdin, capture_output=True, **options)
    done.stderr = done.stderr.decode()
    assert "Traceback" not in done.stderr, done.stderr
    assert done.returncode == status, done.stderr
    return done


def events_in(out, *arguments, tool="call"):
    """Run a tool in this process, which is quicker, and return the table that it wrote."""
    main = importlib.import_module(f"pics_tools.cli.{tool}").main
    assert main([*map(str, arguments), "-q", "-o", str(out)]) == 0
    return out


def warnings_in(table):
    return " ".join(text for key, text in header(table).items() if key.startswith("warning."))


def rows(table):
    """The rows of a table, given as bytes or a path, as dictionaries of text."""
    lines = (table if isinstance(table, bytes) else table.read_bytes()).decode().splitlines()
    names = next(line[1:].split("\t") for line in lines if line.startswith("#chrom"))
    cells = (line.split("\t") for line in lines if not line.startswith("#"))
    return [dict(zip(names, row, strict=True)) for row in cells]


def header(table):
    lines = (table if isinstance(table, bytes) else table.read_bytes()).decode().splitlines()
    return dict(line[2:].split("=", 1) for line in lines if line.startswith("##"))
