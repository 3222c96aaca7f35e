"""Kaplan and Meier's product-limit estimator, on which every model-free estimate is built.

SciPy's takes no weights and a hundred times as long, and thousands are needed.
"""

from typing import Literal, NamedTuple

import numpy as np

from semicomp_core.arrays import Flags, Floats, Ints

_TINY = 1e-300


class Steps(NamedTuple):
    """A curve, or one for each row of weights."""

    times: Floats  # of the events
    survival: Floats  # (..., 1 + events): before the first, then after each

    def at(self, times: Floats | float, side: Literal["left", "right"] = "right") -> Floats:
        return self.survival[..., np.searchsorted(self.times, times, side)]


def product_limit(time: Floats, event: Flags, weights: Floats | None = None) -> Steps:
    patients, survival = _one_by_one(time, event, weights)
    last = np.diff(time[patients], append=np.inf) > 0  # of tied events
    return Steps(time[patients][last], survival[..., np.append(True, last)])


def jumps(time: Floats, event: Flags, weights: Floats) -> Floats:
    """How far the curve falls for each patient, in the shape of the weights."""
    patients, survival = _one_by_one(time, event, weights)
    falls = np.zeros(weights.shape)
    falls[..., patients] = -np.diff(survival)
    return falls


def _one_by_one(time: Floats, event: Flags, weights: Floats | None) -> tuple[Ints, Floats]:
    """The patients with an event, in order, and the curve before the first and after each."""
    order = np.lexsort((~event, time))
    weights = np.ones(len(time)) if weights is None else weights[..., order]
    at_risk, events = np.cumsum(weights[..., ::-1], axis=-1)[..., ::-1], event[order]
    hazards = weights[..., events] / np.maximum(at_risk[..., events], _TINY)
    start = np.ones((*weights.shape[:-1], 1))
    return order[events], np.concatenate([start, np.cumprod(1 - hazards, axis=-1)], axis=-1)
