"""How far an estimate moved from one fit to another, beside the noise of the two runs."""

import math
from typing import NamedTuple

import numpy as np

from semicomp_core.analysis.estimates import stratum_of
from semicomp_core.analysis.result import Result
from semicomp_core.checks.convergence import monte_carlo_error

# Three, since a user looks at many times and values of ρ. The two errors are added as if the runs
# were independent, which overstates the noise where a shared seed makes them alike.
STANDARD_ERRORS = 3


class Movement(NamedTuple):
    before: float
    after: float
    error: float

    @property
    def noise(self) -> float:
        return STANDARD_ERRORS * self.error

    @property
    def beyond_noise(self) -> bool:
        return abs(self.after - self.before) > self.noise


def tau_movement(before: Result, after: Result, time: float) -> Movement:
    """Of the posterior median, under each fit's assumptions. Both must support τ at this time."""
    estimates = []
    for fit in (before, after):
        draws = stratum_of(fit, np.array([time])).tau[:, 0]
        error = monte_carlo_error(np.nan_to_num(draws, nan=1.0), fit.settings.chains, "median")
        estimates.append((float(np.nanmedian(draws)), error))
    return _movement(*estimates)


def survival_movement(before: Result, after: Result, time: float) -> Movement:
    """Of the posterior mean of treatment's survival less control's."""
    estimates = []
    for fit in (before, after):
        draws = np.diff(fit.curves.survival(np.array([time])), axis=1).ravel()
        estimates.append((draws.mean(), monte_carlo_error(draws, fit.settings.chains, "mean")))
    return _movement(*estimates)


def _movement(before: tuple[float, float], after: tuple[float, float]) -> Movement:
    return Movement(before[0], after[0], math.hypot(before[1], after[1]))
