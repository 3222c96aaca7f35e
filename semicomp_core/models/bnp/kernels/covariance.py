"""Step 3 of Appendix A2: Σ, and the patients' nuggets that make it conjugate."""

import math

from numpy.random import Generator

from semicomp_core.arrays import Floats
from semicomp_core.models.bnp.kernels.types import Hyperparameters, State
from semicomp_core.models.kernels.distributions import draw_inverse_wishart
from semicomp_core.runtime.compiler import inline_kernel, kernel

# Two standard deviations, their correlation, and √(1 − correlation²).
Spread = tuple[float, float, float, float]


@inline_kernel
def spread_of(sigma: Floats, variance: float) -> Spread:
    """That of Σ + variance·I."""
    first, second = math.sqrt(sigma[0, 0] + variance), math.sqrt(sigma[1, 1] + variance)
    correlation = sigma[0, 1] / (first * second)
    return first, second, correlation, math.sqrt(1.0 - correlation**2)


@kernel
def update_covariance(rng: Generator, state: State, hyper: Hyperparameters) -> None:
    """Draw the errors, which are the residuals less the nuggets, and then Σ given their scatter.

    An error is normal given its residual r, with mean G·r and covariance ε²·G, for
    G = Σ·(Σ + ε²·I)⁻¹. No rotation of the patients changes the scatter. So two stand for all the
    residuals, and two more for the noise of the rest, by Bartlett's decomposition.
    """
    left = cross = right = 0.0
    for patient in range(len(state.labels)):
        first = state.times[patient, 0] - state.fitted[patient, 0]
        second = state.times[patient, 1] - state.fitted[patient, 1]
        left, cross, right = left + first**2, cross + first * second, right + second**2
    root, rest = math.sqrt(left), len(state.labels) - 2.0
    residuals = (root, cross / root), (0.0, math.sqrt(abs(right - cross**2 / left)))

    sigma, nugget = state.sigma, hyper.nugget_variance
    shrink = nugget / ((sigma[0, 0] + nugget) * (sigma[1, 1] + nugget) - sigma[0, 1] ** 2)
    one, between = 1.0 - shrink * (sigma[1, 1] + nugget), shrink * sigma[0, 1]
    two = 1.0 - shrink * (sigma[0, 0] + nugget)
    scale, unexplained = math.sqrt(nugget * one), math.sqrt(nugget * abs(two - between**2 / one))

    left, cross, right = hyper.psi[0, 0], hyper.psi[0, 1], hyper.psi[1, 1]
    for row in range(4 if rest > 0 else 2):
        first, second = residuals[row] if row < 2 else (0.0, 0.0)
        along, across = rng.standard_normal(), rng.standard_normal()
        if row >= 2:
            length = math.sqrt(2.0 * rng.standard_gamma(0.5 * (rest + 2 - row)))
            along, across = (length, across) if row == 2 else (0.0, length)
        error = one * first + between * second + scale * along
        other = between * (first + scale * along / one) + two * second + unexplained * across
        left, cross, right = left + error**2, cross + error * other, right + other**2
    df = hyper.covariance_df + len(state.labels)
    sigma[0, 0], sigma[0, 1], sigma[1, 1] = draw_inverse_wishart(rng, df, left, cross, right)
    sigma[1, 0] = sigma[0, 1]
