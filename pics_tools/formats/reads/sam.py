"""SAM, with or without its header."""

from __future__ import annotations

import re

import numpy as np

from pics_tools.errors import DataError
from pics_tools.formats.delimited import SAM_HEADER, SAM_ROW, DelimitedText, shown
from pics_tools.formats.reads.collector import Collector
from pics_tools.genome import MAX_POSITION, Ints

_FORM = "give SAM, with 11 columns or more"
# FLAG, RNAME, POS, MAPQ, CIGAR, RNEXT, PNEXT, and QUAL to notice a line cut short; tags.
_KINDS = {1: "i", 2: "c", 3: "i", 4: "i", 5: "g", 6: "m", 7: "i", 10: "-", 11: "q"}


def is_sam(text: DelimitedText) -> bool:
    cells = ("_".join(cell.split()) for cell in text.first_row)
    return any(map(SAM_HEADER.match, text.preamble)) or bool(SAM_ROW.match(" ".join(cells)))


def _read_header(text: DelimitedText, into: Collector) -> None:
    lengths = []
    for number, line in enumerate(text.preamble, 1):
        if line.startswith("@SQ"):
            cells = line.split("\t") if "\t" in line else line.split()
            tags = {cell.strip()[:3]: cell.strip()[3:] for cell in cells}
            length = tags.get("LN:", "")
            if not (tags.get("SN:") and re.fullmatch("[0-9]{1,15}", length)):
                raise DataError(
                    f"{into.name}, line {number}: @SQ lacks a name (SN) or a length (LN); "
                    "mend the header"
                )
            into.names.append(tags["SN:"])
            lengths.append(int(length))
    into.lengths = np.array(lengths, np.int64)


class SamRows:
    """Prepares `text`, and then sifts its columns."""

    def __init__(self, text: DelimitedText, into: Collector) -> None:
        self.text, self.into, self.sieve = text, into, into.new_sieve()
        into.format = "SAM"
        _read_header(text, into)
        into.check_names()
        text.expect(_KINDS, _FORM, into.names, comment="@")

    def sift(self, columns: list[Ints]) -> None:
        text, into = self.text, self.into
        flag, contig, position, mapq, span, same_contig, mate_position, mate_mapq, line = columns
        known = len(into.lengths) or len(text.names)
        bad = self.sieve.alignments(
            known, flag, contig, position - 1, mapq, span, same_contig, mate_position - 1, mate_mapq
        )
        if bad < 0:
            into.store(self.sieve)
            return
        if contig[bad] >= known:
            raise DataError(
                f"{into.name}, line {line[bad]}: contig {shown(text.names[contig[bad]])} is not "
                "in the header; add its @SQ line"
            )
        if position[bad] + span[bad] > MAX_POSITION:
            raise text.interval_fault(0, 0, position[bad] + span[bad] - 1, line[bad])
        raise text.fault(line[bad], "FLAG, POS or MAPQ is out of range")
