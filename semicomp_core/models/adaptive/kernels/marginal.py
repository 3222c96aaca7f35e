"""The likelihood and its gradient with labels, rungs and censored times integrated out.

Each patient has one known time. The other is seen, or only exceeds a limit. A patient with neither
event keeps one imputed time as the known one, which spares a bivariate normal probability. A
progression that was found at a scan keeps its imputed time too.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from semicomp_core.arrays import Floats, Ints, Singles
from semicomp_core.models.adaptive.kernels.tails import RUNG_COSTS, choose
from semicomp_core.models.adaptive.kernels.types import (
    COMPONENTS,
    NORMAL_RUNG,
    RUNGS,
    WIDTHS,
    Patients,
    State,
)
from semicomp_core.models.kernels.distributions import draw_above
from semicomp_core.models.kernels.normal_lanes import beyond
from semicomp_core.models.kernels.simd import (
    WIDTH,
    Lanes,
    accumulate,
    across,
    aligned_empty,
    decay,
    larger,
    load,
    spread,
    store,
)
from semicomp_core.runtime.compiler import inline_kernel, kernel, leaf_kernel

# A position has a row for each component, and then a row of slopes for each endpoint. Σ is held as
# the log standard deviation of progression, the slope of death on it, and the log of what is left.
# The last columns are a component's tilts, or an endpoint's slopes.
LEVEL, LOG_SCALE, SLOPE, LOG_LEFT, LOG_DEGREES, LOG_WEIGHT, COVARIATES = 0, 2, 3, 4, 5, 6, 7
ROWS = COMPONENTS + 2
assert ROWS % 4 == 0

# Patients are in three groups: progression known, death known, and both seen.
BOTH_SEEN = 2
_STRETCHES, _LOG_STRETCHES = np.sqrt(WIDTHS), np.log(WIDTHS) / 2


class Cohort(NamedTuple):
    """The patients by group, each group padded to whole lanes, and room to work in."""

    starts: Ints  # (groups + 1,)
    patient: Ints  # (places,): −1 in the padding
    real: Singles  # (places,): 0 in the padding
    times: Singles  # (2, places): each time or its limit, less the process
    covariates: Singles  # (columns, places)
    linear: Singles  # (ROWS, places): the log weights, then the slopes' part of the trend
    weights: Singles  # (components, places)
    gradient: Singles  # (ROWS, places): with respect to `linear`
    likelihood: Singles  # (2, places): a factor and an exponent
    factors: Singles  # (1 + columns, ROWS): what makes `linear`, in single precision


class Normals(NamedTuple):
    """The normal distributions that the mixture is made of: one for each component and rung."""

    component: Ints
    rung: Ints
    chances: Singles  # (normals, places): that a patient comes from it, given the times
    shapes: Singles  # (normals, 6): see `_describe`
    scores: Singles  # (normals, 4·WIDTH): see `_weigh`
    sums: Singles  # (normals, 6·WIDTH): see `_gather`
    shared: Floats  # (normals, 6): see `_prepare`


@kernel
def line_up(state: State, patients: Patients, held: int) -> Cohort:
    """`held` is the endpoint whose imputed time is kept for patients with neither event."""
    count, columns = len(state.labels), len(patients.variances)
    groups, starts = np.empty(count, np.int64), np.zeros(BOTH_SEEN + 2, np.int64)
    for patient in range(count):
        progressed, died = patients.observed[patient, 0], patients.observed[patient, 1]
        groups[patient] = (BOTH_SEEN if died else 0) if progressed else (1 if died else held)
        starts[groups[patient] + 1] += 1
    for group in range(BOTH_SEEN + 1):
        starts[group + 1] += starts[group] + -starts[group + 1] % WIDTH
    places = starts[-1]
    cohort = Cohort(
        starts,
        np.empty(places, np.int64),
        aligned_empty(1, places)[0],
        aligned_empty(2, places),
        aligned_empty(columns, places),
        aligned_empty(ROWS, places),
        aligned_empty(COMPONENTS, places),
        aligned_empty(ROWS, places),
        aligned_empty(2, places),
        aligned_empty(columns + 1, ROWS),
    )
    _fill(cohort, state, patients, groups)
    return cohort


@leaf_kernel
def _fill(cohort: Cohort, state: State, patients: Patients, groups: Ints) -> None:
    """The padding is all zeros."""
    for group in range(BOTH_SEEN + 1):
        next_one = 0
        for place in range(cohort.starts[group], cohort.starts[group + 1]):
            while next_one < len(groups) and groups[next_one] != group:
                next_one += 1
            real = next_one < len(groups)
            cohort.patient[place], cohort.real[place] = next_one if real else -1, real
            patient, next_one = next_one * real, next_one + 1
            for endpoint in range(2):
                known = endpoint == group or group == BOTH_SEEN
                time = (state.times if known else patients.limits)[patient, endpoint]
                time -= state.trend[endpoint, patient]
                for column in range(len(cohort.covariates)):
                    time += (
                        state.coefficients[endpoint, column] * patients.features[column, patient]
                    )
                cohort.times[endpoint, place] = real * time
            for column in range(len(cohort.covariates)):
                cohort.covariates[column, place] = real * patients.features[column, patient]


@kernel
def list_normals(state: State, active: Ints, places: int) -> Normals:
    components, rungs = (
        np.empty(COMPONENTS * RUNGS, np.int64),
        np.empty(COMPONENTS * RUNGS, np.int64),
    )
    count = 0
    for component in active:
        for rung in range(RUNGS):
            components[count], rungs[count] = component, rung
            count += rung == NORMAL_RUNG or math.isfinite(state.degrees[component])
    return Normals(
        components[:count],
        rungs[:count],
        aligned_empty(count, places),
        aligned_empty(count, 6),
        aligned_empty(count, 4 * WIDTH),
        aligned_empty(count, 6 * WIDTH),
        np.empty((count, 6)),
    )


@leaf_kernel
def expected_counts(cohort: Cohort, position: Floats, counts: Floats) -> None:
    """Sum each component's weight over the patients. `add_gradient` builds on what this leaves."""
    places, linear = len(cohort.real), cohort.linear
    for column in range(len(cohort.factors)):
        for row in range(ROWS):
            cohort.factors[column, row] = position[row, LOG_WEIGHT + column]
    for start in range(0, places, WIDTH):
        for row in range(0, ROWS, 4):
            _fill_linear(cohort, start, row)
    for start in range(0, places, WIDTH):
        top, total = load(linear, start), spread(0.0)
        for component in range(1, COMPONENTS):
            top = larger(top, load(linear, component * places + start))
        for component in range(COMPONENTS):
            at = component * places + start
            store(linear, at, load(linear, at) - top)
            store(cohort.weights, at, decay(load(linear, at)))
            total = total + load(cohort.weights, at)
        store(cohort.likelihood, start, load(cohort.real, start) / total)
    for component in range(COMPONENTS):
        total = spread(0.0)
        for start in range(0, places, WIDTH):
            at = component * places + start
            store(cohort.weights, at, load(cohort.weights, at) * load(cohort.likelihood, start))
            total = total + load(cohort.weights, at)
        counts[component] = across(total)


