"""Survival curves above their numbers at risk, and their difference."""

from collections.abc import Sequence

import numpy as np
import plotly.graph_objects as go

from semicomp_core.analysis.result import Result
from semicomp_core.estimands.grids import MOST_TIMES
from semicomp_core.estimands.model_free import at_risk, kaplan_meier, kaplan_meier_steps
from semicomp_core.estimands.tables import DIFFERENCE
from semicomp_core.figures import axes, curves, style
from semicomp_core.figures.axes import Panel
from semicomp_core.figures.style import ARM_COLOURS, CONTRAST, MUTED, Spec
from semicomp_core.runtime.escaping import for_plot
from semicomp_core.sentences.names import model_name
from semicomp_core.trial import ROLES, Trial

KAPLAN_MEIER = "Kaplan–Meier"

_LONGEST_ROW_LABEL = 18


def kaplan_meier_figure(trial: Trial) -> go.Figure:
    """Each arm's Kaplan–Meier curve, with its log-log 95% band and the numbers at risk.

    Args:
        trial: From `read_trial`.
    """
    steps = kaplan_meier_steps(trial)
    traces: list[Spec] = []
    for role, arm in zip(ROLES, trial.arms, strict=True):
        rows, colour, label = steps[steps["role"] == role], ARM_COLOURS[role], for_plot(arm.label)
        traces += style.grouped(
            role,
            style.band(rows, colour, steps=True),
            style.line(rows["time"], rows["estimate"], colour, shape="hv")
            | style.hover(rows, ".1%", label),
            style.legend_key(f"{label} ({role})", colour, width=4),
        )
    return go.Figure(above_numbers_at_risk(trial, [Panel(traces)], float(steps["time"].max())))


def survival_figure(result: Result, *others: Result, time: float | None = None) -> go.Figure:
    """Posterior mean survival and its 95% band against Kaplan–Meier: the paper's Figure 3.

    Args:
        result: A fit.
        others: More fits of the same trial, each drawn in a panel of its own.
        time: A time to mark.
    """
    results = (result, *others)
    trial = axes.common_trial(results)
    steps = kaplan_meier_steps(trial)
    limits = [
        limit
        for role, colour in ARM_COLOURS.items()
        for limit in curves.dotted_limits(steps[steps["role"] == role], colour)
    ]
    observed = curves.model_free_by_arm(steps, KAPLAN_MEIER) + _on_request(limits)
    panels = [
        Panel(
            curves.posterior_by_arm(fitted.survival(), start=1) + observed,
            model_name(fitted),
            style.time_marker(time),
        )
        for fitted in results
    ]
    return go.Figure(above_numbers_at_risk(trial, panels, float(result.times.max())))


def survival_difference_figure(
    result: Result, *others: Result, time: float | None = None
) -> go.Figure:
    """Survival under treatment less that under control.

    Args:
        result: A fit.
        others: More fits of the same trial, each drawn in a panel of its own.
        time: A time to mark.
    """
    results = (result, *others)
    trial, end = axes.common_trial(results), float(result.times.max())
    table = kaplan_meier(trial, np.linspace(0, end, MOST_TIMES))
    rows = table[table["role"] == DIFFERENCE]
    observed = style.grouped(
        KAPLAN_MEIER,
        curves.model_free_curve(rows, MUTED, KAPLAN_MEIER) | {"showlegend": True},
    ) + _on_request(curves.dotted_limits(rows, MUTED))
    panels = []
    for fitted in results:
        survival = fitted.survival()
        posterior = style.grouped(
            "model",
            *curves.posterior_curve(survival[survival["role"] == DIFFERENCE], CONTRAST, "Model", 0),
            style.legend_key(for_plot(rows["arm"].iloc[0]), CONTRAST, width=4),
        )
        shapes = [style.level(0), *style.time_marker(time)]
        panels.append(Panel(posterior + observed, model_name(fitted), shapes))
    upward = {
        "title": {"text": "Difference in survival"},
        "tickformat": ".1~%",
        "range": axes.range_of(panels),
    }
    traces, layout = axes.side_by_side(panels, axes.time_axis(trial, end), upward)
    return style.figure(traces, layout | {"height": 380})


def _on_request(limits: list[Spec]) -> list[Spec]:
    """Kaplan–Meier's limits would crowd the model's band, so they wait in the legend."""
    key = style.legend_key("Kaplan–Meier 95% limits", MUTED, width=1, dash="dot")
    return style.grouped("limits", *limits, key, visible="legendonly")


def above_numbers_at_risk(trial: Trial, panels: Sequence[Panel], end: float) -> Spec:
    across = axes.time_axis(trial, end)
    upward = {"domain": [0.3, 1], "range": [0, 1.02], "tickformat": ".0%"}
    traces, layout = axes.side_by_side(panels, across, upward | {"title": {"text": "Survival"}})
    counts, count_layout = axes.side_by_side(
        [Panel(_counts(trial, across["tickvals"]))] * len(panels),
        across | {"visible": False},
        _rows(trial),
        first_axis=len(panels),
    )
    return style.spec(traces + counts, count_layout | layout | {"height": 460})


def _counts(trial: Trial, ticks: list[float]) -> list[Spec]:
    return [
        {
            "type": "scatter",
            "mode": "text",
            "name": f"{for_plot(arm.label)}, at risk",
            "x": ticks,
            "y": [row] * len(ticks),
            "text": [f"{count:,}" for count in at_risk(arm, np.array(ticks))],
            "textfont": {"color": ARM_COLOURS[role]},
            "cliponaxis": False,
            "hoverinfo": "skip",
            "showlegend": False,
        }
        for row, (role, arm) in enumerate(zip(ROLES, trial.arms, strict=True), start=1)
    ]


def _rows(trial: Trial) -> Spec:
    labels = [for_plot(_shortened(arm.label)) for arm in trial.arms]
    return {
        "domain": [0, 0.16],
        "range": [2.5, -0.5],
        "tickvals": [0, 1, 2],
        "ticktext": ["<b>At risk</b>", *labels],
        "tickfont": {"color": MUTED},
        "ticklabelstandoff": 16,
        "ticks": "",
        "showgrid": False,
        "showline": False,
        "fixedrange": True,
    }


def _shortened(label: str) -> str:
    if len(label) <= _LONGEST_ROW_LABEL:
        return label
    # Arms often differ only at the end of their names, in the dose.
    half = _LONGEST_ROW_LABEL // 2
    return f"{label[: half - 1]}…{label[-half:]}"
