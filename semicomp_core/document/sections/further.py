"""The further tables that were asked for: contrasts, predictions and subgroups."""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from semicomp_core.analysis.conditions import conditions_in_words
from semicomp_core.analysis.refits import subgroup_tau
from semicomp_core.analysis.remarks import fit_notes
from semicomp_core.document.blocks import Block, Heading, Text
from semicomp_core.document.section import LongRows, Section
from semicomp_core.document.sections.stratum import stratum_blocks
from semicomp_core.document.sections.subgroups import PICKED_SUBGROUP
from semicomp_core.document.sections.tau import tau_rows, with_assumptions
from semicomp_core.document.table import RHO, Column, Row, Table, label, time_column, with_reason
from semicomp_core.estimands.subgroups import Subgroup, Value
from semicomp_core.estimands.support import with_support
from semicomp_core.estimands.tables import stacked
from semicomp_core.notices import Cells, Notice, joined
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
from semicomp_core.sentences.intervals import hedged
from semicomp_core.sentences.names import departure_clause, unreached
from semicomp_core.sentences.verdicts import rule_in_words
from semicomp_core.trial import ONSET, REGARDLESS, Trial

_LABELS = {"measure": "Measure", "state": "State", "rho": "ρ", "time": "Time", "arm": "Arm"}


class _Answer(NamedTuple):
    title: str
    table: Table
    words: str = ""
    warnings: Sequence[str] = ()


class FurtherSection(Section):
    def blocks(self) -> Iterator[Block]:
        horizon = self.analysis.questions.contrast_time
        if self._answers:
            yield Heading("Further answers")
        for title, table, words, warnings in self._answers:
            yield Heading(title, 3)
            yield Text(joined([hedged(self.fit, words), *warnings]))
            yield table
        if horizon and self.trial.covariates:
            yield Heading(
                f"Baseline covariates of all patients, and of those alive {REGARDLESS}", 3
            )
            yield from stratum_blocks(self.fit, horizon)

    def tables(self) -> list[tuple[str, Table]]:
        return [(title, table) for title, table, *_ in self._answers]

    def warnings(self) -> list[str]:
        return [warning for answer in self._answers for warning in answer.warnings]

    def values(self) -> dict[str, Any]:
        horizon, values = self.analysis.questions.contrast_time, super().values()
        # They may tell of a few patients, so no report has all.
        if horizon and self.trial.covariates:
            table = self._by_rho(self.fit.stratum_covariates, horizon)
            values["stratum_covariates"] = table.to_dict("records")
        return values

    def estimates(self) -> LongRows:
        for name, rows in super().estimates():
            if name == "survival_contrasts":
                rows["estimate"] = [row[_centre(row)] for row in rows.to_dict("records")]
            yield name, with_assumptions(self.fit, rows.rename(columns={"state": "measure"}))

    @cached_property
    def _answers(self) -> list[_Answer]:
        questions, horizon = self.analysis.questions, self.analysis.questions.contrast_time
        return [
            *(self._contrasts(horizon) if horizon else ()),
            *map(self._prediction, questions.profiles),
            *map(self._subgroup, questions.subgroups),
        ]

    def _contrasts(self, horizon: float) -> Iterator[_Answer]:
        fit, trial, event = self.fit, self.trial, self.trial.progression_name
        detected = " (the model-free estimate is about its detection)"
        detected = detected if trial.progression_timing == ONSET else ""
        among = f"among patients who would be alive {REGARDLESS}{departure_clause(fit)}"
        support = fit.tau(np.unique(self.analysis.rhos), horizon)[["rho", "supported", "reason"]]
        tables = {
            "survival_contrasts": ("Survival", fit.survival_contrasts(horizon)),
            "progression_free_survival": (
                f"Alive without {event}{unreached(fit)}{detected}",
                with_support(trial, fit.progression_free_survival(self.times)),
            ),
            "cumulative_incidence": (
                f"Cumulative incidence of {event}{unreached(fit)}{detected}",
                with_support(trial, fit.cumulative_incidence(self.times)),
            ),
            "stratum_risks": (
                f"Risk of {event} {among}",
                self._by_rho(fit.stratum_risks, self.times),
            ),
            "progression_free_time": (
                f"Mean time without {event} {among}{detected}",
                self._by_rho(fit.progression_free_time, horizon).merge(support, on="rho"),
            ),
        }
        for name, (title, data) in tables.items():
            words = rule_in_words(self.analysis) if name == "stratum_risks" else ""
            yield _Answer(title, contrast_rows_of(name, trial, data), words)

    def _by_rho(self, table: Callable[[float, Any], pd.DataFrame], when: object) -> pd.DataFrame:
        return stacked({rho: table(rho, when) for rho in self.analysis.rhos}, "rho")

    def _prediction(self, profile: Mapping[str, Value]) -> _Answer:
        name, (data, warnings) = conditions_in_words(profile), self.fit.predict(profile, self.times)
        title = f"Prediction for the profile {name}".strip() + unreached(self.fit)
        data = with_support(self.trial, data).assign(profile=name)
        table = contrast_rows_of("prediction", self.trial, data)
        return _Answer(title, table, "", extrapolation(warnings))

    def _subgroup(self, group: Subgroup) -> _Answer:
        fit, rhos = self.analysis.refits.get(group.key), np.array(self.analysis.rhos)
        data = subgroup_tau(group, fit, self.fit.assumptions, rhos, self.times)
        title = f"τ in the subgroup with {group.level}, fitted alone{departure_clause(self.fit)}"
        table = tau_rows("subgroup_tau", self.trial, data.assign(subgroup=group.level))
        notes = fit_notes(fit, self.fit) if fit else []
        warnings = [f"In the subgroup with {group.level}: {words}" for words in notes]
        return _Answer(
            title, table, f"It has {sum(group.patients):,} patients. {PICKED_SUBGROUP}", warnings
        )


