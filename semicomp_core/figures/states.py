"""What has become of all the patients, as shares over time."""

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from semicomp_core.analysis.result import Result
from semicomp_core.estimands.states import STATES
from semicomp_core.figures import style
from semicomp_core.figures.axes import Panel, note, side_by_side, time_axis
from semicomp_core.figures.hundred import STATE_COLOURS
from semicomp_core.runtime.escaping import for_plot
from semicomp_core.sentences.names import state_names, unreached
from semicomp_core.sentences.timing import model_free_name
from semicomp_core.trial import ROLES, timing_label

_ALIVE = "#d8ebe5"


def states_figure(result: Result, time: float | None = None) -> go.Figure:
    """The shares of each arm that are alive without progression, alive after it, and dead.

    Dotted lines are the model-free borders. Where the data cannot tell the living apart, they are
    one pale area.

    Args:
        result: A fit.
        time: A time to mark.
    """
    trial, times = result.trial, np.union1d(result.times, [0])
    table, panels = result.states(times[1:]), []
    names = [for_plot(name) for name in state_names(trial).values()]
    for role, arm in zip(ROLES, trial.arms, strict=True):
        rows = table[table["role"] == role]
        (lower, upper), seen = _borders(rows, "mean"), _borders(rows, "model_free")
        areas = [(0 * upper, lower), (lower, upper), (upper, 0 * upper + 1)]
        traces = [_area(times, 0 * upper, upper, _ALIVE)]
        traces += [_area(times, *ends, c) for ends, c in zip(areas, STATE_COLOURS, strict=True)]
        traces += [
            style.line(times, border, style.INK, width=1.5, dash="dot") | {"hoverinfo": "skip"}
            for border in seen
        ]
        traces += [
            style.line(times, border, style.INK, width=0) | style.hover(None, ".1%", name)
            for border, name in ((lower, names[0]), (upper, "Alive"))
        ]
        traces += [
            style.legend_key(n, c, width=10) for n, c in zip(names, STATE_COLOURS, strict=True)
        ]
        if not table["supported"].all():
            traces += [style.legend_key("Alive: the data cannot tell which", _ALIVE, width=10)]
        traces += [style.legend_key(model_free_name(trial), style.INK, width=1.5, dash="dot")]
        traces += [note(f"For {timing_label(trial)}{unreached(result)}, and any ρ")]
        panels.append(Panel(traces, for_plot(f"{arm.label} ({role})"), style.time_marker(time)))
    upward = {"title": {"text": "All patients"}, "range": [0, 1], "tickformat": ".0%"}
    traces, layout = side_by_side(panels, time_axis(trial, float(times[-1])), upward)
    legend = {"itemclick": False, "itemdoubleclick": False}
    return style.figure(traces, layout | {"legend": legend, "height": 380})


def _borders(rows: pd.DataFrame, column: str) -> list[np.ndarray]:
    """The shares that are alive without progression, and alive, from time zero."""
    free, _, dead = (rows[rows["state"] == state] for state in STATES)
    return [np.r_[1, free[column].where(free["supported"])], np.r_[1, 1 - dead[column]]]


def _area(times: np.ndarray, lower: np.ndarray, upper: np.ndarray, colour: str) -> style.Spec:
    return style.band({"time": times, "lower": lower, "upper": upper}, colour, opacity=1)
