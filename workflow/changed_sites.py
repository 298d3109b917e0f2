"""Test two conditions of a pics-count matrix with PyDESeq2, and draw their MA plot."""

from __future__ import annotations

import argparse
import csv
import sys
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from pydeseq2.dds import DeseqDataSet
from pydeseq2.ds import DeseqStats
from run_settings import NORMALISATIONS

from pics_tools.formats.output import open_output
from pics_tools.tables.counts import LIBRARY, SITE, SIZE_FACTOR, inert

_STATISTICS = ["baseMean", "log2FoldChange", "lfcSE", "stat", "pvalue", "padj"]
_COLOURS = {"no": "#999999", "up": "#d55e00", "down": "#0072b2"}
_GLOBAL_LOG2_CHANGE = 0.5


class _ScaledByBackground(DeseqDataSet):
    """PyDESeq2 has no argument for size factors, and estimates its own over any that are set."""

    def fit_size_factors(self, *_: Any, **__: Any) -> None:
        self.obs["size_factors"] = self.obs[SIZE_FACTOR]
        self.layers["normed_counts"] = self.X / self.obs[SIZE_FACTOR].to_numpy()[:, None]
        self.var["_normed_means"] = self.layers["normed_counts"].mean(axis=0)


def _read(path: str, **options: Any) -> pd.DataFrame:
    """As text, since a library may be called NA or 007."""
    return pd.read_csv(
        path, sep="\t", dtype=str, na_filter=False, quoting=csv.QUOTE_NONE, **options
    )


def _test(counts: pd.DataFrame, design: pd.DataFrame, args: argparse.Namespace) -> pd.DataFrame:
    if not counts.to_numpy().any():
        return pd.DataFrame(np.nan, counts.index, _STATISTICS)
    by_background = args.normalise == "background"
    if by_background and len(lacking := design.index[design[SIZE_FACTOR].isna()]):
        sys.exit(f"error: {lacking[0]} has no reads away from the sites; set normalise=sites")
    kind = _ScaledByBackground if by_background else DeseqDataSet
    data = kind(counts=counts.T, metadata=design, design="~condition", n_cpus=1, quiet=True)
    data.deseq2()
    contrast = ["condition", "other", "baseline"]
    statistics = DeseqStats(data, contrast, alpha=args.max_padj, n_cpus=1, quiet=True)
    statistics.summary()
    return statistics.results_df[_STATISTICS]


def _ma_plot(results: pd.DataFrame, args: argparse.Namespace) -> Figure:
    figure = Figure(figsize=(6.4, 4.4), dpi=150, layout="constrained")
    axes = figure.subplots()
    for change, colour in _COLOURS.items():
        some = results[(results["change"] == change) & (results["baseMean"] > 0)]
        label = f"{'not shown to change' if change == 'no' else change}: {len(some):,}"
        axes.scatter(some["baseMean"], some["log2FoldChange"], 9, colour, lw=0, label=label)
    axes.axhline(0, color="black", lw=0.6)
    if (results["baseMean"] > 0).any():
        axes.set_xscale("log")
    axes.set_xlabel(f"Mean reads, normalised by the {args.normalise}")
    axes.set_ylabel("log2 fold change")
    axes.set_title(f"{args.other_name} against {args.baseline_name}", parse_math=False)
    axes.spines[["top", "right"]].set_visible(False)
    figure.legend(
        loc="outside lower center", ncols=3, frameon=False, title=f"padj ≤ {args.max_padj:g}"
    )
    return figure


def _write(results: pd.DataFrame, path: str) -> None:
    with open_output(path) as out:
        results.to_csv(out, sep="\t", na_rep="NA", float_format="%.5g", quoting=csv.QUOTE_NONE)


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(description=__doc__)
    for name in ("counts", "sites", "size_factors", "all_sites", "changed_sites", "plot"):
        parser.add_argument(name)
    for role in ("baseline", "other"):
        parser.add_argument(f"--{role}", action="append", required=True, metavar="TITLE")
        parser.add_argument(f"--{role}-name", default=role)
    parser.add_argument("--normalise", choices=NORMALISATIONS, required=True)
    parser.add_argument("--max-padj", type=float, required=True)
    return parser


def main(argv: Sequence[str] | None = None) -> None:
    args = _parser().parse_args(argv)
    titles = [*args.baseline, *args.other]
    counts = _read(args.counts).set_index(SITE)[titles].astype(int)
    design = _read(args.size_factors).set_index(LIBRARY).loc[titles, [SIZE_FACTOR]].astype(float)
    design["condition"] = ["baseline"] * len(args.baseline) + ["other"] * len(args.other)
    places = _read(args.sites, names=["chrom", "start", "end", SITE, "score", "strand"])
    results = places.set_index(SITE)[["chrom", "start", "end"]].join(_test(counts, design, args))
    results["chrom"] = results["chrom"].map(inert)
    direction = np.where(results["log2FoldChange"] > 0, "up", "down")
    results["change"] = np.where(results["padj"] <= args.max_padj, direction, "no")
    changed = results[results["change"] != "no"].sort_values(["padj", "pvalue"], kind="stable")
    _write(results, args.all_sites)
    _write(changed, args.changed_sites)
    with open_output(args.plot) as out:
        _ma_plot(results, args).savefig(out, format="png")
    print(f"{len(changed):,} of {len(results):,} sites changed")
    shift = results["log2FoldChange"].median()
    if args.normalise == "background" and abs(shift) > _GLOBAL_LOG2_CHANGE:
        print(
            f"warning: the median site changes {2**shift:.2f}-fold. Either binding changed "
            "everywhere, or the immunoprecipitations differ in efficiency; if so, set "
            "normalise=sites"
        )


if __name__ == "__main__":
    main()
