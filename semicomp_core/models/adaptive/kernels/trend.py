"""The levels, slopes and process of both endpoints in one normal draw, and their scales.

The unknowns are ordered by feature, then by occupied component, with the two endpoints adjacent.
"""

import math

import numpy as np
from numpy.random import Generator

from semicomp_core.arrays import Floats, Ints
from semicomp_core.models.adaptive.kernels.covariances import invert
from semicomp_core.models.adaptive.kernels.types import WIDTHS, Hyperparameters, Patients, State
from semicomp_core.models.kernels.lapack import add_multiple, dot, gram, solve_positive
from semicomp_core.runtime.compiler import kernel, leaf_kernel

_LONGEST_AMPLITUDE_STEP = 3.0


@kernel
def update_trend(
    rng: Generator,
    state: State,
    patients: Patients,
    hyper: Hyperparameters,
    members: Ints,
    counts: Ints,
) -> None:
    width, size = len(patients.features), 2 * len(patients.features)
    for count in counts:
        size += 2 * (count > 0)
    information, score, place = np.zeros((size, size)), np.zeros(size), width
    for component, count in enumerate(counts):
        if count > 0:
            rows, products = np.empty((width + 3, count)), np.empty((width + 3, width + 3))
            _gather(state, patients, hyper, members[component], rows)
            gram(rows, products, True)
            _add_component(products, state.sigmas[component], place, information, score)
            place += 1
    amplitude = state.amplitude[0]
    root, values, evidence = _solve(state, hyper, information, score, amplitude)
    if width > len(patients.variances):
        # With the coefficients integrated out, the amplitude can leave zero in one step.
        step = _LONGEST_AMPLITUDE_STEP * rng.random()
        proposal = amplitude * math.exp(step * rng.standard_normal())
        other_root, others, other = _solve(state, hyper, information, score, proposal)
        if other - evidence > -rng.standard_exponential():
            state.amplitude[0], root, values = proposal, other_root, others
    _draw(rng, state, patients, hyper, counts, root, values, score)
    slopes = 2 * len(patients.variances)
    rate = hyper.slope_rate + 0.5 * dot(values, values, slopes)
    state.slope_variance[0] = rate / rng.standard_gamma(hyper.slope_shape + 0.5 * slopes)


@leaf_kernel
def _gather(
    state: State, patients: Patients, hyper: Hyperparameters, members: Ints, rows: Floats
) -> None:
    """The members' features, a one and their two times, each over its rung's stretch."""
    width, count = len(patients.features), rows.shape[1]
    for index in range(count):
        patient = members[index]
        weight = 1.0 / math.sqrt(WIDTHS[state.rungs[patient]])
        rows[width, index] = weight
        rows[width + 1, index] = weight * state.times[patient, 0]
        rows[width + 2, index] = weight * state.times[patient, 1]
    for feature in range(width):
        source, target, weights = patients.features[feature], rows[feature], rows[width]
        for index in range(count):
            target[index] = weights[index] * source[np.uint64(members[index])]


@leaf_kernel
def _add_component(
    products: Floats, sigma: Floats, place: int, information: Floats, score: Floats
) -> None:
    """Add X'X ⊗ Σ⁻¹ to the upper triangle, and X'Y·Σ⁻¹ to the score."""
    width = len(products) - 3
    left, cross, right = invert(sigma[0, 0], sigma[0, 1], sigma[1, 1])
    for one in range(width + 1):
        row = 2 * (one if one < width else place)
        upper, lower, own = information[row], information[row + 1], products[one]
        for two in range(one, width + 1):
            column, product = np.uint64(2 * (two if two < width else place)), own[np.uint64(two)]
            upper[column] += left * product
            upper[column + np.uint64(1)] += cross * product
            lower[column] += cross * product
            lower[column + np.uint64(1)] += right * product
        first, second = products[one, width + 1], products[one, width + 2]
        score[row] += left * first + cross * second
        score[row + 1] += cross * first + right * second


@kernel
def _solve(
    state: State, hyper: Hyperparameters, information: Floats, score: Floats, amplitude: float
) -> tuple[Floats, Floats, float]:
    """The precision's upper Cholesky factor, the mean, and the log density of log amplitude."""
    size, columns, width = len(score), state.tilts.shape[1], state.coefficients.shape[1]
    root, mean = np.empty((size, size)), np.empty((1, size))
    evidence = (
        -0.5 * ((math.log(amplitude) - hyper.log_amplitude_mean) / hyper.log_amplitude_sd) ** 2
    )
    evidence -= 2 * (width - columns) * math.log(amplitude)
    for row in range(size):
        source, target = information[row][row:], root[row][row:]
        for column in range(len(source)):
            target[column] = source[column]
        variance = state.slope_variance[0] if row < 2 * columns else amplitude**2
        root[row, row] += 1.0 / (variance if row < 2 * width else hyper.level_sd**2)
        mean[0, row] = score[row]
    solve_positive(root, mean)
    for row in range(size):
        evidence += 0.5 * score[row] * mean[0, row] - math.log(root[row, row])
    return root, mean[0], evidence


@leaf_kernel
def _draw(
    rng: Generator,
    state: State,
    patients: Patients,
    hyper: Hyperparameters,
    counts: Ints,
    root: Floats,
    values: Floats,
    noise: Floats,
) -> None:
    """Add noise of covariance (root'·root)⁻¹ to the mean in `values`, and hand out the result."""
    size, (width, count) = len(values), patients.features.shape
    for row in range(size - 1, -1, -1):
        later = dot(root[row][row + 1 :], noise[row + 1 :], size - row - 1)
        noise[row] = (rng.standard_normal() - later) / root[row, row]
        values[row] += noise[row]
    for endpoint in range(2):
        trend, place = state.trend[endpoint], width
        for patient in range(count):
            trend[patient] = 0.0
        for feature in range(width):
            value = state.coefficients[endpoint, feature] = values[2 * feature + endpoint]
            add_multiple(trend, value, patients.features[feature], count)
        for component, members in enumerate(counts):
            if members > 0:
                state.levels[component, endpoint] = values[2 * place + endpoint]
                place += 1
            else:
                state.levels[component, endpoint] = hyper.level_sd * rng.standard_normal()
