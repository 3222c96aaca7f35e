"""The times, in the trial's own unit, and the values of ρ that are reported."""

from collections.abc import Sequence

import numpy as np

from semicomp_core.arrays import Floats
from semicomp_core.errors import InputError
from semicomp_core.trial import DAYS_PER_UNIT, Trial

Times = float | Sequence[float] | Floats
MOST_TIMES = 500
_GRID_POINTS = 32

Rhos = float | Sequence[float] | Floats
MOST_RHOS = 401
DEFAULT_RHOS = (0.2, 0.5, 0.8)
MAP_RHOS = np.arange(-20, 21) / 20

MOST_KAPPA = 0.95


def check_times(times: Times) -> Floats:
    """The times as an array, in the order given."""
    checked = as_array(times, MOST_TIMES, "times", "Times must be numbers.")
    for time in checked[~(np.isfinite(checked) & (checked >= 0))]:
        raise InputError(f"A time must be zero or more, in the file's own unit, not {time:g}.")
    return checked


def check_horizon(trial: Trial, time: float | None) -> float:
    """One positive time; by default the landmark."""
    if time is None:
        return landmark(trial)
    checked = check_times(time)
    if len(checked) != 1 or checked[0] == 0:
        raise InputError("Give one time, greater than zero.")
    return float(checked[0])


def follow_up(trial: Trial) -> float:
    """The last time at which both arms have a patient under observation."""
    return float(min(arm.death_time.max() for arm in trial.arms))


def landmark(trial: Trial) -> float:
    """One year, or the median time observed if the unit is unknown or follow-up is shorter."""
    if trial.time_unit is not None:
        year = round(DAYS_PER_UNIT["years"] / DAYS_PER_UNIT[trial.time_unit])
        if year <= follow_up(trial):
            return float(year)
    median = np.median(np.concatenate([arm.death_time for arm in trial.arms]))
    return _round_down(min(float(median), follow_up(trial)))


def default_times(trial: Trial) -> Floats:
    """Round times through follow-up, closer together early, where curves change fastest."""
    observed = np.sort(np.concatenate([arm.death_time for arm in trial.arms]))
    # A few very late times must not leave the bulk of the trial without a point.
    end = min(follow_up(trial), 1.5 * float(np.quantile(observed, 0.95)))
    steps = (np.arange(1, _GRID_POINTS + 1) / _GRID_POINTS) ** 1.5
    power = max(1.0, np.log(np.median(observed) / end) / np.log(steps[_GRID_POINTS // 3]))
    times = np.array([_round_down(time) for time in end * steps**power])
    mark = landmark(trial)
    times[np.abs(times - mark).argmin()] = mark
    return np.unique(times)


def _round_down(time: float) -> float:
    """To three digits, or to a whole number from 10 up."""
    step = 10.0 ** (np.floor(np.log10(time)) - (1 if 10 <= time < 100 else 2))
    return float(f"{np.floor(time / step + 1e-9) * step:.3g}")


def check_rhos(rho: Rhos) -> Floats:
    rhos = as_array(rho, MOST_RHOS, "values of ρ (rho)", "ρ must be a number from −1 to 1.")
    for value in rhos[~(np.abs(rhos) <= 1)]:
        raise InputError(f"ρ (rho) is a correlation, from −1 to 1, not {value:g}.")
    return rhos


def rhos_within(lower: float, upper: float) -> Floats:
    """Both ends of a range, and the steps of 0.05 between them."""
    steps = MAP_RHOS[(lower <= MAP_RHOS) & (upper >= MAP_RHOS)]
    return np.unique(np.round(np.concatenate([[lower, upper], steps]), 10))


def as_array(values: Times | Rhos, most: int, plural: str, not_numbers: str) -> Floats:
    try:
        array: Floats = np.array(values, dtype=float, ndmin=1)
    except (TypeError, ValueError):
        raise InputError(not_numbers) from None
    if array.ndim != 1 or not 1 <= len(array) <= most:
        raise InputError(f"Give a list of 1 to {most} {plural}.")
    return array
