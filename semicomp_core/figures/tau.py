"""τ over time, grey where the data cannot support it: for a few ρ, and its bounds."""

import math
from collections import defaultdict
from collections.abc import Sequence
from itertools import cycle
from typing import NamedTuple

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from semicomp_core.analysis.result import Result
from semicomp_core.arrays import Floats, runs
from semicomp_core.assumptions.delta import Delta
from semicomp_core.errors import InputError
from semicomp_core.estimands.grids import DEFAULT_RHOS
from semicomp_core.figures import style
from semicomp_core.figures.axes import (
    Panel,
    below,
    common_trial,
    question_note,
    side_by_side,
    time_axis,
    with_notes,
)
from semicomp_core.figures.style import (
    CONTRAST,
    DASHES,
    MUTED,
    RULE,
    SERIES_COLOURS,
    UNSUPPORTED,
    Columns,
    Spec,
)
from semicomp_core.number_formats import continuing, interval, ratio
from semicomp_core.runtime.escaping import for_plot
from semicomp_core.sentences.names import departure_clause, model_name, rho_in_words
from semicomp_core.trial import Trial, arm_name, rounded_time

_AXIS_PIXELS, _LINE_PIXELS = 62, 18
_NOTE_CHARACTERS = 150

_BOUNDS = "#00785a"

# Fine to coarse. The first that does not crowd the axis is used.
_TICK_LADDERS = ((1, 1.5, 2, 3, 5, 7), (1, 2, 5), (1, 3), (1,))
_MOST_TICKS = 9


