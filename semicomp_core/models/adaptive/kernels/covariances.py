"""Each component's spread: its Σ, and the Ψ that all share.

A symmetric 2 × 2 matrix is three numbers.
"""

import math

from numpy.random import Generator

from semicomp_core.arrays import Floats, Ints
from semicomp_core.models.adaptive.kernels.types import WIDTHS, Hyperparameters, State
from semicomp_core.models.kernels.distributions import draw_inverse_wishart
from semicomp_core.runtime.compiler import inline_kernel, leaf_kernel

Symmetric = tuple[float, float, float]
_PSI_STEPS = 12


@leaf_kernel
def update_covariances(
    rng: Generator, state: State, hyper: Hyperparameters, members: Ints, counts: Ints
) -> None:
    """Ψ given the occupied components alone, then every Σ."""
    df = left = cross = right = 0.0
    for component, count in enumerate(counts):
        if count > 0:
            sigma = state.sigmas[component]
            one, between, two = invert(sigma[0, 0], sigma[0, 1], sigma[1, 1])
            left, cross, right = left + one, cross + between, right + two
            df += hyper.covariance_df
    psi = state.psi
    _move_psi(rng, psi, hyper, df, (left, cross, right))
    for component, count in enumerate(counts):
        left, cross, right = psi[0, 0], psi[0, 1], psi[1, 1]
        for patient in members[component, :count]:
            first, second = residuals(state, patient)
            weight = 1.0 / WIDTHS[state.rungs[patient]]
            left += weight * first**2
            cross += weight * first * second
            right += weight * second**2
        df = hyper.covariance_df + count
        _set(state.sigmas[component], draw_inverse_wishart(rng, df, left, cross, right))


@leaf_kernel
def _move_psi(
    rng: Generator, psi: Floats, hyper: Hyperparameters, df: float, precision: Symmetric
) -> None:
    """Metropolis steps on the Cholesky factor of what Ψ has above its floor.

    `df` and `precision` sum the components' degrees of freedom and their Σ⁻¹.
    """
    first = math.sqrt(psi[0, 0] - hyper.psi_floor)
    shear = psi[0, 1] / first
    now = first, shear, math.sqrt(psi[1, 1] - hyper.psi_floor - shear**2)
    fit = _psi_density(now, hyper, df, precision)
    for _ in range(_PSI_STEPS):
        step = 2 * rng.random() / math.sqrt(hyper.psi_df + 0.5 * df)
        new = (
            now[0] * math.exp(step * rng.standard_normal()),
            now[1] + step * math.sqrt(hyper.psi_mean) * rng.standard_normal(),
            now[2] * math.exp(step * rng.standard_normal()),
        )
        new_fit = _psi_density(new, hyper, df, precision)
        if new_fit - fit > -rng.standard_exponential():
            now, fit = new, new_fit
    _set(psi, _psi_of(now, hyper))


@inline_kernel
def _psi_of(root: Symmetric, hyper: Hyperparameters) -> Symmetric:
    first, shear, second = root
    return first**2 + hyper.psi_floor, first * shear, shear**2 + second**2 + hyper.psi_floor


@inline_kernel
def _psi_density(root: Symmetric, hyper: Hyperparameters, df: float, precision: Symmetric) -> float:
    """In the logarithms of the factor's diagonal. Its prior is Bartlett's form of the Wishart."""
    (first, shear, second), (left, cross, right) = root, _psi_of(root, hyper)
    prior = hyper.psi_df * math.log(first) + (hyper.psi_df - 1) * math.log(second)
    prior -= 0.5 * hyper.psi_df / hyper.psi_mean * (first**2 + shear**2 + second**2)
    trace = left * precision[0] + 2 * cross * precision[1] + right * precision[2]
    return prior + 0.5 * (df * math.log(left * right - cross**2) - trace)


@inline_kernel
def invert(left: float, cross: float, right: float) -> tuple[float, float, float]:
    determinant = left * right - cross**2
    return right / determinant, -cross / determinant, left / determinant


@inline_kernel
def _set(matrix: Floats, entries: tuple[float, float, float]) -> None:
    matrix[0, 0], matrix[0, 1], matrix[1, 1] = entries
    matrix[1, 0] = matrix[0, 1]


@inline_kernel
def residuals(state: State, patient: int) -> tuple[float, float]:
    label, times = state.labels[patient], state.times
    return (
        times[patient, 0] - state.levels[label, 0] - state.trend[0, patient],
        times[patient, 1] - state.levels[label, 1] - state.trend[1, patient],
    )
