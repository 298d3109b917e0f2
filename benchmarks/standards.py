"""Compare NSC and RSC with SPP's on real reads; print a Markdown table. Needs R with spp."""

from __future__ import annotations

import argparse
import gzip
import statistics
import subprocess
import sys
import tempfile
from pathlib import Path

from public_data import add_data_option

BIN = Path(sys.executable).parent
READS = (
    "ctcf_chr22/chip.bed.gz",
    "ctcf_chr22/control.bed.gz",
    "ctcf_chr10/chip.bed.gz",
    "pha4_worm/embryo_2.bed.gz",
    "pha4_worm/larva_2.bed.gz",
)
# SPP gives the curve, with the settings of phantompeakqualtools, whose definitions follow it.
SPP = """
given <- commandArgs(TRUE); read <- as.numeric(given[2])
tags <- spp::read.tagalign.tags(given[1])
curve <- spp::get.binding.characteristics(tags, srange = c(-500, 1500), bin = 5,
                                          accept.all.tags = TRUE)$cross.correlation
summit <- c(FALSE, diff(diff(curve$y) >= 0) < 0, FALSE)
top <- max(curve$y[summit & curve$x > read + 10])
phantom <- max(curve$y[curve$x >= read - 10 & curve$x <= read + 8])
base <- tail(curve$y, 1)
cat("\\n", top / base, (top - base) / (phantom - base))
"""


def by_spp(reads: Path, scratch: Path) -> list[float]:
    with gzip.open(reads, "rt") as lines:
        rows = [line.split() for line in lines]
    tags, script = scratch / "reads.tagAlign", scratch / "figures.R"
    tags.write_text("".join(f"{row[0]}\t{row[1]}\t{row[2]}\tN\t1000\t{row[5]}\n" for row in rows))
    script.write_text(SPP)
    length = statistics.median(int(row[2]) - int(row[1]) for row in rows)
    printed = subprocess.check_output(["Rscript", script, tags, str(length)], text=True)
    return [float(word) for word in printed.split()[-2:]]


def by_pics(reads: Path) -> list[float]:
    table = subprocess.check_output([BIN / "pics-segment", "-q", reads], text=True)
    facts = dict(line[2:].split("=", 1) for line in table.splitlines() if line.startswith("##"))
    return [float(facts[f"quality.{name}"]) for name in ("nsc", "rsc")]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    add_data_option(parser)
    data = parser.parse_args().data
    print("| Reads | NSC | SPP's | RSC | SPP's |\n" + "| --- " * 5 + "|")
    for name in (name for name in READS if (data / name).exists()):
        with tempfile.TemporaryDirectory() as scratch:
            pairs = zip(by_pics(data / name), by_spp(data / name, Path(scratch)), strict=True)
        print(f"| {name} |", *(f"{value:.3f} |" for pair in pairs for value in pair))


if __name__ == "__main__":
    main()
