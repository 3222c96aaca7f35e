"""Steps 4 and 5 of Appendix A2 in one, under a smooth process: each component's β and z.

Both endpoints have one prior covariance, so along the eigenvectors of Σ they are two separate
regressions. Each is a draw from the prior, corrected by its misfit to the data. Members who share a
profile count as one cell, with their mean.
"""

import math

import numpy as np
from numpy.random import Generator

from semicomp_core.arrays import Floats, Ints
from semicomp_core.models.bnp.kernels.types import Hyperparameters, Patients, Smooth, State
from semicomp_core.models.kernels.lapack import add_multiple, dot, gram, solve_positive
from semicomp_core.runtime.compiler import inline_kernel, kernel, leaf_kernel

# The cosine and sine that turn the endpoints onto the axes, and the errors' variance along each.
Axes = tuple[float, float, tuple[float, float]]


@kernel
def update_components(
    rng: Generator,
    state: State,
    patients: Patients,
    hyper: Hyperparameters,
    smooth: Smooth,
    counts: Ints,
    kept: bool,
) -> None:
    """The empty ones are drawn only for a sweep that is `kept`."""
    # The sums of a cell's two times, and its patients. The cell's means then replace the sums.
    cells = np.empty((len(counts), len(smooth.features), 3))
    _tally(cells, state, smooth, counts)
    axes = axes_of(state.sigma, hyper.nugget_variance)
    for component in range(len(counts)):
        drawn = state.coefficients[component]
        if kept or counts[component] > 0:
            draw_from_prior(rng, drawn, patients, hyper)
        if counts[component] > 0:
            _condition(rng, drawn, cells[component], patients, hyper, smooth.features, axes)
    _hand_out(cells, state, smooth)


@kernel
def draw_from_prior(
    rng: Generator, drawn: Floats, patients: Patients, hyper: Hyperparameters
) -> None:
    """It is the same along the endpoints and along any other two axes."""
    for axis in range(2):
        for column in range(drawn.shape[1]):
            drawn[axis, column] = _prior_scale(column, patients, hyper) * rng.standard_normal()


@inline_kernel
def _prior_scale(column: int, patients: Patients, hyper: Hyperparameters) -> float:
    return math.sqrt(hyper.coefficient_variance) if column < patients.design.shape[1] else 1.0


@leaf_kernel
def axes_of(sigma: Floats, nugget_variance: float) -> Axes:
    angle = 0.5 * math.atan2(2.0 * sigma[0, 1], sigma[0, 0] - sigma[1, 1])
    middle = 0.5 * (sigma[0, 0] + sigma[1, 1]) + nugget_variance
    radius = math.sqrt(0.25 * (sigma[0, 0] - sigma[1, 1]) ** 2 + sigma[0, 1] ** 2)
    return math.cos(angle), math.sin(angle), (middle + radius, middle - radius)


@inline_kernel
def onto_axes(progression: float, death: float, axes: Axes) -> tuple[float, float]:
    return axes[0] * progression + axes[1] * death, axes[0] * death - axes[1] * progression


@leaf_kernel
def turn_back(drawn: Floats, axes: Axes) -> None:
    """From the axes to the endpoints."""
    for column in range(drawn.shape[1]):
        along, across = drawn[0, column], drawn[1, column]
        drawn[0, column] = axes[0] * along - axes[1] * across
        drawn[1, column] = axes[1] * along + axes[0] * across


@leaf_kernel
def _tally(cells: Floats, state: State, smooth: Smooth, counts: Ints) -> None:
    for component in range(len(counts)):
        for cell in range(cells.shape[1] if counts[component] else 0):
            for part in range(3):
                cells[component, cell, part] = 0.0
    for patient in range(len(state.labels)):
        label, profile = np.uint64(state.labels[patient]), np.uint64(smooth.profile_of[patient])
        cells[label, profile, 0] += state.times[patient, 0]
        cells[label, profile, 1] += state.times[patient, 1]
        cells[label, profile, 2] += 1.0


@leaf_kernel
def _hand_out(cells: Floats, state: State, smooth: Smooth) -> None:
    for patient in range(len(state.labels)):
        label, profile = np.uint64(state.labels[patient]), np.uint64(smooth.profile_of[patient])
        for endpoint in range(2):
            state.fitted[patient, endpoint] = cells[label, profile, endpoint]


@kernel
def _condition(
    rng: Generator,
    drawn: Floats,
    cells: Floats,
    patients: Patients,
    hyper: Hyperparameters,
    features: Floats,
    axes: Axes,
) -> None:
    """Add A'·(A·A' + noise·I)⁻¹·misfit, or the same as (A'·A + noise·I)⁻¹·A'·misfit.

    A has a row for each cell: its features times their prior scales and the root of its count.
    """
    profiles, width = features.shape
    rows, misfits, used = np.empty((profiles, width)), np.empty((2, profiles)), 0
    for profile in range(profiles):
        if cells[profile, 2] > 0:
            weight, own = math.sqrt(cells[profile, 2]), features[profile]
            sums = onto_axes(cells[profile, 0], cells[profile, 1], axes)
            for axis in range(2):
                noise = math.sqrt(axes[2][axis]) * rng.standard_normal()
                misfit = sums[axis] / weight + noise - weight * dot(own, drawn[axis], width)
                misfits[axis, used] = misfit
            for column in range(width):
                rows[used, column] = weight * _prior_scale(column, patients, hyper) * own[column]
            used += 1
    few = used < width
    side = used if few else width
    matrices, shifts = np.empty((2, side, side)), np.empty((1, width))
    gram(rows[:used], matrices[0], few)
    add_noises(matrices, axes[2])
    for axis in range(2):
        shift = shifts[0]
        if few:
            solve_positive(matrices[axis], misfits[axis : axis + 1])
        for column in range(width):
            shift[column] = 0.0
        for row in range(used):
            add_multiple(shift, misfits[axis, row], rows[row], width)
        if not few:
            solve_positive(matrices[axis], shifts)
        for column in range(width):
            drawn[axis, column] += _prior_scale(column, patients, hyper) * shift[column]
    turn_back(drawn, axes)
    for profile in range(profiles):
        for endpoint in range(2 if cells[profile, 2] > 0 else 0):
            cells[profile, endpoint] = dot(features[profile], drawn[endpoint], width)


@leaf_kernel
def add_noises(matrices: Floats, noises: tuple[float, float]) -> None:
    """From the upper triangle in `matrices[0]`, make each axis's with its noise on the diagonal."""
    for row in range(matrices.shape[1]):
        source, target = matrices[0, row][row:], matrices[1, row][row:]
        for index in range(len(source)):
            target[index] = source[index]
        source[0] += noises[0]
        target[0] += noises[1]
