"""One curve from several fits or groups, on the same axes."""

from collections.abc import Iterator, Mapping
from itertools import cycle

import pandas as pd
import plotly.graph_objects as go

from semicomp_core.figures import curves, style, tau
from semicomp_core.figures.axes import time_axis
from semicomp_core.figures.style import CONTRAST, DASHES, SERIES_COLOURS, Spec
from semicomp_core.runtime.escaping import for_plot
from semicomp_core.trial import Trial

_COLOURS = (CONTRAST, *(colour for colour in SERIES_COLOURS if colour != CONTRAST))
_DASHES = ("solid", *(dash for dash in DASHES if dash != "solid"))


def tau_overlay(trial: Trial, tables: Mapping[str, pd.DataFrame], time: float) -> go.Figure:
    """Each table has the rows of one ρ. Grey is where the data support none of the curves."""
    together = pd.concat(tables.values(), ignore_index=True)
    traces: list[Spec] = []
    for name, table, colour, dash in _looks(tables):
        doubtful, band, median = tau.tau_curve(table, colour, opacity=0.16, dash=dash)
        key = style.legend_key(name, colour, dash=dash)
        limits = _outlined(band) if traces else band
        traces += style.grouped(name, doubtful, limits, median | {"name": name}, key)
    across = tau.tau_time_axis(trial, together)
    support = together.groupby("time", as_index=False)[["supported"]].any()
    layout = {
        "xaxis": across,
        "yaxis": tau.tau_axis(together),
        "shapes": [*tau.grey_areas(support, across), style.level(1), *style.time_marker(time)],
        "annotations": tau.directions(trial),
    }
    return style.figure(traces, layout | {"height": 400})


def difference_overlay(trial: Trial, tables: Mapping[str, pd.DataFrame], time: float) -> go.Figure:
    """Each table has the rows of the difference in survival."""
    traces: list[Spec] = []
    for name, table, colour, dash in _looks(tables):
        band, mean = curves.posterior_curve(table, colour, name, start=0)
        mean["line"]["dash"] = dash
        limits = _outlined(band) if traces else band
        traces += style.grouped(name, limits, mean, style.legend_key(name, colour, dash=dash))
    layout = {
        "xaxis": time_axis(trial, max(table["time"].max() for table in tables.values())),
        "yaxis": {"title": {"text": "Survival, treatment − control"}, "tickformat": ".1~%"},
        "shapes": [style.level(0), *style.time_marker(time)],
    }
    return style.figure(traces, layout | {"height": 400})


def _outlined(band: Spec) -> Spec:
    """Filled bands would blend into a grey, which elsewhere means unsupported."""
    return band | {"fill": "none", "line": band["line"] | {"width": 0.8}}


def _looks(tables: Mapping[str, pd.DataFrame]) -> Iterator[tuple[str, pd.DataFrame, str, str]]:
    ordered = (table.drop_duplicates("time").sort_values("time") for table in tables.values())
    return zip(map(for_plot, tables), ordered, cycle(_COLOURS), cycle(_DASHES))