@inline_kernel
def _fill_linear(cohort: Cohort, start: int, row: int) -> None:
    """Four rows share each load of a covariate, and none waits for another's sum."""
    places, own = len(cohort.real), cohort.factors[0][row:]
    sums = spread(own[0]), spread(own[1]), spread(own[2]), spread(own[3])
    for column in range(len(cohort.covariates)):
        x, own = load(cohort.covariates, column * places + start), cohort.factors[column + 1][row:]
        sums = (
            sums[0] + own[0] * x,
            sums[1] + own[1] * x,
            sums[2] + own[2] * x,
            sums[3] + own[3] * x,
        )
    for later in range(4):
        store(cohort.linear, (row + later) * places + start, sums[later])


@inline_kernel
def _add_slopes(cohort: Cohort, factor: Singles, row: int, gradient: Floats) -> None:
    """Likewise, the gradient of four rows with respect to one column of the position."""
    places, pulls = len(cohort.real), cohort.gradient[row]
    sums = spread(0.0), spread(0.0), spread(0.0), spread(0.0)
    for start in range(0, places, WIDTH):
        x = load(factor, start)
        sums = (
            sums[0] + x * load(pulls, start),
            sums[1] + x * load(pulls, places + start),
            sums[2] + x * load(pulls, 2 * places + start),
            sums[3] + x * load(pulls, 3 * places + start),
        )
    for later in range(4):
        gradient[row + later] += across(sums[later])


@leaf_kernel
def add_gradient(
    cohort: Cohort, normals: Normals, position: Floats, by_count: Floats, gradient: Floats
) -> None:
    """Of the log likelihood, and of the sum of `by_count` times the expected counts."""
    _prepare(normals, position)
    for group in range(BOTH_SEEN + 1):
        for normal in range(len(normals.rung)):
            _describe(normals, normal, position, group)
        for start in range(cohort.starts[group], cohort.starts[group + 1], WIDTH):
            _pull_on_weights(cohort, start, by_count)
            _gather(cohort, normals, group, start, _weigh(cohort, normals, group, start))
        for normal, component in enumerate(normals.component):
            _chain_rule(normals, normal, group, gradient[component])
    for column in range(-1, len(cohort.covariates)):
        for row in range(0, ROWS, 4):
            factor = cohort.covariates[column] if column >= 0 else cohort.real
            _add_slopes(cohort, factor, row, gradient[:, COVARIATES + column])
    for row in range(COMPONENTS, ROWS):
        gradient[row, LOG_WEIGHT] = 0.0


