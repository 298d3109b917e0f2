# cython: language_level=3, boundscheck=False, wraparound=False, initializedcheck=False
"""Letters of a sequence to two bits each."""

import cython

_OTHER = cython.declare(cython.uchar, 4)
_BLANK = cython.declare(cython.uchar, 5)
_NEWLINE = cython.declare(cython.uchar, 6)
_STOP = cython.declare(cython.uchar, 7)
_MEANING = cython.declare(cython.uchar[256])


def _fill_meanings() -> None:
    for byte in range(256):
        letter = bytes([byte]).upper()
        if letter in b"ACGT":
            _MEANING[byte] = b"ACGT".index(letter)
        elif letter.isalpha() or letter in b"-.*":
            _MEANING[byte] = _OTHER
        elif letter == b"\n":
            _MEANING[byte] = _NEWLINE
        else:
            _MEANING[byte] = _BLANK if letter in b" \t\r\x1a" else _STOP


_fill_meanings()


def pack_bases(
    text: bytes,
    at: cython.Py_ssize_t,
    codes: cython.ulonglong[::1],
    unknown: cython.ulonglong[::1],
    size: cython.longlong,
) -> tuple[int, int, int]:
    """Append the bases from `text[at]` up to the first byte that no sequence holds.

    Returns that byte's index, the new size, and the newlines passed. The arrays must be zero
    from `size` on.
    """
    end: cython.Py_ssize_t = len(text)
    most: cython.longlong = size + end - at
    if at < 0 or size < 0 or most >= 32 * codes.shape[0] or most >= 64 * unknown.shape[0]:
        raise ValueError("no room for the bases")
    data: cython.p_const_uchar = text
    newlines: cython.Py_ssize_t = 0
    word: cython.ulonglong = codes[size >> 5]
    one: cython.ulonglong = 1
    code: cython.ulonglong
    with cython.nogil:
        while at < end:
            code = _MEANING[data[at]]
            if code > 3:
                if code == _STOP:
                    break
                if code != _OTHER:
                    newlines += code == _NEWLINE
                    at += 1
                    continue
                unknown[size >> 6] |= one << (size & 63)
                code = 0
            word |= code << (2 * (size & 31))
            size += 1
            at += 1
            if size & 31 == 0:
                codes[(size >> 5) - 1] = word
                word = 0
        codes[size >> 5] = word
    return at, size, newlines
