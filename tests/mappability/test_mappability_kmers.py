"""The search for repeated K-mers, against brute force."""

import gzip
import random
import subprocess
import sys
from collections import Counter
from itertools import groupby

import numpy as np
import pysam
import pytest
from executables import command, header, rows, run
from hypothesis import given, settings
from hypothesis import strategies as st

from pics_tools.errors import DataError
from pics_tools.formats.fasta import read_fasta
from pics_tools.formats.streams import Input
from pics_tools.genome import contig_of, position_of
from pics_tools.mappability._kernels.kmers import Buckets
from pics_tools.mappability.repeats import Plan, mark_unmappable, marked_runs

COMPLEMENT = str.maketrans("ACGT", "TGCA")


def reverse_complement(bases):
    return bases.translate(COMPLEMENT)[::-1]


def random_bases(rng, length):
    return "".join(rng.choices("ACGT", k=length))


def brute_force(contigs, k):
    def canonical(sequence, at):
        kmer = sequence[at : at + k].upper()
        if len(kmer) == k and set(kmer) <= set("ACGT"):
            return min(kmer, reverse_complement(kmer))
        return None

    kmers = {name: [canonical(s, at) for at in range(len(s))] for name, s in contigs.items()}
    counts = Counter(kmer for listed in kmers.values() for kmer in listed)
    intervals = []
    for name, listed in kmers.items():
        at = 0
        for unmappable, group in groupby(kmer is None or counts[kmer] > 1 for kmer in listed):
            start, at = at, at + len(list(group))
            if unmappable:
                intervals.append((name, start, at))
    return intervals


def as_fasta(contigs, width=60):
    lines = []
    for name, sequence in contigs.items():
        lines.append(f">{name} some > description")
        lines += (sequence[at : at + width] for at in range(0, len(sequence), width))
    return "\n".join([*lines, ""]).encode()


def intervals(track):
    return [(row["chrom"], int(row["start"]), int(row["end"])) for row in rows(track)]


