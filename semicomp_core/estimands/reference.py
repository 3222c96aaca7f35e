"""Equation 5 as it is printed, for one draw. It is slow: the fast path is tested against it."""

import numpy as np
from scipy.special import ndtri
from scipy.stats import norm

from semicomp_core.arrays import Floats
from semicomp_core.models.mixtures import Mixtures

_STEPS = 20_000


def reference_tau(
    arms: tuple[Mixtures, Mixtures], shares: Floats, u: float, rho: float, draw: int = 0
) -> float:
    """τ(u) = N₁(u) / N₀(u), for a log time u and −1 < ρ < 1. `shares` is K(x), by profile."""
    totals = np.zeros(2)
    for x, share in enumerate(shares):
        control, treatment = (_Patient(arm, draw, x) for arm in arms)
        totals += share * np.array([_n(control, treatment, u, rho), _n(treatment, control, u, rho)])
    return float(totals[1] / totals[0])


class _Patient:
    """The normal mixture of log progression time P and log death time D, in one arm at one x."""

    def __init__(self, arm: Mixtures, draw: int, x: int) -> None:
        self.weights = np.broadcast_to(arm.weights, arm.means.shape[:-1])[draw, x]
        self.mean_p, self.mean_d = arm.means[draw, x].astype(float).T
        (self.var_p, self.cov), (_, self.var_d) = arm.covariances[draw].transpose(1, 2, 0)

    def score(self, t: Floats) -> Floats:
        """q(t) = Φ⁻¹(G(t)), where G is the distribution function of D."""
        dead = norm.cdf(t[:, None], self.mean_d, np.sqrt(self.var_d)) @ self.weights
        return np.asarray(ndtri(np.clip(dead, 1e-300, 1 - 1e-16)))

    def progressed(self, u: float, t: Floats) -> Floats:
        """V(u | t) dG(t) / dt: the density of death at t, times Pr[P < u | D = t]."""
        slope = self.cov / self.var_d
        mean = self.mean_p + slope * (t[:, None] - self.mean_d)
        chance = norm.cdf(u, mean, np.sqrt(self.var_p - slope * self.cov))
        density = norm.pdf(t[:, None], self.mean_d, np.sqrt(self.var_d))
        return np.asarray((chance * density) @ self.weights)


def _n(own: _Patient, other: _Patient, u: float, rho: float) -> float:
    """N(u) = ∫_{t ≥ u} V(u | t) · Φ((ρ·q(t) − q_other(u)) / √(1 − ρ²)) dG(t)."""
    t = np.linspace(u, max(u, *(own.mean_d + 8 * np.sqrt(own.var_d))), _STEPS)
    alive = norm.cdf((rho * own.score(t) - other.score(np.array([u]))) / np.sqrt(1 - rho**2))
    return float(np.trapezoid(own.progressed(u, t) * alive, t))
