import bz2
import gzip
import lzma

import pytest
from alignments import BGZF_END, bgzf
from hypothesis import given
from hypothesis import strategies as st
from text_variants import ENCODINGS

from pics_tools.errors import DataError
from pics_tools.formats.streams import Input, decompressed, line_blocks, open_raw

TEXT = b"".join(b"chr1\t%d\t%d\n" % (i, i + 9) for i in range(40))


def blocks(data, chunk=1000, block_size=1000):
    chunks = (data[i : i + chunk] for i in range(0, len(data), chunk))
    return list(line_blocks(decompressed(Input(chunks, "x")), block_size))


@given(
    encoding=st.sampled_from(sorted(ENCODINGS.keys() - {"blank-lines", "spaces"})),
    chunk=st.integers(1, 40),
    block_size=st.integers(1, 40),
)
def test_blocks_are_whole_lines(encoding, chunk, block_size):
    text = "chr1\t5\t9\n\nchré\t6\t7\tα\n" * 3  # noqa: RUF001
    found = blocks(ENCODINGS[encoding](text), chunk, block_size)
    assert b"".join(found).decode() == text
    assert all(block.endswith(b"\n") for block in found)


@given(st.lists(st.binary(min_size=1, max_size=9)), st.lists(st.integers(0, 20)))
def test_peek_does_not_consume(chunks, sizes):
    stream, data, at = Input(iter(chunks), "x"), b"".join(chunks), 0
    for size in sizes:
        assert stream.peek(2 * size) == data[at : at + 2 * size]
        assert stream.read(size) == data[at : at + size]
        at = min(at + size, len(data))
        assert stream.tell() == at


@pytest.mark.parametrize("compress", [gzip.compress, bz2.compress, lzma.compress, bgzf])
def test_every_cut_is_noticed(compress):
    data = compress(TEXT)
    for size in range(10, len(data)):
        with pytest.raises(DataError, match="x is truncated"):
            blocks(data[:size])


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (gzip.compress(TEXT)[:-8] + bytes(8), "damaged"),
        (gzip.compress(TEXT) + TEXT, "damaged"),
        (bgzf(TEXT).removesuffix(BGZF_END), "end-of-file marker"),
        (b"\x28\xb5\x2f\xfd" + TEXT, "zstd"),
        (bgzf(b"BAI\x01" + bytes(20)), "BAM index"),
        (TEXT * 3 + bytes(9), "binary"),
        (TEXT.decode().encode("utf-16")[:-1], "UTF-16"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_what_is_not_text(data, message):
    with pytest.raises(DataError, match=message):
        blocks(data)


@pytest.mark.parametrize(("name", "message"), [("", "is a folder"), ("absent", "No such file")])
def test_what_is_not_a_file(tmp_path, name, message):
    with pytest.raises(DataError, match=message), open_raw(str(tmp_path / name)):
        pass
