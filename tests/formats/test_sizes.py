"""Contig lengths, as tools and spreadsheets save them."""

import os

import pytest

from pics_tools.errors import DataError
from pics_tools.formats.reads.reference import read_lengths
from pics_tools.formats.sizes import sizes_in


def sizes(text):
    contigs = sizes_in([text.encode() + b"\n"], "x")
    return dict(zip(contigs.names, contigs.lengths.tolist(), strict=True))


@pytest.mark.parametrize(
    "text",
    [
        "chr22\t51304566\t7\t60\t61",
        "chr22,51304566,7,60,61",
        "chr22   51304566  ",
        "chr22\t51,304,566",
        "chr22 51,304,566",
        "chr22,51,304,566",
        'chr22,"51,304,566.00",',
        "chr22;51.304.566",
        "chr22\t51 304 566",
        "chr22 51 304 566",
        "chr22\t51\u202f304\u202f566",
        "chr22;51'304'566",
        "chr22\t51304566.0",
        "chr22;51304566,0",
        "chr22\t5.1304566e+07",
        "chr22\t5.1304566E+07",
        '#CHROM\tSIZE\n"chr22" , "51304566"\n,,\n',
        "CHROM\tLENGTH\nchr22\t51304566\nCHROM\tLENGTH",
        "Chromosome,Length (bp)\nchr22,51304566",
    ],
)
def test_spellings_of_a_length(text):
    assert sizes(text) == {"chr22": 51_304_566}


@pytest.mark.parametrize(
    "length", ["5.13E+07", "16.000", "16.569", "51,30", "51304566.5", "-5", "1e99", "51Mb", ""]
)
def test_a_doubtful_length_is_refused(length):
    with pytest.raises(DataError, match=r"x, line 2: .* is not a name and a length"):
        sizes(f"chr1\t5\nchr22\t{length}")


@pytest.mark.parametrize("text", [b"a\t4\n", b">a\nACGT\n"])
def test_a_reference_through_a_pipe(text):
    source, sink = os.pipe()
    os.write(sink, text)
    os.close(sink)
    contigs = read_lengths(f"/dev/fd/{source}")
    os.close(source)
    assert (contigs.names, contigs.lengths.tolist()) == (["a"], [4])
