"""Each patient's component, censored times and rung, and the weight of the tails."""

import math

import numpy as np
from numpy.random import Generator

from semicomp_core.arrays import Floats
from semicomp_core.compiled import inline_kernel, kernel, leaf_kernel
from semicomp_core.models.adaptive.kernels.types import Hyperparameters, Patients, State
from semicomp_core.models.adaptive.kernels.weights import fill_tilt
from semicomp_core.models.kernels.imputation import (
    COLUMNS,
    CORRELATION,
    LOG_WEIGHT,
    MEAN,
    ROOT,
    SCALE,
    impute,
)


@kernel
def update_labels(rng: Generator, state: State, patients: Patients, hyper: Hyperparameters) -> None:
    """Draw the component and the censored times together, given the rung."""
    components, count = len(state.levels), len(state.labels)
    options, scales = np.empty((components, COLUMNS)), np.empty((components, 2))
    tilted = np.empty((components, count))
    for component in range(components):
        fill_tilt(patients, state.tilts[component], tilted[component])
        sigma = state.sigmas[component]
        scales[component, 0], scales[component, 1] = math.sqrt(sigma[0, 0]), math.sqrt(sigma[1, 1])
        correlation = sigma[0, 1] / (scales[component, 0] * scales[component, 1])
        options[component, CORRELATION] = correlation
        options[component, ROOT] = math.sqrt(1.0 - correlation**2)
    for patient in range(count):
        stretch = math.sqrt(hyper.widths[state.rungs[patient]])
        for row in range(components):
            options[row, LOG_WEIGHT] = state.log_weights[row] + tilted[row, patient]
            for endpoint in range(2):
                mean = state.levels[row, endpoint] + state.trend[endpoint, patient]
                options[row, MEAN + endpoint] = mean
                options[row, SCALE + endpoint] = stretch * scales[row, endpoint]
        limits, observed = patients.limits[patient], patients.observed[patient]
        times = state.times[patient]
        state.labels[patient] = impute(rng, options, components, limits, observed, times)


@kernel
def update_rungs(rng: Generator, state: State, hyper: Hyperparameters) -> None:
    """Draw the tail with all rungs summed out, and then each rung."""
    tails, rungs = hyper.rung_shares.shape
    count, widest = len(state.labels), hyper.widths[-1]
    densities, odds = np.empty((count, rungs)), np.empty(tails)
    for patient in range(count):
        distance = _squared_distance(state, patient)
        for rung, width in enumerate(hyper.widths):
            densities[patient, rung] = math.exp(0.5 * distance * (1 / widest - 1 / width)) / width
    largest = -math.inf
    for tail in range(tails):
        total, product = math.log(hyper.tail_prior[tail]), 1.0
        for patient in range(count):
            density = 0.0
            for rung in range(rungs):
                density += hyper.rung_shares[tail, rung] * densities[patient, rung]
            product *= density
            if product < 1e-100:  # Logarithms are dear, so one serves many patients.
                total, product = total + math.log(product), 1.0
        odds[tail] = total + math.log(product)
        largest = max(largest, odds[tail])
    for tail in range(tails):
        odds[tail] = math.exp(odds[tail] - largest)
    state.tail[0] = _choose(rng, odds)
    for patient in range(count):
        for rung in range(rungs):
            densities[patient, rung] *= hyper.rung_shares[state.tail[0], rung]
        state.rungs[patient] = _choose(rng, densities[patient])


@inline_kernel
def residuals(state: State, patient: int) -> tuple[float, float]:
    label, times = state.labels[patient], state.times
    return (
        times[patient, 0] - state.levels[label, 0] - state.trend[0, patient],
        times[patient, 1] - state.levels[label, 1] - state.trend[1, patient],
    )


@inline_kernel
def _squared_distance(state: State, patient: int) -> float:
    first, second = residuals(state, patient)
    label, sigmas = state.labels[patient], state.sigmas
    left, cross, right = sigmas[label, 0, 0], sigmas[label, 0, 1], sigmas[label, 1, 1]
    form: float = right * first**2 - 2 * cross * first * second + left * second**2
    determinant: float = left * right - cross**2
    return form / determinant


@leaf_kernel
def _choose(rng: Generator, odds: Floats) -> int:
    total, last = 0.0, 0
    for index, value in enumerate(odds):
        total += value
        last = index if value > 0.0 else last
    left = total * rng.random()
    for index in range(last):
        left -= odds[index]
        if left < 0.0:
            return index
    return last
