"""The inflater that stands in where the library deflate is absent."""

import subprocess
import sys

from executables import TEST_DATA, run

WITHOUT_DEFLATE = """
import sys
sys.modules["deflate"] = None
from pics_tools.cli.segment import main
sys.exit(main())
"""


def segment_without_deflate(bam):
    return subprocess.run([sys.executable, "-c", WITHOUT_DEFLATE], input=bam, capture_output=True)


def test_isal_reads_the_same_and_notices_damage():
    bam = (TEST_DATA / "chip.bam").read_bytes()
    assert segment_without_deflate(bam).stdout == run("pics-segment", stdin=bam).stdout
    done = segment_without_deflate(bam[:9000] + bytes([bam[9000] ^ 1]) + bam[9001:])
    assert done.returncode == 1
    assert b"fails its checksum" in done.stderr
