"""The patients: their events, why their follow-up ended, and the rows that were changed."""

from functools import partial
from typing import Any

import pandas as pd

from semicomp_core.document.blocks import Block, Heading, Items, Text
from semicomp_core.document.section import Section
from semicomp_core.document.table import Column, Row, Table, label
from semicomp_core.reading.dropout import censoring_reasons, dropout_rule, has_dropouts
from semicomp_core.trial import ROLES, Arm, Trial


class PatientsSection(Section):
    def blocks(self) -> list[Block]:
        return patient_blocks(self.trial)

    def values(self) -> dict[str, Any]:
        return patient_values(self.trial)


def patient_blocks(trial: Trial) -> list[Block]:
    notes = trial.notes or ["No row was changed or left out."]
    return [
        Heading("The data"),
        count_rows(trial),
        *censoring_blocks(trial),
        Items(list(map(Text, notes))),
    ]


def patient_values(trial: Trial) -> dict[str, Any]:
    """Its notes list every row."""
    data = {
        **{
            role: {"label": arm.label, **_counts(arm)}
            for role, arm in zip(ROLES, trial.arms, strict=True)
        },
        "notes": trial.notes,
        "warnings": trial.warnings,
        "time_unit": trial.time_unit,
        "covariates": trial.covariate_names,
        "progression_timing": trial.progression_timing,
        "censoring": censoring_reasons(trial).drop(columns="arm").to_dict("records"),
        "dropout_rule": dropout_rule(trial),
    }
    return {"data": data}


def _counts(arm: Arm) -> dict[str, int]:
    return {"patients": arm.patients, "progressions": arm.progressions, "deaths": arm.deaths}


def count_rows(trial: Trial) -> Table:
    names = ("All", f"With {trial.progression_name}, in all", f"With {trial.death_name}, in all")
    patterns, columns = trial.censoring_patterns(), {}
    for role, arm in zip(ROLES, trial.arms, strict=True):
        own = patterns[patterns["role"] == role]
        counts = dict(zip(names, _counts(arm).values(), strict=True))
        counts |= zip("With " + own["pattern"], own["patients"], strict=True)
        columns[f"{arm.label} ({role})"] = counts
    data = pd.DataFrame(columns).reset_index(names="Patients")
    cells = [label(heading, heading, "{:,}".format) for heading in columns]
    return Table("patients_and_events", data, [label("Patients", "Patients"), *cells])


def censoring_blocks(trial: Trial) -> list[Block]:
    """With no reasons and no dropouts, a table would tell nothing."""

    def share(arm: Arm, row: Row) -> str:
        return f"{row['patients']:,} ({row['patients'] / arm.patients:.0%})"

    arms = zip(ROLES, trial.arms, strict=True)
    columns = [
        label("Reason for censoring", "reason"),
        *(Column(arm.label, partial(share, arm), where={"role": role}) for role, arm in arms),
        label("Dropout", "dropout", lambda dropout: "Yes" if dropout else "No"),
    ]
    table = Table("censoring_by_reason", censoring_reasons(trial), columns, ("reason", "dropout"))
    rule = Text(dropout_rule(trial), "quiet", anchor="dropout-rule")
    return [table, rule] if trial.reasons or has_dropouts(trial) else [rule]
