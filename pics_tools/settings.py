"""The options of each step, and the paper's constants.

None means "not given": the step then takes the value from the preset or learns it from the data.
"""

from __future__ import annotations

from dataclasses import dataclass

PAPER: dict[str, float] = {
    "window": 100,
    "step": 10,
    "xi": 175,
    "beta": 40000,
    "max_se": 50,
    "min_delta": 50,
    "max_delta": 200,
    "max_sigma": 150,
    "max_region_length": 10000,
}


@dataclass(frozen=True)
class ReadSettings:
    reference: str | None = None
    min_mapq: int | None = None
    exclude: str | None = None
    keep_duplicates: str | None = None
    layout: str | None = None
    assay: str | None = None


@dataclass(frozen=True)
class SegmentSettings:
    preset: str | None = None
    with_null: bool = False
    swap: bool = False
    fragment_length: int | None = None
    window: int | None = None
    step: int | None = None
    min_reads: int | None = None
    min_strand_reads: int = 1
    min_region_reads: int = 2
    max_region_length: int | None = None
    genome_size: float | None = None
    scale_factor: float | None = None
    replicates: bool = False
    replicate_names: list[str] | None = None
    paired_controls: bool = False
    min_replicates: int | None = None
    coverage: str | None = None
    fold_enrichment: str | None = None
    bin_size: int = 10


@dataclass(frozen=True)
class FitSettings:
    preset: str | None = None
    mappability: str | None = None
    xi: float | None = None
    beta: float | None = None
    alpha: float = 20.0
    rho: float = 1.0
    max_components: int = 15
    neighbourhood_se: float = 3.0
    contour: float = 2.13
    profile: str | None = None
    position_noise: float | None = None
    split_penalty: float | None = None


@dataclass(frozen=True)
class FilterSettings:
    preset: str | None = None
    max_se: float | None = None
    min_delta: float | None = None
    max_delta: float | None = None
    max_sigma: float | None = None
    point_only: bool = False


@dataclass(frozen=True)
class ScoreSettings:
    preset: str | None = None
    genome_size: float | None = None
    scale_factor: float | None = None
    pseudocount: float = 1.0
    min_replicates: int | None = None


@dataclass(frozen=True)
class FdrSettings:
    preset: str | None = None
    max_fdr: float = 0.05


DEFAULT_MIN_MAPQ = 1
# The first of each is the default.
LAYOUTS = ("auto", "single", "mates", "fragments")
ASSAYS = ("chip", "exo", "tn5")
