"""Kaplan and Meier's product-limit estimator, on which every model-free estimate is built.

SciPy's takes no weights and a hundred times as long, and thousands are needed.
"""

from typing import Literal, NamedTuple

import numpy as np

from semicomp_core.arrays import Flags, Floats


class Steps(NamedTuple):
    """A curve, or one for each row of weights."""

    times: Floats  # of the events
    survival: Floats  # (..., 1 + events): before the first, then after each

    def at(self, times: Floats | float, side: Literal["left", "right"] = "right") -> Floats:
        return self.survival[..., np.searchsorted(self.times, times, side)]


def product_limit(time: Floats, event: Flags, weights: Floats | None = None) -> Steps:
    order = np.lexsort((~event, time))
    weights = np.ones(len(time)) if weights is None else weights[..., order]
    at_risk, events = np.cumsum(weights[..., ::-1], axis=-1)[..., ::-1], event[order]
    survival = np.cumprod(1 - weights[..., events] / at_risk[..., events], axis=-1)
    times = time[order][events]
    last = np.diff(times, append=np.inf) > 0  # of tied events
    start = np.ones((*weights.shape[:-1], 1))
    return Steps(times[last], np.concatenate([start, survival[..., last]], axis=-1))
