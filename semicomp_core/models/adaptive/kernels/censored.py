"""Move a component whose times are mostly censored, with those times integrated out.

Given its imputed times a component can hardly move, and they follow it: the cured would drift for
thousands of sweeps. So one endpoint's regression on the other takes Metropolis steps on the
censored likelihood, and its times are imputed again.
"""

import math

from numpy.random import Generator

from semicomp_core.arrays import Ints
from semicomp_core.models.adaptive.kernels.types import WIDTHS, Hyperparameters, Patients, State
from semicomp_core.models.kernels.distributions import draw_above, upper_tail
from semicomp_core.runtime.compiler import inline_kernel, leaf_kernel

# The level, the slope on the other endpoint's residual, and the variance left.
Regression = tuple[float, float, float]
_STEPS = 2


@leaf_kernel
def move_component(
    rng: Generator,
    state: State,
    patients: Patients,
    hyper: Hyperparameters,
    members: Ints,
    component: int,
    endpoint: int,
) -> None:
    seen, other = 0, 1 - endpoint
    for patient in members:
        seen += patients.observed[patient, endpoint]
    if 2 * seen >= len(members):
        return
    sigma, psi = state.sigmas[component], state.psi
    slope = sigma[0, 1] / sigma[other, other]
    now = state.levels[component, endpoint], slope, sigma[endpoint, endpoint] - slope * sigma[0, 1]
    fit = _log_likelihood(state, patients, hyper, members, endpoint, now)
    # Under the inverse Wishart the variance is inverse gamma, and the slope normal given it.
    prior_slope = psi[0, 1] / psi[other, other]
    rate = 0.5 * (psi[endpoint, endpoint] - prior_slope * psi[0, 1])
    for _ in range(_STEPS):
        # The level's and the slope's steps keep their prior, which so drops out of the ratio.
        step = min(1.0, 2.0 * rng.random() / math.sqrt(1.0 + 4.0 * seen))
        kept, jump = math.sqrt(1.0 - step**2), step * rng.standard_normal()
        variance = now[2] * math.exp(jump)
        slope = prior_slope + kept * (now[1] - prior_slope) * math.exp(0.5 * jump)
        slope += step * math.sqrt(variance / psi[other, other]) * rng.standard_normal()
        level = kept * now[0] + step * hyper.level_sd * rng.standard_normal()
        new_fit = _log_likelihood(
            state, patients, hyper, members, endpoint, (level, slope, variance)
        )
        log_prior_ratio = -0.5 * hyper.covariance_df * jump + rate * (1 / now[2] - 1 / variance)
        if new_fit - fit + log_prior_ratio > -rng.standard_exponential():
            now, fit = (level, slope, variance), new_fit
    state.levels[component, endpoint] = now[0]
    sigma[0, 1] = sigma[1, 0] = now[1] * sigma[other, other]
    sigma[endpoint, endpoint] = now[2] + now[1] * sigma[0, 1]
    for patient in members:
        if not patients.observed[patient, endpoint]:
            mean, scale = _conditional(state, hyper, patient, endpoint, now)
            score = (patients.limits[patient, endpoint] - mean) / scale
            state.times[patient, endpoint] = mean + scale * draw_above(rng, score)


@leaf_kernel
def _log_likelihood(
    state: State,
    patients: Patients,
    hyper: Hyperparameters,
    members: Ints,
    endpoint: int,
    regression: Regression,
) -> float:
    total, product = 0.0, 1.0
    for patient in members:
        mean, scale = _conditional(state, hyper, patient, endpoint, regression)
        # A progression that was found at a scan is held at its imputed time.
        seen = patients.observed[patient, endpoint]
        score = ((state.times if seen else patients.limits)[patient, endpoint] - mean) / scale
        factor, exponent = (1.0 / scale, -0.5 * score**2) if seen else upper_tail(score)
        total, product = total + exponent, product * factor
        if not 1e-50 < product < 1e50:  # Logarithms are dear, so one serves many patients.
            total, product = total + math.log(product), 1.0
    return total + math.log(product)


@inline_kernel
def _conditional(
    state: State, hyper: Hyperparameters, patient: int, endpoint: int, regression: Regression
) -> tuple[float, float]:
    """The mean and standard deviation of one of a patient's times, given the other."""
    level, slope, variance = regression
    other = 1 - endpoint
    residual = state.times[patient, other] - state.trend[other, patient]
    residual -= state.levels[state.labels[patient], other]
    mean = level + state.trend[endpoint, patient] + slope * residual
    return mean, math.sqrt(variance * WIDTHS[state.rungs[patient]])