def awkward_genome(rng, k, pieces):
    """Copies on both strands, near copies, palindromes, tandem repeats, gaps and lower case."""
    pool = random_bases(rng, 4 * k)

    def piece():
        at = rng.randrange(len(pool))
        copy = pool[at : at + rng.choice([k - 1, k, k + 1, 2 * k])]
        half = random_bases(rng, k // 2 + rng.randrange(3))
        changed = rng.randrange(len(copy))
        bases = rng.choice(
            [
                random_bases(rng, rng.randrange(2 * k)),
                copy,
                reverse_complement(copy),
                copy[:changed] + rng.choice("ACGT") + copy[changed + 1 :],
                half + reverse_complement(half),
                random_bases(rng, rng.randint(1, 3)) * rng.randrange(2 * k),
                rng.choice("NNRY-") * rng.choice([1, 1, k, 130]),
            ]
        )
        return bases.lower() if rng.random() < 0.2 else bases

    contigs = {f"c{i}": "".join(piece() for _ in range(count)) for i, count in enumerate(pieces)}
    return contigs | {"short": random_bases(rng, k - 1), "exact": random_bases(rng, k)}


@settings(max_examples=200)
@given(
    seed=st.integers(0, 2**32),
    k=st.sampled_from([16, 31, 32, 33, 63, 64, 65, 300]) | st.integers(16, 300),
    pieces=st.lists(st.integers(0, 15), min_size=1, max_size=6),
    block=st.sampled_from([1, 7, 1000]),
    # Small buckets overflow, and a fingerprint of a few bits matches all the time.
    plan=st.builds(
        Plan,
        passes=st.integers(1, 5),
        workers=st.integers(1, 4),
        buckets=st.integers(1, 7),
        capacity=st.sampled_from([1, 40, 5000]),
        position_bits=st.sampled_from([20, 34, 58]),
    ),
)
def test_any_plan_agrees_with_brute_force(seed, k, pieces, block, plan):
    contigs = awkward_genome(random.Random(seed), k, pieces)
    genome = read_fasta(Input(iter([as_fasta(contigs, 1 + seed % 90)]), "genome"), 10**9, block)
    assert genome.contigs.lengths.tolist() == [len(s) for s in contigs.values()]
    found = [
        (genome.contigs.names[contig_of(start)], position_of(start), position_of(end))
        for starts, ends in marked_runs(mark_unmappable(genome, k, plan), genome.offsets, block)
        for start, end in zip(starts, ends, strict=True)
    ]
    assert found == brute_force(contigs, k)


@given(
    text=st.lists(st.sampled_from([b">", b"\n", b"\r", b"acgtN" * 9]) | st.binary(max_size=2)),
    block=st.integers(1, 64),
)
def test_any_bytes_are_read_alike_in_any_blocks(text, block):
    def outcome(block):
        try:
            genome = read_fasta(Input(iter([b">a\n", *text]), "genome"), 10**9, block)
        except DataError as error:
            return str(error)
        arrays = genome.contigs.lengths, genome.codes, genome.unknown
        return genome.contigs.names, [np.trim_zeros(array, "b").tolist() for array in arrays]

    assert outcome(block) == outcome(1 << 20)


def test_positions_past_32_bits():
    # Pages that are never touched cost nothing, so only two short stretches are searched.
    far, k = (1 << 32) + 64, 40
    codes, marks = np.zeros(far // 32 + 64, np.uint64), np.zeros(far // 64 + 32, np.uint64)
    words = np.random.default_rng(1).integers(0, 1 << 63, 3, np.uint64)
    codes[:3], codes[far // 32 :][:3] = words, [words[0], words[1], ~words[2]]
    entries, counts = np.empty((1, 1, 128), np.uint64), np.zeros((1, 1), np.int64)
    buckets, table = Buckets(codes, marks, entries, counts, k, 1, 33), np.empty(512, np.uint32)
    for start in 0, far:
        assert buckets.fill(0, 0, start, start + 50, table) == start + 50
    buckets.compare(0, table)
    buckets.drain(0)
    assert marks[0] == marks[far // 64] == (1 << (64 - k + 1)) - 1


def test_a_palindrome_that_occurs_once_is_mappable():
    half = random_bases(random.Random(1), 10)
    palindrome = half + reverse_complement(half)
    once = run("pics-mappability", "-k", 20, stdin=as_fasta({"a": palindrome}))
    twice = run("pics-mappability", "-k", 20, stdin=as_fasta({"a": palindrome, "b": palindrome}))
    assert intervals(once.stdout) == [("a", 1, 20)]
    assert intervals(twice.stdout) == [("a", 0, 20), ("b", 0, 20)]


FORMS = {
    "plain": lambda text: text,
    "gzip": gzip.compress,
    "crlf": lambda text: text.replace(b"\n", b"\r\n"),
    "cr": lambda text: text.replace(b"\n", b"\r"),
    "marked": lambda text: b"\xef\xbb\xbf" + text,
    "utf16": lambda text: text.decode().encode("utf-16"),
    "blank lines": lambda text: b"\n" + text.replace(b"\n", b" \n\n"),
    "comments": lambda text: b"; made by hand\n" + text.replace(b"\n>", b"\n;next\n>"),
    "joined without newlines": lambda text: text.replace(b"\n>", b">").rstrip(),
}


@pytest.mark.parametrize("form", FORMS)
def test_every_form_of_fasta_gives_the_same_track(form):
    contigs = awkward_genome(random.Random(2), 24, [20, 20])
    done = run("pics-mappability", "-k", 24, stdin=FORMS[form](as_fasta(contigs)))
    assert intervals(done.stdout) == brute_force(contigs, 24)
    assert header(done.stdout)["read_length"] == "24"


def test_bgzip_threads_and_memory_change_nothing(tmp_path):
    rng = random.Random(3)
    pool = random_bases(rng, 4_000_000)
    contigs = {"a": pool + "A" * 1_000_000, "b": reverse_complement(pool[1000:2000])}
    plain, packed = tmp_path / "genome.fa", tmp_path / "genome.dat"
    plain.write_bytes(as_fasta(contigs, 10**7))
    pysam.tabix_compress(str(plain), str(packed))
    roomy = run("pics-mappability", plain, "-k", 50, "--threads", 1)
    tight = run("pics-mappability", packed, "-k", 50, "--threads", 3, "--max-memory", 0.1)
    assert "1 pass" in roomy.stderr and "passes" in tight.stderr
    assert tight.stdout == roomy.stdout
    run_of_a = len(pool.rstrip("A"))
    expected = [("a", 1000, 1951), ("a", run_of_a, 5_000_000), ("b", 0, 1000)]
    assert intervals(roomy.stdout) == expected


@pytest.mark.skipif(sys.platform != "linux", reason="reads peak memory in Linux's unit")
def test_peak_memory_keeps_to_the_option(tmp_path):
    genome = tmp_path / "genome.fa"
    letters = random.Random(4).randbytes(20_000_000).translate(b"ACGT" * 64)
    genome.write_bytes(b">a\n" + letters + b"A" * 5_000_000)
    # A child's peak starts at its parent's, so a small process stands between.
    script = (
        "import resource, subprocess, sys; subprocess.run(sys.argv[1:], check=True); "
        "print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)"
    )
    tool = command("pics-mappability", genome, "-k", 16, "--max-memory", 0.12, "-o", tmp_path / "t")
    peak = int(subprocess.check_output([sys.executable, "-c", script, *tool]))
    assert peak * 1024 <= 0.12e9


def test_many_contigs():
    rng = random.Random(5)
    contigs = {f"{i:02}": random_bases(rng, 10 + i % 20) for i in range(30_000)}
    done = run("pics-mappability", "-k", 16, stdin=as_fasta(contigs))
    assert intervals(done.stdout) == brute_force(contigs, 16)


def test_yeast_equals_an_independent_count(public_data):
    folder = public_data / "reb1_yeast"
    found = intervals(run("pics-mappability", folder / "sacCer3.fa.gz", "-k", 32).stdout)
    with pysam.FastxFile(str(folder / "sacCer3.fa.gz")) as records:
        limit = {record.name: len(record.sequence) - 31 for record in records}
    inside = [(c, start, min(end, limit[c])) for c, start, end in found if start < limit[c]]
    lines = gzip.decompress((folder / "nonunique_k32.bed.gz").read_bytes()).decode().splitlines()
    assert sorted(inside) == sorted((c, int(a), int(b)) for c, a, b in map(str.split, lines))
    assert {c: end - 31 for c, _, end in found} == limit
