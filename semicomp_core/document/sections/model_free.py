"""What a reader of the model-free τ must know. It needs no fit, and imports none."""

from collections.abc import Sequence
from typing import Any

import pandas as pd

from semicomp_core.arrays import Floats
from semicomp_core.assumptions.registry import PAPERS_VALUES
from semicomp_core.assumptions.rho import belief_in_words
from semicomp_core.document.blocks import Block, Heading, Text
from semicomp_core.document.section import LongRows, Section, arrays_by_rho
from semicomp_core.document.table import RHO, Column, Table, estimate, time_column
from semicomp_core.estimands.model_free_tau import model_free_tau
from semicomp_core.number_formats import interval, ratio
from semicomp_core.sentences.names import rho_in_words
from semicomp_core.sentences.timing import model_free_title, timing_in_doubt
from semicomp_core.trial import ONSET, REGARDLESS, Trial, arm_name, as_recorded, time_in_words

# Limits are wide when the most is this many times the least.
_WIDE = 1.25


class ModelFreeSection(Section):
    def blocks(self) -> list[Block]:
        return model_free_blocks(self.trial, self.analysis.rhos, self.times, self._is_relaxed)

    def values(self) -> dict[str, Any]:
        return model_free_values(self.trial, self.analysis.rhos, self.times, self._is_relaxed)

    def estimates(self) -> LongRows:
        table = model_free_tau(self.trial, self.analysis.rhos, self.all_times)
        yield (
            "model_free_tau",
            table.assign(measure="tau", assumes=table["rho"].map(belief_in_words)),
        )

    @property
    def _is_relaxed(self) -> bool:
        return self.fit.assumptions.departure is not None


def model_free_blocks(
    trial: Trial, rhos: Sequence[float], times: Floats, relaxed: bool = False
) -> list[Block]:
    table = model_free_tau(trial, rhos, times)
    notes = [Text(caution, "quiet") for caution in model_free_cautions(trial, table, relaxed)]
    return [Heading(model_free_title(trial), 3), model_free_rows(trial, table), *notes]


def model_free_values(
    trial: Trial, rhos: Sequence[float], times: Floats, relaxed: bool = False
) -> dict[str, Any]:
    table = model_free_tau(trial, rhos, times)
    return {
        "model_free_tau": arrays_by_rho(table, rhos),
        "model_free_cautions": model_free_cautions(trial, table, relaxed),
    }


def model_free_cautions(trial: Trial, table: pd.DataFrame, relaxed: bool = False) -> list[str]:
    """`table` is from `model_free_tau`. `relaxed` is about the model's τ beside it."""
    cautions = [about_detection(trial), unseen_deaths(trial, table)]
    if trial.covariates:
        cautions.append(
            "The model-free τ ignores the covariates. In a model that uses them ρ is conditional "
            "on them, so the two need not agree."
        )
    if relaxed:
        cautions.append(f"The model-free τ is for {PAPERS_VALUES}, unlike the model's here.")
    return list(filter(None, cautions))


def before_the_fit(trial: Trial, table: pd.DataFrame) -> str:
    """What the two plots are that stand in for a fit's."""
    return " ".join(
        [
            "These are the trial's Kaplan–Meier curves and the model-free τ, which is the risk of "
            f"{as_recorded(trial)} on {arm_name(trial.treatment)} over that on "
            f"{arm_name(trial.control)}, among patients who would be alive {REGARDLESS}. It "
            f"ignores any covariates, and is for {PAPERS_VALUES}.",
            *filter(None, [about_detection(trial), unseen_deaths(trial, table)]),
        ]
    )


def about_detection(trial: Trial) -> str | None:
    if not timing_in_doubt(trial):
        return None
    event = trial.progression_name
    unlike = f" A fit is about {event} itself, so the two need not agree."
    return (
        f"Estimates with no model are about the detection of {event}, and so depend on when each "
        f"arm was scanned.{unlike if trial.progression_timing == ONSET else ''}"
    )


def unseen_deaths(trial: Trial, table: pd.DataFrame) -> str | None:
    """The first supported time at which unfinished follow-up leaves τ wide open, if any."""
    wide = table[table["supported"] & (table["most"] > _WIDE * table["least"])]
    if wide.empty:
        return None
    row = wide.sort_values("time", kind="stable").to_dict("records")[0]
    later = " and some later times" if wide["time"].nunique() > 1 else ""
    return (
        f"At {time_in_words(trial, row['time'])}{later}, any model's τ rests on deaths that nobody "
        f"has seen yet. For {rho_in_words(row['rho'])}, the model-free estimate then could "
        "be anywhere from "
        f"{interval(ratio, row['least'], row['most'])}, depending on how long those still alive "
        "go on to live."
    )


def model_free_rows(trial: Trial, data: pd.DataFrame, shown: pd.DataFrame | None = None) -> Table:
    """Both are from `model_free_tau`."""
    columns = [
        time_column(trial),
        RHO,
        estimate("τ (95% interval)", ratio, "estimate"),
        Column(
            "Where unseen deaths could put it",
            lambda row: interval(ratio, row["least"], row["most"]),
        ),
    ]
    rows = (data if shown is None else shown).sort_values("time", kind="stable")
    return Table("model_free_tau", data, columns, shown=rows)
