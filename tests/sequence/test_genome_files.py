"""Every form of a genome gives the same bases."""

import gzip
import os
import re
import struct
import threading

import numpy as np
import pysam
import pytest
from executables import TEST_DATA
from text_variants import ENCODINGS

from pics_tools.cli import export
from pics_tools.errors import DataError
from pics_tools.formats.genome_file import open_genome
from pics_tools.formats.stretches import Stretches

RNG = np.random.default_rng(1)
GENOME = {
    name: "".join(RNG.choice(list("ACGTacgtN"), size))
    for name, size in (("chr1", 150_001), ("chrM", 70), ("chr2", 3_000))
}
WANTED = [(2, -20, 30), (0, 149_990, 150_020), (1, 0, 70), (3, 5, 9), (0, 100, 140_000)] + [
    (0, start, start + 300) for start in RNG.integers(150_000, size=50)
]


def fasta(genome=GENOME, line=60):
    return "".join(
        f">{name} about it\n" + "".join(f"{s[i : i + line]}\n" for i in range(0, len(s), line))
        for name, s in genome.items()
    )


def two_bit(genome):
    index, records = b"", b""
    first = 16 + sum(5 + len(name) for name in genome)
    for name, bases in genome.items():
        index += bytes([len(name)]) + name.encode() + struct.pack("<I", first + len(records))
        words = [len(bases)]
        for pattern in ("N+", "[a-z]+"):
            runs = [found.span() for found in re.finditer(pattern, bases)]
            words += [len(runs), *(a for a, _ in runs), *(b - a for a, b in runs)]
        codes = np.array([max("TCAG".find(b), 0) for b in bases.upper() + "T" * (-len(bases) % 4)])
        records += struct.pack(f"<{len(words) + 1}I", *words, 0)
        records += (codes.reshape(-1, 4) @ (64, 16, 4, 1)).astype(np.uint8).tobytes()
    return struct.pack("<4I", 0x1A412743, 0, len(genome), 0) + index + records


def check(path, names=("chr1", "chrM", "chr2", "absent"), genome=GENOME):
    wanted = Stretches(list(names), *np.array(WANTED).T)
    with open_genome(str(path)) as opened:
        lengths = opened.fill(wanted, "the table", threads=2)
    contigs = [*genome.values(), ""]
    assert lengths.tolist() == [len(bases) or -1 for bases in contigs]
    padded = ["N" * 20 + bases.upper() + "N" * 400 for bases in contigs]
    assert wanted.letters.tobytes().decode() == "".join(
        padded[c][a + 20 : b + 20] for c, a, b in WANTED
    )


def indexed(folder, text, compress):
    path = folder / "genome.fa"
    path.write_bytes(text.encode())
    if compress:
        pysam.tabix_compress(str(path), str(path := folder / "genome.fa.gz"))
    pysam.faidx(str(path))
    return path


@pytest.mark.parametrize("encoding", ENCODINGS)
def test_fasta_however_it_is_saved(tmp_path, encoding):
    (tmp_path / "genome").write_bytes(ENCODINGS[encoding](fasta()))
    check(tmp_path / "genome")
    assert os.listdir(tmp_path) == ["genome"]


@pytest.mark.parametrize("compress", [False, True])
@pytest.mark.parametrize("ending", ["\n", "\r\n"])
def test_an_index_spares_reading_the_file(tmp_path, monkeypatch, compress, ending):
    monkeypatch.delattr("pics_tools.formats.genome_file.StretchCollector")
    check(indexed(tmp_path, fasta().replace("\n", ending), compress))


@pytest.mark.parametrize("compress", [False, True])
@pytest.mark.parametrize("change", ["rewrapped", "renamed", "shorter", "garbage"])
def test_a_stale_index_is_noticed(tmp_path, caplog, compress, change):
    old = {
        "rewrapped": fasta(line=61),
        "renamed": fasta().replace("chrM", "chr3").replace("chr2", "chrM").replace("chr3", "chr2"),
        "shorter": fasta(dict(list(GENOME.items())[:2])),
    }.get(change, fasta())
    (tmp_path / "old").mkdir()
    stale, path = indexed(tmp_path / "old", old, compress), indexed(tmp_path, fasta(), compress)
    os.replace(f"{stale}.fai", f"{path}.fai")
    if change == "garbage":
        path.with_name(f"{path.name}.fai").write_text("chr1\tlong\n")
    check(path)
    assert "does not fit" in caplog.text


def test_two_bit(tmp_path):
    (tmp_path / "genome").write_bytes(two_bit(GENOME))
    check(tmp_path / "genome", ("1", "MT", "2", "absent"))


def test_a_pipe_of_one_line_a_contig_with_other_spellings(tmp_path):
    os.mkfifo(pipe := tmp_path / "pipe")
    threading.Thread(target=pipe.write_text, args=[fasta(line=10**6)], daemon=True).start()
    check(pipe, ("1", "MT", "2", "absent"))


@pytest.mark.parametrize("first", [True, False])
def test_an_equal_name_wins_over_another_spelling(tmp_path, first):
    parts = [fasta({"2": "G" * 5000, "M": "T" * 500}), fasta()]
    (tmp_path / "genome").write_text("".join(parts if first else parts[::-1]))
    check(tmp_path / "genome")


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"", "is empty"),
        (b"chr1\t150001\n", "no '>name' line"),
        (b">chr1\nACGT\nAC7T\n", "line 3: '7' is not a base"),
        (b">contig\nACGT\n", "no contig in common"),
        ((TEST_DATA / "chip.bam").read_bytes(), "is BAM"),
        (gzip.compress(fasta().encode())[:30_000], "truncated"),
        (gzip.compress(two_bit(GENOME)), "2bit, which must be a file"),
        (two_bit(GENOME)[:40], "truncated"),
        (two_bit(GENOME)[:-500], "truncated"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_wrong_file_is_named_for_what_it_is(tmp_path, content, message):
    (tmp_path / "genome").write_bytes(content)
    with pytest.raises(DataError, match=message):
        check(tmp_path / "genome")


def test_exported_sequence_is_centred_on_mu_and_cut_at_the_ends(tmp_path):
    (tmp_path / "genome.fa").write_text(">chr1\nAACCGGTTacgtRN\n")
    table = "#chrom start end name mu score\nchr1 0 3 a 1.2 9\nchr1 5 9 b 6.6 8\nchr1 9 14 c 12 7\n"
    (tmp_path / "events.tsv").write_text(table.replace(" ", "\t") + "##end=complete\n")
    files = [tmp_path / "events.tsv", "--genome", tmp_path / "genome.fa", "-o", tmp_path / "out"]
    assert export.main([*map(str, files), "--format", "fasta", "--flank", "2"]) == 0
    wanted = ">chr1:0-4 a\nAACC\n>chr1:5-10 b\nGTTAC\n>chr1:10-14 c\nGTNN\n"
    assert (tmp_path / "out").read_text() == wanted
