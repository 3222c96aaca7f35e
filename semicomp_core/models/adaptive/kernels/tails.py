"""Each component's tails: normal, or like a t distribution's, and then its patients' rungs."""

import math

import numpy as np
from numpy.random import Generator

from semicomp_core.arrays import Floats, Ints
from semicomp_core.models.adaptive.kernels.covariances import residuals
from semicomp_core.models.adaptive.kernels.types import (
    NORMAL_RUNG,
    RUNGS,
    WIDTHS,
    Hyperparameters,
    State,
)
from semicomp_core.runtime.compiler import inline_kernel, kernel, leaf_kernel

# A t distribution's inverse gamma on the ladder of widths, by the trapezoid rule in log width,
# gives each rung a share in proportion to exp(−degrees·this).
RUNG_COSTS = 0.5 * (1 / WIDTHS + np.log(WIDTHS) - 1)


@leaf_kernel
def fill_log_shares(degrees: float, log_shares: Floats) -> None:
    """The logarithm of the share of patients on each rung."""
    total = 0.0
    for rung in range(RUNGS):
        log_shares[rung] = 0.0 if rung == NORMAL_RUNG else -degrees * RUNG_COSTS[rung]
        total += math.exp(log_shares[rung])
    for rung in range(RUNGS):
        log_shares[rung] -= math.log(total)


@kernel
def update_tail(
    rng: Generator, state: State, hyper: Hyperparameters, members: Ints, component: int
) -> None:
    """Propose tails from the prior, with the members' rungs summed out. Then draw each rung."""
    proposal, now = math.inf, state.degrees[component]
    # Half of all proposals are heavy, whatever their prior chance.
    if rng.random() < 0.5:
        proposal = math.exp(hyper.log_degrees_mean + hyper.log_degrees_sd * rng.standard_normal())
    if proposal == now:
        return
    densities, shares = np.empty((len(members), RUNGS)), np.empty(RUNGS)
    for index, patient in enumerate(members):
        distance = _squared_distance(state, patient)
        for rung, width in enumerate(WIDTHS):
            densities[index, rung] = math.exp(0.5 * distance * (1 / WIDTHS[-1] - 1 / width)) / width
    gain = _log_fit(proposal, hyper, densities, shares) - _log_fit(now, hyper, densities, shares)
    if gain > -rng.standard_exponential():
        state.degrees[component] = proposal
        _fill_shares(proposal, shares)
    for index, patient in enumerate(members):
        for rung in range(RUNGS):
            densities[index, rung] *= shares[rung]
        state.rungs[patient] = choose(rng, densities[index])


@inline_kernel
def _fill_shares(degrees: float, shares: Floats) -> None:
    fill_log_shares(degrees, shares)
    for rung in range(RUNGS):
        shares[rung] = math.exp(shares[rung])


@leaf_kernel
def _log_fit(degrees: float, hyper: Hyperparameters, densities: Floats, shares: Floats) -> float:
    """The log likelihood, and the prior chance of tails of this kind. Fills in `shares`."""
    _fill_shares(degrees, shares)
    total, product = 0.0, 1 - hyper.heavy_chance if math.isinf(degrees) else hyper.heavy_chance
    for index in range(len(densities)):
        density = 0.0
        for rung in range(RUNGS):
            density += shares[rung] * densities[index, rung]
        product *= density
        if not 1e-100 < product < 1e100:  # Logarithms are dear, so one serves many patients.
            total, product = total + math.log(product), 1.0
    return total + math.log(product)


@inline_kernel
def _squared_distance(state: State, patient: int) -> float:
    first, second = residuals(state, patient)
    label, sigmas = state.labels[patient], state.sigmas
    left, cross, right = sigmas[label, 0, 0], sigmas[label, 0, 1], sigmas[label, 1, 1]
    form: float = right * first**2 - 2 * cross * first * second + left * second**2
    determinant: float = left * right - cross**2
    return form / determinant


@leaf_kernel
def choose(rng: Generator, odds: np.ndarray) -> int:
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
