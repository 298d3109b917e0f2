"""The reads of one file, gathered block by block."""

from __future__ import annotations

import logging
from collections import Counter

import numpy as np

from pics_tools.errors import DataError
from pics_tools.formats._kernels.sieve import COUNTS, Sieve
from pics_tools.genome import MAX_FRAGMENT, Ints, no_keys

log = logging.getLogger(__name__)

TOO_LONG = f"fragment over {MAX_FRAGMENT} bp"
_REMEDIES = {
    "unmapped": "align the reads to the genome first",
    "secondary": "give the primary alignments",
    "supplementary": "give the primary alignments",
    "QC-failed": "clear flag 0x200 if the reads are usable",
    "not properly paired": "align the mates together, or give them as single reads in BED6",
    "low MAPQ": "lower --min-mapq",
    TOO_LONG: "check that the file holds reads or fragments, not peaks",
}


def listed(counts: dict[str, int]) -> str:
    return ", ".join(f"{count:,} {reason}" for reason, count in counts.items())


class Collector:
    """Keys index the file's own `names` until the libraries are assembled."""

    def __init__(self, name: str, min_mapq: int) -> None:
        self.name = name
        self.min_mapq = min_mapq
        self.format = ""
        self.names: list[str] = []
        self.lengths: Ints = no_keys()  # stays empty without a header
        self.grouped = True  # False if the order of `names` is an accident
        self.dropped: dict[str, int] = {}
        self.sieve = Sieve()
        # A bytearray grows in place, where joining blocks at the end would double the memory.
        self.forward, self.reverse = bytearray(), bytearray()
        self.pair_start, self.pair_length = bytearray(), bytearray()
        self._forward_mates = bytearray()

    @property
    def reach(self) -> Ints:
        """For each contig, the last position that a read covers plus 1, or 0 if it has none."""
        reach = np.asarray(self.sieve.reach)[: len(self.names)]
        return np.pad(reach, (0, len(self.names) - len(reach)))

    def check_names(self) -> None:
        """Refuse a header that lists a contig twice."""
        if len(set(self.names)) < len(self.names):
            twice = Counter(self.names).most_common(1)[0][0]
            raise DataError(
                f"the header of {self.name} lists contig {twice} twice; "
                "align to a genome whose contigs have distinct names"
            )

    def _counts(self) -> dict[str, int]:
        return dict(zip(COUNTS, np.asarray(self.sieve.counts).tolist(), strict=True))

    def _has_one_mate_only(self) -> bool:
        counts = self._counts()
        return (counts["first mates"] == 0) != (counts["last mates"] == 0)

    def store(self) -> None:
        """Keep what passed the sieve last."""
        forward, reverse, mates, start, length = self.sieve.last_block()
        self.forward += forward.data
        self.reverse += reverse.data
        self.pair_start += start.data
        self.pair_length += length.data
        if self._has_one_mate_only():
            self._forward_mates += mates.data
        else:
            self._forward_mates.clear()

    def _unpair(self) -> None:
        start = np.frombuffer(self.pair_start, np.int64)
        start += np.frombuffer(self.pair_length, np.int32) - 1
        self.reverse += self.pair_start
        self.forward += self._forward_mates
        self.pair_start, self.pair_length = bytearray(), bytearray()
        self._forward_mates = bytearray()

    def finish(self) -> None:
        """Report on the file, and refuse it if nothing is left."""
        counts = self._counts()
        counts[TOO_LONG] = counts["too long"]
        # `samtools view -f 64` is how users ask for paired reads to be taken as single.
        if lone := self._has_one_mate_only():
            self._unpair()
            counts["low MAPQ"] += counts["forward mates of low MAPQ"]
        self.dropped = {reason: counts[reason] for reason in _REMEDIES if counts[reason]}
        singles, pairs = (len(self.forward) + len(self.reverse)) // 8, len(self.pair_start) // 8
        if not singles + pairs:
            raise self._nothing_left()
        layout = "mixed" if singles and pairs else "paired-end" if pairs else "single-end"
        kept = {"read" + "s" * (singles > 1): singles, "pair" + "s" * (pairs > 1): pairs}
        log.info(
            "%s: %s, %s%s; kept %s%s",
            self.name,
            self.format,
            layout,
            " (one mate of each pair)" if lone else "",
            listed({unit: count for unit, count in kept.items() if count}),
            f"; dropped {listed(self.dropped)}" if self.dropped else "",
        )
        if counts["not properly paired"] + counts[TOO_LONG] > singles + 2 * pairs:
            log.warning(
                "most records of %s are not in proper pairs of up to %d bp; to use them, %s",
                self.name,
                MAX_FRAGMENT,
                _REMEDIES["not properly paired"],
            )

    def _nothing_left(self) -> DataError:
        if not self.dropped:
            return DataError(f"{self.name} holds no reads; check the step that made it")
        commonest = max(self.dropped, key=self.dropped.__getitem__)
        remedy = _REMEDIES[commonest]
        if "low MAPQ" in self.dropped:  # these passed every other filter
            remedy = f"{_REMEDIES['low MAPQ']}, which is {self.min_mapq}"
        return DataError(
            f"all reads of {self.name} were filtered out ({listed(self.dropped)}); {remedy}"
        )
