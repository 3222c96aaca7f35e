"""The further tables that were asked for, under their titles."""

import math
from collections.abc import Hashable, Iterable, Iterator, Mapping
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from semicomp_core.analysis.questions import Questions
from semicomp_core.analysis.refits import subgroup_tau
from semicomp_core.analysis.result import Result
from semicomp_core.estimands.support import with_support
from semicomp_core.estimands.tables import stacked
from semicomp_core.number_formats import (
    Form,
    change,
    duration,
    number,
    percent,
    points,
    points_in_full,
    ratio,
)
from semicomp_core.sentences.conditions import conditions_in_words
from semicomp_core.sentences.names import REGARDLESS, delta_left_out, departure_clause
from semicomp_core.sentences.sensitivity import fit_notes
from semicomp_core.trial import ONSET

# The full warning gives a covariate's extremes, which are single patients' values.
FEW_ALIKE = "Few patients in the trial are like this, so the prediction rests on the model."
PICKED_SUBGROUP = (
    "A subgroup chosen after seeing the results suggests a question; it does not answer one."
)


class Section(NamedTuple):
    """`key` is the JSON's. Several sections may share one."""

    key: str
    title: str
    table: pd.DataFrame
    warnings: tuple[str, ...] = ()


def asked_sections(
    result: Result, questions: Questions, refits: Mapping[str, Result]
) -> Iterator[Section]:
    """`refits` have the fits of the subgroups that are asked for."""
    if (horizon := questions.contrast_time) is not None:
        yield from _contrasts(result, questions.rhos, horizon)
    for profile in questions.profiles:
        name, (table, warnings) = conditions_in_words(profile), result.predict(profile)
        title = f"Prediction for the profile {name}".strip() + delta_left_out(result)
        table = with_support(result.trial, table)
        yield Section("prediction", title, table.assign(profile=name), warnings)
    for group in questions.subgroups:
        fit, rhos = refits.get(group.key), np.array(questions.rhos)
        table = subgroup_tau(group, fit, result.assumptions, rhos, result.times)
        title = f"τ in the subgroup with {group.level}, fitted alone{departure_clause(result)}"
        notes = fit_notes(fit, result) if fit else []
        warnings = tuple(f"In the subgroup with {group.level}: {note}" for note in notes)
        yield Section("subgroup_tau", title, table.assign(subgroup=group.level), warnings)


def _contrasts(result: Result, rhos: Iterable[float], horizon: float) -> Iterator[Section]:
    trial, event = result.trial, result.trial.progression_name
    detected = " (the model-free estimate is about its detection)"
    detected = detected if trial.progression_timing == ONSET else ""
    among = f"among patients who would be alive {REGARDLESS}{departure_clause(result)}"
    yield Section("survival_contrasts", "Survival", result.survival_contrasts(horizon))
    table, more = with_support(trial, result.progression_free_survival()), delta_left_out(result)
    yield Section("progression_free_survival", f"Alive without {event}{more}{detected}", table)
    table = with_support(trial, result.cumulative_incidence())
    yield Section("cumulative_incidence", f"Cumulative incidence of {event}{more}{detected}", table)
    table = stacked({rho: result.stratum_risks(rho) for rho in rhos}, "rho")
    yield Section("stratum_risks", f"Risk of {event} {among}", table)
    table = stacked({rho: result.progression_free_time(rho, horizon) for rho in rhos}, "rho")
    support = result.tau(table["rho"].unique(), horizon)[["rho", "supported", "reason"]]
    table = table.merge(support, on="rho")
    yield Section("progression_free_time", f"Mean time without {event} {among}{detected}", table)
    if trial.covariates:
        table = stacked({rho: result.stratum_covariates(rho, horizon) for rho in rhos}, "rho")
        title = (
            f"Baseline covariates of all patients, and of those alive at {horizon:g} "
            f"{REGARDLESS}, who cannot be picked out"
        )
        yield Section("stratum_covariates", title, table)


def contrast_cells(row: Mapping[Hashable, Any]) -> tuple[str, str]:
    """The model's estimate and the model-free one, for an arm, a difference or a ratio."""
    is_share = row.get("measure") == "survival" or "median" not in row
    forms: dict[str, Form] = {"difference": points_in_full if is_share else change, "ratio": ratio}
    form = forms.get(row["role"], percent if is_share else duration)
    is_median = row.get("measure") == "median survival" and row["role"] not in forms

    def text(value: float, form: Form = form) -> str:
        return "not reached" if is_median and math.isnan(value) else number(form, value)

    # A share is given by its mean, as survival is everywhere.
    estimate = text(row["mean" if is_share and row["role"] != "ratio" else "median"])
    if not math.isnan(row["lower"]):
        short = points if form is points_in_full else form
        estimate += f" ({text(row['lower'], short)} to {text(row['upper'], short)})"
    return estimate, text(row.get("model_free", math.nan))
