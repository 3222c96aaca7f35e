"""What flags, or the keys of a plan, ask of a trial. It is all checked before any fit."""

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import reduce
from typing import Any, NamedTuple

from semicomp_core.analysis.questions import Questions
from semicomp_core.analysis.record import Record
from semicomp_core.arrays import Floats
from semicomp_core.errors import InputError
from semicomp_core.estimands.assumptions import checked_departures
from semicomp_core.estimands.beliefs import ANALYST, PLAN, Agreement, Expert, name_key, revised
from semicomp_core.estimands.grids import DEFAULT_RHOS, check_horizon, check_rhos, check_times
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
from semicomp_core.plans.keys import Keys, prior_in
from semicomp_core.reading.conditions import Comparison, split_condition
from semicomp_core.reading.groupings import FileColumns
from semicomp_core.sentences.conditions import conditions_in_words
from semicomp_core.trial import Trial

Words = Sequence[Sequence[str]]


class Asked(NamedTuple):
    """`departures` are only those that were named."""

    questions: Questions
    record: Record
    times: Floats | None
    departures: dict[str, Any]
    warnings: list[str]


def asked_by(
    keys: Keys, trial: Trial, saved: Record, by: str = ANALYST, file: FileColumns | None = None
) -> Asked:
    """The keys revise the `saved` record. With its `file`, a subgroup may be of any column."""
    record, warnings = believed_in(keys, trial.covariate_names, saved, by)
    times = None if keys.get("times") is None else check_times(keys["times"])
    departures = checked_departures(keys)
    return Asked(_questions(keys, trial, file), record, times, departures, warnings)


def believed_in(
    keys: Keys, covariates: tuple[str, ...], saved: Record, by: str
) -> tuple[Record, list[str]]:
    experts, warnings = _experts(keys.get("expert", ()), covariates, saved.experts)
    experts = _with_kappas(experts, keys.get("expert_kappa", ()))
    record = replace(saved, experts=experts, title=keys.get("title") or saved.title)
    # A plan's values of ρ must outlast the run, as the belief behind its rows.
    spanned = by == PLAN and not (experts or saved.agreed)
    if (keys.get("rho_prior") or spanned) and (prior := prior_in(keys)):
        agreement = Agreement(prior, by)
        record = replace(record, agreed=prior, agreement=agreement, agreed_covariates=covariates)
    return record, warnings


def _questions(keys: Keys, trial: Trial, file: FileColumns | None) -> Questions:
    horizon, flags = None, []
    if (contrasts := keys.get("contrasts")) is not None:
        if len(contrasts) > 1:
            raise InputError("--contrasts takes one time, or none.")
        horizon = check_horizon(trial, contrasts[0] if contrasts else None)
        flags += ["--contrasts", repr(horizon)]
    profiles, subgroups = [], []
    for words in keys.get("profile", ()):
        profiles.append(_profile(words))
        profile_values(trial, profiles[-1])
        flags += ["--profile", *words]
    for words in keys.get("subgroup", ()):
        subgroups.append(_subgroup(words, trial, file))
        flags += ["--subgroup", *words]
    rhos = tuple(check_rhos(keys.get("rho", DEFAULT_RHOS)).tolist())
    return Questions(rhos, horizon, tuple(profiles), tuple(subgroups), tuple(flags))


def _experts(
    given: Words, covariates: tuple[str, ...], saved: tuple[Expert, ...]
) -> tuple[tuple[Expert, ...], list[str]]:
    ranges = [
        Expert(name, _number(low, "--expert"), _number(high, "--expert"), why, covariates)
        for name, low, high, why in given
    ]
    experts = reduce(revised, ranges, saved)
    kept = {(one.name, one.lower, one.upper) for one in experts}
    warnings = [
        f"{one.name} has more than one range of ρ. Only the last counts."
        for one in (*saved, *ranges)
        if (one.name, one.lower, one.upper) not in kept
    ]
    # A new range of ρ does not withdraw a range of κ.
    kappas = {name_key(one.name): one.kappa for one in saved}
    return tuple(
        one if one in saved else replace(one, kappa=kappas.get(name_key(one.name)))
        for one in experts
    ), warnings


def _with_kappas(experts: tuple[Expert, ...], given: Words) -> tuple[Expert, ...]:
    flag, names = "--expert-kappa", {name_key(one.name) for one in experts}
    ranges = {}
    for name, low, high in given:
        if name_key(name) not in names:
            raise InputError(f"{flag} names {name}, who has no range of ρ. Give one with --expert.")
        ranges[name_key(name)] = (_number(low, flag), _number(high, flag))
    return tuple(replace(one, kappa=ranges.get(name_key(one.name), one.kappa)) for one in experts)


def _profile(words: Sequence[str]) -> dict[str, Value]:
    profile: dict[str, Value] = {}
    for word in words:
        name, equals, value = word.partition("=")
        if not equals or name in profile:
            raise InputError(f"--profile takes COL=VALUE, once for each covariate, not {word}.")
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
            raise InputError(f"--subgroup takes COL=VALUE. {error}{kept}") from None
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
        raise InputError(f"--subgroup takes values of {covariate.name}, or limits of a number.")
    limits = [_limits(one) for one in comparisons]
    lower = [low for low, _ in limits if low is not None]
    upper = [high for _, high in limits if high is not None]
    if len(lower) > 1 or len(upper) > 1:
        raise InputError(f"--subgroup takes one range of {covariate.name}. Repeat it for another.")
    return next(iter(lower), None), next(iter(upper), None)


def _limits(comparison: Comparison) -> tuple[float | None, float | None]:
    """Both are included, so a strict one is the very next number."""
    _, operator, value = comparison
    if operator == "=":
        start, colon, end = value.partition(":")
        ends = (start, end if colon else start)
        lowest, highest = (_number(text, "--subgroup") if text else None for text in ends)
        return lowest, highest
    limit = _number(value, "--subgroup")
    if operator in ("<", ">"):
        limit = math.nextafter(limit, math.inf if operator == ">" else -math.inf)
    return (limit, None) if operator in (">", ">=") else (None, limit)


def _number(word: str, flag: str) -> float:
    try:
        return float(word)
    except ValueError:
        raise InputError(f"{flag} needs a number, not {word}.") from None