def extrapolation(warnings: Sequence[str]) -> list[str]:
    """A prediction's warnings give a covariate's extremes, which are single patients' values."""
    few = "Few patients in the trial are like this, so the prediction rests on the model."
    return [Notice(Cells(" ".join(warnings), few))] if warnings else []


def contrast_rows_of(name: str, trial: Trial, data: pd.DataFrame) -> Table:
    """`data` has a row for each arm, their difference and perhaps their ratio."""
    columns = {key: label(heading, key) for key, heading in _LABELS.items()}
    columns |= {"rho": RHO, "time": time_column(trial)}
    shown = [column for key, column in columns.items() if key in data]
    shown.append(
        Column("Estimate (95% interval)", lambda row: _contrast_cells(row)[0], with_reason)
    )
    if "model_free" in data:
        shown.append(Column("With no model", lambda row: _contrast_cells(row)[1]))
    return Table(name, data, shown)


def _is_share(row: Row) -> bool:
    return row.get("measure") == "survival" or "median" not in row


def _centre(row: Row) -> str:
    """A share is given by its mean, as survival is everywhere."""
    return "mean" if _is_share(row) and row["role"] != "ratio" else "median"


def _contrast_cells(row: Row) -> tuple[str, str]:
    """The model's estimate and the model-free one, for an arm, a difference or a ratio."""
    is_share = _is_share(row)
    forms: dict[str, Form] = {"difference": points_in_full if is_share else change, "ratio": ratio}
    form = forms.get(row["role"], percent if is_share else duration)
    is_median = row.get("measure") == "median survival" and row["role"] not in forms

    def text(value: float, form: Form = form) -> str:
        return "not reached" if is_median and math.isnan(value) else number(form, value)

    cell = text(row[_centre(row)])
    if not math.isnan(row["lower"]):
        short = points if form is points_in_full else form
        cell += f" ({text(row['lower'], short)} to {text(row['upper'], short)})"
    return cell, text(row.get("model_free", math.nan))
