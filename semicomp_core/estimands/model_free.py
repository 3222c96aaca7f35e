"""Estimates that need no model: Kaplan–Meier, and the summaries that are built on it."""

from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.special import ndtri

from semicomp_core.arrays import Flags, Floats
from semicomp_core.estimands.grids import Times, check_times, default_times
from semicomp_core.estimands.product_limit import product_limit
from semicomp_core.estimands.tables import by_role
from semicomp_core.trial import ROLES, Arm, Trial

_Z = float(ndtri(0.975))
_MOST_WEIGHTS, _MOST_LANDMARKS = 1_000_000, 200


class SurvivalCurve(NamedTuple):
    estimate: Floats
    lower: Floats
    upper: Floats
    standard_error: Floats


class Outcomes(NamedTuple):
    """What a trial sees of one arm's patients, without the checks that an `Arm` makes."""

    progression_time: Floats
    progressed: Flags
    death_time: Floats
    died: Flags


def kaplan_meier(trial: Trial, times: Times | None = None) -> pd.DataFrame:
    """Kaplan–Meier survival of each arm, and treatment minus control, with 95% limits.

    An arm's limits are log-log. Those of the difference are normal, from Greenwood's variances.
    After an arm's last contact its curve is not defined, unless it has reached zero.

    Args:
        trial: From `read_trial`.
        times: When to report, in the trial's unit. The default is a grid through follow-up.

    Returns:
        Columns role, arm, time, estimate, lower, upper, at_risk.

    Example:
        >>> from semicomp_core import load_sample
        >>> kaplan_meier(load_sample("colon"), 1826)["estimate"].round(3).tolist()
        [0.526, 0.634, 0.108]
    """
    asked = default_times(trial) if times is None else check_times(times)
    curves = [survival_curve(arm.death_time, arm.died, asked) for arm in trial.arms]
    counts = [at_risk(arm, asked) for arm in trial.arms]
    gap = curves[1].estimate - curves[0].estimate
    margin = _Z * np.hypot(curves[0].standard_error, curves[1].standard_error)
    limits = [curve[:3] for curve in curves]
    limits.append((gap, np.maximum(gap - margin, -1), np.minimum(gap + margin, 1)))
    names = ("estimate", "lower", "upper", "at_risk")
    rows = zip(limits, [*counts, counts[0] + counts[1]], strict=True)
    return by_role(trial, asked, [dict(zip(names, (*row, n), strict=True)) for row, n in rows])


def kaplan_meier_steps(trial: Trial) -> pd.DataFrame:
    """Each arm's whole curve, at zero and at each of its own times, for drawing as steps."""
    tables = []
    for role, arm in zip(ROLES, trial.arms, strict=True):
        times = np.unique(np.concatenate([[0.0, arm.death_time.max()], arm.death_time[arm.died]]))
        curve = survival_curve(arm.death_time, arm.died, times)
        tables.append(
            pd.DataFrame({"role": role, "arm": arm.label, "time": times, **curve._asdict()})
        )
    return pd.concat(tables, ignore_index=True)


def model_free_alive_after_progression(trial: Trial, times: Times | None = None) -> pd.DataFrame:
    """Pr[progressed and alive]: Kaplan–Meier survival less progression-free survival.

    In an arm with a death after the end of follow-up for progression, the latter is survival
    times the Kaplan–Meier chance of no progression among the patients alive at that time.
    It is about progression as it was detected, even if the trial has last clear assessments.

    Args:
        trial: From `read_trial`.
        times: When to report, in the trial's unit. The default is a grid through follow-up.

    Returns:
        Columns role, arm, time, estimate.
    """
    asked = default_times(trial) if times is None else check_times(times)
    columns = []
    for arm in trial.arms:
        alive = survival_curve(arm.death_time, arm.died, asked).estimate
        columns.append({"estimate": np.maximum(alive - progression_free_survival(arm, asked), 0)})
    return by_role(trial, asked, columns)


def progression_free_event(arm: Arm | Outcomes) -> Flags:
    """Whether T₁ ends in progression or death. A death after follow-up for it ended does not."""
    ends: Flags = arm.progressed | (arm.died & (arm.progression_time == arm.death_time))
    return ends


def at_risk(arm: Arm, times: Floats) -> np.ndarray:
    """Patients alive and under observation just before each time."""
    return arm.patients - np.searchsorted(np.sort(arm.death_time), times, side="left")


