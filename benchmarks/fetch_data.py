"""Download and prepare the public reads of the benchmarks and tests; see docs/data.md."""

from __future__ import annotations

import argparse
import gzip
import hashlib
import shutil
import sys
import tempfile
import urllib.request
import warnings
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from http.client import HTTPException
from pathlib import Path
from typing import Any

import numpy as np
import pysam
import rdata

from public_data import add_data_option

SERVER = "https://raw.githubusercontent.com"
MACS = "macs3-project/MACS/a341a2f0ede26735f744d6d5e3b0f7ac1861cfe9/test"
PEEKER = "neurogenomics/MotifPeeker/5d5ee22d14173f8019f723fbfa7a8d1efd66b1af/inst/extdata"
MOTIFS = "ibn-salem/sevenC/0ec5ae4dc52a54cbf09555a5145f8fff28105e31/data/motif.hg19.CTCF.rda"
PHA4 = "bioc/DBChIP/4397e88b87db409cc63abc5538e6ad70ffd9757c/data/PHA4.rda"
PHA4_READ_LENGTH = 36
TIMEOUT_SECONDS = 60

Rows = Iterator[tuple[object, ...]]


class FetchError(Exception):
    pass


def _read_r_data(path: Path) -> dict[str, Any]:
    with warnings.catch_warnings():
        # Bioconductor's classes have no constructor, and come as their bare slots.
        warnings.filterwarnings("ignore", "Missing constructor|Unknown encoding")
        return rdata.read_rda(path)


def motif_rows(path: Path) -> Rows:
    hits = _read_r_data(path)["motif.hg19.CTCF"]
    chroms, strands = (np.repeat(list(r.values), r.lengths) for r in (hits.seqnames, hits.strand))
    columns = hits.elementMetadata.listData
    starts = hits.ranges.start - 1
    scores = (f"{score:g}" for score in columns["sig"])
    ends = starts + hits.ranges.width
    return zip(chroms, starts, ends, columns["sequence"], scores, strands, strict=True)


def pha4_rows(group: str, library: str, path: Path) -> Rows:
    """The source has each read's 5' end alone, counted from 1."""
    reads = _read_r_data(path)[f"{group}.data.list"][library].sort_values("pos", kind="stable")
    for chrom, strand, end in zip(reads["chr"], reads["strand"], reads["pos"], strict=True):
        start = int(end) - (1 if strand == "+" else PHA4_READ_LENGTH)
        yield chrom, start, start + PHA4_READ_LENGTH, ".", 0, strand


def _mapped(path: Path) -> Iterator[pysam.AlignedSegment]:
    with pysam.AlignmentFile(str(path)) as bam:
        yield from (read for read in bam if read.is_mapped)


def read_rows(path: Path) -> Rows:
    for read in _mapped(path):
        place = read.reference_name, read.reference_start, read.reference_end
        yield *place, ".", read.mapping_quality, "+-"[read.is_reverse]


def fragment_rows(path: Path) -> Rows:
    for read in _mapped(path):
        start = min(read.reference_start, read.next_reference_start)
        yield read.reference_name, start, start + abs(read.template_length)


@dataclass(frozen=True)
class File:
    """A copy of its origin, or with `rows` a gzipped table made from it."""

    name: str
    origin: str
    # Of a copy's bytes. Of a table's sorted lines, as compressors and the order of ties may differ.
    sha256: str
    rows: Callable[[Path], Rows] | None = None

    def matches(self, path: Path) -> bool:
        content = path.read_bytes()
        if self.rows:
            content = b"".join(sorted(gzip.decompress(content).splitlines(keepends=True)))
        return hashlib.sha256(content).hexdigest() == self.sha256


