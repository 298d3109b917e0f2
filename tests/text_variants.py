"""Tab-separated rows as other programs and people save them."""

import bz2
import gzip
import lzma

from alignments import bgzf


def _each_line(change):
    return lambda text: "".join(change(line) + "\n" for line in text.splitlines()).encode()


def _quoted(line):
    return "\t".join(cell if cell.isdigit() else f'"{cell}"' for cell in line.split("\t"))


def _two_members(text):
    data = text.encode()
    return gzip.compress(data[: len(data) // 2]) + gzip.compress(data[len(data) // 2 :])


# These suit SAM too.
ENCODINGS = {
    "plain": str.encode,
    "crlf": lambda text: text.replace("\n", "\r\n").encode(),
    "cr": lambda text: text.replace("\n", "\r").encode(),
    "bom": lambda text: text.encode("utf-8-sig"),
    "utf16": lambda text: text.replace("\n", "\r\n").encode("utf-16"),
    "utf16be-unmarked": lambda text: text.encode("utf-16-be"),
    "no-last-newline": lambda text: text[:-1].encode(),
    "blank-lines": lambda text: ("\n" + text.replace("\n", "\n \t\n\n")).encode(),
    "spaces": lambda text: text.replace("\t", "  ").encode(),
    "gzip": lambda text: gzip.compress(text.encode()),
    "gzip-twice": lambda text: gzip.compress(gzip.compress(text.encode())),
    "gzip-members": _two_members,
    "bgzip": lambda text: bgzf(text.encode(), 50),
    "bzip2": lambda text: bz2.compress(text.encode()),
    "xz": lambda text: lzma.compress(text.encode(), preset=0),
}
VARIANTS = ENCODINGS | {
    "track-lines": lambda text: (
        'browser position chr1:1-9\ntrack name="a b"\n# note\n'
        + text.replace("\n", "\ntrack name=c\n#chr1\t1\t2\n", 1)
    ).encode(),
    "windows-comment": lambda text: ("# Müller\n" + text).encode("cp1252"),
    "mixed-blanks": _each_line(lambda line: " " + line.replace("\t", " ", 1)),
    "padded": _each_line(lambda line: line.replace("\t", " \t ") + " \t\t"),
    "quoted": _each_line(_quoted),
    "commas": lambda text: text.replace("\t", ",").encode(),
    "semicolons": lambda text: (text.replace("\t", ";") + ";;\n").encode(),
}
