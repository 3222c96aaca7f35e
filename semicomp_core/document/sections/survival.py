"""Survival against Kaplan–Meier, and the three states of all the patients."""

from collections.abc import Iterator
from typing import Any

import pandas as pd

from semicomp_core import figures
from semicomp_core.analysis.estimates import at_times
from semicomp_core.analysis.result import Result
from semicomp_core.document.blocks import Block, Figure, Heading
from semicomp_core.document.section import LongRows, Section, arrays_by_role
from semicomp_core.document.sections.kaplan_meier import kaplan_meier_values, survival_rows
from semicomp_core.document.table import Table, by_arm, label, time_column
from semicomp_core.estimands.model_free import kaplan_meier
from semicomp_core.estimands.states import STATES
from semicomp_core.number_formats import percent
from semicomp_core.sentences.intervals import gap_in_points
from semicomp_core.sentences.names import model_name, state_names, unreached
from semicomp_core.trial import ROLES, Trial, arm_name, time_in_words

_INTERVAL = ["mean", "lower", "upper"]
_STATE_KEYS = dict(zip(("event_free", "alive_after_progression", "dead"), STATES, strict=True))


class SurvivalSection(Section):
    def blocks(self) -> Iterator[Block]:
        fit, time = self.fit, self.time
        yield Heading("Survival")
        yield Figure(
            "survival",
            lambda: figures.survival_figure(at_times(fit), time=time),
            "Thick lines are posterior means, with pointwise 95% intervals. Thin steps are "
            "Kaplan–Meier.",
        )
        yield survival_rows(
            "survival", self.trial, self.times, {model_name(fit): fit.survival(self.times)}
        )
        caption = "What becomes of all the patients. The areas are posterior means."
        yield Figure("states", lambda: figures.states_figure(at_times(fit), time), caption)
        if self.in_full:
            yield Heading(f"What becomes of all the patients{unreached(fit)}", 3)
            yield state_rows("states", self.trial, fit.states())

    def values(self) -> dict[str, Any]:
        table, columns = self.fit.states(), [*_INTERVAL, "model_free", "supported"]
        states = {
            key: arrays_by_role(table[table["state"] == state], columns)
            for key, state in _STATE_KEYS.items()
        }
        return kaplan_meier_values(self.trial, self.times) | {
            "survival": arrays_by_role(self.fit.survival(), _INTERVAL),
            "alive_after_progression": arrays_by_role(
                self.fit.alive_after_progression(), _INTERVAL
            ),
            "states": {role: {key: own[role] for key, own in states.items()} for role in ROLES},
        }

    def estimates(self) -> LongRows:
        yield "survival", self.fit.survival(self.all_times)
        yield "kaplan_meier", kaplan_meier(self.trial, self.all_times).assign(measure="survival")
        yield "states", self.fit.states(self.all_times).rename(columns={"state": "measure"})


def state_rows(
    name: str, trial: Trial, data: pd.DataFrame, time: float | None = None, scope: str = ""
) -> Table:
    """`data` has the columns of `Result.states`. With a `time`, only that is shown."""
    state = label("State", "state", state_names(trial).__getitem__)
    rows = data[data["time"] == time] if time else data.sort_values("time", kind="stable")
    columns = [time_column(trial), state, *by_arm(trial, percent)]
    return Table(name, data, columns, ("time", "state"), rows, scope)


def survival_sentence(result: Result, time: float) -> str:
    trial = result.trial
    control, treatment, gap = result.survival([time]).to_dict("records")
    return (
        f"At {time_in_words(trial, time)}, an estimated {percent(treatment['mean'])} of "
        f"patients are alive on {arm_name(trial.treatment)} and {percent(control['mean'])} "
        f"on {arm_name(trial.control)}: {gap_in_points(trial, gap, 'survival')}"
    )
