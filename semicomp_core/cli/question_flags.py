"""The flags that say what to report, and to which files. They are checked before any fit."""

import argparse
import os
from dataclasses import replace
from functools import partial, reduce
from pathlib import Path
from typing import Any, NamedTuple

from semicomp_core.analysis.questions import Questions
from semicomp_core.analysis.record import Record
from semicomp_core.arrays import Floats
from semicomp_core.cli.output import add_json_flag, add_times_flag, warn
from semicomp_core.errors import InputError
from semicomp_core.estimands.assumptions import checked_departures
from semicomp_core.estimands.beliefs import ANALYST, Agreement, Expert, RhoPrior, name_key, revised
from semicomp_core.estimands.grids import (
    DEFAULT_RHOS,
    MOST_KAPPA,
    check_horizon,
    check_rhos,
    check_times,
)
from semicomp_core.estimands.subgroups import Condition, Value, profile_values, subgroup_members
from semicomp_core.runtime.files import check_target
from semicomp_core.saving.container import check_analysis_target
from semicomp_core.trial import Trial


class Asked(NamedTuple):
    """All that the flags ask. `departures` are only those that they name."""

    questions: Questions
    record: Record
    times: Floats | None
    departures: dict[str, Any]


def add_asking_flags(parser: argparse.ArgumentParser) -> None:
    add_times_flag(parser)
    add_json_flag(parser)
    parser.add_argument(
        "--all",
        action="store_true",
        help="print every table in a terminal too, as a pipe or a file gets them",
    )
    group = parser.add_argument_group("asking")
    group.add_argument(
        "--rho",
        type=float,
        nargs="+",
        default=DEFAULT_RHOS,
        metavar="R",
        help="correlations between a patient's death times under the two arms, from -1 to 1; "
        "default: 0.2 0.5 0.8",
    )
    group.add_argument(
        "--kappa",
        type=float,
        nargs="+",
        metavar="K",
        help=f"relax Assumption 4, from -{MOST_KAPPA} to {MOST_KAPPA}: one value for both arms, or "
        "control's and then treatment's; default: 0, as in the paper, or the value that was saved",
    )
    group.add_argument(
        "--delta",
        type=float,
        nargs="+",
        metavar="D",
        help="relax Assumption 2: the multiple of the dropouts' hazard of progression, from 0 "
        "(never) to inf (at once), for both arms or for control and then treatment; default: 1, as "
        "in the paper, or the value that was saved",
    )
    group.add_argument(
        "--rho-prior",
        type=float,
        nargs="+",
        metavar="X",
        help="LOWER UPPER for a uniform prior on rho, or LOWER UPPER A B for a scaled beta",
    )
    group.add_argument(
        "--expert",
        nargs=4,
        action="append",
        default=[],
        metavar=("NAME", "LOWER", "UPPER", "REASON"),
        help="one expert's range of rho; repeat it to pool several",
    )
    group.add_argument(
        "--expert-kappa",
        nargs=3,
        action="append",
        default=[],
        metavar=("NAME", "LOWER", "UPPER"),
        help="the range of kappa of an expert who has given one of rho",
    )
    group.add_argument(
        "--contrasts",
        type=float,
        nargs="*",
        metavar="T",
        help="add the other usual summaries of survival and progression, up to T (one year)",
    )
    group.add_argument(
        "--profile",
        nargs="*",
        action="append",
        default=[],
        metavar="COL=VALUE",
        help="predict for a patient like this; repeat it for another",
    )
    group.add_argument(
        "--subgroup",
        nargs="+",
        action="append",
        default=[],
        metavar="COL=VALUE",
        help="add tau in a subgroup, such as sex=1 age=60: or site=a site=b; repeat it for another",
    )


