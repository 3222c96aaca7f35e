"""A sentence on an estimate other than τ. None claims more than its interval allows."""

import math
from collections.abc import Hashable, Mapping
from typing import Any

import numpy as np
import pandas as pd

from semicomp_core.analysis.result import Result
from semicomp_core.estimands.support import (
    FEWEST_AT_RISK,
    enough_at_risk,
    reasons_against_progression,
)
from semicomp_core.number_formats import (
    change,
    duration,
    interval,
    percent,
    points,
    points_in_full,
    ratio,
    side_of,
    with_interval,
)
from semicomp_core.reading.scans.heaps import unequal_scans
from semicomp_core.trial import Trial, arm_name, time_in_words


def hedged(result: Result, sentence: str) -> str:
    """A sentence that cannot be taken for a firm one unless the fit has passed its checks."""
    scans = unequal_scans(result.trial)
    parts = [scans]
    if not result.diagnostics().converged:
        parts.insert(0, "Provisional, since the chains have not converged.")
    elif not result.fit_checks().passed:
        misfit = "model misses part of the data, as the warnings say."
        parts.append(f"{'Also, the' if scans else 'Take care: the'} {misfit}")
    return " ".join(filter(None, [*parts, sentence]))


def gap_in_points(trial: Trial, gap: Mapping[Hashable, Any], what: str) -> str:
    return (
        f"a difference of {points_in_full(gap['mean'])} "
        f"(95% interval {interval(points, gap['lower'], gap['upper'])}). "
        + _direction(trial, what, gap)
    )


def _direction(trial: Trial, quantity: str, gap: Mapping[Hashable, Any]) -> str:
    """What the interval of treatment less control allows one to say."""
    side = side_of(gap["lower"], gap["upper"], 0)
    if side is None:
        return (
            "The interval includes no difference, so the data do not settle which arm leads then."
        )
    direction = "lower" if side == "below" else "higher"
    return f"The whole interval points to {direction} {quantity} on {arm_name(trial.treatment)}."


def tau_with_interval(row: Mapping[Hashable, Any]) -> str:
    """A row of `Result.tau`. It gives no number that the data cannot support."""
    if not row["supported"]:
        return "Not supported"
    return with_interval(ratio, row["median"], row["lower"], row["upper"])


def share_sentence(trial: Trial, table: pd.DataFrame, time: float, fate: str) -> str:
    """`table` has the columns of `Result.survival`. `fate` follows "of patients"."""
    if refusal := _unfollowed(trial, time):
        return refusal
    control, treatment, gap = table[table["time"] == time].to_dict("records")
    return (
        f"At {time_in_words(trial, time)}, an estimated {percent(treatment['mean'])} of "
        f"patients on {arm_name(trial.treatment)} {fate}, and {percent(control['mean'])} "
        f"on {arm_name(trial.control)}: {gap_in_points(trial, gap, 'rates')}"
        + thin_data(trial, time)
    )


def duration_sentence(trial: Trial, rows: pd.DataFrame, what: str) -> str:
    """`rows` are each arm, the difference and the ratio of a mean time up to their `time`."""
    control, treatment, gap, _ = rows.to_dict("records")
    when, unit = time_in_words(trial, gap["time"]), f" {trial.time_unit}" if trial.time_unit else ""
    if math.isnan(gap["median"] + gap["lower"] + gap["upper"]):
        return f"The mean {what} up to {when} cannot be estimated."
    return (
        f"Up to {when}, the mean {what} is an estimated {duration(treatment['median'])}"
        f"{unit} on {arm_name(trial.treatment)} and {duration(control['median'])} on "
        f"{arm_name(trial.control)}: a difference of {change(gap['median'])}{unit} (95% "
        f"interval {interval(change, gap['lower'], gap['upper'])}). "
        + _direction(trial, f"mean {what}", gap)
        + thin_data(trial, gap["time"])
    )


def prediction_sentence(trial: Trial, table: pd.DataFrame, time: float) -> str:
    """`table` is from `Result.predict`."""
    free, _, dead = (
        " and ".join(
            f"{with_interval(percent, row['mean'], row['lower'], row['upper'])} on {arm_name(arm)}"
            for arm, row in zip(trial.arms, rows.to_dict("records"), strict=False)
        )
        for _, rows in table[table["time"] == time].groupby("state", sort=False)
    )
    if refusal := _unfollowed(trial, time):
        died = f"For a patient like this, the chance of having died is {dead}."
        return f"{refusal} {died}{thin_data(trial, time)}"
    return (
        f"For a patient like this, the estimated chance of being alive without "
        f"{trial.progression_name} at {time_in_words(trial, time)}, with its 95% interval, is "
        f"{free}. The chance of having died is {dead}.{thin_data(trial, time)}"
    )


def _unfollowed(trial: Trial, time: float) -> str:
    (reason,) = reasons_against_progression(trial, np.array([time]))
    about = f"{trial.progression_name} at {time_in_words(trial, time)}"
    return reason and f"The data cannot support an estimate of {about}. {reason}."


def thin_data(trial: Trial, time: float) -> str:
    if enough_at_risk(trial, np.array([time]))[0]:
        return ""
    return f" Take care: fewer than {FEWEST_AT_RISK} patients of one arm are at risk by then."
