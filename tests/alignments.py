"""Write alignments with pysam, and read them back with it as the oracle for our own readers."""

import gzip
import struct
import zlib
from collections import Counter

import pysam
from hypothesis import strategies as st

from pics_tools.genome import contig_of, position_of

GENOME = {"chr2": 9000, "1": 9000, "01": 9000, "HLA-A*01:01": 9000}
BGZF_END = bytes.fromhex("1f8b08040000000000ff0600424302001b0003000000000000000000")


def sam_header(genome=GENOME):
    return "@HD\tVN:1.6\n" + "".join(f"@SQ\tSN:{n}\tLN:{size}\n" for n, size in genome.items())


def sam_line(flag, contig, start, cigar="36M", mapq=30, mate=("*", -1), name="r", tags=()):
    """Positions count from 0."""
    cells = [name, flag, contig, start + 1, mapq, cigar, mate[0], mate[1] + 1, 0, "*", "*", *tags]
    return "\t".join(map(str, cells)) + "\n"


def convert(sam, path, mode, **options):
    with (
        pysam.AlignmentFile(sam) as source,
        pysam.AlignmentFile(path, mode, template=source, **options) as sink,
    ):
        for record in source:
            sink.write(record)
    return path


def bgzf(data, size=65280):
    """Cut blocks without regard to records, as Picard does."""
    blocks = []
    for start in range(0, len(data), size):
        part = data[start : start + size]
        packed = zlib.compress(part, wbits=-15)
        blocks += [BGZF_END[:16], struct.pack("<H", len(packed) + 25), packed]
        blocks.append(struct.pack("<II", zlib.crc32(part), len(part)))
    return b"".join([*blocks, BGZF_END])


def reblocked(bam, path, size):
    path.write_bytes(bgzf(gzip.decompress(bam.read_bytes()), size))
    return path


def places(names, keys):
    return [
        (names[c], p)
        for c, p in zip(contig_of(keys).tolist(), position_of(keys).tolist(), strict=True)
    ]


def contents(contigs, library):
    """Forward reads, reverse reads and pairs, in a form that ignores the order of contigs."""
    starts = places(contigs.names, library.pair_start)
    pairs = [(*s, n) for s, n in zip(starts, library.pair_length.tolist(), strict=True)]
    singles = (places(contigs.names, keys) for keys in (library.forward, library.reverse))
    return tuple(sorted(part) for part in (*singles, pairs))


def _reason(record, min_mapq):
    if record.is_unmapped or not record.reference_length:
        return "unmapped"
    if record.is_secondary:
        return "secondary"
    if record.is_supplementary:
        return "supplementary"
    if record.is_qcfail:
        return "QC-failed"
    if record.is_paired and not (
        record.is_proper_pair
        and not record.mate_is_unmapped
        and record.is_reverse != record.mate_is_reverse
        and record.next_reference_id == record.reference_id
    ):
        return "not properly paired"
    mate = record.get_tag("MQ") if record.is_paired and record.has_tag("MQ") else 255
    return "low MAPQ" if min(record.mapping_quality, mate) < min_mapq else None


def expected(path, min_mapq=1, paired=True, **options):
    """What `contents` should give, and the drops; `paired` if both mates are there."""
    forward, reverse, pairs, dropped = [], [], [], Counter()
    with pysam.AlignmentFile(path, **options) as records:
        for record in records:
            contig, end = record.reference_name, record.reference_end
            reason = _reason(record, min_mapq)
            mate = paired and record.is_paired
            if mate and not record.is_reverse and reason in (None, "low MAPQ"):
                continue
            if reason:
                dropped[reason] += 1
            elif not mate and record.is_reverse:
                reverse.append((contig, end - 1))
            elif not mate:
                forward.append((contig, record.reference_start))
            elif (length := end - record.next_reference_start) <= 0:
                dropped["not properly paired"] += 1
            elif length > 2000:
                dropped["fragment over 2000 bp"] += 1
            else:
                pairs.append((contig, record.next_reference_start, length))
    return (sorted(forward), sorted(reverse), sorted(pairs)), dict(dropped)


_CLIPS = st.sampled_from(["", "", "3S", "2H", "2H4S"])
_TAGS = st.lists(
    st.sampled_from(
        ["MQ:i:0", "MQ:i:29", "MQ:i:30", "XZ:Z:xMQ:i:0", "XB:B:s,1,20813", "XI:i:70000"]
    ),
    unique_by=lambda tag: tag[:2],
)
_STEPS = st.lists(st.tuples(st.integers(1, 90), st.sampled_from("MIDN=XP")), max_size=3)


@st.composite
def _cigars(draw):
    middle = "".join(f"{size}{step}5M" for size, step in draw(_STEPS))
    return f"{draw(_CLIPS)}{draw(st.integers(1, 60))}M{middle}{draw(_CLIPS)[-2:]}"


@st.composite
def _templates(draw):
    """A single read or both mates of a pair, with any flags that filter."""
    contig, start = draw(st.sampled_from(list(GENOME))), draw(st.integers(0, 5000))
    name = draw(st.text("ab#:/1", min_size=1, max_size=30))

    def line(flag, start, mate=("*", -1)):
        flag |= draw(st.sampled_from([0] * 8 + [0x4, 0x100, 0x200, 0x400, 0x800, 0x900]))
        mapq = draw(st.sampled_from([0, 1, 29, 30, 255]))
        return sam_line(flag, contig, start, draw(_cigars()), mapq, mate, name, draw(_TAGS))

    if draw(st.booleans()):
        return [line(draw(st.sampled_from([0, 16])), start)]
    flags = draw(st.sampled_from([(99, 147), (163, 83)] * 3 + [(97, 145), (67, 131), (75, 147)]))
    other = max(0, start + draw(st.integers(-100, 400) | st.integers(1900, 2100)))
    where = draw(st.sampled_from(["=", "=", "=", contig, "01"]))
    return [line(flags[0], start, (where, other)), line(flags[1], other, (where, start))]


@st.composite
def sam_texts(draw):
    """SAM in any order, with at least one read that passes."""
    lines = [line for template in draw(st.lists(_templates(), max_size=12)) for line in template]
    lines += [sam_line(0, "1", 7, mapq=255), sam_line(4, "*", -1, "*", 0)]
    return sam_header() + "".join(draw(st.permutations(lines)))
