"""Curves of a share of each arm's patients, and the figures that are made of them alone."""

import pandas as pd
import plotly.graph_objects as go

from semicomp_core.figures import style
from semicomp_core.figures.axes import Panel, note, range_of, side_by_side, time_axis
from semicomp_core.figures.style import ARM_COLOURS, MUTED, Spec
from semicomp_core.runtime.escaping import for_plot
from semicomp_core.sentences.names import state_names
from semicomp_core.sentences.timing import model_free_name
from semicomp_core.trial import Trial, timing_label


def posterior_curve(rows: pd.DataFrame, colour: str, name: str, start: float | None) -> list[Spec]:
    """The mean and its band. `start` is the value at time zero, if a line may run to it."""
    origin = pd.DataFrame({"time": [0.0], "mean": start, "lower": start, "upper": start})
    rows = rows[origin.columns].sort_values("time")
    rows = rows if start is None else pd.concat([origin, rows])
    mean = style.line(rows["time"], rows["mean"], colour, width=3)
    return [style.band(rows, colour), mean | style.hover(rows, ".1%", name)]


def posterior_by_arm(table: pd.DataFrame, start: float | None) -> list[Spec]:
    traces = []
    for role, colour in ARM_COLOURS.items():
        if (rows := table[table["role"] == role]).empty:
            continue
        label = for_plot(rows["arm"].iloc[0])
        key = style.legend_key(f"{label} ({role})", colour, width=4)
        traces += style.grouped(role, *posterior_curve(rows, colour, label, start), key)
    return traces


def model_free_curve(rows: pd.DataFrame, colour: str, name: str) -> Spec:
    """A thin step curve of `estimate`."""
    steps = style.line(rows["time"], rows["estimate"], colour, width=1.2, shape="hv")
    return steps | style.hover(rows, ".1%", name)


def model_free_by_arm(table: pd.DataFrame, name: str) -> list[Spec]:
    curves = [
        model_free_curve(rows, colour, f"{for_plot(rows['arm'].iloc[0])}, {name}")
        for role, colour in ARM_COLOURS.items()
        for rows in [table[table["role"] == role]]
    ]
    return style.grouped(name, *curves, style.legend_key(name, MUTED, width=1.2))


def dotted_limits(rows: pd.DataFrame, colour: str) -> list[Spec]:
    return [
        style.line(rows["time"], rows[limit], colour, width=1, shape="hv", dash="dot")
        | {"hoverinfo": "skip"}
        for limit in ("lower", "upper")
    ]


def model_free_dots(table: pd.DataFrame, name: str = "Model-free") -> list[Spec]:
    dots = [
        style.line(rows["time"], rows["model_free"], colour)
        | {"mode": "markers", "marker": {"color": colour, "size": 6, "symbol": "circle-open"}}
        | style.hover(rows[["time"]], ".1%", name)
        for role, colour in ARM_COLOURS.items()
        for rows in [table[table["role"] == role]]
    ]
    key = style.legend_key(name, MUTED) | {"mode": "markers"}
    key["marker"] = {"color": MUTED, "symbol": "circle-open"}
    return style.grouped("model_free", *dots, key)


def share_figure(
    trial: Trial, table: pd.DataFrame, title: str, *, start: float, time: float
) -> go.Figure:
    """`table` has the columns of `Result.survival`, and model_free, which is drawn as dots."""
    dots = model_free_dots(table, model_free_name(trial))
    traces = [*posterior_by_arm(table, start), *dots, note(f"For {timing_label(trial)}")]
    upward = {"title": {"text": style.wrapped(title, 36)}, "range": range_of([Panel(traces)])}
    layout = {
        "xaxis": time_axis(trial, table["time"].max()),
        "yaxis": upward | {"tickformat": ".0%"},
        "shapes": style.time_marker(time),
    }
    return style.figure(traces, layout | {"height": 360})


def prediction_figure(trial: Trial, table: pd.DataFrame, time: float, profile: str) -> go.Figure:
    """A panel for each state in the table of `Result.predict`."""
    panels = [
        Panel(
            posterior_by_arm(table[table["state"] == state], start=float(place == 0)),
            for_plot(name),
            style.time_marker(time),
        )
        for place, (state, name) in enumerate(state_names(trial).items())
    ]
    across = time_axis(trial, table["time"].max())
    upward = {"title": {"text": "Probability"}, "range": [0, 1.02], "tickformat": ".0%"}
    traces, layout = side_by_side(panels, across, upward)
    traces.append(note(f"For a patient with {profile}, {timing_label(trial)}, and any ρ"))
    return style.figure(traces, layout | {"height": 360})