def tau_figure(
    result: Result, *others: Result, rho: float | Sequence[float] = DEFAULT_RHOS
) -> go.Figure:
    """The posterior median of τ and its 95% interval, for each ρ: the paper's Figure 4.

    Times at which the data cannot support τ are grey, with the reason under the plot.

    Args:
        result: A fit.
        others: More fits of the same trial, each drawn in a panel of its own.
        rho: One correlation or several, from −1 to 1.
    """
    results = (result, *others)
    trial = common_trial(results)
    if any(other.assumptions.departure != result.assumptions.departure for other in others):
        raise InputError("Results drawn side by side must have the same κ (kappa) and δ (delta).")
    tables = [_in_order(fitted.tau(rho)) for fitted in results]
    together = pd.concat(tables, ignore_index=True)
    across = tau_time_axis(trial, together)
    notes = [_notes(trial, table, _NOTE_CHARACTERS // len(results)) for table in tables]
    panels = [
        _panel(trial, table, across, model_name(fitted), lines)
        for fitted, table, lines in zip(results, tables, notes, strict=True)
    ]
    traces, layout = side_by_side(panels, across, tau_axis(together))
    lines = max(sum(1 + note.count("<br>") for note in own) for own in notes)
    layout["margin"]["b"] = _AXIS_PIXELS + _LINE_PIXELS * lines + 8
    layout["height"] = 380 + layout["margin"]["b"]
    return with_notes(result, style.figure(traces, layout))


def _in_order(table: pd.DataFrame) -> pd.DataFrame:
    return table.drop_duplicates(["rho", "time"]).sort_values(["rho", "time"])


def _panel(trial: Trial, table: pd.DataFrame, across: Spec, title: str, notes: list[str]) -> Panel:
    curves = [curve for _, curve in table.groupby("rho", sort=False)]
    looks = zip(cycle(SERIES_COLOURS), cycle(DASHES)) if curves[1:] else [(CONTRAST, "solid")]
    traces: list[Spec] = []
    for curve, (colour, dash) in zip(curves, looks, strict=False):
        name = rho_in_words(curve["rho"].iloc[0])
        traces += style.grouped(
            name,
            *tau_curve(curve, colour, opacity=0.1, dash=dash),
            style.legend_key(name, colour, width=2.5, dash=dash),
        )
    footnote = below(style.NEW_LINE.join(notes)) | {
        "x": 0,
        "yshift": -_AXIS_PIXELS,
        "align": "left",
        "font": {"color": MUTED, "size": 13},
    }
    # The areas of several ρ lie over each other, so only the narrowest carry a label.
    *wider, narrowest = sorted(curves, key=lambda curve: curve["supported"].sum())
    shapes: list[Spec] = [area | {"label": {}} for one in wider for area in grey_areas(one, across)]
    shapes += [*grey_areas(narrowest, across), style.level(1)]
    return Panel(traces, title, shapes, directions(trial) + [footnote] * bool(notes))


def _notes(trial: Trial, table: pd.DataFrame, width: int) -> list[str]:
    """A footnote for each gap. A gap names its values of ρ unless it holds for all."""
    rhos_of_gap = defaultdict(list)
    for _, curve in table.groupby("rho", sort=False):
        for gap in gaps(curve):
            rhos_of_gap[gap].append(rho_in_words(curve["rho"].iloc[0]))
    lines = []
    for gap, rhos in sorted(rhos_of_gap.items()):
        only = "" if len(rhos) == table["rho"].nunique() else f" ({', '.join(rhos)})"
        lines.append(style.wrapped(f"{gap.in_words(trial)}{only}.", width))
    return lines


def tau_bounds_figure(result: Result) -> go.Figure:
    """The least and the most that τ could be, however the arms' outcomes are linked.

    The bounds are posterior medians, and a paler area reaches the outer ends of their 95%
    intervals. Arrows mark the times at which a bound does not exist.

    Args:
        result: A fit.
    """
    trial, times = result.trial, np.unique(result.times)
    result = result.with_delta(Delta.paper)  # The bounds keep Assumption 2.
    curve = result.tau(DEFAULT_RHOS[1], times)
    bounds = result.tau_bounds(times).drop(columns="time").where(curve["supported"], axis=0)
    limits = bounds[["lower", "upper"]]
    outer = bounds[["lower_from", "upper_to"]].set_axis(["lower", "upper"], axis=1)
    finite = limits.where(np.isfinite(limits) & (limits > 0))
    median = curve["median"].where(curve["supported"])
    # An outer limit that is far beyond its bound must not flatten the rest.
    reach = outer.clip(finite / 2, finite * 2).where(finite.notna())
    in_view = curve.assign(
        lower=np.fmin(reach["lower"], median), upper=np.fmax(reach["upper"], median)
    )
    across, upward = tau_time_axis(trial, curve), tau_axis(in_view)
    bottom, top = 10 ** np.array(upward["range"])
    traces = [
        style.band(area.clip(bottom, top).assign(time=times), _BOUNDS, opacity=0.11)
        for area in (outer, limits)
    ]
    for side, missing, edge, arrow, name in (
        ("upper", np.inf, top, "triangle-up", "No upper bound"),
        ("lower", 0, bottom, "triangle-down", "Could be 0"),
    ):
        bound = style.line(times, finite[side], _BOUNDS, width=2) | {"mode": "lines+markers"}
        ends = zip(bounds[f"{side}_from"], bounds[f"{side}_to"], strict=True)
        label = style.hover(None, ".3r", f"{side.capitalize()} bound")
        label["hovertemplate"] += " (%{text})"
        label["text"] = [interval(ratio, *pair) for pair in ends]
        traces.append(bound | label | {"marker": {"size": 4}})
        if len(open_ended := times[limits[side] == missing]):
            traces.append(
                style.line(open_ended, [edge] * len(open_ended), _BOUNDS)
                | {"mode": "markers", "marker": {"symbol": arrow, "size": 10, "color": _BOUNDS}}
                | {"name": name, "showlegend": True, "cliponaxis": False, "hoverinfo": "x+name"}
            )
    assumed = for_plot(rho_in_words(DEFAULT_RHOS[1]) + departure_clause(result, " and "))
    name, pale = f"τ with the assumptions, at {assumed}", style.translucent(_BOUNDS, 0.15)
    traces += [
        style.legend_key("Bounds on τ, for any ρ", _BOUNDS, width=2) | {"legendrank": 1},
        style.legend_key("With their 95% intervals", pale, width=10) | {"legendrank": 2},
        style.line(times, median, CONTRAST, dash="dash")
        | style.hover(curve, ".3r", name)
        | {"showlegend": True},
    ]
    layout = {
        "xaxis": across,
        "yaxis": upward,
        "shapes": [*grey_areas(curve, across), style.level(1)],
        "annotations": directions(trial),
        "legend": {"itemclick": False, "itemdoubleclick": False},
        "height": 400,
    }
    return style.figure([*traces, question_note(trial)], layout)


def tau_curve(curve: Columns, colour: str, *, opacity: float, dash: str) -> list[Spec]:
    """For the rows of one ρ: the median in grey, then band and median where they are supported."""
    name = rho_in_words(np.asarray(curve["rho"])[0]) if "rho" in curve else "τ"
    supported = np.asarray(curve["supported"], dtype=bool)
    time, *parts = (np.asarray(curve[name]) for name in ("time", "median", "lower", "upper"))
    medians, lower, upper = np.where(supported, parts, np.nan)
    sound = {"time": time, "lower": lower, "upper": upper}
    # A supported time between two that are not would otherwise leave no mark.
    padded = np.pad(supported, 1)
    alone = supported & ~padded[:-2] & ~padded[2:]
    median = style.line(time, medians, colour, width=3, dash=dash)
    median |= {"mode": "lines+markers", "marker": {"size": (8 * alone).tolist(), "opacity": 1}}
    doubtful = np.where(padded[:-2] & supported & padded[2:], np.nan, parts[0])
    return [
        style.line(time, doubtful, RULE, width=1.5, dash="dot") | {"hoverinfo": "skip"},
        style.band(sound, colour, opacity=opacity),
        median | style.hover(sound, ".3r", name),
    ]


def tau_time_axis(trial: Trial, table: pd.DataFrame) -> Spec:
    """Ends a little after the last supported time, so that grey never takes over the plot."""
    supported, end = table.loc[table["supported"], "time"], table["time"].max()
    return time_axis(trial, float(min(end, 1.3 * supported.max()) if len(supported) else end))


def tau_axis(table: pd.DataFrame) -> Spec:
    """A logarithmic axis that holds 1 and the supported bands, up to a hundredfold either way."""
    supported = table["supported"].to_numpy(dtype=bool)
    return log_axis(np.ravel([table[end].to_numpy(float)[supported] for end in ("lower", "upper")]))


def log_axis(limits: Floats) -> Spec:
    logs = np.log10([*np.clip(limits[~np.isnan(limits)], 0.01, 100), 0.8, 1.1])
    room = 0.1 * np.ptp(logs)
    low, high = float(logs.min() - room), float(logs.max() + room)
    for ladder in _TICK_LADDERS:
        ticks = np.outer(10.0 ** np.arange(-3, 3), ladder).ravel()
        ticks = ticks[(ticks >= 10**low) & (ticks <= 10**high)]
        if len(ticks) <= _MOST_TICKS:
            break
    return {
        "type": "log",
        "range": [low, high],
        "tickvals": ticks.tolist(),
        "ticktext": [f"{tick:g}" for tick in ticks],
        "title": {"text": "Relative risk τ (log scale)"},
    }


def directions(trial: Trial) -> list[Spec]:
    """What it means to lie above the line at 1, and below it."""
    outcome = for_plot(f"{trial.progression_name} on {arm_name(trial.treatment)}")
    edge = {"xref": "x domain", "x": 0.5, "yref": "y domain", "font": {"color": MUTED, "size": 14}}
    edge["bgcolor"] = "rgba(255,255,255,0.7)"
    return [
        {"text": f"↑ More {outcome}", "y": 1, **edge},
        {"text": f"↓ Less {outcome}", "y": 0, **edge},
    ]


class Gap(NamedTuple):
    """τ is not supported at the reported times between `start` and `end`."""

    start: float
    end: float
    reason: str

    def in_words(self, trial: Trial) -> str:
        start, end = rounded_time(trial, self.start), rounded_time(trial, self.end)
        when = {
            (True, True): "throughout",
            (True, False): f"before {end}",
            (False, True): f"after {start}",
            (False, False): f"between {start} and {end}",
        }[self.start == 0, self.end == math.inf]
        return f"Grey {when}: {continuing(self.reason)}"


def gaps(curve: Columns) -> list[Gap]:
    """`curve` holds the rows of one ρ, in order of time."""
    edges = [0.0, *curve["time"], math.inf]
    reasons = np.array(curve["reason"])
    supported = np.flatnonzero(reasons == "")
    if supported.size:
        # Patients only get fewer, so the reason that ends the support holds from then on.
        late = reasons[supported[-1] + 1 :]
        late[:] = late[:1]
    # A gap starts at the last supported time, or else where the gap before it ends.
    starts = [0.0, *np.where(reasons[:-1] == "", edges[1:-2], edges[2:-1]).tolist()]
    return sorted(
        Gap(starts[run.start], edges[run.stop + 1], reason)
        for reason in set(reasons) - {""}
        for run in runs(reasons == reason)
    )


def grey_areas(curve: Columns, time_axis: Spec) -> list[Spec]:
    """Each area reaches the supported times on either side, since nothing is known in between."""
    end = time_axis["range"][1]
    edges = [min(time, end) for time in (0.0, *curve["time"], end)]
    unsupported = runs(~np.asarray(curve["supported"], dtype=bool))
    return [_area(edges[run.start], edges[run.stop + 1], end) for run in unsupported]


def _area(start: float, end: float, whole: float) -> Spec:
    has_room = end - start > 0.16 * whole
    return {
        "type": "rect",
        **{"xref": "x", "x0": start, "x1": end, "yref": "y domain", "y0": 0, "y1": 1},
        "fillcolor": UNSUPPORTED,
        "line": {"width": 0},
        "layer": "below",
        "label": {
            "text": "Not supported" if has_room else "",
            "textposition": "top center",
            "padding": 34,
            "font": {"color": MUTED, "size": 13},
        },
    }
