"""Which samples of a sheet are counted together, and which of their conditions are tested."""

from __future__ import annotations

import logging
import os
from dataclasses import dataclass, field

from sample_sheet import Sample, folder_name

from pics_tools.errors import DataError
from pics_tools.tables.counts import SITE, inert

log = logging.getLogger(__name__)

# The comparison of the samples that have one condition each.
ACROSS_SAMPLES = "all"
_FEWEST_LIBRARIES = 2


@dataclass
class Library:
    title: str
    condition: str
    replicate: str
    files: list[str]
    sample: Sample


@dataclass
class Comparison:
    samples: list[str] = field(default_factory=list)  # by folder name
    libraries: list[Library] = field(default_factory=list)
    contrasts: dict[str, str] = field(default_factory=dict)  # the tested conditions, by folder name

    @property
    def baseline(self) -> str:
        return self.libraries[0].condition

    def titles(self, condition: str) -> list[str]:
        return [library.title for library in self.libraries if library.condition == condition]


def _libraries(name: str, sample: Sample) -> list[Library]:
    files: dict[str, list[str]] = {}
    for path, replicate in zip(sample.chip, sample.replicates, strict=True):
        files.setdefault(replicate, []).append(path)
    titles = {each: inert(f"{name}_{each}" if len(files) > 1 else name) for each in files}
    return [Library(titles[each], sample.condition, each, files[each], sample) for each in files]


def _clash(new: Library, old: Library) -> str | None:
    other = f"{old.sample.name!r} (line {old.sample.line})"
    if any(os.path.samefile(ours, theirs) for ours in new.files for theirs in old.files):
        return f"has a chip file of {other}, which would count twice; leave one's condition empty"
    if new.title == old.title:
        return f"and {other} would both have the column {new.title!r}; rename one"
    if new.condition != old.condition:
        if folder_name(new.condition).casefold() == folder_name(old.condition).casefold():
            return (
                f"has the condition {new.condition!r}, and {other} has {old.condition!r}; "
                "spell them alike, or less alike"
            )
    elif new.replicate and new.replicate == old.replicate:
        return (
            f"and {other} are both replicate {new.replicate!r} of {new.condition!r}; number the "
            "replicates through, or, for several factors, give each factor one sample name for "
            "all its conditions"
        )
    return None


def _contrasts(name: str, comparison: Comparison) -> dict[str, str]:
    baseline, *others = dict.fromkeys(library.condition for library in comparison.libraries)
    contrasts = {}
    for other in others:
        if min(len(comparison.titles(each)) for each in (baseline, other)) < _FEWEST_LIBRARIES:
            log.warning(
                "warning: %r is counted but not tested against %r in conditions/%s, since a test "
                "needs %d replicates of each",
                *(other, baseline, name, _FEWEST_LIBRARIES),
            )
        else:
            contrasts[f"{folder_name(other)}_vs_{folder_name(baseline)}"] = other
    return contrasts


def plan_comparisons(
    samples: dict[str, Sample], sheet: str, can_test: bool = True
) -> dict[str, Comparison]:
    """Return the comparisons by folder name. The first condition of each is its baseline."""
    by_series: dict[str, Comparison] = {}
    for name, sample in samples.items():
        if sample.condition:
            comparison = by_series.setdefault(sample.series, Comparison())
            comparison.samples.append(name)
            comparison.libraries += _libraries(name, sample)
    comparisons: dict[str, Comparison] = {}
    for series, comparison in by_series.items():
        libraries, name = comparison.libraries, folder_name(series) or ACROSS_SAMPLES
        if len({library.condition for library in libraries}) < 2:
            log.warning(
                "warning: %r has no other condition to be compared with", comparison.samples[0]
            )
            continue
        for i, new in enumerate(libraries):
            where = f"{sheet}, line {new.sample.line}: {new.sample.name!r}"
            if problem := next(filter(None, (_clash(new, old) for old in libraries[:i])), None):
                raise DataError(f"{where} {problem}")
            if new.title == SITE or name.casefold() in map(str.casefold, comparisons):
                raise DataError(f"{where} has a name that is taken in conditions/{name}; rename it")
        comparisons[name] = comparison
        comparison.contrasts = _contrasts(name, comparison) if can_test else {}
    if comparisons and not can_test:
        log.warning(
            "warning: conditions are counted but not tested, since PyDESeq2 is missing; "
            "install the extra named conditions, or pydeseq2 itself"
        )
    return comparisons
