"""The usual analysis of a trial, as a table and the note under it."""

import math
from collections.abc import Hashable, Mapping
from typing import Any

from semicomp_core.estimands.hazards import (
    PROGRESSION_FREE,
    SURVIVAL,
    censors_deaths,
    hazard_ratios,
)
from semicomp_core.number_formats import duration, ratio, with_interval
from semicomp_core.reading.messages import listed
from semicomp_core.sentences.names import arm_name
from semicomp_core.trial import DAYS_PER_UNIT, ROLES, Trial, calendar_unit

HAZARDS_TITLE = "The usual analysis: medians and hazard ratios"


def endpoint_names(trial: Trial) -> dict[str, str]:
    first, last = trial.progression_name, trial.death_name
    both = "Progression-free survival" if first == "progression" else f"Survival without {first}"
    return {
        SURVIVAL: "Overall survival" if last == "death" else f"Time to {last}",
        PROGRESSION_FREE: both if last == "death" else f"Time to {first} or {last}",
    }


def hazard_rows(trial: Trial) -> list[list[str]]:
    """Headings, then a row for each endpoint and arm. Medians are in months, where that suits."""
    unit, size = trial.time_unit, 1.0
    if unit in ("days", "weeks") and calendar_unit(trial) in ("months", "years"):
        unit, size = "months", DAYS_PER_UNIT["months"] / DAYS_PER_UNIT[unit]
    median = f"Median{f' in {unit}' if unit else ''} (95% CI)"
    rows = [["Endpoint", "Arm", "Events / patients", median, "Hazard ratio (95% CI)"]]
    for row in hazard_ratios(trial).to_dict("records"):
        contrast = with_interval(ratio, row["estimate"], row["lower"], row["upper"])
        contrasts = ("Reference", "Not estimable" if math.isnan(row["estimate"]) else contrast)
        for role, arm, cell in zip(ROLES, trial.arms, contrasts, strict=True):
            events = f"{row[f'events_{role}']:,} / {arm.patients:,}"
            name = endpoint_names(trial)[row["endpoint"]]
            rows.append([name, arm.label, events, _median(row, role, size), cell])
    return rows


def _median(row: Mapping[Hashable, Any], role: str, size: float) -> str:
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
