"""The further tables that a plan asks of a trial. It is all checked before any fit."""

import math
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field

from semicomp_core.analysis.conditions import conditions_in_words
from semicomp_core.errors import InputError
from semicomp_core.estimands.grids import check_horizon
from semicomp_core.estimands.subgroups import (
    Column,
    Condition,
    Subgroup,
    Value,
    other_values,
    own_columns,
    profile_values,
    subgroup_where,
)
from semicomp_core.notices import hint
from semicomp_core.plans.options import Keys
from semicomp_core.plans.plan import Plan
from semicomp_core.plans.values import as_number
from semicomp_core.reading.conditions import Comparison, split_condition
from semicomp_core.reading.groupings import FileColumns
from semicomp_core.trial import Trial


@dataclass(frozen=True)
class Questions:
    """`keys` are those of a plan that ask for them.

    The `level` of each of the `subgroups` is its conditions in words.
    """

    contrast_time: float | None = None
    profiles: tuple[dict[str, Value], ...] = ()
    subgroups: tuple[Subgroup, ...] = ()
    keys: Keys = field(default_factory=dict)


def questions_of(plan: Plan, trial: Trial, file: FileColumns | None = None) -> Questions:
    """With the trial's `file`, a subgroup may be of any column."""
    horizon = None
    if plan.contrasts is not None:
        horizon = check_horizon(trial, next(iter(plan.contrasts), None))
    with _about("profile"):
        profiles = tuple(map(_profile, plan.profile))
        for profile in profiles:
            profile_values(trial, profile)
    with _about("subgroup"):
        subgroups = tuple(_subgroup(words, trial, file) for words in plan.subgroup)
    keys = {"contrasts": horizon, "profile": plan.profile, "subgroup": plan.subgroup}
    return Questions(horizon, profiles, subgroups, {k: v for k, v in keys.items() if v})


@contextmanager
def _about(option: str) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise InputError(f"In the {option}" + hint(option) + ": " + error.notice) from None


def _profile(words: Sequence[str]) -> dict[str, Value]:
    profile: dict[str, Value] = {}
    for word in words:
        name, equals, value = word.partition("=")
        if not equals or name in profile:
            raise InputError(f"It takes COL=VALUE, once for each covariate, not {word}.")
        profile[name] = value
    return profile


def _subgroup(words: Sequence[str], trial: Trial, file: FileColumns | None) -> Subgroup:
    own, in_file = own_columns(trial), file.names if file else []
    comparisons: dict[str, list[Comparison]] = {}
    for word in words:
        try:
            comparison = split_condition(word, dict.fromkeys([*own, *in_file]))
        except InputError as error:
            kept = "" if file else " Only covariates, strata and subgroups are saved."
            raise InputError(f"It takes COL=VALUE. {error}{kept}") from None
        comparisons.setdefault(comparison.column, []).append(comparison)

    def column_named(name: str) -> Column:
        """The file's values are finer than a column's groups. A covariate's are those fitted."""
        if file and name in in_file and name not in trial.covariate_names:
            return file.column(name)
        return own[name]

    columns = {name: column_named(name) for name in comparisons}
    where = {name: _condition(columns[name], given) for name, given in comparisons.items()}
    group = subgroup_where(trial, where, columns)
    return group._replace(level=conditions_in_words(where))


def _condition(column: Column, comparisons: Sequence[Comparison]) -> Condition:
    """Values that are named are alternatives. Limits, and values that are ruled out, all hold."""
    covariate, values = column
    operators = {one.operator for one in comparisons}
    is_range = covariate.levels is None and any(":" in one.value for one in comparisons)
    named: list[Value] = [one.value for one in comparisons]
    if operators == {"="} and not is_range:
        return named
    if operators == {"!="}:
        return other_values(covariate, values, named)
    if covariate.levels is not None or "!=" in operators:
        raise InputError(f"It takes values of {covariate.name}, or limits of a number.")
    limits = [_limits(one) for one in comparisons]
    lower = [low for low, _ in limits if low is not None]
    upper = [high for _, high in limits if high is not None]
    if len(lower) > 1 or len(upper) > 1:
        raise InputError(f"It takes one range of {covariate.name}. Repeat it for another.")
    return next(iter(lower), None), next(iter(upper), None)


def _limits(comparison: Comparison) -> tuple[float | None, float | None]:
    """Both are included, so a strict one is the very next number."""
    _, operator, value = comparison
    if operator == "=":
        start, colon, end = value.partition(":")
        ends = (start, end if colon else start)
        lowest, highest = (as_number(text) if text else None for text in ends)
        return lowest, highest
    limit = as_number(value)
    if operator in ("<", ">"):
        limit = math.nextafter(limit, math.inf if operator == ">" else -math.inf)
    return (limit, None) if operator in (">", ">=") else (None, limit)
