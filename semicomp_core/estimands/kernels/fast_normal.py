"""The normal distribution on lanes, to five digits in relative terms, far into the tails.

The tails and the density are 16th powers of polynomials, as in Abramowitz and Stegun's 26.2.19:
that needs no exponential, which has no vector instruction.
"""

import math

import numpy as np
from numpy.polynomial import Chebyshev, Polynomial
from scipy.special import log_ndtr, ndtr

from semicomp_core.models.kernels.simd import Lanes, if_below, larger, logarithm, root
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
_LEAST_TAIL = float(ndtr(-LARGEST_SCORE))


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
def normal_score(lower: Lanes, upper: Lanes) -> Lanes:
    """Φ⁻¹ from both tails of a probability, no further out than `LARGEST_SCORE`.

    The rational function is that of Odeh and Evans (1974).
    """
    t = root(-2.0 * logarithm(larger(if_below(lower, upper, lower, upper), _LEAST_TAIL)))
    above = 0.322232431088 + t * (
        1.0 + t * (0.342242088547 + t * (0.0204231210245 + t * 0.453642210148e-4))
    )
    below = 0.099348462606 + t * (
        0.588581570495 + t * (0.531103462366 + t * (0.10353775285 + t * 0.0038560700634))
    )
    score = t - above / below
    return if_below(lower, upper, 0.0 - score, score)
