import logging

import numpy as np
import pytest
from alignments import places

from pics_tools.contigs import match_names, natural_key, onto
from pics_tools.errors import DataError
from pics_tools.genome import Intervals, pack


@pytest.mark.parametrize(
    ("ours", "theirs", "wanted"),
    [
        (["chr1", "chrM", "chrX"], ["X", "MT", "1", "2"], [2, 1, 0, -1]),
        (["1", "01"], ["chr01", "chr1"], [1, 0]),
        (["chr1", "1"], ["1", "chr1"], [1, 0]),
        (["chr1"], ["1", "chr1"], [-1, 0]),
        (["1"], ["chr1", "Chr1"], [0, -1]),
    ],
)
def test_equal_names_match_first_and_none_twice(ours, theirs, wanted):
    assert match_names(ours, theirs, "a", "b").tolist() == wanted


def test_a_respelling_is_reported(caplog):
    with caplog.at_level(logging.INFO, "pics_tools"):
        match_names(["chr1"], ["1"], "a", "b")
    assert "taking 1 as chr1" in caplog.text


def test_nothing_shared_shows_both_sides():
    with pytest.raises(DataError, match="a has chr1, but b has NC_000001"):
        match_names(["chr1"], ["NC_000001"], "a", "b")


def test_natural_order():
    names = ["01", "1", "2", "10", "9" * 5000, "chr2", "chr2L", "chr10", "chrX"]
    assert sorted(names[3:] + names[2::-1], key=natural_key) == names


def test_onto_rekeys_and_sorts():
    start = pack(np.array([0, 1, 2]), np.array([5, 6, 7]))
    moved = onto(Intervals(["2", "Y", "1"], start, start + 3), ["chr1", "chr2"], "a", "b")
    assert places(moved.names, moved.start) == [("chr1", 7), ("chr2", 5)]
    assert (moved.end - moved.start).tolist() == [3, 3]