@leaf_kernel
def log_likelihood(cohort: Cohort) -> float:
    """At the position of the last `add_gradient`, but for a constant."""
    total = 0.0
    for place, patient in enumerate(cohort.patient):
        if patient >= 0:
            total += math.log(cohort.likelihood[0, place]) + cohort.likelihood[1, place]
    return total


@leaf_kernel
def draw_labels(
    rng: Generator, state: State, patients: Patients, cohort: Cohort, normals: Normals
) -> None:
    """At that position, draw what was integrated out: labels, rungs and the times not held."""
    for group in range(BOTH_SEEN + 1):
        known, other = group % 2, 1 - group % 2
        for place in range(cohort.starts[group], cohort.starts[group + 1]):
            patient = cohort.patient[place]
            if patient < 0:
                break
            normal = choose(rng, normals.chances[:, place])
            state.labels[patient] = normals.component[normal]
            state.rungs[patient] = normals.rung[normal]
            if group == BOTH_SEEN:
                continue
            label = state.labels[patient]
            sigma, level = state.sigmas[label], state.levels[label]
            slope = sigma[0, 1] / sigma[known, known]
            variance = sigma[other, other] - slope * sigma[0, 1]
            scale = math.sqrt(variance * WIDTHS[state.rungs[patient]])
            residual = state.times[patient, known] - state.trend[known, patient] - level[known]
            mean = level[other] + state.trend[other, patient] + slope * residual
            score = (patients.limits[patient, other] - mean) / scale
            state.times[patient, other] = mean + scale * draw_above(rng, score)


@inline_kernel
def _prepare(normals: Normals, position: Floats) -> None:
    """What the groups share, since logarithms are dear.

    That is the standard deviation of progression, that of death given it, that of death and its
    logarithm, then the log share of the rung and that one's slope in the log degrees of freedom.
    """
    scale = left = death = log_death = degrees = log_total = mean_cost = 0.0
    for normal, rung in enumerate(normals.rung):
        row, shared = position[normals.component[normal]], normals.shared[normal]
        heavy = math.isfinite(row[LOG_DEGREES])
        if rung == 0 or not heavy:
            scale, left = math.exp(row[LOG_SCALE]), math.exp(row[LOG_LEFT])
            death = math.sqrt(left**2 + (row[SLOPE] * scale) ** 2)
            log_death, degrees, log_total = math.log(death), 0.0, 0.0
        if rung == 0:
            degrees, total, mean_cost = math.exp(row[LOG_DEGREES]), 0.0, 0.0
            for cost in RUNG_COSTS:
                odds = math.exp(-degrees * cost)
                total, mean_cost = total + odds, mean_cost + odds * cost
            log_total, mean_cost = math.log(total), mean_cost / total
        shared[0], shared[1], shared[2], shared[3] = scale, left, death, log_death
        shared[4] = -degrees * RUNG_COSTS[rung] - log_total
        shared[5] = degrees * (mean_cost - RUNG_COSTS[rung])


@inline_kernel
def _describe(normals: Normals, normal: int, position: Floats, group: int) -> None:
    """The known and the other level, what turns their residuals to scores, and a log constant."""
    row, rung = position[normals.component[normal]], normals.rung[normal]
    known, shape, shared = group % 2, normals.shapes[normal], normals.shared[normal]
    scale, left, log_scale = shared[0], shared[1], row[LOG_SCALE] + _LOG_STRETCHES[rung]
    shape[0], shape[1] = row[LEVEL + known], row[LEVEL + 1 - known]
    shape[4] = row[SLOPE] * scale / left
    if known == 1:
        scale, left, log_scale = (
            shared[2],
            scale * left / shared[2],
            shared[3] + _LOG_STRETCHES[rung],
        )
    if group == BOTH_SEEN:
        log_scale += row[LOG_LEFT] + _LOG_STRETCHES[rung]
    shape[2], shape[3] = 1.0 / (_STRETCHES[rung] * scale), 1.0 / (_STRETCHES[rung] * left)
    shape[5] = shared[4] - log_scale
    for part in range(6):
        store(normals.sums, (6 * normal + part) * WIDTH, 0.0)


@inline_kernel
def _pull_on_weights(cohort: Cohort, start: int, by_count: Floats) -> None:
    places, mean = len(cohort.real), spread(1.0)
    for component in range(COMPONENTS):
        mean = mean + by_count[component] * load(cohort.weights, component * places + start)
    for component in range(COMPONENTS):
        at = component * places + start
        store(cohort.gradient, at, load(cohort.weights, at) * (by_count[component] - mean))


