"""Tracks of the reads, read back with pyBigWig and compared with a count for every bin."""

import numpy as np
import pyBigWig
import pytest

from pics_tools.experiment.tracks import ReadTracks
from pics_tools.genome import Contigs, Library, pack
from pics_tools.model.library import coverage
from pics_tools.model.library.coverage import Fragments

LENGTHS = np.array([777, 5003, 40, 9000, 1234])
CONTIGS = Contigs(["empty", "b", "tiny", "a", "last"], LENGTHS)


def sample(seed, size, length):
    """Single reads and pairs, some hanging over the contigs' ends; and their fragments."""
    rng = np.random.default_rng(seed)
    contig = rng.integers(1, 4, size)
    at, kind = rng.integers(0, LENGTHS[contig]), rng.integers(3, size=size)
    lengths = np.where(kind == 2, rng.integers(1, 500, size), length)
    start, keys = np.where(kind == 1, at - length + 1, at), pack(contig, at)
    order = np.argsort(keys[kind == 2])
    pairs = keys[kind == 2][order], lengths[kind == 2][order].astype(np.int32)
    library = Library(np.sort(keys[kind == 0]), np.sort(keys[kind == 1]), *pairs)
    return Fragments(library, length), (contig, start, start + lengths)


def depth(fragments, contig, size):
    on, start, end = fragments
    low = np.arange(LENGTHS[contig])[:, None] // size * size
    return ((on == contig) & (start < low + size) & (end > low)).sum(axis=1)


@pytest.mark.parametrize("size", [1, 10, 64, 10000])
def test_tracks_count_the_fragments_on_each_bin(tmp_path, monkeypatch, size):
    monkeypatch.setattr(coverage, "_READS_AT_ONCE", 32)
    (first, a), (second, b), (control, c) = (
        sample(1, 300, 120),
        sample(2, 200, 33),
        sample(3, 125, 90),
    )
    for threads in (1, 3):
        tracks = ReadTracks(CONTIGS, LENGTHS, size, threads)
        tracks.write_coverage(str(tmp_path / f"coverage{threads}"), [first, second])
        tracks.write_enrichment(str(tmp_path / "ratio"), [first, second], [control], 4)
    assert (tmp_path / "coverage1").read_bytes() == (tmp_path / "coverage3").read_bytes()
    counts, ratio = (pyBigWig.open(str(tmp_path / name)) for name in ("coverage1", "ratio"))
    assert counts.chroms() == ratio.chroms() == dict(zip(CONTIGS.names, LENGTHS, strict=True))
    for contig, name in enumerate(CONTIGS.names):
        chip = depth(a, contig, size) + depth(b, contig, size)
        expected = (chip / 4 + 1) / (depth(c, contig, size) + 1)
        np.testing.assert_allclose(counts.values(name, 0, len(chip)), chip * 1e6 / 500, rtol=1e-6)
        np.testing.assert_allclose(ratio.values(name, 0, len(chip)), expected, rtol=1e-6)


def test_a_contig_of_unknown_length_holds_its_last_fragment(tmp_path):
    tracks = ReadTracks(Contigs(["a"], np.array([0])), np.array([501]), 10, 1)
    tracks.write_coverage(str(tmp_path / "x"), [Fragments(Library(np.array([500])), 100)])
    assert pyBigWig.open(str(tmp_path / "x")).intervals("a")[:2] == ((0, 500, 0), (500, 600, 1e6))
