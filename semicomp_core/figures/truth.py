"""Fits of one simulated trial, against the truth that made it."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from semicomp_core import Result
from semicomp_core.figures import style
from semicomp_core.figures.panels import Panel, side_by_side
from semicomp_core.figures.study import LOG_DAYS, truth_curve
from semicomp_core.figures.style import ARM_COLOURS, CONTRAST, Spec
from semicomp_core.figures.support import grey_areas
from semicomp_core.figures.tau_parts import tau_axis, tau_curve, tau_time_axis
from semicomp_core.simulation.scenarios import TRUE_RHO
from semicomp_core.simulation.truth import Truth
from semicomp_core.study.plan import SURVIVAL_LOG_TIMES
from semicomp_core.words.names import model_name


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
    traces, layout = side_by_side(panels, LOG_DAYS, upward)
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
