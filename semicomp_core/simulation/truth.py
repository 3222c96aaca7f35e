"""The true curves of a scenario, by quadrature."""

from typing import NamedTuple

import numpy as np
from scipy.special import ndtr, ndtri
from scipy.stats import chi2

from semicomp_core.arrays import Floats
from semicomp_core.estimands.quadrature import integrate_mixtures, marginal_survival
from semicomp_core.estimands.tau import stratum_at
from semicomp_core.models.mixtures import Mixtures
from semicomp_core.simulation import log_normal
from semicomp_core.simulation.illness_death import Hazards, IllnessDeath
from semicomp_core.simulation.log_normal import LogNormal
from semicomp_core.simulation.scenarios import SCENARIOS, TRUE_RHO

_X1_NODES = 40
# The trapezoid rule in log χ² converges geometrically. Beyond these ends lies under 1e-6.
_CHI_SQUARED_NODES = np.exp(np.arange(-9, 3.6, 0.5))
# Times of death, as multiples of the time in question.
_LATER = np.exp(12 * np.linspace(0, 1, 800) ** 2)


class TrueMixtures(NamedTuple):
    """Both arms in the form of one posterior draw, at nodes of x with these shares."""

    control: Mixtures
    treatment: Mixtures
    shares: Floats

    def survival(self, log_times: Floats) -> Floats:
        """Shape (arms, times)."""
        arms = (self.control, self.treatment)
        return np.array([marginal_survival(arm, self.shares, log_times)[0] for arm in arms], float)

    def tau(self, log_times: Floats, rho: float = TRUE_RHO) -> Floats:
        integrals = integrate_mixtures(self.control, self.treatment, self.shares, log_times)
        tau: Floats = stratum_at(integrals, rho).tau[0]
        return tau


class TrueHazards(NamedTuple):
    """It leaves worsening out, which moves no death, nor τ where the arms' hazards are alike."""

    control: Hazards
    treatment: Hazards

    def survival(self, log_times: Floats) -> Floats:
        return np.array([arm.survival(np.exp(log_times)) for arm in self])

    def tau(self, log_times: Floats, rho: float = TRUE_RHO) -> Floats:
        times = np.exp(log_times)
        return np.array([_n(*self[::-1], time, rho) / _n(*self, time, rho) for time in times])


Truth = TrueMixtures | TrueHazards


def _n(own: Hazards, other: Hazards, time: float, rho: float) -> float:
    """N of equation 5."""
    deaths = time * _LATER
    dying = -np.diff(own.progressed_and_alive(np.full_like(deaths, time), deaths))
    scores = -ndtri(own.survival(np.sqrt(deaths[1:] * deaths[:-1])))
    alive = ndtr((rho * scores + ndtri(other.survival(deaths[:1]))) / np.sqrt(1 - rho**2))
    return float(dying @ alive)


def truth_of(scenario: int, unit_scale: bool = False) -> Truth:
    design = SCENARIOS[scenario].read_as(unit_scale)
    if isinstance(design, IllnessDeath):
        return TrueHazards(*design.arms)
    nodes, weights = np.polynomial.legendre.leggauss(_X1_NODES)
    lowest, highest = log_normal.X1.support()
    x1 = lowest + (highest - lowest) * (nodes + 1) / 2
    density = weights * log_normal.X1.pdf(x1)
    shares = np.outer([1 - log_normal.X2_SHARE, log_normal.X2_SHARE], density / density.sum())
    return truth_at(design, np.tile(x1, 2), np.repeat([0.0, 1.0], _X1_NODES), shares.ravel())


def truth_at(design: LogNormal, x1: Floats, x2: Floats, shares: Floats) -> TrueMixtures:
    control, treatment = (_true_arm(design, arm, x1, x2) for arm in (0.0, 1.0))
    return TrueMixtures(control, treatment, shares)


def _true_arm(design: LogNormal, arm: float, x1: Floats, x2: Floats) -> Mixtures:
    means = design.means(arm, x1, x2)[:, None]
    weights, scales = np.ones((1, 1)), np.ones(1)
    if design.t_spread:
        density = _CHI_SQUARED_NODES * chi2.pdf(_CHI_SQUARED_NODES, log_normal.T_DEGREES)
        weights = (density / density.sum())[None]
        scales = design.t_spread / _CHI_SQUARED_NODES
        means = means.repeat(len(scales), axis=1)
    elif design.cured:
        cured = design.cured(arm, x1, x2)
        weights, scales = np.column_stack([1 - cured, cured]), np.ones(2)
        means = np.hstack([means, np.broadcast_to(log_normal.CURED_LOG_TIMES, means.shape)])
    covariances = scales[:, None, None] * log_normal.ERROR_COVARIANCE
    return Mixtures(weights[None], means[None].astype(np.float32), covariances[None])
