"""Figures by which to judge a fit."""

import math

import numpy as np
import plotly.graph_objects as go

from semicomp_core.analysis.result import Result
from semicomp_core.checks.convergence import trace_table
from semicomp_core.checks.predictive import CURVES
from semicomp_core.estimands.grids import MOST_TIMES
from semicomp_core.estimands.model_free import model_free_alive_after_progression
from semicomp_core.figures import curves, style
from semicomp_core.figures.axes import Panel, common_trial, range_of, side_by_side, time_axis
from semicomp_core.figures.style import SERIES_COLOURS, Spec
from semicomp_core.runtime.escaping import for_plot
from semicomp_core.sentences.names import model_name
from semicomp_core.trial import ONSET, as_recorded

_TRACES_A_ROW = 3


def alive_after_progression_figure(result: Result, *others: Result) -> go.Figure:
    """Pr[progressed and alive] in each arm: the posterior against the model-free estimate.

    If the trial has last clear assessments, both are of progression as it was detected: the
    line is then the average of simulated trials that were scanned as this one was.

    Args:
        result: A fit.
        others: More fits of the same trial, each drawn in a panel of its own.
    """
    results = (result, *others)
    trial, end = common_trial(results), float(result.times.max())
    if trial.progression_timing == ONSET:
        panels = [_check_panel(fitted, CURVES[1], start=None) for fitted in results]
    else:
        table = model_free_alive_after_progression(trial, np.linspace(0, end, MOST_TIMES))
        observed = curves.model_free_by_arm(table, "Model-free")
        panels = [
            Panel(
                curves.posterior_by_arm(fitted.alive_after_progression(), start=0) + observed,
                model_name(fitted),
            )
            for fitted in results
        ]
    upward = {
        "title": {"text": f"Alive after {for_plot(as_recorded(trial))}"},
        "tickformat": ".1~%",
        "range": range_of(panels),
    }
    traces, layout = side_by_side(panels, time_axis(trial, end), upward)
    return style.figure(traces, layout | {"height": 400})


def survival_after_progression_figure(*results: Result) -> go.Figure:
    """The third curve of the predictive checks, with a panel for each fit."""
    trial, table = common_trial(results), results[0].fit_checks().table
    panels = [_check_panel(result, CURVES[-1], start=1) for result in results]
    end = max([1e-9, *table.loc[table["curve"] == CURVES[-1], "time"]])
    across = time_axis(trial, 1.03 * end, since=for_plot(as_recorded(trial)))
    upward = {"title": {"text": "Alive"}, "tickformat": ".0%", "range": [0, 1.02]}
    traces, layout = side_by_side(panels, across, upward)
    return style.figure(traces, layout | {"height": 400})


def _check_panel(result: Result, curve: str, start: float | None) -> Panel:
    table = result.fit_checks().table
    rows = table[table["curve"] == curve].rename(columns={"expected": "mean"})
    dots = curves.model_free_dots(rows.rename(columns={"observed": "model_free"}))
    return Panel(curves.posterior_by_arm(rows, start) + dots, model_name(result))


def trace_figure(result: Result) -> go.Figure:
    """The kept draws of a few quantities, a line for each chain.

    Args:
        result: A fit.
    """
    table = trace_table(result.trial, result.curves, result.times, with_unit=True)
    quantities = table.groupby("quantity", sort=False)
    rows = math.ceil(len(quantities) / _TRACES_A_ROW)
    layout: Spec = {"height": 110 + 200 * rows, "margin": {"t": 84}, "annotations": []}
    traces = []
    for place, (quantity, draws) in enumerate(quantities):
        number = str(place + 1) if place else ""
        for order, (_, chain) in enumerate(draws.groupby("chain")):
            colour = style.translucent(SERIES_COLOURS[order % len(SERIES_COLOURS)], 0.75)
            traces += style.grouped(
                str(order),
                style.line(chain["iteration"], chain["value"], colour, width=1),
                name=f"Chain {order + 1}",
                showlegend=place == 0,
                xaxis=f"x{number}",
                yaxis=f"y{number}",
            )
        lowest = place + _TRACES_A_ROW >= len(quantities)
        row, column = divmod(place, _TRACES_A_ROW)
        layout[f"xaxis{number}"] = {
            "title": {"text": "Iteration" if lowest else ""},
            "domain": _cell(column, _TRACES_A_ROW, 0.16),
            "anchor": f"y{number}",
        }
        layout[f"yaxis{number}"] = {
            "domain": _cell(rows - 1 - row, rows, 0.4),
            "anchor": f"x{number}",
        }
        heading = style.wrapped(str(quantity), 48)
        above = {"xref": f"x{number} domain", "yref": f"y{number} domain", "x": 0.5, "y": 1}
        layout["annotations"].append({"text": heading, "yanchor": "bottom", **above})
    return style.figure(traces, layout)


def _cell(place: int, count: int, gap: float) -> list[float]:
    """Where one of so many panels lies. `gap` is a share of the distance between two."""
    return [place / (count - gap), min(1.0, (place + 1 - gap) / (count - gap))]
