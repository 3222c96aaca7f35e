"""The true curves of a scenario, by quadrature over its covariates and errors."""

from typing import NamedTuple

import numpy as np
from scipy.stats import chi2

from semicomp_core.arrays import Floats
from semicomp_core.estimands.quadrature import integrate_mixtures, marginal_survival
from semicomp_core.estimands.tau import stratum_at
from semicomp_core.models.mixtures import Mixtures
from semicomp_core.simulation import scenarios

_X1_NODES = 40
# The trapezoid rule in log χ² converges geometrically. Beyond these ends lies under 1e-6.
_CHI_SQUARED_NODES = np.exp(np.arange(-9, 3.6, 0.5))


class Truth(NamedTuple):
    """Both arms in the form of one posterior draw, at nodes of x with these shares."""

    control: Mixtures
    treatment: Mixtures
    shares: Floats

    def survival(self, log_times: Floats) -> Floats:
        """Shape (arms, times)."""
        arms = (self.control, self.treatment)
        return np.array([marginal_survival(arm, self.shares, log_times)[0] for arm in arms], float)

    def tau(self, log_times: Floats, rho: float = scenarios.TRUE_RHO) -> Floats:
        integrals = integrate_mixtures(self.control, self.treatment, self.shares, log_times)
        tau: Floats = stratum_at(integrals, rho).tau[0]
        return tau


def true_mixtures(scenario: int, unit_scale: bool = False) -> Truth:
    nodes, weights = np.polynomial.legendre.leggauss(_X1_NODES)
    lowest, highest = scenarios.X1.support()
    x1 = lowest + (highest - lowest) * (nodes + 1) / 2
    density = weights * scenarios.X1.pdf(x1)
    shares = np.outer([1 - scenarios.X2_SHARE, scenarios.X2_SHARE], density / density.sum())
    x1, x2 = np.tile(x1, 2), np.repeat([0.0, 1.0], _X1_NODES)
    return truth_at(scenario, x1, x2, shares.ravel(), unit_scale)


def truth_at(scenario: int, x1: Floats, x2: Floats, shares: Floats, unit_scale: bool) -> Truth:
    control, treatment = (_true_arm(scenario, arm, x1, x2, unit_scale) for arm in (0.0, 1.0))
    return Truth(control, treatment, shares)


def _true_arm(scenario: int, arm: float, x1: Floats, x2: Floats, unit_scale: bool) -> Mixtures:
    means = scenarios.mean_log_times(scenario, arm, x1, x2)[:, None]
    weights, scales = np.ones((1, 1)), np.ones(1)
    if scenario == scenarios.HEAVY_TAILED:
        density = _CHI_SQUARED_NODES * chi2.pdf(_CHI_SQUARED_NODES, scenarios.T_DEGREES)
        weights = (density / density.sum())[None]
        scales = scenarios.t_spread(unit_scale) / _CHI_SQUARED_NODES
        means = means.repeat(len(scales), axis=1)
    elif scenario == scenarios.CURED:
        cured = scenarios.cured_share(arm, x1, x2)
        weights, scales = np.column_stack([1 - cured, cured]), np.ones(2)
        means = np.hstack([means, np.broadcast_to(scenarios.CURED_LOG_TIMES, means.shape)])
    covariances = scales[:, None, None] * scenarios.ERROR_COVARIANCE
    return Mixtures(weights[None], means[None].astype(np.float32), covariances[None])