@inline_kernel
def _weigh(cohort: Cohort, normals: Normals, group: int, start: int) -> Lanes:
    """Put each normal's odds in `chances`, and return their sum.

    `scores` gets the known time's score, the other's score given it, and that one's expectation.
    """
    places, known, scores = len(cohort.real), group % 2, normals.scores
    first = load(cohort.times, known * places + start)
    first = first - load(cohort.linear, (COMPONENTS + known) * places + start)
    second = load(cohort.times, (1 - known) * places + start)
    second = second - load(cohort.linear, (COMPONENTS + 1 - known) * places + start)
    top, total = spread(-math.inf), spread(0.0)
    for normal in range(len(normals.rung)):
        shape, own = normals.shapes[normal], 4 * WIDTH * normal
        score = (first - shape[0]) * shape[2]
        other = (second - shape[1]) * shape[3] - shape[4] * score
        if group == BOTH_SEEN:
            factor, exponent, expected = spread(1.0), -0.5 * other * other, other
        else:
            factor, exponent, expected = beyond(other)
        exponent = exponent + shape[5] - 0.5 * score * score
        exponent = exponent + load(cohort.linear, normals.component[normal] * places + start)
        top = larger(top, exponent)
        store(scores, own, score)
        store(scores, own + WIDTH, other)
        store(scores, own + 2 * WIDTH, expected)
        store(scores, own + 3 * WIDTH, exponent)
        store(normals.chances, normal * places + start, factor)
    for normal in range(len(normals.rung)):
        at, gap = normal * places + start, load(scores, (4 * normal + 3) * WIDTH) - top
        store(normals.chances, at, load(normals.chances, at) * decay(gap))
        total = total + load(normals.chances, at)
    store(cohort.likelihood, start, total * load(cohort.likelihood, start))
    store(cohort.likelihood, places + start, top)
    return total


@inline_kernel
def _gather(cohort: Cohort, normals: Normals, group: int, start: int, total: Lanes) -> None:
    """Sum the moments of the two scores. By Fisher's identity they give the gradient."""
    places, known, sums = len(cohort.real), group % 2, normals.sums
    scale, first, second = load(cohort.real, start) / total, spread(0.0), spread(0.0)
    for normal in range(len(normals.rung)):
        shape, at, own = normals.shapes[normal], normal * places + start, 4 * WIDTH * normal
        chance = scale * load(normals.chances, at)
        store(normals.chances, at, chance)
        accumulate(cohort.gradient, normals.component[normal] * places + start, chance)
        score, other = load(normals.scores, own), load(normals.scores, own + WIDTH)
        one, two = chance * score, chance * load(normals.scores, own + 2 * WIDTH)
        on_known, on_other = shape[2] * (one - shape[4] * two), shape[3] * two
        first, second, own = first + on_known, second + on_other, 6 * WIDTH * normal
        accumulate(sums, own, chance)
        accumulate(sums, own + WIDTH, on_known)
        accumulate(sums, own + 2 * WIDTH, on_other)
        accumulate(sums, own + 3 * WIDTH, one * score)
        accumulate(sums, own + 4 * WIDTH, two * score)
        accumulate(sums, own + 5 * WIDTH, two * other)
    store(cohort.gradient, (COMPONENTS + known) * places + start, first)
    store(cohort.gradient, (COMPONENTS + 1 - known) * places + start, second)


@inline_kernel
def _chain_rule(normals: Normals, normal: int, group: int, gradient: Floats) -> None:
    known, sums = group % 2, normals.sums[normal]
    count = across(load(sums, 0))
    gradient[LEVEL + known] += across(load(sums, WIDTH))
    gradient[LEVEL + 1 - known] += across(load(sums, 2 * WIDTH))
    # The scores' second moments, less those expected.
    first, cross = across(load(sums, 3 * WIDTH)) - count, across(load(sums, 4 * WIDTH))
    second = across(load(sums, 5 * WIDTH)) - count * (group == BOTH_SEEN)
    if known == 1:
        # Scores with progression first are a reflection of these, by the correlation.
        sine = 1.0 / math.sqrt(1.0 + normals.shapes[normal, 4] ** 2)
        cosine = normals.shapes[normal, 4] * sine
        mixed = 2 * cosine * sine * cross
        first, cross, second = (
            cosine**2 * first + mixed + sine**2 * second,
            cosine * sine * (first - second) + (sine**2 - cosine**2) * cross,
            sine**2 * first - mixed + cosine**2 * second,
        )
    gradient[LOG_SCALE] += first
    gradient[SLOPE] += cross * normals.shared[normal, 0] / normals.shared[normal, 1]
    gradient[LOG_LEFT] += second
    gradient[LOG_DEGREES] += count * normals.shared[normal, 5]