FILES = [
    File(
        "ctcf_chr22/chip.bed.gz",
        f"{MACS}/CTCF_SE_ChIP_chr22_50k.bed.gz",
        "3f246659d3317de9fe150c4696959dec9668ab458520a1a44307d07a15ba69d1",
    ),
    File(
        "ctcf_chr22/control.bed.gz",
        f"{MACS}/CTCF_SE_CTRL_chr22_50k.bed.gz",
        "0d6b01b6894073deb8fe85e1ef200c461dcbd661a7f079c0141c8b1bd648d665",
    ),
    File(
        "ctcf_chr22/chip.bedpe.gz",
        f"{MACS}/CTCF_PE_ChIP_chr22_50k.bedpe.gz",
        "c7713c4d80c832e0d496257d7e4dd1c27f126a7c1a6de6dcef4f27bfb77a43a2",
    ),
    File(
        "ctcf_chr22/control.bedpe.gz",
        f"{MACS}/CTCF_PE_CTRL_chr22_50k.bedpe.gz",
        "10a728379b105f11acf9b41c9b2a365eb8b5d06e10bb643782e22de48cf00e0f",
    ),
    File(
        "ctcf_chr22/motifs.bed.gz",
        MOTIFS,
        "036fa8d7be2a2f4757442b7e35e1e4f81aae6df04860b5ab920f36082e98bf1c",
        motif_rows,
    ),
    File(
        "ctcf_chr10/chip.bed.gz",
        f"{PEEKER}/CTCF_ChIP_alignment.bam",
        "e1cab85906accdfdfa3e5a1df902b3db2e8b11b87c3a76700bf447c81853dc86",
        read_rows,
    ),
    File(
        "ctcf_chr10/tip_first_mates.bam",
        f"{PEEKER}/CTCF_TIP_alignment.bam",
        "433d225e5f632a26ef63147bd774af1c22cf4dd7d8fb6731a07d719e9b3dfd14",
    ),
    File(
        "ctcf_chr10/tip.bedpe.gz",
        f"{PEEKER}/CTCF_TIP_alignment.bam",
        "c123d73b8b0fb76ac4b5305b3b15f20ed73f8335437e595e5995f33afbd7a622",
        fragment_rows,
    ),
    File(
        "pha4_worm/embryo_1.bed.gz",
        PHA4,
        "30b63750541e18c534150449a06007f44b6ce34eac451764c4b1eee83a279ce0",
        partial(pha4_rows, "chip", "emb_rep1"),
    ),
    File(
        "pha4_worm/embryo_2.bed.gz",
        PHA4,
        "dd54dfbd95a6454e80e919a6a6141a30b9c67ce0f3183ff17b3418543bb07c79",
        partial(pha4_rows, "chip", "emb_rep2"),
    ),
    File(
        "pha4_worm/embryo_input.bed.gz",
        PHA4,
        "29d839466b7c0ec4fcf690eb4d209b82ccb371d5cdf9fc8f139223609c92f49e",
        partial(pha4_rows, "input", "emb"),
    ),
    File(
        "pha4_worm/larva_1.bed.gz",
        PHA4,
        "d6d2a15b2addeca2c169e3e97621e934cf693d8efeb2284e99bc33ebdfb417c2",
        partial(pha4_rows, "chip", "L1_rep1"),
    ),
    File(
        "pha4_worm/larva_2.bed.gz",
        PHA4,
        "959e63d61618d04fc255acf58c168d68b973ef68fbabb17b5ea28c7ec7219dd0",
        partial(pha4_rows, "chip", "L1_rep2"),
    ),
    File(
        "pha4_worm/larva_input.bed.gz",
        PHA4,
        "183a9bb9e4f7781630755fe1c022fef86e0e9899b11571fc41dfa0131c9b00a0",
        partial(pha4_rows, "input", "L1"),
    ),
]


def _download(url: str, path: Path) -> None:
    print(f"fetching {url}", file=sys.stderr)
    try:
        with urllib.request.urlopen(url, timeout=TIMEOUT_SECONDS) as reply:
            path.write_bytes(reply.read())
    except (OSError, HTTPException) as error:
        raise FetchError(f"cannot fetch {url}: {error}") from None


def _prepare(file: File, source: Path, made: Path) -> None:
    if file.rows is None:
        shutil.copyfile(source, made)
        return
    try:
        text = "".join("\t".join(map(str, row)) + "\n" for row in file.rows(source))
    except (OSError, ValueError, LookupError, AttributeError, NotImplementedError) as error:
        raise FetchError(f"{file.origin} does not hold what was expected: {error!r}") from None
    made.write_bytes(gzip.compress(text.encode(), mtime=0))


def fetch(file: File, data: Path, server: str, scratch: Path) -> None:
    """A file gets its name only once it is verified, and none that is there is replaced."""
    target = data / file.name
    if target.exists():
        if not file.matches(target):
            raise FetchError(f"{target} has another checksum; remove it to fetch it again")
        return
    source, made = scratch / file.origin.replace("/", "_"), scratch / "made"
    if not source.exists():
        _download(f"{server.rstrip('/')}/{file.origin}", source)
    _prepare(file, source, made)
    target.parent.mkdir(exist_ok=True)
    if not file.matches(made):
        kept = made.replace(target.with_name(f"{target.name}.unverified"))
        raise FetchError(f"it is not the file that the figures were measured on; see {kept}")
    made.replace(target)


def main(argv: Sequence[str] | None = None) -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    sets = sorted({file.name.partition("/")[0] for file in FILES})
    add_data_option(parser)
    parser.add_argument("--only", nargs="+", choices=sets, default=sets, help="(default: all)")
    parser.add_argument("--server", default=SERVER, help="a mirror with the paths of %(default)s")
    args = parser.parse_args(argv)
    args.data.mkdir(parents=True, exist_ok=True)
    failed = 0
    with tempfile.TemporaryDirectory(dir=args.data) as scratch:
        for file in (file for file in FILES if file.name.partition("/")[0] in args.only):
            try:
                fetch(file, args.data, args.server, Path(scratch))
                print(f"ok {args.data / file.name}")
            except FetchError as error:
                print(f"FAILED {file.name}: {error}", file=sys.stderr)
                failed += 1
    return 1 if failed else 0


if __name__ == "__main__":
    sys.exit(main())