def survival_curve(time: Floats, event: Flags, asked: Floats) -> SurvivalCurve:
    """With Greenwood's standard error, and log-log limits. These do not exist where it is 0."""
    steps = product_limit(time, event)
    followed = len(time) - np.searchsorted(np.sort(time), steps.times)
    estimate = steps.at(asked)
    with np.errstate(divide="ignore", invalid="ignore"):
        terms = (steps.survival[:-1] / steps.survival[1:] - 1) / followed  # d / (n (n − d))
        spread = np.sqrt(np.append(0, np.cumsum(terms))[steps.times.searchsorted(asked, "right")])
        power = np.exp(-_Z * spread / np.log(estimate))
        parts = (estimate, estimate**power, estimate ** (1 / power), estimate * spread)
    known = (asked <= time.max()) | (estimate == 0)
    return SurvivalCurve(*(np.where(known, part, np.nan) for part in parts))


def restricted_mean(time: Floats, event: Flags, horizon: float) -> float:
    """The area under the curve up to the horizon, or NaN if follow-up ends sooner."""
    if len(time) == 0:
        return np.nan
    edges = np.unique(np.concatenate([[0, horizon], time[time < horizon]]))
    heights = survival_curve(time, event, (edges[:-1] + edges[1:]) / 2).estimate
    return float(heights @ np.diff(edges))


def median_time(time: Floats, event: Flags) -> float:
    """The first time at which the curve is at or below a half; infinite if it never is."""
    times = np.unique(time)
    reached = times[survival_curve(time, event, times).estimate <= 0.5 + 1e-12]
    return float(reached[0]) if len(reached) else np.inf


def known_alive(arm: Arm | Outcomes, time: float | Floats) -> Flags:
    alive: Flags = (arm.death_time > time) | ((arm.death_time == time) & ~arm.died)
    return alive


def free_among_survivors(arm: Arm | Outcomes, times: Floats) -> Floats:
    """At each time, the Kaplan–Meier chance of no progression, of those known to be alive then.

    Progression-free survival would censor a death that follows the last scan, and come out too
    high. Among survivors no such death can hide.
    """
    shares, size = np.ones(len(times)), max(1, _MOST_WEIGHTS // len(arm.died))
    for start in range(0, len(times), size):
        some = times[start : start + size]
        steps = product_limit(
            arm.progression_time, arm.progressed, known_alive(arm, some[:, None]).astype(float)
        )
        shares[start : start + size] = steps.at(some).diagonal()
    return shares


def progression_free_survival(arm: Arm, times: Floats) -> Floats:
    """NaN once nobody is followed for progression, unless it has reached zero."""
    if not arm.died_unwatched.any():
        return survival_curve(arm.progression_time, progression_free_event(arm), times).estimate
    alive = survival_curve(arm.death_time, arm.died, times).estimate
    free = alive * free_among_survivors(arm, times)
    return np.where((times <= arm.progression_time.max()) | (free == 0), free, np.nan)


def cumulative_incidence(arm: Arm, times: Floats) -> Floats:
    """Aalen and Johansen's Σ PFS(s−) dΛ(s), for progression with death as the competing risk."""
    steps, counts = np.unique(arm.progression_time[arm.progressed], return_counts=True)
    before = product_limit(arm.progression_time, progression_free_event(arm)).at(steps, "left")
    if arm.died_unwatched.any() and len(steps):
        # The one PFS over the other changes slowly, so some of the steps will do for all.
        some = np.unique(np.linspace(0, len(steps) - 1, _MOST_LANDMARKS).round().astype(int))
        sound = progression_free_survival(arm, np.nextafter(steps[some], 0))
        before = before * np.interp(steps, steps[some], sound / before[some])
    followed = arm.patients - np.searchsorted(np.sort(arm.progression_time), steps)
    incidence = np.append(0, np.cumsum(before * counts / followed))
    so_far = np.minimum(incidence[np.searchsorted(steps, times, side="right")], 1)
    return np.where(np.isnan(progression_free_survival(arm, times)), np.nan, so_far)


def survivors_progression_free_time(arm: Arm, horizon: float) -> float:
    """Mean time free of progression up to the horizon, among those seen alive at it.

    They are the stratum only if ρ = 0 and no covariate matters.
    """
    alive = known_alive(arm, horizon)
    return restricted_mean(arm.progression_time[alive], arm.progressed[alive], horizon)
