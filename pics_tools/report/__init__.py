"""One HTML page about an experiment, and its summary figures for MultiQC."""

from __future__ import annotations

import logging

from pics_tools.formats.output import open_output
from pics_tools.report.motif_check import evaluate
from pics_tools.report.multiqc import multiqc_json
from pics_tools.report.page import render
from pics_tools.report.sources import Ranked, Sources, read_motifs, sample_name
from pics_tools.report.summary import measure

__all__ = ["Report", "Sources", "read_motifs", "sample_name"]

log = logging.getLogger(__name__)


class Report:
    def __init__(self, sources: Sources) -> None:
        if sources.track is not None and sources.regions is None:
            log.warning("--mappability shows only in the pictures of events, which need --regions")
        # A name from the command line may hold bytes that are not UTF-8.
        sources.title = sources.title.encode(errors="replace").decode()
        self.sources, self.events = sources, Ranked.of(sources)
        self.found = None if sources.motifs is None else evaluate(self.events, sources.motifs)
        self.figures = measure(self.events, self.found)

    def write_page(self, path: str | None) -> None:
        page = render(self.sources, self.events, self.figures, self.found)
        with open_output(path) as out:
            out.write(page)

    def write_multiqc(self, path: str) -> None:
        with open_output(path) as out:
            out.write(multiqc_json(self.figures, self.sources.title))
