"""Draw one patient's component and censored times from a normal mixture.

Where progression was found at a scan, the component and any censored death are drawn given its
imputed time, and then that time within its interval. A sampler's other steps hold it still.
"""

import math

from numpy.random import Generator

from semicomp_core.arrays import Flags, Floats
from semicomp_core.models.kernels.distributions import draw_above, draw_between, upper_tail
from semicomp_core.runtime.compiler import inline_kernel

# Columns of the table of options, which has a row for each component on offer.
# ROOT is √(1 − correlation²). Odds are built up as FACTOR·exp(ODDS), which spares logarithms.
LOG_WEIGHT, MEAN, SCALE, CORRELATION, ROOT, ODDS, FACTOR, COLUMNS = 0, 1, 3, 5, 6, 7, 8, 9
_ATTEMPTS = 6


@inline_kernel
def pick(rng: Generator, options: Floats, count: int) -> int:
    """Choose among the first rows in proportion to their odds."""
    total = 0.0
    for row in range(count):
        total += options[row, ODDS]
    left = total * rng.random()
    for row in range(count - 1):
        left -= options[row, ODDS]
        if left < 0.0:
            return row
    return count - 1


@inline_kernel
def exponentiate_odds(options: Floats, count: int) -> None:
    largest = -math.inf
    for row in range(count):
        largest = max(largest, options[row, ODDS])
    for row in range(count):
        options[row, ODDS] = options[row, FACTOR] * math.exp(options[row, ODDS] - largest)


@inline_kernel
def impute(
    rng: Generator,
    options: Floats,
    count: int,
    limits: Floats,
    observed: Flags,
    span: float,
    times: Floats,
) -> int:
    """Step 6 of Appendix A2 for any censoring pattern. Updates `times` and returns the row.

    A progression that began up to `span` before it was found takes two Gibbs steps: the rest
    given its imputed time, then that time given the rest. This spares every component the
    probability of the interval.
    """
    known = 0 if observed[0] else 1
    if not observed[known]:
        row = _draw_beyond_both(rng, options, count, limits, times)
        if row >= 0:
            return row
        # Rejection failed, with a chance that the current values do not affect: so it is valid
        # to fall back on a Gibbs step that holds one of the times.
        known = int(rng.random() < 0.5)
    row = _draw_given_one(rng, options, count, known, limits[1 - known], observed[1 - known], times)
    if span > 0.0:
        _, mean, scale = _conditional(options, row, 1, times[1])
        found = (limits[0] - mean) / scale
        times[0] = mean + scale * draw_between(rng, found - span / scale, found)
    return row


@inline_kernel
def _draw_given_one(
    rng: Generator,
    options: Floats,
    count: int,
    known: int,
    limit: float,
    observed: bool,
    times: Floats,
) -> int:
    for row in range(count):
        score, mean, scale = _conditional(options, row, known, times[known])
        other = (limit - mean) / scale
        factor, exponent = (1.0 / scale, -0.5 * other**2) if observed else upper_tail(other)
        options[row, ODDS] = options[row, LOG_WEIGHT] - 0.5 * score**2 + exponent
        options[row, FACTOR] = factor / options[row, SCALE + known]
    exponentiate_odds(options, count)
    row = pick(rng, options, count)
    if not observed:
        _, mean, scale = _conditional(options, row, known, times[known])
        times[1 - known] = mean + scale * draw_above(rng, (limit - mean) / scale)
    return row


@inline_kernel
def _draw_beyond_both(
    rng: Generator, options: Floats, count: int, limits: Floats, times: Floats
) -> int:
    """Propose beyond each component's tighter limit, and accept if the other limit holds too.

    This is exact and needs no bivariate probability. Returns −1 if every attempt fails.
    """
    for row in range(count):
        options[row, FACTOR], exponent = upper_tail(_tighter(options, row, limits)[1])
        options[row, ODDS] = options[row, LOG_WEIGHT] + exponent
    exponentiate_odds(options, count)
    for _ in range(_ATTEMPTS):
        row = pick(rng, options, count)
        first, score = _tighter(options, row, limits)
        time = options[row, MEAN + first] + options[row, SCALE + first] * draw_above(rng, score)
        _, mean, scale = _conditional(options, row, first, time)
        other = mean + scale * rng.standard_normal()
        if other > limits[1 - first]:
            times[first], times[1 - first] = time, other
            return row
    return -1


@inline_kernel
def _tighter(options: Floats, row: int, limits: Floats) -> tuple[int, float]:
    first = (limits[0] - options[row, MEAN]) / options[row, SCALE]
    second = (limits[1] - options[row, MEAN + 1]) / options[row, SCALE + 1]
    return int(second > first), max(first, second)


@inline_kernel
def _conditional(options: Floats, row: int, known: int, time: float) -> tuple[float, float, float]:
    """The score of one time, and the mean and standard deviation of the other given it."""
    score = (time - options[row, MEAN + known]) / options[row, SCALE + known]
    scale, correlation = options[row, SCALE + 1 - known], options[row, CORRELATION]
    mean = options[row, MEAN + 1 - known] + correlation * scale * score
    return score, mean, scale * options[row, ROOT]
