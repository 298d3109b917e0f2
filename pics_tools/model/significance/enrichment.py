"""The paper's score of an event."""

from __future__ import annotations

from pics_tools.genome import Floats


def enrichment(chip: Floats, control: Floats | None, scale: Floats, pseudocount: float) -> Floats:
    """The smaller strand's count, or its ratio to the scaled control's; one row a strand."""
    if control is None:
        return chip.min(axis=0)
    return ((chip + pseudocount) / (control + pseudocount)).min(axis=0) / scale
