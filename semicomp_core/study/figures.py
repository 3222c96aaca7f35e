"""Fits against the truth: the paper's Figures 1 and 2, and the same for one simulated trial."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from semicomp_core.analysis.result import Result
from semicomp_core.figures import style
from semicomp_core.figures.axes import Panel, side_by_side
from semicomp_core.figures.style import ARM_COLOURS, CONTRAST, INK, SERIES_COLOURS, Spec
from semicomp_core.figures.tau import grey_areas, tau_axis, tau_curve, tau_time_axis
from semicomp_core.sentences.names import model_name, rho_in_words
from semicomp_core.simulation.scenarios import SCENARIOS, TRUE_RHO
from semicomp_core.simulation.truth import Truth
from semicomp_core.study.plan import SURVIVAL_LOG_TIMES
from semicomp_core.study.results import StudyResults
from semicomp_core.trial import DAYS_PER_UNIT

CAPTIONS = {
    "survival": "True survival, with the posterior mean (dashes) and its 95% limits (dots) "
    "averaged over trials.",
    "mean": f"The true τ at ρ = {TRUE_RHO}, with the posterior mean (dashes) and its 95% limits "
    "(dots) averaged over trials. One extreme trial can take an average off the plot.",
    "median": f"The true τ at ρ = {TRUE_RHO}, with the medians over trials of the posterior "
    "median (dashes) and of its 95% limits (dots).",
}
_ACROSS, _ROW_PIXELS, _GAP_PIXELS = 3, 230, 100
LOG_DAYS: Spec = {
    "type": "log",
    "title": {"text": "Days"},
    "tickvals": [10**power for power in range(6)],
    "tickformat": ",d",
}


def study_survival_figure(results: StudyResults, model: str) -> go.Figure:
    curves = results.survival_curves[results.survival_curves["model"] == model]
    panels = []
    for scenario in curves["scenario"].unique():
        traces: list[Spec] = []
        for arm, (role, colour) in enumerate(ARM_COLOURS.items()):
            rows = _in_days(curves[(curves["scenario"] == scenario) & (curves["arm"] == arm)])
            traces += truth_curve(rows["time"], rows["truth"], ".1%", listed=arm == 0)
            traces += _estimate(rows, "mean", colour, role.capitalize(), ".1%")
        panels.append(Panel(traces, _title(scenario)))
    return _grid(panels, {"title": {"text": "Survival"}, "tickformat": ".0%", "range": [0, 1.03]})


def study_tau_figure(results: StudyResults, model: str, estimate: str) -> go.Figure:
    """`estimate` is "mean", as in the paper, or "median"."""
    curves = results.tau_curves
    curves = curves[(curves["model"] == model) & (curves["estimate"] == estimate)]
    panels = []
    for scenario in curves["scenario"].unique():
        traces: list[Spec] = []
        own = _in_days(curves[curves["scenario"] == scenario])
        for rho, colour in zip(own["rho"].unique(), SERIES_COLOURS, strict=False):
            rows = own[own["rho"] == rho]
            traces += _estimate(rows, "value", colour, rho_in_words(rho), ".3f")
        panels.append(
            Panel(truth_curve(rows["time"], rows["truth"], ".3f") + traces, _title(scenario))
        )
    return _grid(panels, {"title": {"text": "τ"}, "range": [0, 2]})


def truth_curve(time: pd.Series, truth: pd.Series, form: str, *, listed: bool = True) -> list[Spec]:
    curve = style.line(time, truth, INK, width=2) | style.hover(None, form, "Truth")
    return style.grouped("truth", curve | {"showlegend": listed})


def _estimate(rows: pd.DataFrame, column: str, colour: str, name: str, form: str) -> list[Spec]:
    centre = style.line(rows["time"], rows[column], colour, dash="dash")
    limits = [
        style.line(rows["time"], rows[limit], colour, width=1.2, dash="dot") | {"hoverinfo": "skip"}
        for limit in ("lower", "upper")
    ]
    return style.grouped(
        name, centre | style.hover(rows, form, name) | {"showlegend": True}, *limits
    )


def _in_days(rows: pd.DataFrame) -> pd.DataFrame:
    days = rows["scenario"].map(lambda scenario: DAYS_PER_UNIT[SCENARIOS[scenario].unit])
    return rows.assign(time=days * np.exp(rows["log_time"]))


def _title(scenario: int) -> str:
    return f"{scenario}. {SCENARIOS[scenario].title}"


def _grid(panels: Sequence[Panel], upward: Spec) -> go.Figure:
    starts = range(0, len(panels), _ACROSS)
    height = len(starts) * (_ROW_PIXELS + _GAP_PIXELS) - _GAP_PIXELS
    traces: list[Spec] = []
    layout: Spec = {"annotations": [], "height": height + 130, "margin": {"t": 70, "b": 60}}
    for row, start in enumerate(starts):
        top = 1 - row * (_ROW_PIXELS + _GAP_PIXELS) / height
        domain = {"domain": [max(0, top - _ROW_PIXELS / height), top]}
        drawn, axes = side_by_side(
            panels[start : start + _ACROSS], LOG_DAYS, upward | domain, start
        )
        traces += [trace | {"showlegend": False} if row else trace for trace in drawn]
        layout["annotations"] += axes["annotations"]
        layout |= {name: axis for name, axis in axes.items() if "axis" in name}
    return style.figure(traces, layout)


def survival_against_truth(results: Sequence[Result], truth: Truth) -> go.Figure:
    end = max(arm.death_time.max() for arm in results[0].trial.arms)
    log_times = SURVIVAL_LOG_TIMES[np.log(end) >= SURVIVAL_LOG_TIMES]
    panels = []
    for result in results:
        table = result.survival(np.exp(log_times))
        traces: list[Spec] = []
        for (role, colour), true in zip(
            ARM_COLOURS.items(), truth.survival(log_times), strict=True
        ):
            rows, name = table[table["role"] == role], role.capitalize()
            mean = style.line(rows["time"], rows["mean"], colour) | style.hover(rows, ".1%", name)
            traces += style.grouped(role, style.band(rows, colour), mean | {"showlegend": True})
            traces += truth_curve(rows["time"], pd.Series(true), ".1%", listed=role != "control")
        panels.append(Panel(traces, model_name(result)))
    upward = {"title": {"text": "Survival"}, "tickformat": ".0%", "range": [0, 1.03]}
    across = LOG_DAYS | {"title": {"text": str(results[0].trial.time_unit).capitalize()}}
    traces, layout = side_by_side(panels, across, upward)
    return style.figure(traces, layout | {"height": 360})


def tau_against_truth(results: Sequence[Result], truth: Truth) -> go.Figure:
    tables = [result.tau(TRUE_RHO) for result in results]
    together, times = pd.concat(tables, ignore_index=True), tables[0]["time"]
    across = tau_time_axis(results[0].trial, together)
    true = truth_curve(times, pd.Series(truth.tau(np.log(times.to_numpy()))), ".3f")
    key = style.legend_key("Posterior median", CONTRAST)
    panels = [
        Panel(
            [*tau_curve(table, CONTRAST, opacity=0.2, dash="solid"), key, *true],
            model_name(result),
            grey_areas(table, across),
        )
        for result, table in zip(results, tables, strict=True)
    ]
    traces, layout = side_by_side(panels, across, tau_axis(together))
    return style.figure(traces, layout | {"height": 380})
