"""What flags, or the keys of a plan, ask of a trial. It is all checked before any fit."""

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
from semicomp_core.estimands.subgroups import Condition, Value, profile_values, subgroup_members
from semicomp_core.plans.keys import Keys, prior_in
from semicomp_core.trial import Trial

Words = Sequence[Sequence[str]]


class Asked(NamedTuple):
    """`departures` are only those that were named."""

    questions: Questions
    record: Record
    times: Floats | None
    departures: dict[str, Any]
    warnings: list[str]


def asked_by(keys: Keys, trial: Trial, saved: Record, by: str = ANALYST) -> Asked:
    """The keys revise the `saved` record."""
    record, warnings = believed_in(keys, trial.covariate_names, saved, by)
    times = None if keys.get("times") is None else check_times(keys["times"])
    departures = checked_departures(keys)
    return Asked(_questions(keys, trial), record, times, departures, warnings)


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


def _questions(keys: Keys, trial: Trial) -> Questions:
    horizon, flags = None, []
    if (contrasts := keys.get("contrasts")) is not None:
        if len(contrasts) > 1:
            raise InputError("--contrasts takes one time, or none.")
        horizon = check_horizon(trial, contrasts[0] if contrasts else None)
        flags += ["--contrasts", repr(horizon)]
    profiles, subgroups = [], []
    for words in keys.get("profile", ()):
        profiles.append(dict[str, Value](_pair(word, "--profile") for word in words))
        profile_values(trial, profiles[-1])
        flags += ["--profile", *words]
    for words in keys.get("subgroup", ()):
        subgroups.append(_conditions(words, trial))
        subgroup_members(trial, subgroups[-1])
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


def _conditions(words: Sequence[str], trial: Trial) -> dict[str, Condition]:
    factors = {covariate.name for covariate in trial.covariates if covariate.levels is not None}
    values: dict[str, list[Value]] = {}
    for word in words:
        name, value = _pair(word, "--subgroup")
        values.setdefault(name, []).append(value)
    conditions: dict[str, Condition] = dict(values)
    for name, (first, *others) in values.items():
        if name not in factors and not others and ":" in str(first):
            lowest, _, highest = str(first).partition(":")
            conditions[name] = (
                _number(lowest, "--subgroup") if lowest else None,
                _number(highest, "--subgroup") if highest else None,
            )
    return conditions


def _pair(word: str, flag: str) -> tuple[str, str]:
    name, equals, value = word.partition("=")
    if not equals:
        raise InputError(f"{flag} takes COL=VALUE, not {word}.")
    return name, value


def _number(word: str, flag: str) -> float:
    try:
        return float(word)
    except ValueError:
        raise InputError(f"{flag} needs a number, not {word}.") from None
