"""Turn what a user says about covariates into one patient's values, or a subgroup."""

from collections.abc import Mapping
from dataclasses import replace
from numbers import Real

import numpy as np
from scipy.spatial.distance import cdist

from semicomp_core.arrays import Flags, Floats
from semicomp_core.errors import InputError
from semicomp_core.models.design import design_rows
from semicomp_core.reading.dropout import with_rule_applied
from semicomp_core.trial import Arm, Covariate, Trial

Value = float | str
# One value, a list of values, or a (lowest, highest) pair in which None is no limit.
Condition = Value | list[Value] | tuple[float | None, float | None]
_MOST_COMPARED = 1000


def profile_values(trial: Trial, profile: Mapping[str, Value]) -> Floats:
    """One patient's covariates, as a row like those of an arm."""
    _check_names(trial, profile)
    if absent := [
        covariate.name for covariate in trial.covariates if covariate.name not in profile
    ]:
        raise InputError(f"A profile needs a value for every covariate. Give {', '.join(absent)}.")
    row = np.array([_code(covariate, profile[covariate.name]) for covariate in trial.covariates])
    for covariate, value, column in zip(
        trial.covariates, row, trial.covariate_values.T, strict=True
    ):
        seen = np.unique(column)
        if (covariate.levels is not None or len(seen) <= 2) and value not in seen:
            names = [covariate.levels[int(v)] if covariate.levels else f"{v:g}" for v in seen]
            raise InputError(f"In this trial {covariate.name} is only ever {' or '.join(names)}.")
        if abs(value - seen.mean()) > 100 * np.ptp(seen) > 0:
            raise InputError(f"{covariate.name} = {value:g} is too far from the trial's values.")
    return row


def profile_warnings(trial: Trial, row: Floats) -> list[str]:
    """Where a prediction would reach beyond the trial's patients."""
    values = trial.covariate_values
    warnings = [
        f"{covariate.name} = {value:g} is outside the trial's range, {column.min():g} to "
        f"{column.max():g}, so the prediction is an extrapolation."
        for covariate, value, column in zip(trial.covariates, row, values.T, strict=True)
        if not column.min() <= value <= column.max()
    ]
    rows = np.unique(design_rows(trial, values), axis=0)
    if not warnings and len(rows) > 1:
        some = rows[:: -(-len(rows) // _MOST_COMPARED)]
        neighbours = np.partition(cdist(some, rows), 1, axis=1)[:, 1]
        if cdist(design_rows(trial, row[None]), rows).min() > np.quantile(neighbours, 0.99):
            warnings.append(
                "No patient in the trial is like this in all covariates together, so the "
                "prediction rests mostly on the model."
            )
    return warnings


def subgroup_members(trial: Trial, where: Mapping[str, Condition]) -> list[Flags]:
    """For each arm, who meets all the conditions."""
    _check_names(trial, where)
    values = trial.covariate_values
    chosen = np.ones(len(values), bool)
    for covariate, column in zip(trial.covariates, values.T, strict=True):
        if covariate.name in where:
            chosen &= _meets(covariate, column, where[covariate.name])
    members = np.split(chosen, [trial.control.patients])
    for arm, flags in zip(trial.arms, members, strict=True):
        if not flags.any():
            raise InputError(f"No patient in arm {arm.label} is in this subgroup.")
    return members


def subgroup_trial(trial: Trial, members: list[Flags]) -> Trial:
    trial = with_rule_applied(trial)  # A subgroup's own scans might give another rule.
    control, treatment = (
        Arm(arm.label, **{name: values[rows] for name, values in arm.columns.items()})
        for arm, rows in zip(trial.arms, members, strict=True)
    )
    return replace(trial, control=control, treatment=treatment, strata=(), subgroups=())


def _meets(covariate: Covariate, column: Floats, condition: Condition) -> Flags:
    if not isinstance(condition, tuple):
        wanted = condition if isinstance(condition, list) else [condition]
        return np.isin(column, [_code(covariate, value) for value in wanted])
    if covariate.levels is not None or len(condition) != 2:
        raise InputError(f"Give {covariate.name} a list of values, or a number's two limits.")
    lowest, highest = (
        default if limit is None else _code(covariate, limit)
        for limit, default in zip(condition, (-np.inf, np.inf), strict=True)
    )
    return (lowest <= column) & (column <= highest)


def _code(covariate: Covariate, value: Value) -> float:
    if covariate.levels is not None:
        text = f"{value:g}" if isinstance(value, Real) else value
        if text not in covariate.levels:
            levels = ", ".join(covariate.levels)
            raise InputError(f"{covariate.name} has no level {text}. Its levels are {levels}.")
        return float(covariate.levels.index(str(text)))
    try:
        number = float(value)
    except (TypeError, ValueError):
        number = np.nan
    if not np.isfinite(number):
        raise InputError(f"{covariate.name} must be a number, not {value}.")
    return number


def _check_names(trial: Trial, given: Mapping[str, object]) -> None:
    names = [covariate.name for covariate in trial.covariates]
    for name in given.keys() - names:
        raise InputError(
            f"{name} is not a covariate of this fit, which has {', '.join(names) or 'none'}. "
            "Fit again with it as a covariate."
        )
