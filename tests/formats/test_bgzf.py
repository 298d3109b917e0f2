"""Inflating BAM: with libdeflate, and with the isal that stands in where that is absent."""

import gzip

import pytest
from alignments import BGZF_END, bgzf, contents, convert, expected, sam_header, sam_line
from executables import TEST_DATA

from pics_tools.errors import DataError
from pics_tools.formats.reads import bam, read_libraries
from pics_tools.formats.reads import bgzf as blocks
from pics_tools.formats.reads.collector import Rules
from pics_tools.formats.reads.files import read_file

BAM = TEST_DATA / "chip.bam"


def read(path, **options):
    contigs, (library,) = read_libraries([[str(path)]], **options)
    return contents(contigs, library)


def test_libdeflate_is_found():
    assert len(blocks.libdeflate()) == 3


@pytest.mark.parametrize("isal", [False, True])
def test_each_inflater_reads_the_same_and_notices_damage(monkeypatch, tmp_path, isal):
    if isal:
        monkeypatch.setattr(blocks, "libdeflate", list)
    assert read(BAM) == expected(BAM)[0]
    data = BAM.read_bytes()
    for at in (9000, len(data) - len(BGZF_END) - 8):  # in the data, and in a CRC
        (tmp_path / "a").write_bytes(data[:at] + bytes([data[at] ^ 1]) + data[at + 1 :])
        with pytest.raises(DataError, match="fails its checksum"):
            read(tmp_path / "a")


def test_a_missing_marker_gives_the_way_out(tmp_path):
    (tmp_path / "a").write_bytes(BAM.read_bytes().removesuffix(BGZF_END))
    with pytest.raises(DataError, match=r"end-of-file marker.*if it is whole.*samtools view -b"):
        read(tmp_path / "a")


def test_records_that_span_blocks_are_still_sifted_on_the_threads(monkeypatch, tmp_path):
    data, serial, add = gzip.decompress(BAM.read_bytes()), [], bam._Records.add
    (tmp_path / "a").write_bytes(bgzf(data, 3001))
    monkeypatch.setattr(bam._Records, "add", lambda s, more: (serial.append(more), add(s, more)))
    file = read_file(str(tmp_path / "a"), Rules(), 2, 3000)
    assert file.singles == sum(map(len, expected(BAM)[0]))
    assert sum(map(len, serial)) < len(data) / 10


def test_records_inside_a_tag_are_not_taken_for_records(tmp_path):
    def inflated(lines):
        (tmp_path / "a.sam").write_text(sam_header() + "".join(lines))
        return gzip.decompress(convert(tmp_path / "a.sam", tmp_path / "a.bam", "wb").read_bytes())

    decoys = inflated([sam_line(16, "1", 5)] * 30)[len(inflated([])) :]
    tag = "XB:B:C," + ",".join(map(str, decoys))
    data = inflated([sam_line(0, "1", i, tags=[tag]) for i in range(20)])
    (tmp_path / "cut").write_bytes(bgzf(data, 500))
    file = read_file(str(tmp_path / "cut"), Rules(), 2, 100)
    assert (len(file.forward) // 8, len(file.reverse)) == (20, 0)
