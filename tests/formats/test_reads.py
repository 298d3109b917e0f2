"""The readers of alignments, held against pysam and against plain Python."""

import gzip
import logging
from itertools import pairwise

import numpy as np
import pysam
import pytest
from alignments import (
    GENOME,
    contents,
    convert,
    expected,
    reblocked,
    sam_header,
    sam_line,
    sam_texts,
)
from hypothesis import assume, example, given, settings
from hypothesis import strategies as st
from text_variants import ENCODINGS, VARIANTS

from pics_tools.errors import DataError
from pics_tools.formats.reads import read_libraries
from pics_tools.formats.reads.catalogue import Catalogue
from pics_tools.formats.reads.collector import Rules
from pics_tools.formats.reads.files import read_file
from pics_tools.formats.reads.pooling import pooled, renumber

BLOCK_SIZES = st.integers(1, 300) | st.just(1 << 16)
THREADS = st.integers(1, 3)
READS = st.lists(
    st.tuples(
        st.sampled_from(list(GENOME)),
        st.integers(0, 99) | st.integers(0, 1 << 38),
        st.integers(152, 2000),
        st.sampled_from("+-"),
    ),
    min_size=1,
    max_size=12,
)


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("reads")


@pytest.fixture
def write(tmp_path):
    def write(text, name="reads.dat"):
        (tmp_path / name).write_text(text)
        return str(tmp_path / name)

    return write


def read(path, min_mapq=1, threads=2, block_size=1 << 16):
    file, catalogue = read_file(str(path), Rules(min_mapq), threads, block_size), Catalogue()
    index = catalogue.add(file)
    renumber(file, index)
    reach = np.zeros(len(index), np.int64)
    reach[index] = file.reach
    library = pooled([file], reach, threads)
    pairs = zip(library.pair_start.tolist(), library.pair_length.tolist(), strict=True)
    for ordered in (library.forward.tolist(), library.reverse.tolist(), pairs):
        assert all(a <= b for a, b in pairwise(ordered))
    return contents(catalogue.contigs, library), library.dropped


@given(sam_texts(), st.sampled_from([0, 1, 30]), THREADS, BLOCK_SIZES, st.integers(1, 400))
def test_bam_agrees_with_pysam(folder, text, min_mapq, threads, block_size, cut):
    (folder / "a.sam").write_text(text)
    bam = convert(folder / "a.sam", folder / "a.bam", "wb")
    (folder / "inflated").write_bytes(gzip.decompress(bam.read_bytes()))
    (folder / "twice").write_bytes(gzip.compress(bam.read_bytes()))
    for path in (bam, reblocked(bam, folder / "cut", cut), folder / "inflated", folder / "twice"):
        assert read(path, min_mapq, threads, block_size) == expected(bam, min_mapq)


@given(sam_texts(), st.sampled_from(list(ENCODINGS)), THREADS, BLOCK_SIZES, st.booleans())
def test_sam_agrees_with_pysam(folder, text, encoding, threads, block_size, headless):
    (folder / "a.sam").write_text(text)
    text = text.removeprefix(sam_header()) if headless else text
    (folder / "a.dat").write_bytes(ENCODINGS[encoding](text))
    assert read(folder / "a.dat", 1, threads, block_size) == expected(folder / "a.sam")


@settings(max_examples=8)
@given(sam_texts(), st.sampled_from(["2.1", "3.0", "3.1"]))
def test_cram_agrees_with_pysam_once_its_reference_is_gone(folder, text, version):
    (folder / "a.sam").write_text(text)
    fasta = folder / "genome.fa"
    fasta.write_text("".join(f">{name}\n{'ACG' * 3000}\n" for name in GENOME))
    options = {"reference_filename": str(fasta)}
    layout = [f"version={version}".encode(), b"multi_seq_per_slice=1"]
    cram = convert(folder / "a.sam", folder / "a.cram", "wc", format_options=layout, **options)
    wanted = expected(cram, **options)
    fasta.unlink()
    assert read(cram) == wanted


