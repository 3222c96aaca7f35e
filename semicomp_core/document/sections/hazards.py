"""The usual analysis of a trial, as a table and the note under it."""

import math
from functools import partial
from typing import Any

import pandas as pd

from semicomp_core.document.blocks import Block, Heading, Text
from semicomp_core.document.section import LongRows, Section, as_measure
from semicomp_core.document.table import Column, Row, Table, label
from semicomp_core.estimands.hazards import (
    PROGRESSION_FREE,
    SURVIVAL,
    censors_deaths,
    hazard_ratios,
)
from semicomp_core.notices import joined
from semicomp_core.number_formats import duration, ratio, with_interval
from semicomp_core.reading.groupings import compared_within_strata
from semicomp_core.reading.messages import listed
from semicomp_core.trial import DAYS_PER_UNIT, ROLES, Trial, arm_name, calendar_unit

HAZARDS_TITLE = "The usual analysis: medians and hazard ratios"


def endpoint_names(trial: Trial) -> dict[str, str]:
    first, last = trial.progression_name, trial.death_name
    both = "Progression-free survival" if first == "progression" else f"Survival without {first}"
    return {
        SURVIVAL: "Overall survival" if last == "death" else f"Time to {last}",
        PROGRESSION_FREE: both if last == "death" else f"Time to {first} or {last}",
    }


class HazardsSection(Section):
    def blocks(self) -> list[Block]:
        return hazard_blocks(self.trial)

    def values(self) -> dict[str, Any]:
        return hazard_values(self.trial)

    def estimates(self) -> LongRows:
        trial, table = self.trial, hazard_ratios(self.trial)
        table["analysis"] = table["endpoint"].map(endpoint_names(trial))
        yield "hazard_ratios", table.assign(measure="hazard ratio", note=hazard_note(trial))
        for role, arm in zip(ROLES, trial.arms, strict=True):
            own = table.assign(arm=arm.label)
            for count in ("patients", "events"):
                yield "hazard_ratios", as_measure(own, count, f"{count}_{role}")
            medians = (f"median{part}_{role}" for part in ("", "_lower", "_upper"))
            yield "hazard_ratios", as_measure(own, "median", *medians)


def hazard_values(trial: Trial) -> dict[str, Any]:
    """Every endpoint has its key, and one that does not apply has no numbers."""
    table = hazard_ratios(trial).set_index("endpoint").astype(object)
    rows = table.reindex([SURVIVAL, PROGRESSION_FREE]).to_dict("index")
    strata = [one.name for one in trial.strata]
    return {"hazard_ratios": {name: row | {"strata": strata} for name, row in rows.items()}}


def hazard_blocks(trial: Trial) -> list[Block]:
    """A line for each endpoint and arm. Medians are in months, where that suits."""
    unit, size = trial.time_unit, 1.0
    if unit in ("days", "weeks") and calendar_unit(trial) in ("months", "years"):
        unit, size = "months", DAYS_PER_UNIT["months"] / DAYS_PER_UNIT[unit]
    data = hazard_ratios(trial).assign(time_unit=trial.time_unit)
    arms = pd.DataFrame({"role": ROLES, "arm": [arm.label for arm in trial.arms]})
    columns = [
        label("Endpoint", "endpoint", endpoint_names(trial).__getitem__),
        label("Arm", "arm"),
        Column("Events / patients", _events),
        Column(f"Median{f' in {unit}' if unit else ''} (95% CI)", partial(_median, size)),
        Column("Hazard ratio (95% CI)", _hazard_ratio),
    ]
    words = hazard_note(trial)
    table = Table("hazard_ratios", data, columns, shown=data.merge(arms, "cross"), scope=words)
    return [Heading(HAZARDS_TITLE), table, Text(words, "quiet")]


def _events(row: Row) -> str:
    return " / ".join(f"{row[f'{count}_' + row['role']]:,}" for count in ("events", "patients"))


def _hazard_ratio(row: Row) -> str:
    if row["role"] == "control":
        return "Reference"
    if math.isnan(row["estimate"]):
        return "Not estimable"
    return with_interval(ratio, row["estimate"], row["lower"], row["upper"])


def _median(size: float, row: Row) -> str:
    role = row["role"]
    median, lower, upper = (
        "not reached" if math.isnan(value) else duration(value / size)
        for value in (row[f"median{part}_{role}"] for part in ("", "_lower", "_upper"))
    )
    return median if lower == "not reached" else f"{median} ({lower} to {upper})"


def hazard_note(trial: Trial) -> str:
    control, treatment = map(arm_name, trial.arms)
    first, last, names = trial.progression_name, trial.death_name, [s.name for s in trial.strata]
    within = f"stratified by {listed(names, most=len(names))}" if names else "not stratified"
    start = (
        f"The hazard ratio is that of {treatment} over {control}, from Cox's model with Efron's "
        f"rule for ties, {within}. Medians are Kaplan–Meier's, and CI is a confidence interval."
    )
    start = joined([start, compared_within_strata(trial)])
    if trial.progression_is == "good":
        return f"{start} Since {first} is a good event, no endpoint combines it with {last}."
    rule = ""
    if censors_deaths(trial):
        rule = (
            f" The file ends follow-up for {first} before {last}, so {last} is added as an event, "
            "except in dropouts. The trial's own rule may differ."
        )
    elif any(arm.died_unwatched.any() for arm in trial.arms):
        rule = f" Where the file censors a patient before {last}, so does this."
    return f"{start} The second endpoint counts {first}, as recorded, and {last}.{rule}"
