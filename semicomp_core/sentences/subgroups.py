"""The table of subgroups, each of which is fitted alone, and what may be read from it."""

import math
from typing import Any

import pandas as pd

from semicomp_core.analysis.record import Analysis
from semicomp_core.analysis.result import Result
from semicomp_core.analysis.sensitivity import tau_at, tau_ratio
from semicomp_core.estimands.disclosure import WITHHELD
from semicomp_core.estimands.subgroups import subgroups_of
from semicomp_core.number_formats import counted, ratio, with_interval
from semicomp_core.reading.messages import listed
from semicomp_core.sentences.names import arm_name, belief_in_words, departure_clause
from semicomp_core.sentences.sections import PICKED_SUBGROUP
from semicomp_core.sentences.sensitivity import (
    NO_ESTIMATE,
    NUMBERS,
    Row,
    estimate_cell,
    fit_notes,
    note_cell,
    why_not_fitted,
)
from semicomp_core.trial import ROLES, Trial, time_in_words

SUBGROUPS_TITLE = "Does it differ between subgroups?"
_RATIO = ("ratio", "ratio_lower", "ratio_upper")
_COUNTS = ("patients", "events", "deaths")
_COLUMNS = [
    *("column", "level", *_COUNTS, *(f"{count}_{role}" for count in _COUNTS for role in ROLES)),
    *("time", *NUMBERS, "supported", "reason", "reference", *_RATIO, "converged", "note"),
]


def subgroups_at(analysis: Analysis, primary: Result, time: float) -> pd.DataFrame:
    """The columns are those of `subgroup_table`."""
    groups, assumed, rows = subgroups_of(primary.trial), primary.assumptions, list[dict[str, Any]]()
    # The largest, so that it is the same at every time and whichever fit ends first.
    by_size = sorted(groups, key=lambda group: -sum(group.patients))
    references = {group.column: group for group in reversed(by_size) if group.trial}
    for group in groups:
        fit, reference = analysis.refits.get(group.key), references.get(group.column)
        cause = group.obstacle or analysis.unfitted.get(group.key, "")
        found = (
            tau_at(fit, assumed, time) if fit else NO_ESTIMATE | {"reason": why_not_fitted(cause)}
        )
        row = found | dict.fromkeys(_RATIO, math.nan) | {"column": group.column, "time": time}
        row |= {"level": group.level, "reference": reference and reference.level}
        row |= {"converged": fit and fit.diagnostics().converged}
        row |= {"note": " ".join(fit_notes(fit, primary)) if fit else ""}
        for name, counts in zip(_COUNTS, group[2:5], strict=True):
            row |= {f"{name}_{role}": n for role, n in zip(ROLES, counts, strict=True)}
            row[name] = sum(counts)
        other = analysis.refits.get(reference.key) if reference and reference is not group else None
        if fit and other and found["supported"] and tau_at(other, assumed, time)["supported"]:
            row |= zip(_RATIO, tau_ratio(fit, other, assumed, time).tolist(), strict=True)
        rows.append(row)
    return pd.DataFrame(rows, columns=_COLUMNS)


def subgroup_name(row: Row) -> str:
    return f"{row['column']}: {row['level']}"


def ratio_cell(row: Row) -> str:
    if row["level"] == row["reference"]:
        return "Reference"
    return with_interval(ratio, *(row[name] for name in _RATIO))


def subgroup_rows(trial: Trial, table: pd.DataFrame) -> list[list[str]]:
    counts = [f"{arm.label}: events / patients" for arm in trial.arms]
    rows = [["Subgroup", *counts, "τ (95% interval)", "Ratio of τs (95% interval)", "Note"]]
    for row in table.to_dict("records"):
        cells = [f"{row[f'events_{role}']:,} / {row[f'patients_{role}']:,}" for role in ROLES]
        rows.append(
            [subgroup_name(row), *cells, estimate_cell(row), ratio_cell(row), note_cell(row)]
        )
    return rows


def whether_they_differ(trial: Trial, table: pd.DataFrame) -> str:
    if table.empty:
        return ""
    when, compared = time_in_words(trial, table["time"].iloc[0]), table.dropna(subset="ratio")
    if compared.empty:
        return f"At {when}, there are no two subgroups of one column with a τ to compare."
    apart = compared[(compared["ratio_upper"] < 1) | (compared["ratio_lower"] > 1)]
    comparisons = "the one comparison" if len(compared) == 1 else f"{len(compared)} comparisons"
    if apart.empty:
        sentence = (
            f"At {when}, no ratio's interval excludes 1, in {comparisons}. That does not show that "
            "the effect is the same, since subgroups are small."
        )
    else:
        named = [
            f"{row['column']}, {row['level']} against {row['reference']}, with a ratio of "
            f"{ratio_cell(row)}"
            for row in apart.to_dict("records")
        ]
        share = f"{len(apart)} of {comparisons}" if len(compared) > 1 else comparisons
        sentence = f"At {when}, τ differs beyond the 95% interval in {share}: {'; '.join(named)}."
    if doubtful := sum(value is False for value in table["converged"].tolist()):
        return f"Provisional, since {counted(doubtful, 'fit')} did not converge. {sentence}"
    return sentence


def subgroup_note(primary: Result, declared: bool) -> str:
    """The one warning about looking at many, and how the rows were made."""
    trial = primary.trial
    withheld = [one.name for one in trial.subgroups if (one.codes == WITHHELD).any()]
    left_out = (
        f"Some groups of {listed(withheld, most=len(withheld))} are left out of a shared view, "
        "since they could tell of a few patients."
    )
    if not subgroups_of(trial):
        return left_out if withheld else ""
    control, treatment = map(arm_name, trial.arms)
    sentences = [
        "Take care in looking at many subgroups. With no true difference, about one ratio in 20 "
        "still has an interval that excludes 1, and nothing here allows for that.",
        "Judge a difference by the ratio, and not by whether one τ's interval excludes 1 and "
        "another's does not.",
        "These subgroups were declared in the plan." if declared else PICKED_SUBGROUP,
        "Each is fitted alone, by the primary's model unless its note names another.",
        f"τ is {treatment} over {control}, for "
        f"{belief_in_words(primary.assumptions.rho)} within the subgroup"
        f"{departure_clause(primary)}. Events are patients with {trial.progression_name} at any "
        "time. A ratio is that row's τ over that of its column's largest group, the reference.",
    ]
    return " ".join([*sentences, *([left_out] if withheld else [])])
