# cython: language_level=3, boundscheck=False, wraparound=False, cdivision=True
"""Table cells as spans of one buffer: splitting, joining, and numbers in and out."""

import cython
from cython.cimports.libc.math import NAN, fabs, isfinite, llround
from cython.cimports.libc.stdio import snprintf
from cython.cimports.libc.stdlib import strtod
from cython.cimports.libc.string import memchr, memcpy

byte = cython.typedef(cython.uchar)
i64 = cython.typedef(cython.longlong)
Text = cython.typedef(cython.const[cython.uchar][::1])
Spans = cython.typedef(cython.const[cython.longlong][::1])

NUMBER_WIDTH = 32


def split_cells(
    text: Text, first: Spans, last: Spans, start: i64[:, ::1], end: i64[:, ::1]
) -> tuple:
    """Cut lines at tabs into start[column, row]; return the first bad row and its cell count."""
    row: i64
    columns: i64 = start.shape[0]
    for row in range(first.shape[0]):
        at: i64 = first[row]
        column: i64 = 0
        while at <= last[row]:
            tab = cython.cast(cython.p_uchar, memchr(cython.address(text[at]), 9, last[row] - at))
            after: i64 = tab - cython.address(text[0]) if tab != cython.NULL else last[row]
            low: i64 = at
            high: i64 = after
            while low < high and text[low] == 32:
                low += 1
            while low < high and text[high - 1] == 32:
                high -= 1
            if column < columns:
                start[column, row] = low
                end[column, row] = high
            elif low < high:
                return row, column + 1
            column += 1
            at = after + 1
        if column < columns:
            return row, column
    return -1, 0


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def _parse(cell: cython.p_const_uchar, size: i64, value: cython.p_double) -> cython.bint:
    digits: i64 = 0
    divisor: cython.double = 0
    i: i64 = 0
    while i < size and size < 16:
        if 48 <= cell[i] <= 57:
            digits = digits * 10 + cell[i] - 48
            divisor *= 10
        elif cell[i] == 46 and divisor == 0 and size > 1:
            divisor = 1
        else:
            break
        i += 1
    if i == size and size > 0:
        # Both numbers are exact in a double, so the quotient is rounded as strtod would.
        value[0] = digits / divisor if divisor > 0 else digits
        return True
    if (
        size == 0
        or (size == 1 and cell[0] == 46)
        or (size == 2 and cell[0] == 78 and cell[1] == 65)
    ):
        value[0] = NAN  # empty, "." or "NA"
        return True
    if size > 63:
        return False
    copy = cython.declare(cython.char[64])
    stop = cython.declare(cython.p_char)
    memcpy(copy, cell, size)
    copy[size] = 0
    value[0] = strtod(copy, cython.address(stop))
    return stop - cython.cast(cython.p_char, copy) == size


def parse_numbers(text: Text, start: Spans, end: Spans, out: cython.double[::1]) -> int:
    """Return the first row that is no number, or -1."""
    row: i64
    for row in range(start.shape[0]):
        cell = cython.address(text[0]) + start[row]
        if not _parse(cell, end[row] - start[row], cython.address(out[row])):
            return row
    return -1


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def _write_fixed(out: cython.p_uchar, scaled: i64, decimals: cython.int) -> i64:
    digits = cython.declare(cython.uchar[32])
    n: cython.int = 0
    size: i64 = 0
    if scaled < 0:
        out[0] = 45
        size = 1
        scaled = -scaled
    while decimals > 0 and scaled % 10 == 0:
        scaled //= 10
        decimals -= 1
    while scaled > 0 or n <= decimals:
        digits[n] = 48 + scaled % 10
        scaled //= 10
        n += 1
    while n > 0:
        if n == decimals:
            out[size] = 46
            size += 1
        n -= 1
        out[size] = digits[n]
        size += 1
    return size


def format_numbers(
    values: cython.const[cython.double][::1], digits: cython.int, out: byte[::1], bounds: i64[::1]
) -> None:
    """Write `digits` decimals, or -digits significant ones; `out` has NUMBER_WIDTH a value."""
    row: i64
    at: i64 = 0
    scale: cython.double = 10.0**digits
    for row in range(values.shape[0]):
        cell: cython.p_uchar = cython.address(out[at])
        if not isfinite(values[row]):
            memcpy(cell, cython.cast(cython.p_char, b"NaN"), 3)
            at += 3
        elif digits >= 0 and fabs(values[row]) * scale < 1e18:
            at += _write_fixed(cell, llround(values[row] * scale), digits)
        else:
            precision: cython.int = -digits if digits < 0 else 15
            at += snprintf(cython.cast(cython.p_char, cell), 32, b"%.*g", precision, values[row])
        bounds[row + 1] = at


def parse_lists(text: Text, start: Spans, end: Spans, out: i64[::1], bounds: i64[::1]) -> int:
    """Read comma-separated counts of up to nine digits; return the first bad row, or -1."""
    row: i64
    at: i64
    n: i64 = 0
    for row in range(start.shape[0]):
        value: i64 = 0
        digits: cython.int = 0
        if end[row] - start[row] != 1 or text[start[row]] != 46:
            for at in range(start[row], end[row] + 1):
                c: byte = text[at] if at < end[row] else 44
                if 48 <= c <= 57 and digits < 9:
                    value = value * 10 + c - 48
                    digits += 1
                elif c != 44:
                    return row
                elif digits:
                    out[n] = value
                    n += 1
                    value = digits = 0
        bounds[row + 1] = n
    return -1


def format_lists(values: Spans, groups: Spans, out: byte[::1], bounds: i64[::1]) -> None:
    row: i64
    i: i64
    at: i64 = 0
    with cython.nogil:
        for row in range(groups.shape[0] - 1):
            for i in range(groups[row], groups[row + 1]):
                at += _write_fixed(cython.address(out[at]), values[i], 0)
                out[at] = 44
                at += 1
            if groups[row] == groups[row + 1]:
                out[at] = 46
                at += 1
            bounds[row + 1] = at


def place_cells(
    text: Text, start: Spans, end: Spans, mark: byte, out: byte[::1], at: i64[::1]
) -> None:
    """Copy each cell to out[at], follow it with `mark`, and move `at` past both."""
    row: i64
    with cython.nogil:
        for row in range(start.shape[0]):
            size: i64 = end[row] - start[row]
            memcpy(cython.address(out[at[row]]), cython.address(text[0]) + start[row], size)
            out[at[row] + size] = mark
            at[row] += size + 1


def matches(text: Text, start: Spans, end: Spans, wanted: Text, out: byte[::1]) -> None:
    """Mark the cells that equal `wanted`."""
    row: i64
    i: i64
    for row in range(start.shape[0]):
        out[row] = end[row] - start[row] == wanted.shape[0]
        for i in range(wanted.shape[0] if out[row] else 0):
            out[row] &= text[start[row] + i] == wanted[i]


def changes(text: Text, start: Spans, end: Spans, out: byte[::1]) -> None:
    """Mark the cells that differ from the one before."""
    row: i64
    i: i64
    for row in range(start.shape[0]):
        size: i64 = end[row] - start[row]
        out[row] = row == 0 or size != end[row - 1] - start[row - 1]
        for i in range(0 if out[row] else size):
            out[row] |= text[start[row] + i] != text[start[row - 1] + i]
