"""Time axes in the trial's own unit, panels side by side on the same scales, and their notes."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import plotly.graph_objects as go

from semicomp_core.analysis.result import Result
from semicomp_core.arrays import Floats
from semicomp_core.assumptions.beliefs import RhoPrior
from semicomp_core.assumptions.rho import belief_in_words
from semicomp_core.errors import InputError
from semicomp_core.figures import style
from semicomp_core.figures.style import Spec
from semicomp_core.runtime.escaping import for_plot
from semicomp_core.sentences.names import departure_clause
from semicomp_core.trial import DAYS_PER_UNIT, REGARDLESS, Trial, calendar_unit, timing_label

_GAP = 0.04
_MOST_STEPS = 9
_CALENDAR_STEPS = {"days": (180, 365, 730), "weeks": (13, 26, 52, 104), "months": (3, 6, 12, 24)}


class Panel(NamedTuple):
    """One plot, written as if it were alone, on axes "x" and "y"."""

    traces: Sequence[Spec]
    title: str = ""
    shapes: Sequence[Spec] = ()
    annotations: Sequence[Spec] = ()


def common_trial(results: Sequence[Result]) -> Trial:
    if len({(result.trial.digest, result.trial.time_unit) for result in results}) > 1:
        raise InputError("Results drawn side by side must be fits of the same trial.")
    return results[0].trial


def with_notes(
    result: Result, figure: go.Figure, rho: float | RhoPrior | None = None, lead: str = "For"
) -> go.Figure:
    """In the legend, so that a picture which is copied out still says what it asks and assumes.

    `rho` is for a figure that names it nowhere else, and `lead` for one with other analyses too.
    """
    keys = [question_note(result.trial, lead)]
    assumed = departure_clause(result, f"{lead} ")
    if rho is not None:
        assumed = f"{lead} {belief_in_words(rho)}{departure_clause(result)}"
    keys += [note(assumed, bold=result.assumptions.departure is not None)] if assumed else []
    return figure.add_traces(keys).update_layout(showlegend=True)


def question_note(trial: Trial, lead: str = "For") -> Spec:
    return note(f"{lead} {timing_label(trial)}, among those alive {REGARDLESS}")


def note(text: str, bold: bool = False) -> Spec:
    text = for_plot(text)
    return style.legend_key(f"<b>{text}</b>" if bold else text, "rgba(0,0,0,0)")


def side_by_side(
    panels: Sequence[Panel], across: Spec, upward: Spec, first_axis: int = 0
) -> tuple[list[Spec], Spec]:
    """The traces and the layout. Only the first panel's entries reach the legend."""
    traces: list[Spec] = []
    layout: Spec = {"shapes": [], "annotations": []}
    width = (1 - _GAP * (len(panels) - 1)) / len(panels)
    for place, panel in enumerate(panels):
        number = _axis_number(first_axis + place)
        x, y = f"x{number}", f"y{number}"
        left = place * (width + _GAP)
        layout[f"xaxis{number}"] = across | {
            "domain": [left, min(left + width, 1)],
            "anchor": y,
            "matches": "x" if number else None,
        }
        follower = {"matches": f"y{_axis_number(first_axis)}", "showticklabels": False, "title": {}}
        layout[f"yaxis{number}"] = upward | {"anchor": x} | (follower if place else {})
        unlisted = {"showlegend": False} if place else {}
        traces += [trace | {"xaxis": x, "yaxis": y} | unlisted for trace in panel.traces]
        layout["shapes"] += [_moved(shape, number) for shape in panel.shapes]
        titles = [above(f"<b>{panel.title}</b>")] if panel.title else []
        layout["annotations"] += [_moved(text, number) for text in (*titles, *panel.annotations)]
    if any(panel.title for panel in panels):
        layout["margin"] = {"t": 66}
    return traces, layout


def range_of(panels: Sequence[Panel]) -> list[float]:
    """Holds zero and every trace, hidden ones too, so that the legend never moves the axis."""
    values = [y for panel in panels for trace in panel.traces for y in trace["y"] if y is not None]
    low, high = min([0, *values]), max([0, *values])
    return [1.05 * low, high + 0.05 * (high - low)]


def _axis_number(index: int) -> str:
    """Plotly numbers its axes "", "2", "3" and so on."""
    return str(index + 1) if index else ""


def _moved(item: Spec, number: str) -> Spec:
    return item | {ref: item[ref][0] + number + item[ref][1:] for ref in ("xref", "yref")}


def above(text: str) -> Spec:
    place = {"xref": "x domain", "x": 0.5, "yref": "y domain", "y": 1, "yanchor": "bottom"}
    return {"text": text, **place}


def below(text: str) -> Spec:
    return above(text) | {"y": 0, "yanchor": "top"}


def round_ticks(unit: str | None, end: float) -> Floats:
    least = end / _MOST_STEPS
    calendar = [s for s in _CALENDAR_STEPS.get(unit or "", ()) if 1 <= s / least < 2.1]
    decimal = np.array([1, 2, 5, 10]) * 10 ** np.floor(np.log10(least))
    step = calendar[0] if calendar else decimal[decimal >= least][0]
    ticks: Floats = step * np.arange(int(end / step + 1e-9) + 1, dtype=float)
    return ticks


def time_axis(trial: Trial, end: float, since: str = "randomization") -> Spec:
    """Points stay in the trial's unit. Long follow-up is labelled in months or years."""
    own, unit = trial.time_unit, calendar_unit(trial)
    size = DAYS_PER_UNIT[unit] / DAYS_PER_UNIT[own] if own and unit else 1.0
    ticks = round_ticks(unit, end / size)
    return {
        "title": {"text": f"{(unit or 'time').capitalize()} since {since}"},
        "range": [-0.025 * end, 1.02 * end],
        "tickvals": (size * ticks).tolist(),
        "ticktext": [f"{tick:,.6g}" for tick in ticks],
        # For `style.hover`. Labels that are spelt out take no suffix.
        "ticksuffix": f" {own}" if own else "",
        "showticksuffix": "none",
    }
