"""How the executables behave as processes: calls, outputs, pipes and signals."""

import os
import resource
import signal
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from executables import TEST_DATA, command, rows, run
from synthetic import write_bed

from pics_tools import __version__

CHIP = TEST_DATA / "chip.bed.gz"
TOOLS = ["call", "export", "fdr", "filter", "fit", "mappability", "report", "score", "segment"]


@pytest.mark.parametrize("tool", TOOLS)
def test_help_and_version_need_no_numpy(tool):
    assert run(f"pics-{tool}", "--version").stdout.decode() == f"pics-{tool} {__version__}\n"
    code = f"import sys, pics_tools.cli.{tool} as m; m.build_parser(); print(*sys.modules)"
    assert "numpy" not in subprocess.check_output([sys.executable, "-c", code], text=True).split()


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["call", CHIP, "--max-fdr", 5], "from 0 to 1"),
        (["call", CHIP, "--xi", "nan"], "--xi"),
        (["call", CHIP, "--threads", 0], "--threads"),
        (["call", CHIP, "--keep-duplicates", 0], "auto, all"),
        (["call", CHIP, "--min-delta", 300, "--max-delta", 200], "must be below"),
        (["call", CHIP, "--preset", "paper", "--profile", "t"], "no part in the paper"),
        (["call", "-", "-c", "-"], "only one input"),
        (["segment", CHIP, "--with-null"], "need a control"),
        (["score", "-c", CHIP], "need --chip"),
    ],
)
def test_a_wrong_call_exits_with_2(arguments, words):
    assert words in run(f"pics-{arguments[0]}", *arguments[1:], status=2).stderr


def test_an_input_is_never_overwritten(tmp_path):
    reads, link = tmp_path / "reads.gz", tmp_path / "link"
    reads.write_bytes(CHIP.read_bytes())
    link.symlink_to(reads)
    assert "also an input" in run("pics-call", reads, "-o", link, status=2).stderr
    assert reads.read_bytes() == CHIP.read_bytes()


def test_a_failed_write_leaves_the_old_file(tmp_path):
    out = tmp_path / "events.tsv"
    out.write_text("old")

    def small_disk():
        resource.setrlimit(resource.RLIMIT_FSIZE, (2000, 2000))

    assert (
        "cannot write" in run("pics-call", CHIP, "-o", out, status=1, preexec_fn=small_disk).stderr
    )
    assert [path.read_text() for path in tmp_path.iterdir()] == ["old"]


@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="no /dev/full")
def test_a_full_device_is_a_failure():
    assert "No space" in run("pics-call", CHIP, "-o", "/dev/full", status=1).stderr


def test_devices_and_fifos_take_output(tmp_path):
    expected = run("pics-call", CHIP, "-o", "/dev/stdout").stdout
    assert len(rows(expected)) > 40
    os.mkfifo(fifo := tmp_path / "fifo")
    with ThreadPoolExecutor() as pool:
        received = pool.submit(fifo.read_bytes)
        run("pics-call", CHIP, "-o", fifo)
    assert received.result() == expected
    assert fifo.is_fifo()


def test_a_closed_pipe_makes_no_noise():
    reader, writer = os.pipe()
    os.close(reader)
    done = subprocess.run(
        command("pics-segment", CHIP, "-q"), stdout=writer, stderr=subprocess.PIPE
    )
    os.close(writer)
    assert (done.returncode, done.stderr) == (0, b"")


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM, signal.SIGKILL])
def test_a_signal_ends_a_fit_and_leaves_no_file(tmp_path, number):
    rng = np.random.default_rng(0)
    reads = write_bed(
        tmp_path / "dense.bed", rng.integers(0, 10**6, 10**5), rng.random(10**5) < 0.5
    )
    arguments = command("pics-call", reads, "--preset", "paper", "-o", tmp_path / "out.tsv")

    def as_in_a_terminal():
        # A shell starts background jobs with Ctrl-C ignored, and the tools respect that.
        signal.signal(signal.SIGINT, signal.SIG_DFL)

    options = {"stderr": subprocess.PIPE, "text": True, "preexec_fn": as_in_a_terminal}
    with subprocess.Popen(arguments, **options) as process:
        assert any("candidate regions" in line for line in process.stderr)
        process.send_signal(number)
        assert process.stderr.read() == ""
    assert process.returncode == -number
    assert list(tmp_path.iterdir()) == [reads]
