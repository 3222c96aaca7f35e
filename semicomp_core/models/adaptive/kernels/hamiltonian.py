"""Hamiltonian Monte Carlo on all but the process, with labels and censored times integrated out.

Given the labels, the other unknowns move by about 1 / √patients in a sweep, and the labels follow.
So Gibbs steps cross slowly between accounts that fit alike, such as a covariate in the slopes or in
the weights. A trajectory keeps its direction, and moves all of them together.
"""

import math

import numpy as np
from numpy.random import Generator

from semicomp_core.arrays import Floats
from semicomp_core.models.adaptive.kernels.guide import (
    COUNT_SD,
    LEAST_COUNT,
    LOG_ACTIVE_COUNT,
    SCATTER_DF,
    VARIANCE_SHAPE,
    Guide,
    draw_guide,
    step_scales,
)
from semicomp_core.models.adaptive.kernels.marginal import (
    COVARIATES,
    LEVEL,
    LOG_DEGREES,
    LOG_LEFT,
    LOG_SCALE,
    LOG_WEIGHT,
    ROWS,
    SLOPE,
    Cohort,
    Normals,
    add_gradient,
    draw_labels,
    expected_counts,
    line_up,
    list_normals,
    log_likelihood,
)
from semicomp_core.models.adaptive.kernels.types import COMPONENTS, Hyperparameters, Patients, State
from semicomp_core.runtime.compiler import inline_kernel, kernel, leaf_kernel

# Each trajectory takes from half to one and a half times these, so no tuning is needed.
_STEP, _STEPS = 0.5, 40
# A trajectory whose log prior gets this far has diverged.
_LOST = 1e6


@kernel
def move_jointly(rng: Generator, state: State, patients: Patients, hyper: Hyperparameters) -> None:
    cohort = line_up(state, patients, int(rng.random() < 0.5))
    position, counts = _position(state), np.empty(COMPONENTS)
    expected_counts(cohort, position, counts)
    guide = draw_guide(rng, state, counts)
    for label in state.labels:
        # The move keeps every patient in an active component, so it must start that way too.
        if guide.log_counts[label] <= LOG_ACTIVE_COUNT:
            return
    normals = list_normals(state, guide.active, len(cohort.real))
    scales, shears = step_scales(state, patients, hyper, guide)
    momentum, gradient = np.empty(position.shape), np.empty(position.shape)
    for row in range(ROWS):
        for column in range(position.shape[1]):
            momentum[row, column] = rng.standard_normal()
    prior = _fill_gradient(cohort, normals, state, hyper, guide, position, counts, gradient)
    energy, step = _energy(cohort, momentum, prior), _STEP * (0.5 + rng.random())
    for _ in range(int(_STEPS * (0.5 + rng.random()))):
        _push(momentum, gradient, scales, shears, 0.5 * step)
        _drift(position, momentum, scales, shears, step)
        prior = _fill_gradient(cohort, normals, state, hyper, guide, position, counts, gradient)
        _push(momentum, gradient, scales, shears, 0.5 * step)
        if not abs(prior) < _LOST:
            return
    if energy - _energy(cohort, momentum, prior) > -rng.standard_exponential():
        _settle(rng, state, patients, hyper, guide, position)
        draw_labels(rng, state, patients, cohort, normals)


@kernel
def _position(state: State) -> Floats:
    columns = state.tilts.shape[1]
    position = np.zeros((ROWS, COVARIATES + columns))
    for component in range(COMPONENTS):
        row, sigma = position[component], state.sigmas[component]
        row[LEVEL], row[LEVEL + 1] = state.levels[component, 0], state.levels[component, 1]
        row[LOG_SCALE], row[SLOPE] = 0.5 * math.log(sigma[0, 0]), sigma[0, 1] / sigma[0, 0]
        row[LOG_LEFT] = 0.5 * math.log(sigma[1, 1] - row[SLOPE] * sigma[0, 1])
        row[LOG_WEIGHT] = state.log_weights[component]
        row[LOG_DEGREES] = math.log(state.degrees[component])
    for column in range(columns):
        for component in range(COMPONENTS):
            position[component, COVARIATES + column] = state.tilts[component, column]
        for endpoint in range(2):
            slope = state.coefficients[endpoint, column]
            position[COMPONENTS + endpoint, COVARIATES + column] = slope
    return position


@leaf_kernel
def _push(momentum: Floats, gradient: Floats, scales: Floats, shears: Floats, step: float) -> None:
    for row in range(ROWS):
        for column in range(momentum.shape[1]):
            momentum[row, column] += step * scales[row, column] * gradient[row, column]
    for component in range(COMPONENTS):
        momentum[component, LEVEL] += step * shears[component] * gradient[component, LEVEL + 1]
    for at, shear in enumerate(shears[COMPONENTS:], COVARIATES):
        momentum[COMPONENTS, at] += step * shear * gradient[COMPONENTS + 1, at]


@leaf_kernel
def _drift(position: Floats, momentum: Floats, scales: Floats, shears: Floats, step: float) -> None:
    for row in range(ROWS):
        for column in range(momentum.shape[1]):
            position[row, column] += step * scales[row, column] * momentum[row, column]
    for component in range(COMPONENTS):
        position[component, LEVEL + 1] += step * shears[component] * momentum[component, LEVEL]
    for at, shear in enumerate(shears[COMPONENTS:], COVARIATES):
        position[COMPONENTS + 1, at] += step * shear * momentum[COMPONENTS, at]


@leaf_kernel
def _energy(cohort: Cohort, momentum: Floats, prior: float) -> float:
    kinetic = 0.0
    for row in range(ROWS):
        for value in momentum[row]:
            kinetic += 0.5 * value**2
    return kinetic - prior - log_likelihood(cohort)


