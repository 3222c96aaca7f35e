"""The patients: who is analysed, their events, why their follow-up ended, and the notes."""

from dataclasses import asdict
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from semicomp_core.document.blocks import Block, Heading, Items, Text
from semicomp_core.document.section import Section
from semicomp_core.document.table import Column, Row, Table, label
from semicomp_core.estimands.disclosure import FEWEST_PATIENTS, is_few
from semicomp_core.reading.dropout import censoring_reasons, dropout_rule, has_dropouts
from semicomp_core.trial import ROLES, Arm, Trial


class PatientsSection(Section):
    def blocks(self) -> list[Block]:
        return patient_blocks(self.trial)

    def values(self) -> dict[str, Any]:
        return patient_values(self.trial)


def patient_blocks(trial: Trial) -> list[Block]:
    return [Heading("The data"), *flow_blocks(trial), *detail_blocks(trial)]


def flow_blocks(trial: Trial) -> list[Block]:
    """Every patient of the file, and then what looked wrong and was confirmed."""
    blocks: list[Block] = [flow_rows(trial)]
    if trial.confirmed:
        lead = Text("This looked wrong, and was confirmed to be right as it is:")
        blocks += [lead, Items(list(map(Text, trial.confirmed)))]
    return blocks


def detail_blocks(trial: Trial) -> list[Block]:
    notes = trial.notes or ["No row was changed or left out."]
    return [pattern_rows(trial), *censoring_blocks(trial), Items(list(map(Text, notes)))]


def patient_values(trial: Trial) -> dict[str, Any]:
    """Its notes list every row."""
    data = {
        **{
            role: {"label": arm.label, **_counts(arm)}
            for role, arm in zip(ROLES, trial.arms, strict=True)
        },
        "left_out": None if trial.left_out is None else list(map(asdict, trial.left_out)),
        "confirmed": trial.confirmed,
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


def flow_rows(trial: Trial) -> Table:
    """An analysis that an earlier release saved does not know who was left out."""
    patients, progressions, deaths = zip(
        *(_counts(arm).values() for arm in trial.arms), strict=True
    )
    left = {
        f"Left out: {one.reason[:1].lower()}{one.reason[1:]}": (
            one.control,
            one.treatment,
            one.other,
        )
        for one in trial.left_out or ()
    }
    counts = {
        "In the file": np.sum([(*patients, 0), *left.values()], axis=0),
        **(left or {"Left out": (0, 0, 0)}),
    }
    counts = {} if trial.left_out is None else counts
    counts["Analysed"] = (*patients, 0)
    counts[f"With {trial.progression_name}"] = (*progressions, 0)
    counts[f"With {trial.death_name}"] = (*deaths, 0)
    rows = [(name, own[0], own[1], sum(own)) for name, own in counts.items()]
    return _count_table("patients_and_events", rows, [*_headings(trial), "In all"])


def pattern_rows(trial: Trial) -> Table:
    table = trial.censoring_patterns()
    patterns = table.groupby("pattern", sort=False)["patients"]
    rows = [(f"With {name}", *counts) for name, counts in patterns]
    # Any one of these counts follows from the others.
    if trial.for_guests and table["patients"].map(is_few).any():
        rows = []
    return _count_table("patterns_of_events", rows, _headings(trial))


def _headings(trial: Trial) -> list[str]:
    return [f"{arm.label} ({role})" for role, arm in zip(ROLES, trial.arms, strict=True)]


def _count_table(name: str, rows: list[tuple[Any, ...]], headings: list[str]) -> Table:
    data = pd.DataFrame(rows, columns=["Patients", *headings])
    cells = [label(heading, heading, "{:,}".format) for heading in headings]
    return Table(name, data, [label("Patients", "Patients"), *cells])


def censoring_blocks(trial: Trial) -> list[Block]:
    """With no reasons and no dropouts, a table would tell nothing."""

    def share(arm: Arm, row: Row) -> str:
        if pd.isna(row["patients"]):
            return f"fewer than {FEWEST_PATIENTS}"
        return f"{row['patients']:,} ({row['patients'] / arm.patients:.0%})"

    arms = zip(ROLES, trial.arms, strict=True)
    columns = [
        label("Reason for censoring", "reason"),
        *(Column(arm.label, partial(share, arm), where={"role": role}) for role, arm in arms),
        label("Dropout", "dropout", lambda dropout: "Yes" if dropout else "No"),
    ]
    data = censoring_reasons(trial)
    if trial.for_guests:
        data["patients"] = data["patients"].astype("Int64").mask(data["patients"].map(is_few))
    table = Table("censoring_by_reason", data, columns, ("reason", "dropout"))
    rule = Text(dropout_rule(trial), "quiet", anchor="dropout-rule")
    return [table, rule] if trial.reasons or has_dropouts(trial) else [rule]
