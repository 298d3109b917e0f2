"""A program that turns CRAM on standard input into BAM, without bases, on standard output."""

import sys
from typing import Any

# htslib's FLAG, RNAME, POS, MAPQ, CIGAR, RNEXT, PNEXT and tags. It looks for a reference only when
# it is asked for SEQ or TLEN.
_FIELDS = 0x2 | 0x4 | 0x8 | 0x10 | 0x20 | 0x40 | 0x80 | 0x800


def main(threads: int) -> None:
    import pysam

    # pysam before 0.24 takes only bytes here, although it declares strings.
    options: list[Any] = [b"required_fields=%d" % _FIELDS, b"decode_md=0"]
    with (
        pysam.AlignmentFile(
            "-", "rc", check_sq=False, format_options=options, threads=threads
        ) as source,
        pysam.AlignmentFile("-", "wbu", template=source) as sink,
    ):
        for record in source:
            sink.write(record)


if __name__ == "__main__":
    main(int(sys.argv[1]))