@leaf_kernel
def _fill_gradient(
    cohort: Cohort,
    normals: Normals,
    state: State,
    hyper: Hyperparameters,
    guide: Guide,
    position: Floats,
    counts: Floats,
    gradient: Floats,
) -> float:
    """Fill in the target's gradient, and return the log density of the prior and the guide."""
    expected_counts(cohort, position, counts)
    density, log_total = 0.0, _log_total_weight(position)
    for row in range(ROWS):
        for column in range(COVARIATES):
            gradient[row, column] = 0.0
    # With their variance integrated out, the tilts have a t distribution, and so have the slopes.
    for slopes in range(2):
        shape, rate = _variance_given(position, hyper, guide, slopes)
        density -= shape * math.log(rate)
        for row in _rows_of(slopes):
            for column in range(COVARIATES, position.shape[1]):
                gradient[row, column] = -shape / rate * position[row, column]
    for component in range(COMPONENTS):
        log_weight = position[component, LOG_WEIGHT] - log_total
        pull = hyper.weight_shape * (1 - COMPONENTS * math.exp(log_weight))
        count = counts[component] + LEAST_COUNT
        gap = (guide.log_counts[component] - math.log(count)) / COUNT_SD
        density += hyper.weight_shape * log_weight - 0.5 * gap**2
        gradient[component, LOG_WEIGHT], counts[component] = pull, gap / (COUNT_SD * count)
    for component in guide.active:
        density += _component_prior(
            position[component], state.psi, guide.scatters[component], hyper, gradient[component]
        )
    add_gradient(cohort, normals, position, counts, gradient)
    return density


@inline_kernel
def _rows_of(slopes: int) -> range:
    return range(slopes * COMPONENTS, COMPONENTS + 2 * slopes)


@inline_kernel
def _variance_given(
    position: Floats, hyper: Hyperparameters, guide: Guide, slopes: int
) -> tuple[float, float]:
    """The shape and rate of the inverse gamma of the tilts' variance, or of the slopes'."""
    shape = VARIANCE_SHAPE + (hyper.slope_shape if slopes else hyper.tilt_shape)
    rate = guide.variances[slopes] + (hyper.slope_rate if slopes else hyper.tilt_rate)
    for row in _rows_of(slopes):
        for value in position[row, COVARIATES:]:
            shape, rate = shape + 0.5, rate + 0.5 * value**2
    return shape, rate


@inline_kernel
def _component_prior(
    row: Floats, psi: Floats, scatter: Floats, hyper: Hyperparameters, gradient: Floats
) -> float:
    """That of the level, the tails and Σ. The guide adds to the last as patients would."""
    df, slope = hyper.covariance_df + SCATTER_DF, row[SLOPE]
    left, cross, right = psi[0, 0] + scatter[0], psi[0, 1] + scatter[1], psi[1, 1] + scatter[2]
    first, precision = left * math.exp(-2 * row[LOG_SCALE]), math.exp(-2 * row[LOG_LEFT])
    second = (right - 2 * slope * cross + slope**2 * left) * precision
    gradient[LOG_SCALE], gradient[LOG_LEFT] = first - (df - 1), second - (df + 1)
    gradient[SLOPE] = (cross - slope * left) * precision
    density: float = -(df - 1) * row[LOG_SCALE] - (df + 1) * row[LOG_LEFT] - 0.5 * (first + second)
    for at in (LEVEL, LEVEL + 1):
        gradient[at] = -row[at] / hyper.level_sd**2
        density += 0.5 * row[at] * gradient[at]
    if math.isfinite(row[LOG_DEGREES]):
        score = (row[LOG_DEGREES] - hyper.log_degrees_mean) / hyper.log_degrees_sd
        gradient[LOG_DEGREES] = -score / hyper.log_degrees_sd
        density -= 0.5 * score**2
    return density


@inline_kernel
def _log_total_weight(position: Floats) -> float:
    largest, total = -math.inf, 0.0
    for component in range(COMPONENTS):
        largest = max(largest, position[component, LOG_WEIGHT])
    for component in range(COMPONENTS):
        total += math.exp(position[component, LOG_WEIGHT] - largest)
    return largest + math.log(total)


@leaf_kernel
def _settle(
    rng: Generator,
    state: State,
    patients: Patients,
    hyper: Hyperparameters,
    guide: Guide,
    position: Floats,
) -> None:
    """The inverse of `_position`. It also draws the two variances that were integrated out."""
    for slopes, variance in enumerate((state.tilt_variance, state.slope_variance)):
        shape, rate = _variance_given(position, hyper, guide, slopes)
        variance[0] = rate / rng.standard_gamma(shape)
    for component in guide.active:
        row, sigma = position[component], state.sigmas[component]
        state.levels[component, 0], state.levels[component, 1] = row[LEVEL], row[LEVEL + 1]
        scale, slope, left = math.exp(row[LOG_SCALE]), row[SLOPE], math.exp(row[LOG_LEFT])
        sigma[0, 0], sigma[1, 1] = scale**2, left**2 + (slope * scale) ** 2
        sigma[0, 1] = sigma[1, 0] = slope * scale**2
        state.degrees[component] = math.exp(row[LOG_DEGREES])
    log_total = _log_total_weight(position)
    for component in range(COMPONENTS):
        state.log_weights[component] = position[component, LOG_WEIGHT] - log_total
    for column in range(len(patients.variances)):
        for component in range(COMPONENTS):
            state.tilts[component, column] = position[component, COVARIATES + column]
        for endpoint in range(2):
            slope = position[COMPONENTS + endpoint, COVARIATES + column]
            change = slope - state.coefficients[endpoint, column]
            state.coefficients[endpoint, column] = slope
            for patient, value in enumerate(patients.features[column]):
                state.trend[endpoint, patient] += change * value
