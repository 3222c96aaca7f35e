"""Each component's Σ, and the Ψ that they share. A symmetric 2 × 2 matrix is three numbers."""

from numpy.random import Generator

from semicomp_core.arrays import Floats, Ints
from semicomp_core.compiled import inline_kernel, leaf_kernel
from semicomp_core.models.adaptive.kernels.tails import residuals
from semicomp_core.models.adaptive.kernels.types import Hyperparameters, State
from semicomp_core.models.kernels.covariance import draw_inverse_wishart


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