@given(
    READS,
    st.sampled_from(["{}\t{}\t{}\tr\t0\t{}", "{}\t{}\t{}\tACGT\t.\t{}\t7\t9", "{}\t{}\t{}\t{}"]),
    st.sampled_from(list(VARIANTS)),
    THREADS,
    BLOCK_SIZES,
)
@example(
    reads=[("chr2", 0, 152, "+")],
    form="{}\t{}\t{}\tr\t0\t{}",
    variant="mixed-blanks",
    threads=1,
    block_size=1 << 16,
)
def test_bed_gives_five_prime_ends(folder, reads, form, variant, threads, block_size):
    text = "".join(form.format(c, at, at + n, strand) + "\n" for c, at, n, strand in reads)
    (folder / "a.dat").write_bytes(VARIANTS[variant](text))
    forward = sorted((c, at) for c, at, _, strand in reads if strand == "+")
    reverse = sorted((c, at + n - 1) for c, at, n, strand in reads if strand == "-")
    assert read(folder / "a.dat", 1, threads, block_size) == ((forward, reverse, []), {})


@given(READS, st.sampled_from([3, 6, 10]), st.sampled_from(list(VARIANTS)), BLOCK_SIZES)
def test_bedpe_dialects_give_fragments(folder, reads, columns, variant, block_size):
    # "1 0<TAB>30<TAB>1" may as well be a contig named "1 0", and is refused.
    assume(variant != "mixed-blanks" or columns == 3)
    text = ""
    for contig, at, size, strand in reads:
        left, right = [contig, at, at + 30], [contig, at + size - 40, at + size]
        row = (
            [*left, *right, "r", 0, "+", "-"]
            if strand == "+"
            else [*right, *left, "r", 0, "-", "+"]
        )
        text += (
            "\t".join(map(str, row[:columns] if columns > 3 else [contig, at, at + size])) + "\n"
        )
    (folder / "a.dat").write_bytes(VARIANTS[variant](text))
    wanted = sorted(read[:3] for read in reads)
    assert read(folder / "a.dat", block_size=block_size) == (([], [], wanted), {})


def test_bedtools_pairs_that_are_not_fragments(write):
    path = write(
        ". -1 -1 . -1 -1 lost 0 . .\n"
        ". -1 -1 a 10 40 half 0 . +\n"
        "a 10 40 b 90 120 apart 9 + -\n"
        "a 10 40 a 90 120 tandem 9 + +\n"
        "a 10 40 a 90 120 outward 9 - +\n"
        "a 10 40 a 2000 2011 long 9 + -\n"
        "a 10 40 a 2000 2010 longest 9 + -\n"
        "a 8 38 a 10 40 dovetail 9 - +\n"
    )
    assert read(path) == (
        ([], [], [("a", 10, 28), ("a", 10, 2000)]),
        {"unmapped": 1, "not properly paired": 4, "fragment over 2000 bp": 1},
    )


def test_one_mate_of_each_pair_gives_single_reads(write):
    lines = sam_line(99, "1", 100, mate=("=", 300)) + sam_line(83, "1", 700, mate=("=", 500))
    assert read(write(sam_header() + lines)) == (([("1", 100)], [("1", 735)], []), {})


def test_cigar_too_long_for_its_field(write, tmp_path):
    sam = write(sam_header({"a": 200_000}) + sam_line(16, "a", 0, "1M1D" * 40_000 + "1M"))
    assert read(convert(sam, tmp_path / "a.bam", "wb"))[0] == ([], [("a", 80_000)], [])


def test_names_with_spaces_and_empty_cells(write):
    assert read(write("a\t5\t41\tread one\t\t-\na\t6\t42\t\t0\t+\n"))[0] == (
        [("a", 6)],
        [("a", 40)],
        [],
    )


def bed(*contigs, start=100):
    return "".join(f"{contig}\t{start}\t{start + 36}\t.\t0\t+\n" for contig in contigs)


@pytest.mark.parametrize(
    ("text", "order"),
    [
        (bed("b10", "b10", "b2", "a"), ["b10", "b2", "a"]),
        (bed("b10", "b2", "b10", "a"), ["a", "b2", "b10"]),
        (sam_header() + sam_line(0, "01", 5) + sam_line(0, "1", 5), list(GENOME)),
    ],
)
def test_contig_order(write, text, order):
    assert read_libraries([[write(text)]])[0].names == order


