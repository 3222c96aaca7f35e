"""Subgroups, each as a trial of its own, and one patient's values from what a user says."""

from collections.abc import Mapping
from dataclasses import replace
from numbers import Real
from typing import NamedTuple

import numpy as np
from scipy.spatial.distance import cdist

from semicomp_core.arrays import Flags, Floats
from semicomp_core.errors import InputError
from semicomp_core.estimands.support import FEWEST_AT_RISK, FEWEST_EVENTS
from semicomp_core.models.design import design_rows
from semicomp_core.number_formats import counted
from semicomp_core.reading.dropout import with_rule_applied
from semicomp_core.reading.groupings import MISSING
from semicomp_core.runtime.memo import remembered
from semicomp_core.trial import Arm, Covariate, Trial

Value = float | str
# One value, a list of values, or a (lowest, highest) pair in which None is no limit.
Condition = Value | list[Value] | tuple[float | None, float | None]
# A baseline column with its values for control's patients, then treatment's. NaN is missing.
Column = tuple[Covariate, Floats]
Counts = tuple[int, ...]
_MOST_COMPARED = 1000


class Subgroup(NamedTuple):
    """Counts are control's and treatment's. With no `trial` to fit, `obstacle` says why."""

    column: str
    level: str
    patients: Counts
    progressions: Counts
    deaths: Counts
    trial: Trial | None
    obstacle: str

    @property
    def name(self) -> str:
        """One that was asked for by its conditions has no column."""
        return f"{self.column}: {self.level}" if self.column else self.level

    @property
    def key(self) -> str:
        """What its fit is filed under."""
        return self.trial.digest if self.trial else ""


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


def subgroups_of(trial: Trial) -> list[Subgroup]:
    """Each group of each of the trial's columns of subgroups."""
    return remembered(trial, _subgroups)


def subgroup_where(
    trial: Trial, where: Mapping[str, Condition], columns: Mapping[str, Column] | None = None
) -> Subgroup:
    """The patients who meet all the conditions. By default these are on the trial's own columns."""
    columns = own_columns(trial) if columns is None else columns
    chosen = np.ones(len(trial.covariate_values), bool)
    for name, condition in where.items():
        if name not in columns:
            raise InputError(
                f"{name} is not among this trial's covariates, strata and subgroups, which are "
                f"{', '.join(columns) or 'none'}. Read the trial again with it as one of them."
            )
        chosen &= _meets(*columns[name], condition)
    group = _subgroup(trial, "", "", chosen)
    for arm, patients in zip(trial.arms, group.patients, strict=True):
        if not patients:
            raise InputError(f"No patient in arm {arm.label} is in this subgroup.")
    return group


def own_columns(trial: Trial) -> dict[str, Column]:
    """The baseline columns that a trial keeps: its strata, its subgroups and its covariates."""
    columns = {
        one.name: (Covariate(one.name, one.levels), one.codes.astype(float))
        for one in (*trial.strata, *trial.subgroups)
    }
    pairs = zip(trial.covariates, trial.covariate_values.T, strict=True)
    return columns | {covariate.name: (covariate, values) for covariate, values in pairs}


def other_values(covariate: Covariate, column: Floats, values: list[Value]) -> list[Value]:
    """All of a column's values but these. A missing one is none of them."""
    rest = np.unique(column[~(np.isnan(column) | _meets(covariate, column, values))]).tolist()
    if covariate.levels is None:
        return list(rest)
    levels = (covariate.levels[int(code)] for code in rest)
    return [level for level in levels if level != MISSING]


def _subgroups(trial: Trial) -> list[Subgroup]:
    return [
        _subgroup(trial, grouping.name, level, grouping.codes == code)
        for grouping in trial.subgroups
        for code, level in enumerate(grouping.levels)
    ]


def _subgroup(trial: Trial, column: str, level: str, chosen: Flags) -> Subgroup:
    members = np.split(chosen, [trial.control.patients])
    pairs = list(zip(trial.arms, members, strict=True))
    counts = (
        tuple(int(own.sum()) for own in members),
        tuple(int(arm.progressed[own].sum()) for arm, own in pairs),
        tuple(int(arm.died[own].sum()) for arm, own in pairs),
    )
    obstacle = _obstacle(trial, *counts)
    return Subgroup(column, level, *counts, None if obstacle else _alone(trial, members), obstacle)


def _obstacle(trial: Trial, patients: Counts, progressions: Counts, deaths: Counts) -> str:
    """With less than this, the data could support τ at no time."""
    needs = [
        (patients, FEWEST_AT_RISK, ""),
        (progressions, FEWEST_EVENTS, f" with {trial.progression_name}"),
        (deaths, 1, f" with {trial.death_name}"),
    ]
    for counts, fewest, which in needs:
        for arm, count in zip(trial.arms, counts, strict=True):
            if count < fewest:
                has = counted(count, "patient")
                return f"It is too small: arm {arm.label} has {has}{which}, and needs {fewest}."
    return ""


def _alone(trial: Trial, members: list[Flags]) -> Trial:
    """Without the covariates that are the same for all its patients, or the whole trial's notes."""
    own = subgroup_trial(trial, members)
    varies = np.ptp(own.covariate_values, axis=0) > 0
    control, treatment = (replace(arm, covariates=arm.covariates[:, varies]) for arm in own.arms)
    kept = tuple(one for one, keep in zip(own.covariates, varies, strict=True) if keep)
    return replace(
        own, control=control, treatment=treatment, covariates=kept, notes=(), warnings=()
    )


def subgroup_trial(trial: Trial, members: list[Flags]) -> Trial:
    trial = with_rule_applied(trial)  # A subgroup's own scans might give another rule.
    control, treatment = (
        Arm(arm.label, **{name: values[rows] for name, values in arm.columns.items()})
        for arm, rows in zip(trial.arms, members, strict=True)
    )
    return replace(
        trial, control=control, treatment=treatment, strata=(), subgroups=(), left_out=None
    )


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
