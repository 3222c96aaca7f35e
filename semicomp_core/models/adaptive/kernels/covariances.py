"""Each component's spread: its Σ, the Ψ that all share, its tails and its patients' rungs.

A symmetric 2 × 2 matrix is three numbers.
"""

import math

import numpy as np
from numpy.random import Generator

from semicomp_core.arrays import Floats, Ints
from semicomp_core.models.adaptive.kernels.types import Hyperparameters, State
from semicomp_core.models.kernels.distributions import draw_inverse_wishart
from semicomp_core.runtime.compiler import inline_kernel, kernel, leaf_kernel


@leaf_kernel
def update_covariances(
    rng: Generator, state: State, hyper: Hyperparameters, members: Ints, counts: Ints
) -> None:
    """Ψ given the occupied components alone, then every Σ."""
    df, left, cross = hyper.psi_df, hyper.psi_df / hyper.psi_mean, 0.0
    right = left
    for component, count in enumerate(counts):
        if count > 0:
            sigma = state.sigmas[component]
            one, between, two = invert(sigma[0, 0], sigma[0, 1], sigma[1, 1])
            left, cross, right = left + one, cross + between, right + two
            df += hyper.covariance_df
    psi = state.psi
    _set(psi, invert(*draw_inverse_wishart(rng, df, left, cross, right)))
    for component, count in enumerate(counts):
        left, cross, right = psi[0, 0], psi[0, 1], psi[1, 1]
        for patient in members[component, :count]:
            first, second = residuals(state, patient)
            weight = 1.0 / hyper.widths[state.rungs[patient]]
            left += weight * first**2
            cross += weight * first * second
            right += weight * second**2
        df = hyper.covariance_df + count
        _set(state.sigmas[component], draw_inverse_wishart(rng, df, left, cross, right))


@inline_kernel
def invert(left: float, cross: float, right: float) -> tuple[float, float, float]:
    determinant = left * right - cross**2
    return right / determinant, -cross / determinant, left / determinant


@inline_kernel
def _set(matrix: Floats, entries: tuple[float, float, float]) -> None:
    matrix[0, 0], matrix[0, 1], matrix[1, 1] = entries
    matrix[1, 0] = matrix[0, 1]


@kernel
def update_tail(
    rng: Generator, state: State, hyper: Hyperparameters, members: Ints, component: int
) -> None:
    """Draw the tail with the members' rungs summed out, and then each rung."""
    (tails, rungs), widest = hyper.rung_shares.shape, hyper.widths[-1]
    densities, odds = np.empty((len(members), rungs)), np.empty(tails)
    for index, patient in enumerate(members):
        distance = _squared_distance(state, patient)
        for rung, width in enumerate(hyper.widths):
            densities[index, rung] = math.exp(0.5 * distance * (1 / widest - 1 / width)) / width
    largest = -math.inf
    for tail in range(tails):
        total, product = math.log(hyper.tail_prior[tail]), 1.0
        for index in range(len(members)):
            density = 0.0
            for rung in range(rungs):
                density += hyper.rung_shares[tail, rung] * densities[index, rung]
            product *= density
            if not 1e-100 < product < 1e100:  # Logarithms are dear, so one serves many patients.
                total, product = total + math.log(product), 1.0
        odds[tail] = total + math.log(product)
        largest = max(largest, odds[tail])
    for tail in range(tails):
        odds[tail] = math.exp(odds[tail] - largest)
    tail = state.tails[component] = _choose(rng, odds)
    for index, patient in enumerate(members):
        for rung in range(rungs):
            densities[index, rung] *= hyper.rung_shares[tail, rung]
        state.rungs[patient] = _choose(rng, densities[index])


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
