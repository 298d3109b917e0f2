"""Our bigWig files, as pyBigWig reads them."""

import io
import os
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pyBigWig
import pytest

from pics_tools.errors import DataError
from pics_tools.formats.bigwig import open_bigwig, write_bigwig, writer
from pics_tools.formats.streams import open_input
from pics_tools.genome import Contigs, pack


@pytest.mark.parametrize("children", [2, 3, 256])
def test_values_and_zooms_through_trees_of_any_depth(tmp_path, monkeypatch, children):
    monkeypatch.setattr(writer, "_CHILDREN", children)
    monkeypatch.setattr(writer, "_ITEMS_A_SECTION", 7)
    rng, length = np.random.default_rng(0), 1 << 16
    names = [f"{'染' * (i % 3)}{i * 7 % 30}" for i in range(30)]
    edges = np.sort([rng.choice(length + 1, 200, replace=False) for _ in range(28)])
    keys = pack(np.arange(1, 29)[:, None], edges).reshape(-1, 2)
    values = rng.normal(size=len(keys)).astype(np.float32)
    blocks = [(*keys[part].T, values[part]) for part in np.array_split(np.arange(len(keys)), 9)]
    write_bigwig(str(tmp_path / "x"), Contigs(names, np.full(30, length)), blocks, spacing=2)
    file = pyBigWig.open(str(tmp_path / "x"))
    assert file.chroms() == dict.fromkeys(names, length) and file.header()["nLevels"] == 4
    assert file.header()["nBasesCovered"] == np.diff(keys).sum()
    assert file.intervals(names[0]) is None and file.intervals(names[-1]) is None
    for name, own, value in zip(names[1:], edges, values.reshape(28, -1), strict=False):
        assert np.array_equal(file.intervals(name), np.column_stack([own.reshape(-1, 2), value]))
        for kind in ("mean", "min", "max", "coverage"):
            for bins in (2, 64):
                zoomed, exact = (
                    np.array(file.stats(name, type=kind, nBins=bins, exact=exact), float)
                    for exact in (False, True)
                )
                np.testing.assert_allclose(zoomed, exact, atol=1e-5)


def test_a_contig_too_long_for_the_format(tmp_path):
    with pytest.raises(DataError, match="huge is longer"):
        write_bigwig(str(tmp_path / "x"), Contigs(["huge"], np.array([1 << 32])), [])
    assert not os.listdir(tmp_path)


def test_a_piped_file_is_read_where_reopening_shares_the_offset(tmp_path, monkeypatch):
    """As on macOS, whose /dev/fd/N is a duplicate of N."""
    block = np.array([3]), np.array([9]), np.array([0.5])
    write_bigwig(str(tmp_path / "x"), Contigs(["a"], np.array([20])), [block])
    library_open = pyBigWig.open

    def sharing(path):
        with io.FileIO(os.dup(int(path.removeprefix("/dev/fd/")))) as duplicate:
            (tmp_path / "seen").write_bytes(duplicate.read())
        return library_open(str(tmp_path / "seen"))

    monkeypatch.setattr(pyBigWig, "open", sharing)
    os.mkfifo(pipe := tmp_path / "pipe")
    with ThreadPoolExecutor() as pool:
        pool.submit(pipe.write_bytes, (tmp_path / "x").read_bytes())
        with open_input(str(pipe)) as stream, open_bigwig(stream, str(pipe)) as reader:
            ((_, *found),) = reader.windows()
    assert np.array_equal(found, block)
