"""The p-value beside the paper's score. The paper preset neither ranks nor cuts by it."""

from __future__ import annotations

import numpy as np

from pics_tools.genome import Floats
from pics_tools.model.poisson import neg_log10_tail

# A small control window is mostly noise, so it sets the rate only if it is this surprising.
_LOCAL_SURPRISE = 2.0


def rate_with_control(rate: Floats, scale: Floats, windows: list[tuple[Floats, Floats]]) -> Floats:
    """Raise `rate` by the control's count in each window of so many bases, the widest first."""
    for count, bases in windows:
        raised = neg_log10_tail(count, rate / scale * bases) > _LOCAL_SURPRISE
        # One standard error more, since a few control reads may stand for many ChIP reads.
        rate = np.where(raised, scale * (count + np.sqrt(count)) / np.maximum(bases, 1), rate)
    return rate
