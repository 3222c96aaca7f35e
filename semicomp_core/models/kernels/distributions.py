"""Truncated normals, far beyond where probabilities underflow, and the inverse Wishart."""

import math

from numpy.random import Generator

from semicomp_core.runtime.compiler import kernel, leaf_kernel

LOG_ROOT_TWO_PI = 0.5 * math.log(2 * math.pi)


@leaf_kernel
def upper_tail(score: float) -> tuple[float, float]:
    """Pr[Z > score] as a factor and an exponent: factor·exp(exponent)."""
    if score < -8.3:
        return 1.0, 0.0
    if score < 30.0:
        return 0.5 * math.erfc(score * math.sqrt(0.5)), 0.0
    inverse = 1.0 / (score * score)
    series = 1.0 - inverse * (1.0 - 3.0 * inverse * (1.0 - 5.0 * inverse))  # of Mills' ratio
    return series / score, -0.5 * score * score - LOG_ROOT_TWO_PI


@leaf_kernel
def draw_above(rng: Generator, score: float) -> float:
    """Z given Z > score, exactly, by rejection from a normal or a shifted exponential."""
    if not math.isfinite(score):
        raise FloatingPointError("The sampler reached a value that is not finite.")
    if score < 0.2:
        while True:
            value = rng.standard_normal()
            if value > score:
                return value
    rate = 0.5 * (score + math.sqrt(score * score + 4.0))
    while True:
        value = score + rng.standard_exponential() / rate
        if 2.0 * rng.standard_exponential() >= (value - rate) ** 2:
            return value


@leaf_kernel
def draw_between(rng: Generator, lower: float, upper: float) -> float:
    """Z given lower < Z ≤ upper, exactly, by rejection (Robert, 1995)."""
    sign = 1.0
    if lower + upper < 0.0:
        sign, lower, upper = -1.0, -upper, -lower
    nearest = max(lower, 0.0)
    # Where the density falls little across the interval, a uniform proposal is seldom refused.
    if (upper - nearest) * (upper + nearest) < 2.5:
        while True:
            value = lower + (upper - lower) * rng.random()
            if 2.0 * rng.standard_exponential() >= (value - nearest) * (value + nearest):
                return sign * value
    while True:
        value = draw_above(rng, lower)
        if value <= upper:
            return sign * value


@kernel
def draw_inverse_wishart(
    rng: Generator, df: float, left: float, cross: float, right: float
) -> tuple[float, float, float]:
    """The upper triangle of a 2 × 2 draw: a variance, a residual variance and a slope in turn."""
    variance = left / (2.0 * rng.standard_gamma(0.5 * (df - 1.0)))
    unexplained = (right - cross**2 / left) / (2.0 * rng.standard_gamma(0.5 * df))
    slope = cross / left + math.sqrt(unexplained / left) * rng.standard_normal()
    return variance, slope * variance, unexplained + slope**2 * variance
