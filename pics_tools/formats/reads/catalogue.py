"""One list of contigs for all the files of a run."""

from __future__ import annotations

import numpy as np

from pics_tools.contigs import find_names, match_names, natural_key, nothing_shared
from pics_tools.errors import DataError
from pics_tools.formats.delimited import too_many_contigs
from pics_tools.formats.reads.collector import Collector
from pics_tools.genome import MAX_CONTIGS, MAX_FRAGMENT, Contigs, Ints, no_keys

_SAME_BUILD = "use files from the same genome build"


class Catalogue:
    """The first file sets the order and the spelling; later ones add to the end."""

    def __init__(self) -> None:
        self.contigs = Contigs([], no_keys())
        self._files: list[str] = []
        self._source = no_keys()  # for each length, the index of the file that gave it

    @property
    def label(self) -> str:
        return self._files[0] + (" with the other reads" if len(self._files) > 1 else "")

    def add(self, file: Collector) -> Ints:
        """Return the index that each of the file's contigs has here."""
        names = self.contigs.names
        index = find_names(names, file.names, self.label if names else "", file.name)
        # Text may come as one file a chromosome, but a header names the whole genome.
        if len(file.lengths) and self.contigs.lengths.any() and index.max() < 0:
            raise nothing_shared(names, file.names, self.label, file.name)
        new = np.flatnonzero(index < 0).tolist()
        if not file.grouped:
            new.sort(key=lambda i: natural_key(file.names[i]))
        index[new] = np.arange(len(names), len(names) + len(new))
        names += [file.names[i] for i in new]
        if len(names) > MAX_CONTIGS:
            raise too_many_contigs(f"{self.label}, with {file.name},")
        self.contigs.lengths = np.pad(self.contigs.lengths, (0, len(new)))
        self._source = np.pad(self._source, (0, len(new)))
        self._learn(index[: len(file.lengths)], file.lengths, file.name)
        return index

    def add_reference(self, reference: Contigs, name: str) -> None:
        """Take the lengths of the contigs that are already here."""
        index = match_names(self.contigs.names, reference.names, self.label, name)
        self._learn(index[index >= 0], reference.lengths[index >= 0], name)

    def _learn(self, index: Ints, lengths: Ints, name: str) -> None:
        known = self.contigs.lengths[index]
        if len(clash := np.flatnonzero((known > 0) & (lengths > 0) & (known != lengths))):
            contig = index[clash[0]]
            raise DataError(
                f"contig lengths disagree: {self.contigs.names[contig]} has {known[clash[0]]:,} bp "
                f"in {self._files[self._source[contig]]} but {lengths[clash[0]]:,} bp in {name}; "
                f"{_SAME_BUILD}"
            )
        self.contigs.lengths[index[known == 0]] = lengths[known == 0]
        self._source[index[known == 0]] = len(self._files)
        self._files.append(name)

    def overhangs(self, file: Collector, index: Ints) -> bool:
        """Whether reads lie past a contig's end, as on a circular one. Far past is an error."""
        lengths = self.contigs.lengths[index]
        excess = np.where(lengths > 0, file.reach - lengths, 0)
        worst = excess.argmax()
        if excess[worst] > MAX_FRAGMENT:
            raise DataError(
                f"contig lengths disagree: {file.name} has a read at {file.reach[worst]:,} on "
                f"{file.names[worst]}, which has {lengths[worst]:,} bp in "
                f"{self._files[self._source[index[worst]]]}; {_SAME_BUILD}"
            )
        return bool(excess[worst] > 0)
