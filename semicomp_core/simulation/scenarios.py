"""Simulated trials: the three scenarios of the paper's Section 5, and four of our own."""

import numpy as np
import pandas as pd
from numpy.random import Generator
from scipy.special import ndtr
from scipy.stats import truncnorm

from semicomp_core.arrays import Floats
from semicomp_core.errors import InputError

SCENARIOS = {
    1: "Normal errors",
    2: "Heavy-tailed errors",
    3: "A slightly curved effect",
    4: "A cured share, heavy censoring",
    5: "A U-shape and an interaction",
    6: "No treatment effect",
    7: "No effect, unequal scans",
}
PAPER_SCENARIOS = (1, 2, 3)
HEAVY_TAILED, CURED, U_SHAPED, NO_EFFECT, SCANNED = 2, 4, 5, 6, 7
# Weeks between the scans of control and of treatment, and how far a scan may be from its date.
SCAN_GAPS, SCAN_WINDOW = np.array([6.0, 12.0]), 1.0
TRUE_RHO = 0.5
MOST_PATIENTS = 1_000_000
ERROR_COVARIANCE = np.array([[1.0, 0.75], [0.75, 1.0]])
X1 = truncnorm(-2.5, 3.0, loc=4.5, scale=1.0)
X2_SHARE = 0.4
T_DEGREES = 3
# The cured never progress, and die of other causes long after follow-up ends.
CURED_LOG_TIMES = np.array([25.0, 10.0])
# Heavy tails can give a log time whose exponential no float can hold.
_EARLIEST_LOG_TIME = -600.0


def mean_log_times(scenario: int, arm: Floats | float, x1: Floats, x2: Floats) -> Floats:
    """The means of (log progression, log death) time of the uncured, of shape (patients, 2)."""
    if scenario == CURED:
        progression = 0.5 + 0.5 * arm + 0.4 * x1 + 0.5 * x2
        death = 2.2 + 0.5 * arm + 0.3 * x1 + 0.5 * x2
    elif scenario == U_SHAPED:
        centred = x1 - 4.5
        progression = 2 + 1.5 * arm + 0.6 * centred**2 + x2 * (2 + centred)
        death = 2.5 + 4 * arm + 0.4 * centred**2 + x2 * (1 + 0.6 * centred)
    elif scenario == SCANNED:
        progression = 1.3 + 0.3 * x1 + 0.5 * x2
        death = 2.95 + 0.2 * x1 + 0.5 * x2
    else:
        treated = 0 if scenario == NO_EFFECT else arm
        progression = 1.5 * treated + 0.6 * x1 + 2 * x2
        death = 1.5 + 4 * treated + 0.3 * x1 + x2 + (0.5 * np.sqrt(x1) if scenario == 3 else 0)
    return np.column_stack([progression, death])


def cured_share(arm: Floats | float, x1: Floats, x2: Floats) -> Floats:
    """In Scenario 4. A probit, so that it is not the form of any of our models' weights."""
    share: Floats = ndtr(-0.3 + 0.4 * arm + 0.6 * (x1 - 4.5) - 0.5 * x2)
    return share


def log_censoring_range(scenario: int) -> tuple[float, float]:
    return {CURED: (3.0, 7.0), SCANNED: (4.0, 6.0)}.get(scenario, (8.0, 10.0))


def time_unit(scenario: int) -> str:
    """In weeks, the study's grid of times spans the scans of a real trial."""
    return "weeks" if scenario == SCANNED else "days"


def t_spread(unit_scale: bool) -> int:
    """A t error is a normal one times √(spread / χ²)."""
    return T_DEGREES if unit_scale else T_DEGREES - 2


def simulate(scenario: int, patients: int, seed: int, *, unit_scale: bool = False) -> pd.DataFrame:
    """A simulated trial in the five standard columns, in days, with covariates x1 and x2.

    Args:
        scenario: 1 has normal errors, 2 has t errors, and 3 adds a curved effect of x1 to 1.
            4 has a cured share, 5 a U-shaped effect, and 6 no effect of treatment.
            7 has no effect either, and finds progression at scans every 6 weeks on control and
            12 on treatment. Its times are in weeks, and it adds the column last_clear_time.
        patients: Patients in both arms together, each randomized by a fair coin.
        seed: The same seed gives the same trial.
        unit_scale: Give Scenario 2's t distribution scale 1, in place of variance 1.
    """
    if scenario not in SCENARIOS:
        raise InputError(f"The scenario must be from 1 to {len(SCENARIOS)}, not {scenario}.")
    if not 2 <= patients <= MOST_PATIENTS:
        raise InputError(f"Patients must number from 2 to {MOST_PATIENTS:,}, not {patients}.")
    if seed < 0:
        raise InputError(f"The seed must be zero or more, not {seed}.")
    if unit_scale and scenario != HEAVY_TAILED:
        raise InputError("Unit scale is a reading of Scenario 2 only.")
    return _simulate(scenario, patients, seed, unit_scale, scans=scenario == SCANNED)


def simulate_exact(scenario: int, patients: int, seed: int) -> pd.DataFrame:
    """The same patients, had every progression been seen as it began."""
    return _simulate(scenario, patients, seed, unit_scale=False, scans=False)


def _simulate(
    scenario: int, patients: int, seed: int, unit_scale: bool, scans: bool
) -> pd.DataFrame:
    rng = np.random.default_rng(seed)
    arm = rng.integers(2, size=patients)
    x1 = X1.ppf(rng.random(patients))
    x2 = (rng.random(patients) < X2_SHARE).astype(int)
    errors = rng.multivariate_normal([0, 0], ERROR_COVARIANCE, patients, method="cholesky")
    if scenario == HEAVY_TAILED:
        errors *= np.sqrt(t_spread(unit_scale) / rng.chisquare(T_DEGREES, (patients, 1)))
    covariates = arm.astype(float), x1, x2.astype(float)
    means = mean_log_times(scenario, *covariates)
    if scenario == CURED:
        means[rng.random(patients) < cured_share(*covariates)] = CURED_LOG_TIMES
    log_times = means + errors
    log_censoring = rng.uniform(*log_censoring_range(scenario), patients)
    times = np.exp(np.clip(log_times, _EARLIEST_LOG_TIME, 11))
    seen = observe(times, np.exp(log_censoring))
    if scans:
        seen |= _at_scans(rng, times[:, 0], seen["death_time"], SCAN_GAPS[arm])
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
