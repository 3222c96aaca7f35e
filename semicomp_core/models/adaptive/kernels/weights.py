"""The weights w_h(x) ∝ g_h·exp(x'c_h), given the labels.

An exponential clock for each patient, with rate Σ_h g_h·exp(x'c_h), removes the denominator. Each
component is then a Poisson regression of its own, in which g_h is conjugate.
"""

import math

import numpy as np
from numpy.random import Generator

from semicomp_core.arrays import Floats, Ints
from semicomp_core.models.adaptive.kernels.types import Hyperparameters, Patients, State
from semicomp_core.models.kernels.lapack import add_multiple, dot
from semicomp_core.runtime.compiler import inline_kernel, kernel, leaf_kernel

# An empty component's tilt matters little, and is as dear to move as any.
_CHANCE_IF_EMPTY = 0.25


@kernel
def update_weights(
    rng: Generator, state: State, patients: Patients, hyper: Hyperparameters, counts: Ints
) -> None:
    (components, columns), count = state.tilts.shape, len(state.labels)
    _update_unseen_tilts(rng, state, hyper)
    pulls, clocks = np.empty((components, count)), np.zeros(count)
    for component in range(components):
        _fill_pull(patients, state.tilts[component], pulls[component])
        add_multiple(clocks, math.exp(state.log_weights[component]), pulls[component], count)
    for patient in range(count):
        clocks[patient] = rng.standard_exponential() / clocks[patient]
    # The weights are held normalized. Their total is independent of them, and is drawn afresh.
    total = rng.standard_gamma(components * hyper.weight_shape)
    scratch, largest = np.empty((4, columns)), -math.inf
    for component in range(components):
        shape, pull = hyper.weight_shape + counts[component], pulls[component]
        rate = total + dot(clocks, pull, count)
        if columns > 0 and (counts[component] > 0 or rng.random() < _CHANCE_IF_EMPTY):
            rate = _move_tilt(rng, state, patients, component, shape, total, clocks, pull, scratch)
        # So small a shape underflows, unless it is drawn on the log scale.
        log_gamma = math.log(rng.standard_gamma(shape + 1.0)) - rng.standard_exponential() / shape
        state.log_weights[component] = log_gamma - math.log(rate)
        largest = max(largest, state.log_weights[component])
    whole = 0.0
    for component in range(components):
        whole += math.exp(state.log_weights[component] - largest)
    for component in range(components):
        state.log_weights[component] -= largest + math.log(whole)


@leaf_kernel
def fill_tilt(patients: Patients, tilt: Floats, result: Floats) -> None:
    """x'c for each patient."""
    for patient in range(len(result)):
        result[patient] = 0.0
    for column, value in enumerate(tilt):
        add_multiple(result, value, patients.features[column], len(result))


@leaf_kernel
def _fill_pull(patients: Patients, tilt: Floats, result: Floats) -> None:
    fill_tilt(patients, tilt, result)
    for patient in range(len(result)):
        result[patient] = exponential(result[patient])


@inline_kernel
def exponential(power: float) -> float:
    """exp to eleven digits up to ±100. Unlike `math.exp`, it lets a loop use the vector units."""
    x, value = (power if power > -500.0 else -500.0) / 1024, 1.0
    for order in range(8, 0, -1):
        value = 1.0 + value * x * (1 / order)
    for _ in range(10):
        value *= value
    return value


@leaf_kernel
def _update_unseen_tilts(rng: Generator, state: State, hyper: Hyperparameters) -> None:
    """The tilts' variance, and their mean over components, on which no weight depends."""
    components, columns = state.tilts.shape
    squares = 0.0
    for column in range(columns):
        mean = 0.0
        for component in range(components):
            mean += state.tilts[component, column] / components
        for component in range(components):
            state.tilts[component, column] -= mean
            squares += state.tilts[component, column] ** 2
    shape = hyper.tilt_shape + 0.5 * (components - 1) * columns
    state.tilt_variance[0] = (hyper.tilt_rate + 0.5 * squares) / rng.standard_gamma(shape)
    for column in range(columns):
        mean = math.sqrt(state.tilt_variance[0] / components) * rng.standard_normal()
        for component in range(components):
            state.tilts[component, column] += mean


@leaf_kernel
def _move_tilt(
    rng: Generator,
    state: State,
    patients: Patients,
    component: int,
    shape: float,
    total: float,
    clocks: Floats,
    pull: Floats,
    scratch: Floats,
) -> float:
    """A Langevin step on c_h with g_h integrated out. Returns the rate of g_h's gamma."""
    tilt, variance = state.tilts[component], state.tilt_variance[0]
    sums, proposal, forth, back = scratch[0], scratch[1], scratch[2], scratch[3]
    for column in range(len(tilt)):
        own = 0.0
        for patient in range(len(clocks)):
            own += patients.features[column, patient] * (state.labels[patient] == component)
        sums[column] = own
    for patient in range(len(pull)):
        pull[patient] *= clocks[patient]
    before, rate = _log_density(patients, tilt, variance, sums, shape, total, pull, forth)
    # A random step size suits both a posterior that is nearly normal and one that is not.
    step = rng.random()
    spread, log_ratio = step * (2.0 - step), 0.0
    for column in range(len(tilt)):
        precision = shape * patients.variances[column] + 1.0 / variance
        noise = rng.standard_normal()
        proposal[column] = tilt[column] + step * forth[column] / precision
        proposal[column] += math.sqrt(spread / precision) * noise
        log_ratio += 0.5 * noise**2
    _fill_pull(patients, proposal, pull)
    for patient in range(len(pull)):
        pull[patient] *= clocks[patient]
    after, new_rate = _log_density(patients, proposal, variance, sums, shape, total, pull, back)
    for column in range(len(tilt)):
        precision = shape * patients.variances[column] + 1.0 / variance
        gap = tilt[column] - proposal[column] - step * back[column] / precision
        log_ratio -= 0.5 * gap**2 * precision / spread
    if not after - before + log_ratio > -rng.standard_exponential():
        return rate
    for column in range(len(tilt)):
        tilt[column] = proposal[column]
    return new_rate


@inline_kernel
def _log_density(
    patients: Patients,
    tilt: Floats,
    variance: float,
    sums: Floats,
    shape: float,
    total: float,
    exposures: Floats,
    gradient: Floats,
) -> tuple[float, float]:
    """Σ_{i∈h} x'c − shape·log(rate) − |c|² / 2σ², and the rate. Fills in the gradient."""
    rate = total
    for patient in range(len(exposures)):
        rate += exposures[patient]
    value = -shape * math.log(rate)
    for column, entry in enumerate(tilt):
        expected = shape / rate * dot(patients.features[column], exposures, len(exposures))
        gradient[column] = sums[column] - expected - entry / variance
        value += entry * (sums[column] - 0.5 * entry / variance)
    return value, rate
