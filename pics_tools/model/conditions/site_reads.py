"""The reads of one library at fixed sites, each counted once."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import dataclass

import numpy as np

from pics_tools.genome import Floats, Ints, Library
from pics_tools.model.counting import count, expand, rank
from pics_tools.model.library.fragment_length import smoothed

_WINDOW_SIGMAS = 2.5
_NARROWEST_RADIUS = 10
_SITES_TO_LEARN_FROM = 2000
_PRIOR_READS = 100
_SMOOTHING_SIGMAS = 1 / 6
_OUTER_SHARE = 0.1
_ROUNDS = 30
_READS_AT_ONCE = 1 << 18


@dataclass(frozen=True)
class Window:
    """A site's reads begin within `radius` of the point `shift` upstream of it, on their strand."""

    shift: int
    radius: int

    @classmethod
    def covering(cls, delta: Floats, sigma: Floats) -> Window:
        """The narrowest that suits strand distributions of each of these shapes."""
        low = (delta / 2 - _WINDOW_SIGMAS * sigma).min()
        high = (delta / 2 + _WINDOW_SIGMAS * sigma).max()
        return cls(round((low + high) / 2), max(round((high - low) / 2), _NARROWEST_RADIUS))

    @property
    def reach(self) -> int:
        """How far from the window's centre a strong site still has reads."""
        return 2 * self.radius


@dataclass
class Stream:
    """Forward reads, reverse reads or the midpoints of pairs."""

    keys: Ints
    centres: Ints  # of the sites' windows
    sign: int  # -1 where distances are mirrored

    def within(self, distance: int, sites: Ints | slice = slice(None)) -> tuple[Ints, Ints]:
        """The first and the last-plus-one index of the reads near each site."""
        centres = self.centres[sites]
        return rank(self.keys, centres - distance), rank(self.keys, centres + distance + 1)


def streams_of(library: Library, sites: Ints, window: Window) -> list[Stream]:
    """A pair's window is as wide as a single read's, so both take in the same background."""
    midpoints = library.pair_start + (library.pair_length - 1) // 2
    midpoints.sort(kind="stable")
    streams = [
        Stream(library.forward, sites - window.shift, 1),
        Stream(library.reverse, sites + window.shift, -1),
        Stream(midpoints, sites, 1),
    ]
    return [stream for stream in streams if len(stream.keys)]


@dataclass
class _Shape:
    density: Floats  # of a site's reads, from -reach to reach
    background: float  # reads a bp


def _learn_shape(stream: Stream, lone: Ints, window: Window) -> _Shape:
    """Pile up the library's own reads at lone sites, since fragment lengths differ."""
    lone = lone[:: len(lone) // _SITES_TO_LEARN_FROM + 1]
    read, site = expand(*stream.within(window.reach, lone))
    offsets = stream.sign * (stream.keys[read] - stream.centres[lone][site])
    pile = np.bincount(offsets + window.reach, minlength=2 * window.reach + 1).astype(float)
    outer = int(len(pile) * _OUTER_SHARE)
    floor = (pile[:outer].mean() + pile[-outer:].mean()) / 2
    sigma = window.radius / _WINDOW_SIGMAS
    t4 = (1 + (np.arange(-window.reach, window.reach + 1) / sigma) ** 2 / 4) ** -2.5
    heights = np.maximum(smoothed(pile, sigma * _SMOOTHING_SIGMAS) - floor, 0)
    heights += _PRIOR_READS * t4 / t4.sum()
    return _Shape(heights / heights.sum(), (floor + 1 / len(pile)) / max(len(lone), 1))


@dataclass
class _Links:
    """Each read of a stream, beside each site within its reach."""

    read: Ints
    site: Ints
    density: Floats
    background: Floats  # at the read's nearest site, or shared between two as near; else 0
    counted: Floats  # 1 if the read lies in any site's window

    @classmethod
    def of(cls, stream: Stream, shape: _Shape, sites: Ints, window: Window) -> _Links:
        index, site = expand(*stream.within(window.reach, sites))
        offsets = stream.sign * (stream.keys[index] - stream.centres[sites][site])
        distinct, read = np.unique(index, return_inverse=True)
        least = np.full(len(distinct), window.reach)
        np.minimum.at(least, read, np.abs(offsets))
        nearest = np.abs(offsets) == least[read]
        background = shape.background * nearest / np.bincount(read, nearest)[read]
        counted = (least <= window.radius)[read].astype(float)
        return cls(read, site, shape.density[offsets + window.reach], background, counted)

    def shares(self, sizes: Floats) -> tuple[Floats, Floats]:
        """The chance that the read is bound at that site, and that it is background beside it."""
        bound = sizes[self.site] * self.density
        total = np.bincount(self.read, bound + self.background)[self.read]
        return bound / total, self.background / total


def _share_out(links: list[_Links], sites: int) -> Ints:
    """Fit the sites' sizes by EM, and round so that the counts add up to the reads."""

    def by_site(weights: Iterable[Floats]) -> Floats:
        return np.bincount(site, np.concatenate(list(weights)), sites).astype(float)

    site = np.concatenate([each.site for each in links])
    sizes = by_site(each.counted for each in links)
    for _ in range(_ROUNDS):
        sizes = by_site(each.shares(sizes)[0] for each in links)
    reads = by_site(np.add(*each.shares(sizes)) * each.counted for each in links)
    # A read halfway between two sites must not go by the rounding errors of the sum.
    running: Ints = (np.cumsum(reads) + 0.500001).astype(np.int64)
    return np.diff(running, prepend=0)


def _batches(sites: Ints, starts_cluster: Ints, reads: Ints) -> Iterator[Ints]:
    """Whole clusters of sites, with few enough reads to hold their links."""
    before = (np.cumsum(reads) - reads)[starts_cluster] // _READS_AT_ONCE
    yield from np.split(sites, starts_cluster[1:][np.diff(before) > 0])


def reads_at_sites(streams: list[Stream], sites: Ints, window: Window) -> Ints:
    """Count the reads in each window. Close sites share theirs out by their chances.

    Giving each read to the nearest site would pass a strong site's changes on to a weak neighbour.
    """
    counts = np.zeros(len(sites), np.int64)
    for stream in streams:
        counts += count(
            stream.keys, stream.centres - window.radius, stream.centres + window.radius + 1
        )
    apart = np.ones(len(sites) + 1, bool)
    apart[1:-1] = np.diff(sites) > 2 * window.reach
    alone = apart[:-1] & apart[1:]
    if len(close := np.flatnonzero(~alone)):
        shapes = [_learn_shape(stream, np.flatnonzero(alone), window) for stream in streams]
        for some in _batches(close, np.flatnonzero(apart[close]), counts[close]):
            links = [
                _Links.of(stream, shape, some, window)
                for stream, shape in zip(streams, shapes, strict=True)
            ]
            counts[some] = _share_out(links, len(some))
    return counts
