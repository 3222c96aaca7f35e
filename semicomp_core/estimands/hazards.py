"""The usual analysis of a trial: events, Kaplan–Meier medians and Cox's hazard ratio."""

import numpy as np
import pandas as pd

from semicomp_core.arrays import Flags, Floats, Ints
from semicomp_core.estimands.model_free import median_time, progression_free_event, survival_curve
from semicomp_core.reading.dropout import dropouts
from semicomp_core.reading.groupings import crossed_strata
from semicomp_core.runtime.memo import remembered
from semicomp_core.trial import ROLES, Trial

SURVIVAL, PROGRESSION_FREE = "survival", "progression_free"
# Under PFS it is the rule that a death ends both follow-ups. Below this share it is a coincidence.
_BY_COINCIDENCE = 0.1
# The library loops over the times of events, and 50,000 of them would take a minute.
MOST_EVENT_TIMES = 2000

Endpoint = tuple[Floats, Flags]


def hazard_ratios(trial: Trial) -> pd.DataFrame:
    """Survival and progression-free survival as a study report gives them. It needs no fit.

    The hazard ratio is treatment's over control's, from Cox's model with Efron's rule for ties,
    within the trial's `strata`. It has a Wald 95% interval, and no covariate enters it. Progression
    counts when it was recorded. If it is a good event, there is no row for progression-free
    survival.

    Args:
        trial: From `read_trial`, whose `strata=[...]` names the columns to stratify by.

    Returns:
        Columns endpoint (survival, progression_free), estimate, lower and upper. Then for control
        and for treatment, as in events_control: patients, events, median, median_lower and
        median_upper. A median or a limit that is not reached is NaN.

    Example:
        >>> from semicomp_core import load_sample
        >>> hazard_ratios(load_sample("colon"))["estimate"].round(2).tolist()
        [0.69, 0.62]
    """
    return remembered(trial, _hazard_ratios).copy()


def _hazard_ratios(trial: Trial) -> pd.DataFrame:
    endpoints = {SURVIVAL: [(arm.death_time, arm.died) for arm in trial.arms]}
    if trial.progression_is != "good":
        endpoints[PROGRESSION_FREE] = _progression_free(trial)
    strata, rows = crossed_strata(trial), []
    for name, arms in endpoints.items():
        row = {"endpoint": name, **_cox(arms, strata)}
        for role, (time, event) in zip(ROLES, arms, strict=True):
            own = {"patients": len(time), "events": int(event.sum()), **_median(time, event)}
            row |= {f"{key}_{role}": value for key, value in own.items()}
        rows.append(row)
    return pd.DataFrame(rows)


def censors_deaths(trial: Trial) -> bool:
    """Whether the first endpoint is time to progression, which ends at the scan before a death."""
    if trial.censors_deaths is not None:
        return trial.censors_deaths
    unwatched = sum(int(arm.died_unwatched.sum()) for arm in trial.arms)
    deaths = sum(int((arm.died & ~arm.progressed).sum()) for arm in trial.arms)
    return deaths - unwatched < _BY_COINCIDENCE * deaths


def _progression_free(trial: Trial) -> list[Endpoint]:
    """A file of PFS has settled which deaths count. Otherwise all do, but those of dropouts."""
    arms, adds = [], censors_deaths(trial)
    for arm, left in zip(trial.arms, dropouts(trial), strict=True):
        added = arm.died_unwatched & ~left & adds
        time = np.where(added, arm.death_time, arm.progression_time)
        arms.append((time, progression_free_event(arm) | added))
    return arms


def _median(time: Floats, event: Flags) -> dict[str, float]:
    """Brookmeyer and Crowley's interval: where the curve's log-log limits fall to a half."""
    steps = np.unique(time[event])
    curve = survival_curve(time, event, steps)
    # A curve that has fallen to 0 has no limits, and its lower one must have passed a half.
    limits = {"median_lower": np.nan_to_num(curve.lower), "median_upper": curve.upper}
    found = {"median": median_time(time, event)}
    found |= {name: steps[limit <= 0.5].min(initial=np.inf) for name, limit in limits.items()}
    return {name: float(value) if value < np.inf else np.nan for name, value in found.items()}


def _cox(arms: list[Endpoint], strata: Ints) -> dict[str, float]:
    time, event = (np.concatenate(columns) for columns in zip(*arms, strict=True))
    time = _coarsened(time, event)
    treated = np.arange(len(time)) >= len(arms[0][0])
    limits = np.full(3, np.nan)
    if all(_outlived(time, event & own, ~own, strata) for own in (treated, ~treated)):
        from statsmodels.duration.hazard_regression import PHReg  # It takes a second to import.

        model = PHReg(time, treated[:, None] * 1.0, event * 1, strata=strata, ties="efron")
        fitted = model.fit()
        limits = np.exp([fitted.params[0], *fitted.conf_int()[0]])
    return dict(zip(("estimate", "lower", "upper"), limits.tolist(), strict=True))


def _coarsened(time: Floats, event: Flags) -> Floats:
    """Ranks, in which the neighbouring times of a very large trial are ties."""
    steps = np.unique(time[event])
    run = max(1, -(-len(steps) // MOST_EVENT_TIMES))
    # A patient is at risk at the events of each run that began by their own time.
    return np.searchsorted(steps[::run], time, "right").astype(float)


def _outlived(time: Floats, events: Flags, others: Flags, strata: Ints) -> bool:
    """Whether the other arm was at risk at some event. If not, the likelihood has no maximum."""
    last = np.full(strata.max() + 1, -np.inf)
    np.maximum.at(last, strata[others], time[others])
    return bool((time[events] <= last[strata[events]]).any())
