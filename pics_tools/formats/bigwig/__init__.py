"""bigWig files."""

from pics_tools.formats.bigwig.reader import BigWigReader, is_bigwig, open_bigwig
from pics_tools.formats.bigwig.writer import Block, write_bigwig

__all__ = ["BigWigReader", "Block", "is_bigwig", "open_bigwig", "write_bigwig"]
