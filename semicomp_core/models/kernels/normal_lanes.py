"""The normal distribution's tail and draws from it, on lanes, far beyond where it underflows."""

import math

from numpy.polynomial import Chebyshev, Polynomial
from scipy.special import erfcx

from semicomp_core.models.kernels.simd import Lanes, decay, if_below, larger, logarithm, root
from semicomp_core.runtime.compiler import inline_kernel

_PEAK = 1 / math.sqrt(2 * math.pi)
# Pr[Z > x] is exp(−x² / 2)·t times this polynomial in t = 1 / (1 + 0.3·x), to six digits.
_MILLS = tuple(
    Chebyshev.interpolate(lambda t: erfcx((1 / t - 1) / 0.3 / math.sqrt(2)) / (2 * t), 8, (0, 1))
    .convert(kind=Polynomial)
    .coef
)
# What stands for a tail that rounding has brought to zero.
_LEAST_SHARE = 1e-8


@inline_kernel
def _mills(score: Lanes) -> Lanes:
    t, c = 1.0 / (1.0 + 0.3 * score), _MILLS
    square = t * t
    even = c[0] + square * (c[2] + square * (c[4] + square * (c[6] + square * c[8])))
    return t * (even + t * (c[1] + square * (c[3] + square * (c[5] + square * c[7]))))


@inline_kernel
def beyond(score: Lanes) -> tuple[Lanes, Lanes, Lanes]:
    """Pr[Z > score] as a factor and an exponent, and E[Z | Z > score]."""
    ratio, exponent = _mills(larger(score, 0.0 - score)), -0.5 * score * score
    bell = decay(exponent)
    factor = if_below(score, 0.0, 1.0 - bell * ratio, ratio)
    expected = _PEAK * if_below(score, 0.0, bell, 1.0) / factor
    return factor, if_below(score, 0.0, 0.0, exponent), expected


@inline_kernel
def score_beyond(factor: Lanes, exponent: Lanes) -> Lanes:
    """The inverse of `beyond`. The factor may pass a half only where the exponent is zero.

    It is Abramowitz and Stegun's 26.2.23, and then one of Newton's steps on the log of the tail.
    """
    share = if_below(factor, 0.5, factor, larger(1.0 - factor, _LEAST_SHARE))
    log_tail = logarithm(share) + exponent
    t = root(-2.0 * log_tail)
    score = t - (2.515517 + t * (0.802853 + t * 0.010328)) / (
        1.0 + t * (1.432788 + t * (0.189269 + t * 0.001308))
    )
    ratio = _mills(score)
    score = score + (logarithm(ratio) - (0.5 * score * score + log_tail)) * ratio * (1 / _PEAK)
    return if_below(factor, 0.5, score, 0.0 - score)


@inline_kernel
def quantile_above(lower: Lanes, share: Lanes) -> Lanes:
    """What that share of the normal distribution above `lower` exceeds."""
    factor, exponent, _ = beyond(lower)
    return larger(score_beyond(factor * share, exponent), lower)


@inline_kernel
def quantile_between(lower: Lanes, upper: Lanes, share: Lanes) -> Lanes:
    """What cuts off that share of the normal distribution in an interval, at its outer end."""
    # Mirrored into the upper tail, where the probabilities keep their digits.
    sign = if_below(lower + upper, 0.0, -1.0, 1.0)
    near, far = larger(lower, 0.0 - upper), larger(upper, 0.0 - lower)
    factor, exponent, _ = beyond(near)
    far_factor, far_exponent, _ = beyond(far)
    outside = far_factor * decay(far_exponent - exponent)
    score = larger(score_beyond(outside + share * (factor - outside), exponent), near)
    return sign * if_below(score, far, score, far)
