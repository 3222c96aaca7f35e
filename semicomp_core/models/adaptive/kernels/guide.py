"""What sets the size of a trajectory's steps.

The steps must suit each component's size and Σ, but may not depend on where the trajectory starts.
So noisy copies of those are drawn first. The copies set the steps, and their density joins the
target, which keeps the move exact.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from semicomp_core.arrays import Floats, Ints
from semicomp_core.models.adaptive.kernels.covariances import invert
from semicomp_core.models.adaptive.kernels.marginal import (
    COVARIATES,
    LEVEL,
    LOG_DEGREES,
    LOG_LEFT,
    LOG_SCALE,
    LOG_WEIGHT,
    ROWS,
    SLOPE,
)
from semicomp_core.models.adaptive.kernels.types import COMPONENTS, Hyperparameters, Patients, State
from semicomp_core.models.kernels.distributions import draw_inverse_wishart
from semicomp_core.runtime.compiler import inline_kernel, kernel

# More noise lets a trajectory go further, and less lets its steps be longer.
COUNT_SD, SCATTER_DF, VARIANCE_SHAPE = 0.6, 12.0, 4.0
LEAST_COUNT = 0.01
# A component that seems to expect fewer patients than this is left out of the likelihood.
LOG_ACTIVE_COUNT = math.log(0.1)
# About what one patient tells of a log weight, and of the log degrees of freedom.
_ON_WEIGHT, _ON_DEGREES = 0.5, 0.2


class Guide(NamedTuple):
    """The noisy copies."""

    log_counts: Floats  # (components,): normal, around the log of the patients expected
    scatters: Floats  # (components, 3): Wishart, with Σ as its scale
    variances: Floats  # (2,): gamma, with the variances of tilts and slopes as their scales
    active: Ints  # the components that may hold patients


@kernel
def draw_guide(rng: Generator, state: State, counts: Floats) -> Guide:
    log_counts, scatters = np.empty(COMPONENTS), np.empty((COMPONENTS, 3))
    variances, active, used = np.empty(2), np.empty(COMPONENTS, np.int64), 0
    for component in range(COMPONENTS):
        noise = COUNT_SD * rng.standard_normal()
        log_counts[component] = math.log(counts[component] + LEAST_COUNT) + noise
        active[used] = component
        used += log_counts[component] > LOG_ACTIVE_COUNT
        sigma, own = state.sigmas[component], scatters[component]
        precision = invert(sigma[0, 0], sigma[0, 1], sigma[1, 1])
        own[0], own[1], own[2] = invert(*draw_inverse_wishart(rng, SCATTER_DF, *precision))
    variances[0] = state.tilt_variance[0] * rng.standard_gamma(VARIANCE_SHAPE)
    variances[1] = state.slope_variance[0] * rng.standard_gamma(VARIANCE_SHAPE)
    return Guide(log_counts, scatters, variances, active[:used])


@kernel
def step_scales(
    state: State, patients: Patients, hyper: Hyperparameters, guide: Guide
) -> tuple[Floats, Floats]:
    """A Cholesky factor of the position's covariance, were the labels and all times seen.

    Returns its diagonal, which is zero for what stays still, and the entries that tie death to
    progression: those of each component's level, then those of each covariate's slopes.
    """
    columns, whole = len(patients.variances), 0.0
    scales, shears = np.zeros((ROWS, COVARIATES + columns)), np.zeros(COMPONENTS + columns)
    for log_count in guide.log_counts:
        whole += math.exp(log_count)
    left = cross = right = 0.0
    for component, log_count in enumerate(guide.log_counts):
        count, row = math.exp(log_count) * len(state.labels) / whole, scales[component]
        told = _ON_WEIGHT * count + min(1.0, count / LEAST_COUNT) / COUNT_SD**2
        row[LOG_WEIGHT] = (told + 1.0) ** -0.5
        for at, variance in enumerate(patients.variances, COVARIATES):
            row[at] = (told * variance + VARIANCE_SHAPE / guide.variances[0]) ** -0.5
        if log_count <= LOG_ACTIVE_COUNT:
            continue
        scatter, seen = guide.scatters[component], count + SCATTER_DF + hyper.covariance_df
        one, between, two = invert(scatter[0], scatter[1], scatter[2])
        row[LOG_SCALE] = row[LOG_LEFT] = (2 * seen) ** -0.5
        row[SLOPE] = (seen * scatter[0] * two) ** -0.5
        if math.isfinite(state.degrees[component]):
            row[LOG_DEGREES] = (_ON_DEGREES * count + hyper.log_degrees_sd**-2) ** -0.5
        # The scatter's inverse has the mean Σ⁻¹ / (df − 3).
        weight = (count + 1) * (SCATTER_DF - 3)
        one, between, two = weight * one, weight * between, weight * two
        left, cross, right = left + one, cross + between, right + two
        row[LEVEL], shears[component], row[LEVEL + 1] = _root(one, between, two, hyper.level_sd**2)
    for column, variance in enumerate(patients.variances):
        at, prior = COVARIATES + column, guide.variances[1] / VARIANCE_SHAPE
        scales[COMPONENTS, at], shears[COMPONENTS + column], scales[COMPONENTS + 1, at] = _root(
            variance * left, variance * cross, variance * right, prior
        )
    return scales, shears


@inline_kernel
def _root(left: float, cross: float, right: float, prior: float) -> tuple[float, float, float]:
    """The Cholesky factor of the covariance that an information and a prior variance leave."""
    one, between, two = invert(left + 1.0 / prior, cross, right + 1.0 / prior)
    return math.sqrt(one), between / math.sqrt(one), math.sqrt(two - between**2 / one)
