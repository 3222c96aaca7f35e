"""The principal stratum in pictures: who counts in τ, and its two risks in a hundred people."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import plotly.graph_objects as go

from semicomp_core.analysis.estimates import at_rho
from semicomp_core.analysis.result import Result
from semicomp_core.assumptions.beliefs import RhoPrior
from semicomp_core.figures import style
from semicomp_core.figures.axes import Panel, above, below, side_by_side, with_notes
from semicomp_core.figures.style import ARM_COLOURS, CONTRAST, INK, MUTED, Spec
from semicomp_core.number_formats import capitalized
from semicomp_core.runtime.escaping import for_plot
from semicomp_core.sentences.counts import survivor_counts
from semicomp_core.trial import REGARDLESS, arm_name, rounded_time

_ROW = 1.15
_LINE_CHARACTERS = 32
_OTHERS = "#d9dce3"
_HIDDEN = {"visible": False, "fixedrange": True}

_CHOSEN, _END = 6, 10
# The times of progression and of death, on control and then on treatment.
_PATIENTS = {
    f"Alive {REGARDLESS}": ((3.2, 8.0), (7.4, 9.5)),
    "Alive on treatment only": ((None, 2.6), (4.6, 8.6)),
    "Alive on control only": ((4.0, 7.4), (None, 3.4)),
    "Alive on neither": ((1.4, 3.8), (2.6, 5.0)),
}


class Crowd(NamedTuple):
    """A hundred people, of whom `share` meet the `fate`."""

    heading: str
    share: float
    fate: str
    colour: str


def people_figure(result: Result, rho: float | RhoPrior, time: float) -> go.Figure:
    """How many of 100 patients are in the stratum, and of 100 in it, how many progress.

    Args:
        result: A fit.
        rho: One value of ρ, or a prior on it.
        time: When they are counted. If the data cannot support τ then, the figure says why.
    """
    trial, when = result.trial, rounded_time(result.trial, time)
    counts = survivor_counts(at_rho(result, rho), time)
    if counts.reason:
        reason = f"The data cannot support these risks at {when}. {counts.reason}."
        note = {"text": style.wrapped(reason, 80), "xref": "x domain", "yref": "y domain"}
        layout = {"xaxis": _HIDDEN, "yaxis": _HIDDEN, "annotations": [note | {"x": 0.5, "y": 0.5}]}
        return style.figure([], layout | {"height": 140})
    control, treatment, _ = counts.rows
    alive = f"would be alive at {when} {REGARDLESS}"
    event = f"would have had {trial.progression_name} by that time"
    figure = crowds_figure(
        [Crowd("Of 100 patients", control["stratum"], alive, CONTRAST)]
        + [
            Crowd(f"Of 100 such, on {arm_name(arm)}", row["mean"], event, ARM_COLOURS[row["role"]])
            for arm, row in zip(trial.arms, (control, treatment), strict=True)
        ]
    )
    return with_notes(result, figure, rho)


def crowds_figure(crowds: Sequence[Crowd]) -> go.Figure:
    panels = []
    for heading, share, fate, colour in crowds:
        count = round(100 * share)
        notes = [
            above(f"<b>{style.wrapped(heading, _LINE_CHARACTERS)}</b>"),
            below(f"<b>{count}</b>") | {"font": {"size": 26, "color": colour}},
            below(style.wrapped(fate, _LINE_CHARACTERS)) | {"yshift": -34},
        ]
        people = [_crowd(range(count), colour), _crowd(range(count, 100), _OTHERS)]
        panels.append(Panel(people, annotations=notes))
    across = _HIDDEN | {"range": [-0.6, 9.6]}
    traces, layout = side_by_side(panels, across, _HIDDEN | {"range": [-9 * _ROW - 0.6, 0.6]})
    for name, axis in layout.items():
        if "axis" in name:
            # People keep their shape, whatever the panel's.
            axis |= {"matches": None} | ({"scaleanchor": axis["anchor"]} if name[0] == "y" else {})
    margin = {"l": 8, "r": 8, "t": 48, "b": 84}
    return style.figure(traces, layout | {"margin": margin, "height": 400})


def _person(x: float, y: float) -> np.ndarray:
    """The outline of a head and shoulders one unit high: (points, 2), with a gap after each."""
    turn, arch = np.linspace(0, 2 * np.pi, 13), np.linspace(0, np.pi, 9)
    head = np.column_stack([0.21 * np.cos(turn), 0.26 + 0.21 * np.sin(turn)])
    shoulders = np.column_stack([0.36 * np.cos(arch), -0.3 + 0.3 * np.sin(arch)])
    gap = [[np.nan, np.nan]]
    outline = np.vstack([head, gap, shoulders, [[-0.36, -0.47], [0.36, -0.47]], gap])
    outline += (x, y)
    return outline.round(2)


def _crowd(places: range, colour: str) -> Spec:
    people = [_person(place % 10, -_ROW * (place // 10)) for place in places]
    x, y = np.vstack([np.empty((0, 2)), *people]).T
    area = {"fill": "toself", "fillcolor": colour, "hoverinfo": "skip"}
    return style.line(x, y, colour, width=0, simplify=False) | area


def strata_figure(control: str, treatment: str, event: str) -> go.Figure:
    """Takes the names of the arms and of progression, since it needs no data."""
    traces = [
        style.legend_key(f"If given {for_plot(name)}", colour, width=4)
        for name, colour in zip((control, treatment), ARM_COLOURS.values(), strict=True)
    ]
    traces += [
        style.legend_key(name, INK) | _marker(symbol, INK)
        for name, symbol in ((for_plot(capitalized(event)), "circle"), ("Death", "x"))
    ]
    notes: list[Spec] = [above("<b>The chosen time</b>") | {"xref": "x", "x": _CHOSEN}]
    for row, fates in enumerate(_PATIENTS.values()):
        lanes = zip((row - 0.16, row + 0.16), fates, ARM_COLOURS.values(), strict=True)
        for lane, (progression, death), colour in lanes:
            life = style.line([0, death], [lane, lane], colour, width=3)
            traces += [life, style.line([death], [lane], colour) | _marker("x", colour)]
            if progression:
                traces.append(style.line([progression], [lane], colour) | _marker("circle", colour))
        counts = min(death for _, death in fates) > _CHOSEN
        notes.append(
            {"text": "<b>Counts<br>in τ</b>" if counts else "Left out", "x": _END, "y": row}
            | {"xanchor": "left", "font": {"color": CONTRAST if counts else MUTED}}
        )
    stratum = {
        **{"type": "rect", "xref": "x domain", "x0": 0, "x1": 1, "y0": -0.45, "y1": 0.45},
        **{"fillcolor": style.translucent(CONTRAST, 0.1), "line": {"width": 0}, "layer": "below"},
    }
    bare = {"ticks": "", "showgrid": False, "fixedrange": True}
    rows = {"tickvals": list(range(len(_PATIENTS))), "ticktext": list(_PATIENTS)}
    layout = {
        "xaxis": bare
        | {"title": {"text": "Time since randomization →"}, "range": [0, _END], "tickvals": []},
        "yaxis": bare | rows | {"range": [len(_PATIENTS) - 0.5, -0.5], "ticklabelstandoff": 8},
        "shapes": [stratum, *style.time_marker(_CHOSEN)],
        "annotations": notes,
        "legend": {"itemclick": False, "itemdoubleclick": False},
        "margin": {"t": 64, "r": 70},
        "hovermode": False,
    }
    return style.figure(traces, layout | {"height": 350})


def _marker(symbol: str, colour: str) -> Spec:
    return {"mode": "markers", "marker": {"symbol": symbol, "size": 13, "color": colour}}
