"""The workflow's use of PyDESeq2."""

from importlib.util import find_spec
from pathlib import Path

import numpy as np
import pytest

pytestmark = [
    pytest.mark.skipif(not find_spec("pydeseq2"), reason="PyDESeq2 is not installed"),
    # Those of PyDESeq2 and of what it imports.
    pytest.mark.filterwarnings("ignore"),
]

TITLES = ["NA", "007", "c", "d", "e", "f"]
DEPTHS = np.array([1, 2, 0.5, 1, 0.5, 2])


def compare(counts, normalise):
    """Return the rows of all sites, and of the changed ones."""
    from changed_sites import main

    def write(path, rows):
        Path(path).write_text("".join("\t".join(map(str, row)) + "\n" for row in rows))

    names = [f"'=c:{i}" for i in range(len(counts))]
    write("counts", [["site", *TITLES], *([n, *row] for n, row in zip(names, counts, strict=True))])
    write("sites", [["=c", i, i + 1, name, 1, "."] for i, name in enumerate(names)])
    write("sizes", [["library", "size_factor"], *zip(TITLES, DEPTHS, strict=True)])
    roles = [f"--{'other' if i > 2 else 'baseline'}={title}" for i, title in enumerate(TITLES)]
    options = [f"--normalise={normalise}", "--max-padj=0.05", r"--other-name=$\no$"]
    main(["counts", "sites", "sizes", "all", "changed", "plot.png", *roles, *options])
    assert Path("plot.png").read_bytes().startswith(b"\x89PNG")
    tables = (
        [line.split("\t") for line in Path(p).read_text().splitlines()] for p in ("all", "changed")
    )
    return [[dict(zip(table[0], row, strict=True)) for row in table[1:]] for table in tables]


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def test_only_the_background_shows_a_global_loss(capsys):
    rng = np.random.default_rng(1)
    means = rng.lognormal(5, 0.7, (60, 1)) * DEPTHS * np.repeat([1, 0.25], 3)
    counts = rng.poisson(means * rng.lognormal(0, 0.15, means.shape))
    sites, changed = compare(counts, "background")
    assert len(changed) >= 57
    assert {(row["change"], row["chrom"]) for row in changed} == {("down", "'=c")}
    assert np.median([float(row["log2FoldChange"]) for row in sites]) == pytest.approx(-2, abs=0.1)
    assert "the median site changes" in capsys.readouterr().out
    assert len(compare(counts, "sites")[1]) <= 2


@pytest.mark.parametrize("counts", [[], [[0] * 6], [[9, 20, 5, 11, 4, 19], [0] * 6]])
def test_few_sites_or_none_give_tables_without_a_change(counts):
    sites, changed = compare(counts, "background")
    assert (len(sites), changed) == (len(counts), [])
