"""Draw the README's picture: python docs/draw_event.py FOLDER

FOLDER holds chip.bed.gz, control.bed.gz and motifs.bed.gz. The picture in the repository shows the
CTCF reads on chr22 from MACS3's test data.
"""

from __future__ import annotations

import argparse
import io
import tempfile
from pathlib import Path

import numpy as np
from PIL import Image

from pics_tools.cli import call, segment
from pics_tools.report import Report, Sources, read_motifs
from pics_tools.report.drawing import new_figure
from pics_tools.report.pictures import draw_scene, picture
from pics_tools.report.scenes import Stage, choose
from pics_tools.tables.text import read_table


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("-o", "--output", default=Path(__file__).with_name("event.png"))
    args = parser.parse_args()
    reads = [str(args.folder / "chip.bed.gz"), "-c", str(args.folder / "control.bed.gz"), "-q"]
    tables = {}
    with tempfile.TemporaryDirectory() as scratch:
        for kind, tool in (("regions", segment), ("events", call)):
            if status := tool.main([*reads, "-o", f"{scratch}/{kind}"]):
                raise SystemExit(status)
            tables[kind] = read_table(f"{scratch}/{kind}", kind)
    motifs = read_motifs(str(args.folder / "motifs.bed.gz"))
    report = Report(Sources(tables["events"], "", tables["regions"], motifs=motifs))
    events, found = report.events, report.found
    assert found is not None
    # Of the report's own pictures of close events, the one that motifs confirm best.
    ranks = min(choose(events)["multiple"], key=lambda ranks: np.max(found.distance[ranks]))
    scene = Stage(events, tables["regions"], None, found.motifs).scene(ranks)
    drawn = io.BytesIO()
    with new_figure(6.4, 3.4) as figure:
        draw_scene(scene, figure)
        figure.axes[-1].set_xlabel(f"Position on {scene.chrom}")
        figure.savefig(drawn, format="png", dpi=150, bbox_inches="tight")
    # A palette makes the file a third of the size.
    Image.open(drawn).convert("RGB").quantize(128).save(args.output, optimize=True)
    described = picture(scene, events)
    print(described.title, described.caption, sep="\n")


if __name__ == "__main__":
    main()
