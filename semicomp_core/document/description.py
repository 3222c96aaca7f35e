"""A trial as it was read, with no fit. With times or values of ρ, it has model-free estimates."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from semicomp_core.arrays import Floats
from semicomp_core.document.blocks import Block, Heading, Items, Text
from semicomp_core.document.sections.hazards import hazard_blocks, hazard_values
from semicomp_core.document.sections.kaplan_meier import kaplan_meier_values, survival_rows
from semicomp_core.document.sections.model_free import model_free_blocks, model_free_values
from semicomp_core.document.sections.patients import detail_blocks, flow_blocks, patient_values
from semicomp_core.document.table import Table
from semicomp_core.estimands.grids import DEFAULT_RHOS, default_times
from semicomp_core.notices import SCREEN, hint, worded
from semicomp_core.plans.plan import Plan
from semicomp_core.reading.pipeline import Reading
from semicomp_core.trial import Trial


def description_blocks(reading: Reading, plan: Plan) -> Iterator[Block]:
    trial = reading.checked_trial()
    yield Heading(trial.name)
    yield from flow_blocks(trial)
    yield Text(f"Covariates: {', '.join(trial.covariate_names) or 'none'}.")
    yield Heading("How the file was read")
    yield Items(list(map(Text, reading.review.words)))
    yield from (Heading("The data"), *detail_blocks(trial))
    if any(worded(words, SCREEN) != words for words in trial.notes):
        yield Text("In JSON" + hint("json") + " the notes list every row.")
    yield from hazard_blocks(trial)
    if trial.covariates and reading.baseline is not None:
        yield from (Heading("Baseline"), Table.plain("baseline", reading.baseline))
    if plan.times or plan.rho:
        times = _times(trial, plan)
        yield from (
            Heading("Kaplan–Meier, with 95% limits"),
            survival_rows("survival", trial, times, {}),
        )
        yield from model_free_blocks(trial, plan.rho or DEFAULT_RHOS, times)


def description_values(reading: Reading, plan: Plan) -> dict[str, Any]:
    trial = reading.checked_trial()
    values = patient_values(trial) | hazard_values(trial) | {"reading": reading.review.words}
    if plan.times or plan.rho:
        times = _times(trial, plan)
        values |= {"times": times.tolist()} | kaplan_meier_values(trial, times)
        values |= model_free_values(trial, plan.rho or DEFAULT_RHOS, times)
    return values


def _times(trial: Trial, plan: Plan) -> Floats:
    return np.array(plan.times) if plan.times else default_times(trial)
