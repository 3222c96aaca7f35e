"""The normal distribution on lanes, to five digits in relative terms, far into the tails.

Each function is the 16th power of a polynomial, the form of Abramowitz and Stegun's 26.2.19:
it needs no exponential, which has no vector instruction.
"""

import math

import numpy as np
from numpy.polynomial import Chebyshev, Polynomial
from scipy.special import log_ndtr, ndtri

from semicomp_core.models.kernels.simd import Lanes, if_below, root
from semicomp_core.runtime.compiler import inline_kernel

_FARTHEST = 9.0
_TAIL = tuple(
    Chebyshev.interpolate(lambda x: np.exp(-(log_ndtr(-x) + math.log(2)) / 16), 10, (0, _FARTHEST))
    .convert(kind=Polynomial)
    .coef
)
_DENSITY = tuple(
    Chebyshev.interpolate(lambda square: np.exp(square / 32), 7, (0, _FARTHEST**2))
    .convert(kind=Polynomial)
    .coef
)
_PEAK = 1 / math.sqrt(2 * math.pi)

LARGEST_SCORE = 6.0
_ROOT_STEP = (np.exp(-(log_ndtr(-LARGEST_SCORE) + math.log(2)) / 16) - 1) / 4000
_SCORES = -ndtri(0.5 * (1 + _ROOT_STEP * np.arange(4002)) ** -16)


@inline_kernel
def _inverse_power(value: Lanes) -> Lanes:
    value = value * value
    value = value * value
    value = value * value
    return 1.0 / (value * value)


@inline_kernel
def _smaller_tail(score: Lanes) -> Lanes:
    x = if_below(score, 0.0, 0.0 - score, score)
    x = if_below(x, _FARTHEST, x, _FARTHEST)
    c, square = _TAIL, x * x
    even = c[0] + square * (
        c[2] + square * (c[4] + square * (c[6] + square * (c[8] + square * c[10])))
    )
    odd = c[1] + square * (c[3] + square * (c[5] + square * (c[7] + square * c[9])))
    return 0.5 * _inverse_power(even + x * odd)


@inline_kernel
def tails(score: Lanes) -> tuple[Lanes, Lanes]:
    """Φ(score) and 1 − Φ(score)."""
    small = _smaller_tail(score)
    return if_below(score, 0.0, small, 1.0 - small), if_below(score, 0.0, 1.0 - small, small)


@inline_kernel
def density(score: Lanes) -> Lanes:
    c, x = _DENSITY, score * score
    x = if_below(x, _FARTHEST**2, x, _FARTHEST**2)
    high = c[4] + x * (c[5] + x * (c[6] + x * c[7]))
    return _PEAK * _inverse_power(c[0] + x * (c[1] + x * (c[2] + x * (c[3] + x * high))))


@inline_kernel
def score_key(lower: Lanes, upper: Lanes) -> Lanes:
    """The costly half of Φ⁻¹, from both tails of a probability. `score_of` finishes it."""
    key = (root(root(root(root(0.5 / if_below(lower, upper, lower, upper))))) - 1.0) / _ROOT_STEP
    key = if_below(key, 4000.0, key, 4000.0)
    return if_below(lower, upper, 0.0 - key, key)


@inline_kernel
def score_of(key: float) -> float:
    """Φ⁻¹, no further out than `LARGEST_SCORE`."""
    row = int(abs(key))
    score = _SCORES[row] + (abs(key) - row) * (_SCORES[row + 1] - _SCORES[row])
    return math.copysign(score, key)
