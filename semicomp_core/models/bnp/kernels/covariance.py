"""Step 3 of Appendix A2: Σ, and the patients' nuggets that make it conjugate."""

import math

from numpy.random import Generator

from semicomp_core.models.bnp.kernels.types import Hyperparameters, State
from semicomp_core.models.kernels.distributions import draw_inverse_wishart
from semicomp_core.runtime.compiler import inline_kernel, leaf_kernel


@inline_kernel
def draw_nugget(
    rng: Generator, state: State, variance: float, first: float, second: float
) -> tuple[float, float]:
    """A term with prior N(0, variance·I), given that it and an N(0, Σ) error sum to a residual."""
    sigma, scale = state.sigma, math.sqrt(variance)
    one, two = scale * rng.standard_normal(), scale * rng.standard_normal()
    shared, root = rng.standard_normal(), math.sqrt(sigma[0, 0])
    slope = sigma[0, 1] / root
    first -= one + root * shared
    second -= two + slope * shared + math.sqrt(sigma[1, 1] - slope**2) * rng.standard_normal()
    left, right = sigma[0, 0] + variance, sigma[1, 1] + variance
    gain = variance / (left * right - sigma[0, 1] ** 2)
    return (
        one + gain * (right * first - sigma[0, 1] * second),
        two + gain * (left * second - sigma[0, 1] * first),
    )


@leaf_kernel
def update_covariance(rng: Generator, state: State, hyper: Hyperparameters) -> None:
    """Draw the nuggets and then Σ from its inverse Wishart. The nuggets are not kept."""
    left, cross, right = hyper.psi[0, 0], hyper.psi[0, 1], hyper.psi[1, 1]
    for patient, label in enumerate(state.labels):
        first, second = residual(state, patient, label)
        one, two = draw_nugget(rng, state, hyper.nugget_variance, first, second)
        left += (first - one) ** 2
        cross += (first - one) * (second - two)
        right += (second - two) ** 2
    df = hyper.covariance_df + len(state.labels)
    sigma = state.sigma
    sigma[0, 0], sigma[0, 1], sigma[1, 1] = draw_inverse_wishart(rng, df, left, cross, right)
    sigma[1, 0] = sigma[0, 1]


@inline_kernel
def residual(state: State, patient: int, component: int) -> tuple[float, float]:
    linear, curved, times = state.linear, state.curved, state.times
    return (
        times[patient, 0] - linear[component, 0, patient] - curved[component, 0, patient],
        times[patient, 1] - linear[component, 1, patient] - curved[component, 1, patient],
    )
