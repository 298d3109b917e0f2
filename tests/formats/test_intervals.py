import gzip

import numpy as np
import pytest
from alignments import places
from hypothesis import given
from hypothesis import strategies as st
from text_variants import VARIANTS

from pics_tools.errors import DataError
from pics_tools.formats.intervals import IntervalReader, read_intervals
from pics_tools.formats.streams import Input, decompressed

NAMES = st.sampled_from(["1", "01", "chr1", "track1", "HLA-A*01:01", "é"])


def reader(data, block_size=1 << 16):
    return IntervalReader(decompressed(Input(iter([data]), "x.bed")), block_size)


def rows(data, block_size=1 << 16, values=False):
    source = reader(data, block_size)
    return [
        (source.names[contig], *rest)
        for block in source.rows(values)
        for contig, *rest in zip(*(c.tolist() for c in block[: 3 + values]), strict=True)
    ]


def triples(intervals):
    starts, ends = (places(intervals.names, keys) for keys in (intervals.start, intervals.end))
    return [(*start, end[1]) for start, end in zip(starts, ends, strict=True)]


def as_text(table):
    return "".join("\t".join(map(str, row)) + "\n" for row in table)


@given(
    table=st.lists(
        st.tuples(NAMES, st.integers(0, 1 << 35), st.integers(0, 99), st.floats(allow_nan=False)),
        min_size=1,
        max_size=8,
    ),
    variant=st.sampled_from(list(VARIANTS)),
    block_size=st.integers(1, 80),
)
def test_rows_survive_any_variant_and_block_border(table, variant, block_size):
    table = [(name, start, start + size, value) for name, start, size, value in table]
    assert rows(VARIANTS[variant](as_text(table)), block_size, values=True) == table


@given(st.decimals(0, 1000, places=6))
def test_short_decimals_round_as_python_does(value):
    assert rows(f"a 0 1 {value}".encode(), values=True)[0][3] == float(value)


@given(st.lists(st.tuples(NAMES, st.integers(0, 40), st.integers(0, 8)), max_size=15))
def test_merging_keeps_the_bases_and_leaves_gaps(tmp_path_factory, table):
    table = [(name, start, start + size) for name, start, size in table]
    path = tmp_path_factory.getbasetemp() / "merge.bed"
    path.write_text(as_text(table))

    def bases(table):
        return {(name, base) for name, start, end in table for base in range(start, end)}

    merged = read_intervals(str(path))
    assert bases(triples(merged)) == bases(table)
    assert (merged.start < merged.end).all() and (merged.end[:-1] < merged.start[1:]).all()
    separate = read_intervals(str(path), merge=False)
    assert sorted(triples(separate)) == sorted(table)
    assert (np.diff(separate.start) >= 0).all()


@pytest.mark.parametrize(
    "text",
    [
        "space\tstart\tend\n1\t100000\t100050\n",
        "1\t1.00000E+05\t1.0005000E+05\n",
        "V1\tV2\tV3\n1\t1e+05\t100050\n",
        '"seqnames" "start" "end"\n"7" "1" 1e+05 100050\n',
        ",chrom,chromStart,chromEnd\n0,1,100000.0,100050.0\n",
        "id\tEnd\tStart\tChromosome\npeak\t100050\t100000\t1\n",
        "chrom\tstart\tend\n1\t100000\t100050\tuntitled\n",
        "chrom\tstart\tend\n1\t100000\t100050\nchrom\tstart\tend\n",
    ],
)
def test_titles_and_numbers_from_r_and_pandas(text):
    assert rows(text.encode()) == [("1", 100000, 100050)]


def test_header_and_last_line():
    source = reader(b"##read_length=36\r\n## a = b=c\n#chrom\tstart\tend\n1\t2\t3\n##end=yes\n\n")
    assert source.header == {"read_length": "36", "a": "b=c"}
    assert [block.line.tolist() for block in source.rows()] == [[4]]
    assert source.last_line == "##end=yes"


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("a\t5", "too few columns"),
        ("a\t5\tx", "column 3 holds 'x', not a whole number"),
        ("a 5.5 9", "column 2 holds '5.5'"),
        ("a\t1.23E+08\t1.23E+08", "rounded by a spreadsheet"),
        ("a\t0x10\t99", "column 2"),
        ("a\t1\t" + "9" * 30, "column 3"),
        ("a\t-1\t9", "negative"),
        ("a\t9\t5", "does not lie after"),
        (".\t1\t5", "no contig"),
        (f"a\t1\t{1 << 40}", "beyond the limit"),
    ],
)
@pytest.mark.parametrize("block_size", [3, 1000])
def test_a_bad_row_is_named(line, cause, block_size):
    with pytest.raises(DataError, match=f"x.bed, line 4: .*{cause}.*; "):
        rows(f"# c\r\na\t1\t2\r\n\r\n{line}\r\n".encode(), block_size)


def test_prose_is_not_taken_for_titles():
    with pytest.raises(DataError, match="line 1"):
        rows(b"this is no table\n")


@pytest.mark.parametrize(
    "name",
    [
        "bioconductor/mapProfileShort",
        "ctcf_chr22/motifs.bed.gz",
        "formats/hg19-blacklist.v2.bed.gz",
        "formats/hg19_36mer-test.bedGraph",
        "gaf_fly/motifs.bed.gz",
        "reb1_yeast/motifs.bed.gz",
        "reb1_yeast/nonunique_k32.bed.gz",
    ],
)
def test_public_intervals(public_data, name):
    path = public_data / name
    with (gzip.open if name.endswith(".gz") else open)(path, "rt") as lines:
        cells = [line.split("\t") for line in lines if not line.startswith("space")]
    wanted = sorted((row[0], int(row[1]), int(row[2])) for row in cells)
    assert sorted(triples(read_intervals(str(path), merge=False))) == wanted
