"""The times, in the trial's own unit, and the values of ρ, κ and δ that are reported."""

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

# Control's, then treatment's.
Kappa = tuple[float, float]
NO_DEPARTURE: Kappa = (0.0, 0.0)
MOST_KAPPA = 0.95
KAPPAS = np.arange(-19, 20) / 20

Delta = tuple[float, float]
AS_STAYERS: Delta = (1.0, 1.0)
DELTAS = np.array(
    [0, 0.05, 0.1, 0.15, 0.2, 0.25, 0.3, 0.4, 0.5, 0.6, 0.7, 0.75, 0.8, 0.85, 0.9, 1,
     1.1, 1.2, 1.3, 1.4, 1.5, 1.75, 2, 2.5, 3, 4, 5, 7, 10, 20, 50, np.inf]
)  # fmt: skip


def check_times(times: Times) -> Floats:
    """The times as an array, in the order given."""
    checked = _as_array(times, MOST_TIMES, "times", "Times must be numbers.")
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
    rhos = _as_array(rho, MOST_RHOS, "values of ρ (rho)", "ρ must be a number from −1 to 1.")
    for value in rhos[~(np.abs(rhos) <= 1)]:
        raise InputError(f"ρ (rho) is a correlation, from −1 to 1, not {value:g}.")
    return rhos


def rhos_within(lower: float, upper: float) -> Floats:
    """Both ends of a range, and the steps of 0.05 between them."""
    steps = MAP_RHOS[(lower <= MAP_RHOS) & (upper >= MAP_RHOS)]
    return np.unique(np.round(np.concatenate([[lower, upper], steps]), 10))


def check_kappa(kappa: float | Sequence[float]) -> Kappa:
    """One value for both arms, or control's and then treatment's."""
    limits = f"from −{MOST_KAPPA} to {MOST_KAPPA}"
    kind = "values of κ (kappa): one for both arms, or control's and then treatment's"
    values = _as_array(kappa, 2, kind, f"κ (kappa) must be a number {limits}.")
    for value in values[~(np.abs(values) <= MOST_KAPPA)]:
        raise InputError(f"κ (kappa) is a correlation, {limits}, not {value:g}.")
    # So that a slider's or a loop's rounding error does not pass for a departure.
    return round(float(values[0]), 12) + 0.0, round(float(values[-1]), 12) + 0.0


def check_delta(delta: float | Sequence[float]) -> Delta:
    """One value for both arms, or control's and then treatment's."""
    kind = "values of δ (delta): one for both arms, or control's and then treatment's"
    values = _as_array(delta, 2, kind, "δ (delta) must be a number of 0 or more, or inf.")
    for value in values[~(values >= 0)]:
        raise InputError(f"δ (delta) multiplies a hazard, so it is 0 or more, not {value:g}.")
    return float(values[0]) + 0.0, float(values[-1]) + 0.0


def _as_array(values: Times | Rhos, most: int, plural: str, not_numbers: str) -> Floats:
    try:
        array: Floats = np.array(values, dtype=float, ndmin=1)
    except (TypeError, ValueError):
        raise InputError(not_numbers) from None
    if array.ndim != 1 or not 1 <= len(array) <= most:
        raise InputError(f"Give a list of 1 to {most} {plural}.")
    return array
