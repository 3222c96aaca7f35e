"""Simulated patients whose log times are a regression on two covariates, as in Section 5."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import ClassVar

import numpy as np
import pandas as pd
from numpy.random import Generator
from scipy.stats import truncnorm

from semicomp_core.arrays import Floats

ERROR_COVARIANCE = np.array([[1.0, 0.75], [0.75, 1.0]])
X1 = truncnorm(-2.5, 3.0, loc=4.5, scale=1.0)
X2_SHARE = 0.4
T_DEGREES = 3
# The cured never progress, and die of other causes long after follow-up ends.
CURED_LOG_TIMES = np.array([25.0, 10.0])
# How far a scan may be from its date, in weeks.
SCAN_WINDOW = 1.0
# Heavy tails can give a log time whose exponential no float can hold.
_EARLIEST_LOG_TIME = -600.0

# Of the arm, x1 and x2.
Regression = Callable[[Floats | float, Floats, Floats], Floats]


@dataclass(frozen=True)
class LogNormal:
    """The patients of a scenario, and how they are followed.

    Attributes:
        progression: The mean log time of progression, of the uncured.
        death: That of death.
        log_censoring: The range of log censoring time, which is uniform.
        t_spread: If given, an error is a normal one times √(t_spread / χ²), and so is t.
        cured: The share who are cured, if any are.
        scan_gaps: Weeks between the scans of control and of treatment. None: exact times.
    """

    progression: Regression
    death: Regression
    log_censoring: tuple[float, float] = (8.0, 10.0)
    t_spread: int | None = None
    cured: Regression | None = None
    scan_gaps: tuple[float, float] | None = None
    covariates: ClassVar[tuple[str, ...]] = ("x1", "x2")

    @property
    def last_log_time(self) -> float:
        return self.log_censoring[1]

    def means(self, arm: Floats | float, x1: Floats, x2: Floats) -> Floats:
        """Of shape (patients, 2)."""
        return np.column_stack([self.progression(arm, x1, x2), self.death(arm, x1, x2)])

    def simulate(self, rng: Generator, patients: int) -> pd.DataFrame:
        arm = rng.integers(2, size=patients)
        x1 = X1.ppf(rng.random(patients))
        x2 = (rng.random(patients) < X2_SHARE).astype(int)
        errors = rng.multivariate_normal([0, 0], ERROR_COVARIANCE, patients, method="cholesky")
        if self.t_spread:
            errors *= np.sqrt(self.t_spread / rng.chisquare(T_DEGREES, (patients, 1)))
        covariates = arm.astype(float), x1, x2.astype(float)
        means = self.means(*covariates)
        if self.cured:
            means[rng.random(patients) < self.cured(*covariates)] = CURED_LOG_TIMES
        log_censoring = rng.uniform(*self.log_censoring, patients)
        times = np.exp(np.clip(means + errors, _EARLIEST_LOG_TIME, 11))
        seen = observe(times, np.exp(log_censoring))
        if self.scan_gaps:
            seen |= _at_scans(rng, times[:, 0], seen["death_time"], np.array(self.scan_gaps)[arm])
        return pd.DataFrame({"arm": arm, **seen, "x1": x1, "x2": x2})


def _at_scans(rng: Generator, onset: Floats, last: Floats, gaps: Floats) -> dict[str, np.ndarray]:
    """Progression is found at the next scan, unless death or the last contact comes first."""
    horizon = np.minimum(onset, last)
    # The scans on either side of the horizon are among these three.
    numbers = np.round(horizon / gaps)[:, None] + [-1, 0, 1]
    scans = numbers * gaps[:, None] + rng.uniform(-SCAN_WINDOW, SCAN_WINDOW, numbers.shape)
    scans[numbers <= 0] = 0
    earlier = scans < horizon[:, None]
    following = np.where(earlier, np.inf, scans).min(axis=1)
    return {
        "progression_time": np.minimum(following, last),
        "progression_event": (following < last).astype(int),
        "last_clear_time": np.where(earlier, scans, 0).max(axis=1),
    }


def observe(times: Floats, censoring: Floats) -> dict[str, np.ndarray]:
    """What a trial sees of (progression, death) times: T₁, δ, T₂ and ξ of Section 3."""
    progression, death = times.T
    last = np.minimum(death, censoring)
    return {
        "progression_time": np.minimum(progression, last),
        "progression_event": (progression < last).astype(int),
        "death_time": last,
        "death_event": (death < censoring).astype(int),
    }
