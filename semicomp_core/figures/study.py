"""The paper's Figures 1 and 2: the fits of a simulation study, against the truth."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from semicomp_core.figures import style
from semicomp_core.figures.panels import Panel, side_by_side
from semicomp_core.figures.style import ARM_COLOURS, INK, SERIES_COLOURS, Spec
from semicomp_core.simulation.scenarios import SCENARIOS, TRUE_RHO
from semicomp_core.study.findings import Findings
from semicomp_core.words.names import rho_in_words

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


def study_survival_figure(findings: Findings, model: str) -> go.Figure:
    curves = findings.survival_curves[findings.survival_curves["model"] == model]
    panels = []
    for scenario in findings.scenarios:
        traces: list[Spec] = []
        for arm, (role, colour) in enumerate(ARM_COLOURS.items()):
            rows = _in_days(curves[(curves["scenario"] == scenario) & (curves["arm"] == arm)])
            traces += truth_curve(rows["time"], rows["truth"], ".1%", listed=arm == 0)
            traces += _estimate(rows, "mean", colour, role.capitalize(), ".1%")
        panels.append(Panel(traces, _title(scenario)))
    return _grid(panels, {"title": {"text": "Survival"}, "tickformat": ".0%", "range": [0, 1.03]})


def study_tau_figure(findings: Findings, model: str, estimate: str) -> go.Figure:
    """`estimate` is "mean", as in the paper, or "median"."""
    curves = findings.tau_curves
    curves = curves[(curves["model"] == model) & (curves["estimate"] == estimate)]
    panels = []
    for scenario in findings.scenarios:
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
    curve = style.line(time, truth, INK, width=2) | style.hover(pd.DataFrame(), form, "Truth")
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
    return rows.assign(time=np.exp(rows["log_time"]))


def _title(scenario: int) -> str:
    return f"{scenario}. {SCENARIOS[scenario]}"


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
