"""The `##key=value` lines of a table."""

from __future__ import annotations

import logging
import math
from collections.abc import Mapping

from pics_tools import __version__
from pics_tools.errors import DataError

log = logging.getLogger(__name__)


def _as_text(value: object) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, float):
        return f"{value:.12g}"
    # A name from a file must not start a new line or cell.
    return "".join(c if c.isprintable() else " " for c in str(value))


class Header(dict[str, str]):
    def __init__(self, lines: Mapping[str, str] | None = None, source: str = "the table") -> None:
        super().__init__(lines or {})
        self.source = source

    def copy(self) -> Header:
        return Header(self, self.source)

    def put(self, prefix: str, /, **values: object) -> None:
        """Set `prefix.key` for each value that is not None."""
        for key, value in values.items():
            if value is not None:
                self[f"{prefix}.{key}"] = _as_text(value)

    def record(self, step: str, /, **parameters: object) -> None:
        """Note that a step ran, replacing any earlier run of it."""
        for key in [key for key in self if key.startswith(f"{step}.")]:
            del self[key]
        self.put(step, version=__version__, **parameters)

    def number(self, key: str, default: float | None = None) -> float:
        if key not in self:
            if default is not None:
                return default
            raise DataError(
                f"{self.source} has lost its header line ##{key}; keep the lines that start "
                "with # when you edit a table (bedtools needs -header)"
            )
        try:
            if 0 <= (value := float(self[key])) < math.inf:
                return value
        except ValueError:
            pass
        raise DataError(
            f"{self.source} has ##{key}={self[key][:40]}, which is not a valid number; "
            "make the table again"
        )

    def is_paper(self, preset: str | None = None) -> bool:
        """Tell the preset in force; one that is given replaces the inherited one."""
        if preset is not None:
            self["preset"] = preset
        return self.get("preset") == "paper"

    def contig_lengths(self) -> dict[str, int]:
        prefix = "length."
        return {k[len(prefix) :]: int(self.number(k)) for k in self if k.startswith(prefix)}

    def warnings(self) -> list[str]:
        return [text for key, text in self.items() if key.startswith("warning.")]

    def warn(self, text: str) -> None:
        """Log a warning, and keep it for later steps and the report."""
        log.warning("%s", text)
        if _as_text(text) not in (earlier := self.warnings()):
            self[f"warning.{len(earlier) + 1}"] = _as_text(text)
