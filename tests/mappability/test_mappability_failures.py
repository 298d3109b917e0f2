"""What pics-mappability says when it cannot go on."""

import gzip
import os
import random
import resource
import signal
import subprocess

import pytest
from executables import command, run

GENOME = b">a\n" + random.Random(1).randbytes(200_000).translate(b"ACGT" * 64) + b"\n"
SCORES = "".join(f"a\t{7 * i}\t{7 * i + 7}\t{i % 2}\n" for i in range(20_000)).encode()
K = ["-k", "24"]

FAILURES = {
    "empty": (b"", K, 1, "standard input is empty"),
    "only names": (b">a\n>b\n", K, 1, "holds no sequence"),
    "no name": (b">a\nACGT\n>\nACGT\n", K, 1, "line 3: a sequence has no name"),
    "same name": (b">a x\nACGT\n>a y\nACGT\n", K, 1, "line 3: a second sequence is called a"),
    "not a base": (b">a\nACGT\nAC1GT\n", K, 1, "line 3: '1' is not a base"),
    "bare sequence": (b"ACGTACGT\n", K, 1, "line 1: 'ACGTACGT' starts neither FASTA nor"),
    "bare as fasta": (b"ACGT\n", [*K, "--input-type", "fasta"], 1, "no '>name' line"),
    "fastq": (b"@r\nACGT\n+\nIIII\n", K, 1, "FASTQ"),
    "bam": (gzip.compress(b"BAM\x01" + bytes(100)), K, 1, "is BAM"),
    "wiggle": (b"variableStep chrom=a span=5\n1 1\n", K, 1, "wigToBigWig"),
    "cut gzip": (gzip.compress(GENOME)[:-100], K, 1, "is truncated"),
    "no length": (GENOME, [], 2, "needs --read-length"),
    "short reads": (GENOME, ["-k", "15"], 2, "from 16 to 300"),
    "long reads": (GENOME, ["-k", "301"], 2, "from 16 to 300"),
    "wrong type": (GENOME, [*K, "--input-type", "umap"], 2, "is FASTA"),
    "plain bed": (b"a\t1\t50\n", K, 2, "give --input-type"),
    "umap without length": (b"a\t1\t50\n", ["--input-type", "umap"], 2, "needs --read-length"),
    "umap of other length": (b"a\t1\t50\tk36\t1\t+\n", K, 2, "made for reads of 36"),
    "track of other length": (
        b"##kind=mappability\n##read_length=36\n##end=complete\n",
        K,
        2,
        "36",
    ),
    "frequencies": (b"a\t0\t5\t1\na\t5\t9\t3\n", K, 1, "line 2: the score 3 is not between"),
    "bad score": (b"a\t0\t5\t1\na\t5\t9\tx\n", K, 1, "line 2: column 4"),
    "nothing mappable": (b"a\t0\t5\t0.5\n", K, 1, "no mappable position"),
    "profile from 0": (b"a\t0\t5\n", ["--input-type", "bioconductor"], 1, "count from 1"),
    "other table": (b"##kind=events\na\t1\t2\n", K, 1, "table of events"),
    "bare header": (b"##kind=mappability\n##end=complete\n", K, 1, "names no contig"),
    "both on stdout": (GENOME, [*K, "--bigwig", "-"], 2, "two outputs"),
}


@pytest.mark.parametrize("case", FAILURES)
def test_one_message_and_no_output(case):
    source, options, status, message = FAILURES[case]
    done = run("pics-mappability", "-q", *options, stdin=source, status=status)
    assert message in done.stderr
    assert done.stderr.count("\n") == 1
    assert done.stdout == b""


@pytest.mark.parametrize(
    ("sizes", "message"),
    [
        ("a\t100\n", "reaches position 140,000 of a"),
        ("b\t100\n", "no contig in common"),
        ("a\tlong\n", "line 1"),
        ("a\t200000\na\t5\n", "line 2"),
        ("", "names no contig"),
    ],
)
def test_wrong_sizes(tmp_path, sizes, message):
    (tmp_path / "sizes").write_text(sizes)
    done = run("pics-mappability", "--chrom-sizes", tmp_path / "sizes", stdin=SCORES, status=1)
    assert message in done.stderr


def test_a_genome_too_large_for_the_memory():
    genome = gzip.compress(b">a\n") + 100 * gzip.compress(b"ACGT" * 250_000)
    done = run("pics-mappability", *K, "--max-memory", 0.1, stdin=genome, status=2)
    assert "too large for --max-memory 0.1" in done.stderr


def test_the_output_may_not_be_the_input(tmp_path):
    genome = tmp_path / "genome.fa"
    genome.write_bytes(GENOME)
    assert "also an input" in run("pics-mappability", genome, *K, "-o", genome, status=2).stderr
    assert genome.read_bytes() == GENOME


@pytest.mark.parametrize("harm", ["truncated", "damaged"])
def test_a_broken_bigwig(tmp_path, harm):
    bigwig = tmp_path / "track.bw"
    run("pics-mappability", *K, "--bigwig", bigwig, stdin=SCORES)
    data = bigwig.read_bytes()
    bigwig.write_bytes(data[:-50] if harm == "truncated" else data[:1000] + bytes(99) + data[1099:])
    done = run("pics-mappability", bigwig, *K, status=1)
    assert f"track.bw is {harm}" in done.stderr
    assert done.stderr.count("\n") == 1


@pytest.mark.parametrize("option", ["-o", "--bigwig"])
@pytest.mark.parametrize("room", [100, 30_000])
def test_a_full_disk_leaves_no_file(tmp_path, option, room):
    def limit():
        signal.signal(signal.SIGXFSZ, signal.SIG_IGN)
        resource.setrlimit(resource.RLIMIT_FSIZE, (room, room))

    arguments = [*K, "-q", option, tmp_path / "out"]
    done = run("pics-mappability", *arguments, stdin=SCORES, status=1, preexec_fn=limit)
    assert "cannot write" in done.stderr
    assert done.stderr.count("\n") == 1
    assert not list(tmp_path.iterdir())


def test_a_closed_pipe_is_quiet_and_spares_the_bigwig(tmp_path):
    reader, writer = os.pipe()
    os.close(reader)
    tool = command("pics-mappability", *K, "-q", "--bigwig", tmp_path / "track.bw")
    done = subprocess.run(tool, input=SCORES, stdout=writer, stderr=subprocess.PIPE)
    os.close(writer)
    assert (done.returncode, done.stderr) == (0, b"")
    assert (tmp_path / "track.bw").exists()
