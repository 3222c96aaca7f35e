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


def by_row(time: Floats, event: Flags, asked: Floats) -> Floats:
    """A curve for each row of patients, at the times asked. An infinite time is no patient."""
    # The bits of a time that is not negative sort as it does, and leave room for the event.
    keys = np.sort((np.abs(time).view(np.uint64) << np.uint64(1)) | ~event)
    ordered, events = (keys >> np.uint64(1)).view(float), keys % 2 == 0
    at_risk = np.isfinite(time).sum(axis=1, keepdims=True) - np.arange(time.shape[1])
    survival = np.ones((len(time), 1 + time.shape[1]))
    np.cumprod(1 - events / np.maximum(at_risk, 1), axis=1, out=survival[:, 1:])
    passed = np.array([row.searchsorted(asked, "right") for row in ordered])
    return np.take_along_axis(survival, passed, axis=1)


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