def asked_by_flags(args: argparse.Namespace, trial: Trial, saved: Record) -> Asked:
    """The flags revise the `saved` record."""
    experts = _with_kappas(_experts(args.expert, trial, saved.experts), args.expert_kappa)
    record = replace(saved, experts=experts, title=args.title or saved.title)
    if args.rho_prior is not None:
        agreement = Agreement(prior := _prior(args.rho_prior), ANALYST)
        record = replace(
            record, agreed=prior, agreement=agreement, agreed_covariates=trial.covariate_names
        )
    times = None if args.times is None else check_times(args.times)
    departures = checked_departures({"kappa": args.kappa, "delta": args.delta})
    return Asked(_questions(args, trial), record, times, departures)


def _questions(args: argparse.Namespace, trial: Trial) -> Questions:
    horizon, flags = None, []
    if args.contrasts is not None:
        if len(args.contrasts) > 1:
            raise InputError("--contrasts takes one time, or none.")
        horizon = check_horizon(trial, args.contrasts[0] if args.contrasts else None)
        flags += ["--contrasts", repr(horizon)]
    profiles, subgroups = [], []
    for words in args.profile:
        profiles.append(dict[str, Value](_pair(word, "--profile") for word in words))
        profile_values(trial, profiles[-1])
        flags += ["--profile", *words]
    for words in args.subgroup:
        subgroups.append(_conditions(words, trial))
        subgroup_members(trial, subgroups[-1])
        flags += ["--subgroup", *words]
    rhos = tuple(check_rhos(args.rho).tolist())
    return Questions(rhos, horizon, tuple(profiles), tuple(subgroups), tuple(flags))


def _experts(given: list[list[str]], trial: Trial, saved: tuple[Expert, ...]) -> tuple[Expert, ...]:
    covariates = trial.covariate_names
    ranges = [
        Expert(name, _number(low, "--expert"), _number(high, "--expert"), why, covariates)
        for name, low, high, why in given
    ]
    experts = reduce(revised, ranges, saved)
    kept = {(one.name, one.lower, one.upper) for one in experts}
    for one in (*saved, *ranges):
        if (one.name, one.lower, one.upper) not in kept:
            warn(f"{one.name} has more than one range of ρ. Only the last counts.")
    # A new range of ρ does not withdraw a range of κ.
    kappas = {name_key(one.name): one.kappa for one in saved}
    return tuple(
        one if one in saved else replace(one, kappa=kappas.get(name_key(one.name)))
        for one in experts
    )


def _with_kappas(experts: tuple[Expert, ...], given: list[list[str]]) -> tuple[Expert, ...]:
    flag, names = "--expert-kappa", {name_key(one.name) for one in experts}
    ranges = {}
    for name, low, high in given:
        if name_key(name) not in names:
            raise InputError(f"{flag} names {name}, who has no range of ρ. Give one with --expert.")
        ranges[name_key(name)] = (_number(low, flag), _number(high, flag))
    return tuple(replace(one, kappa=ranges.get(name_key(one.name), one.kappa)) for one in experts)


def _prior(numbers: list[float]) -> RhoPrior:
    if len(numbers) not in (2, 4):
        raise InputError("--rho-prior takes LOWER UPPER, or LOWER UPPER A B.")
    return RhoPrior.uniform(*numbers) if len(numbers) == 2 else RhoPrior.beta(*numbers)


def _conditions(words: list[str], trial: Trial) -> dict[str, Condition]:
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


def add_file_flags(parser: argparse.ArgumentParser, *, save: bool) -> None:
    add = partial(parser.add_argument, type=Path)
    if save:
        add("--save", metavar="OUT", help="save the analysis; the file holds patient data")
    add("--report", metavar="OUT.html", help="write a report with no patient's row")
    parser.add_argument("--title", metavar="TEXT", help="the report's; default: the trial's name")


def check_file_flags(*, save: Path | None = None, report: Path | None = None) -> None:
    if save and report and os.path.realpath(save) == os.path.realpath(report):
        raise InputError("--save and --report name the same file. Give each its own.")
    if save:
        check_analysis_target(save)
    if report:
        check_target(report, lambda file: b"<html" in file.read(1000).lower(), "an HTML page")
