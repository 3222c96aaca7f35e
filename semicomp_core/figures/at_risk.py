"""Panels of survival curves, each above its numbers at risk."""

from collections.abc import Sequence

import numpy as np
import plotly.graph_objects as go

from semicomp_core.estimands.kaplan_meier import at_risk
from semicomp_core.figures import style
from semicomp_core.figures.panels import Panel, side_by_side, thinned
from semicomp_core.figures.style import ARM_COLOURS, MUTED, Spec
from semicomp_core.figures.time_axis import time_axis
from semicomp_core.text import for_plot
from semicomp_core.trial import ROLES, Trial

_LONGEST_ROW_LABEL = 18


def above_numbers_at_risk(trial: Trial, panels: Sequence[Panel], end: float) -> go.Figure:
    across = time_axis(trial, end)
    upward = {"domain": [0.3, 1], "range": [0, 1.02], "tickformat": ".0%"}
    traces, layout = side_by_side(panels, across, upward | {"title": {"text": "Survival"}})
    counts, count_layout = side_by_side(
        [Panel(_counts(trial, thinned(across["tickvals"], len(panels))))] * len(panels),
        across | {"visible": False},
        _rows(trial),
        first_axis=len(panels),
    )
    return style.figure(traces + counts, count_layout | layout | {"height": 460})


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
        "ticklabelstandoff": 10,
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