def test_files_are_pooled_on_one_list_of_contigs(write, caplog):
    first = write(bed("chr2", "chr1"), "a")
    second = write(
        sam_header({"1": 500, "3": 600}) + sam_line(0, "3", 7) + sam_line(4, "3", 7), "b"
    )
    with caplog.at_level(logging.INFO, "pics_tools"):
        contigs, (both, none, last) = read_libraries([[first, second], [], [write(bed("1"), "c")]])
    assert (contigs.names, contigs.lengths.tolist()) == (["chr2", "chr1", "3"], [0, 500, 600])
    assert contents(contigs, both)[0] == [("3", 7), ("chr1", 100), ("chr2", 100)]
    assert (both.read_length, both.dropped, none.size) == (36, {"unmapped": 1}, 0)
    assert contents(contigs, last)[0] == [("chr1", 100)]
    assert "SAM, single-end; kept 1 read" in caplog.text


def test_many_scaffolds_in_any_order(write):
    names = [f"s{i}" for i in range(300_000)]
    contigs, (library,) = read_libraries([[write(bed(*reversed(names), *names))]], threads=2)
    assert contigs.names == names
    assert np.array_equal(library.forward >> 40, np.repeat(np.arange(len(names)), 2))


def test_exclude_takes_five_prime_ends_and_whole_fragments(write):
    singles = write("a 99 135 +\na 100 136 +\na 199 235 +\na 200 236 +\na 65 101 -\na 165 201 -\n")
    pairs = write("a 0 100\na 0 101\na 50 250\na 199 500\na 200 600\n", "pairs")
    listing = write("chra 150 200\nchra 100 160\nother 0 999\n", "exclude")
    contigs, (library,) = read_libraries([[singles, pairs]], exclude=listing)
    assert contents(contigs, library) == (
        [("a", 99), ("a", 200)],
        [("a", 200)],
        [("a", 0, 100), ("a", 200, 400)],
    )
    assert library.dropped == {"in --exclude regions": 6}


@pytest.mark.parametrize("reference", [">x y\nAC\n>a b>c\n" + "ACGT\n" * 30, "x\t2\na\t120\n"])
def test_a_reference_gives_lengths(write, reference):
    reads = write("a 80 116 +\na 84 120 -\na 85 121 -\n")
    contigs, (library,) = read_libraries([[reads]], reference=write(reference, "genome"))
    assert (contigs.names, contigs.lengths.tolist()) == (["a"], [120])
    assert contents(contigs, library) == ([("a", 80)], [("a", 119)], [])
    assert library.dropped == {"past a contig's end": 1}


@pytest.mark.parametrize("threads", [1, 2])
def test_the_first_fault_in_a_file_is_the_one_reported(tmp_path, threads):
    text = bed(*"a" * 9000) + "a\t5\n" + bed("a", "a", "a")
    (tmp_path / "a.gz").write_bytes(gzip.compress(text.encode()) + b"\x1f\x8b\x08")
    with pytest.raises(DataError, match="line 9001"):
        read(tmp_path / "a.gz", threads=threads, block_size=16)


def test_public_alignments(public_data):
    paths = sorted(public_data.glob("*/*.bam"))
    assert len(paths) >= 10
    for path in paths:
        assert read(path) == expected(path, paired="first_mates" not in path.name), path


def test_public_cram(public_data, tmp_path):
    fasta = tmp_path / "genome.fa"
    fasta.write_bytes(gzip.decompress((public_data / "ecoli_paired/MG1655.fa.gz").read_bytes()))
    cram = public_data / "formats/made_ecoli_pe.cram"
    assert read(cram) == expected(cram, reference_filename=str(fasta))


def test_public_fragments_are_those_of_the_template_length(public_data):
    path = public_data / "ecoli_paired/chip.bam"
    with pysam.AlignmentFile(path) as records:
        wanted = [
            (record.reference_name, record.reference_start, record.template_length)
            for record in records
            if record.is_proper_pair and not record.is_reverse
        ]
    assert read(path, min_mapq=0)[0][2] == sorted(wanted)


def test_public_text(public_data):
    patterns = ("*/chip.bed*.gz", "*/control.bed*.gz", "*/*.tagAlign.gz")
    paths = [path for pattern in patterns for path in public_data.glob(pattern)]
    assert len(paths) >= 8
    for path in paths:
        with gzip.open(path, "rt") as lines:
            rows = [line.split() for line in lines if not line.startswith("space")]
        wanted = (
            sorted((row[0], int(row[1])) for row in rows if row[-1] == "+"),
            sorted((row[0], int(row[2]) - 1) for row in rows if row[-1] == "-"),
            sorted((r[0], int(r[1]), int(r[2]) - int(r[1])) for r in rows if len(r) == 3),
        )
        assert read(path) == (wanted, {}), path
