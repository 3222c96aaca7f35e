"""The look that all figures share.

Figures are put together from plain dictionaries: Plotly's objects check every assignment, which
is too slow for a page that redraws on each click.
"""

import textwrap
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from semicomp_core.arrays import runs
from semicomp_core.runtime.escaping import for_plot

Spec = dict[str, Any]
# Columns by name. A dictionary is far quicker to make, where a figure has many frames.
Columns = pd.DataFrame | dict[str, Any]

# Okabe and Ito's blue and vermilion stay apart under every common form of colour blindness.
ARM_COLOURS = {"control": "#0072b2", "treatment": "#d55e00"}
CONTRAST = "#4b3f9e"
# For whatever is not an arm: values of ρ, and chains.
SERIES_COLOURS = ("#009e73", CONTRAST, "#cc79a7", "#8a6d00", "#1f2430")
DASHES = ("dash", "solid", "dot", "dashdot", "longdash", "longdashdot")
INK, MUTED, RULE, GRID = "#1f2430", "#5b6270", "#9aa0ac", "#eceef2"
UNSUPPORTED = "#e4e4e4"
# A break that `layout.js` keeps when it wraps a text again. It may move a plain <br>.
NEW_LINE = "<br />"
AXIS: Spec = {
    "gridcolor": GRID,
    "linecolor": RULE,
    "tickcolor": RULE,
    "showline": True,
    "ticks": "outside",
    "zeroline": False,
    "automargin": True,
    "title": {"standoff": 10, "font": {"size": 15}},
}
_TEMPLATE: Spec = {
    "layout": {
        "font": {"family": '"Source Sans", Helvetica, Arial, sans-serif', "size": 15, "color": INK},
        "paper_bgcolor": "white",
        "plot_bgcolor": "white",
        "margin": {"l": 60, "r": 24, "t": 44, "b": 16},
        "legend": {"orientation": "h", "x": 0, "y": 1, "yref": "container", "yanchor": "top"},
        # One label for all traces would put values from different times under one heading.
        "hovermode": "closest",
        "hoverdistance": 40,
        "hoverlabel": {"namelength": -1},
        "annotationdefaults": {"showarrow": False},
        "xaxis": {**AXIS, "showgrid": False},
        "yaxis": AXIS,
    }
}


def spec(traces: Sequence[Spec], layout: Spec) -> Spec:
    return {"data": list(traces), "layout": {"template": _TEMPLATE, **layout}}


def figure(traces: Sequence[Spec], layout: Spec) -> go.Figure:
    return go.Figure(spec(traces, layout))


def translucent(colour: str, opacity: float) -> str:
    red, green, blue = bytes.fromhex(colour[1:])
    return f"rgba({red},{green},{blue},{opacity})"


def wrapped(text: str, width: int, most_lines: int | None = None) -> str:
    """Unescaped text as Plotly's lines, since it never wraps any."""
    lines = textwrap.wrap(text, width, max_lines=most_lines, placeholder="…")
    return "<br>".join(map(for_plot, lines))


def numbers(values: Any) -> list[Any]:
    """Values as JSON can hold them, with a gap for each that is not finite."""
    array = np.asarray(values, dtype=float)
    listed: list[Any] = np.where(np.isfinite(array), array.astype(object), np.array(None)).tolist()
    return listed


def line(x: Any, y: Any, colour: str, *, width: float = 2.5, **style: Any) -> Spec:
    return {
        "type": "scatter",
        "mode": "lines",
        "x": numbers(x),
        "y": numbers(y),
        "line": {"color": colour, "width": width, **style},
        "showlegend": False,
    }


def band(rows: Columns, colour: str, *, steps: bool = False, opacity: float = 0.16) -> Spec:
    """The area from `lower` to `upper` along `time`, broken where a limit is not defined."""
    time, lower, upper = (
        np.asarray(rows[name], dtype=float) for name in ("time", "lower", "upper")
    )
    if steps:
        time, lower, upper = time.repeat(2)[1:], lower.repeat(2)[:-1], upper.repeat(2)[:-1]
    x: list[float] = []
    y: list[float] = []
    for run in runs(np.isfinite(lower) & np.isfinite(upper)):
        x += [*time[run], *time[run][::-1], np.nan]
        y += [*upper[run], *lower[run][::-1], np.nan]
    area = {"fill": "toself", "fillcolor": translucent(colour, opacity), "hoverinfo": "skip"}
    return line(x, y, colour, width=0) | area


def hover(rows: Columns | None, form: str, name: str) -> Spec:
    """Text that gives a point's time, its value and any interval. `name` is already escaped."""
    text = f"At %{{x:,.6~g}}%{{xaxis.ticksuffix}}: <b>%{{y:{form}}}</b>"
    if rows is None or "lower" not in rows:
        return {"name": name, "hovertemplate": text}
    text += f" (%{{customdata[0]:{form}}} to %{{customdata[1]:{form}}})"
    limits = np.column_stack([rows["lower"], rows["upper"]])
    return {"name": name, "hovertemplate": text, "customdata": numbers(limits)}


def legend_key(name: str, colour: str, **style: Any) -> Spec:
    """An entry of the legend that stands for several traces. `name` is already escaped."""
    return line([np.nan], [np.nan], colour, **style) | {"name": name, "showlegend": True}


def grouped(group: str, *traces: Spec, **shared: Any) -> list[Spec]:
    """Traces that one click on the legend hides or shows."""
    return [trace | {"legendgroup": group, **shared} for trace in traces]


def level(y: float) -> Spec:
    """A line across the plot, where there is no effect."""
    ends = {"xref": "x domain", "x0": 0, "x1": 1, "yref": "y", "y0": y, "y1": y}
    return {"type": "line", "line": {"color": INK, "width": 1.2}, **ends}


def time_marker(time: float | None) -> list[Spec]:
    ends = {"xref": "x", "x0": time, "x1": time, "yref": "y domain", "y0": 0, "y1": 1}
    marker = {"type": "line", "line": {"color": MUTED, "width": 1, "dash": "dot"}, **ends}
    return [] if time is None else [marker]
