"""Forests of τ: a row for each departure from the primary analysis, or for each subgroup."""

from collections.abc import Hashable, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import plotly.graph_objects as go
from markupsafe import Markup

from semicomp_core.analysis.estimates import tau_at
from semicomp_core.analysis.record import Analysis
from semicomp_core.analysis.remarks import NOT_FITTED
from semicomp_core.analysis.sensitivity import sensitivity_table
from semicomp_core.analysis.subgroup_table import subgroup_names, subgroup_table
from semicomp_core.errors import InputError
from semicomp_core.estimands.grids import check_horizon
from semicomp_core.estimands.subgroups import subgroups_of
from semicomp_core.figures import style
from semicomp_core.figures.axes import note, with_notes
from semicomp_core.figures.style import CONTRAST, INK, MUTED, Spec
from semicomp_core.figures.tau import tau_axis
from semicomp_core.runtime.escaping import isolated
from semicomp_core.sentences.intervals import tau_with_interval
from semicomp_core.trial import arm_name, rounded_time

# It is neither arm's colour.
CHANGED = "#8a6d00"
_ALL = "All patients"


class Forest(NamedTuple):
    """`table` has τ's columns, and note. Its first row is what the others are set against."""

    names: list[str]
    table: pd.DataFrame
    # What starts the legend's words on the question and the assumptions.
    lead: str = "For"

    @property
    def changed(self) -> list[bool]:
        return [row.get("holds") is False for row in self.table.to_dict("records")]


def sensitivity_figure(analysis: Analysis, time: float | None = None) -> go.Figure:
    """The forest of `sensitivity_table`.

    Args:
        analysis: From `run_plan` or `load_analysis`, or made from any result.
        time: When τ is read. The default is the analysis's.
    """
    return _draw(analysis, sensitivity_forest(analysis, _time(analysis, time)))


def subgroups_figure(analysis: Analysis, time: float | None = None) -> go.Figure:
    """The forest of `subgroup_table`, under τ in all patients.

    Args:
        analysis: One with subgroups, from `run_plan` or `load_analysis`.
        time: When τ is read. The default is the analysis's.
    """
    if not subgroups_of(analysis.result.trial):
        raise InputError("This analysis has no subgroups. Name their columns in its plan.")
    return _draw(analysis, subgroup_forest(analysis, _time(analysis, time)))


def _time(analysis: Analysis, time: float | None) -> float:
    return analysis.answer_time if time is None else check_horizon(analysis.result.trial, time)


def sensitivity_forest(analysis: Analysis, time: float) -> Forest:
    table = sensitivity_table(analysis, time)
    return Forest(table["name"].tolist(), table, "The primary is for")


def subgroup_forest(analysis: Analysis, time: float) -> Forest:
    rows, everyone = subgroup_table(analysis, time), tau_at(analysis.primary, [time])
    table = pd.concat([everyone.assign(note="", fitted=True), rows], ignore_index=True)
    return Forest([_ALL, *subgroup_names(rows)], table)


def _band(row: Mapping[Hashable, Any]) -> tuple[float, float] | None:
    """Its ends, where they decide the row's verdict."""
    return (row["limit_lower"], row["limit_upper"]) if row.get("by") == "band" else None


def _axis(forest: Forest) -> Spec:
    ends = {end: forest.table.get(f"limit_{end}", forest.table[end]) for end in ("lower", "upper")}
    return tau_axis(forest.table.assign(**ends))


def _draw(analysis: Analysis, forest: Forest) -> go.Figure:
    trial, rows = analysis.result.trial, forest.table.to_dict("records")
    traces = [note(f"Below 1 is less {trial.progression_name} on {arm_name(trial.treatment)}")]
    for place, (row, changed) in enumerate(zip(rows, forest.changed, strict=True)):
        colour, symbol = (CHANGED, "circle") if changed else (CONTRAST, "square")
        if row["supported"]:
            bar = style.line([row["lower"], row["upper"]], [place] * 2, colour, width=2)
            marker = {"symbol": symbol if place else "diamond", "size": 11 if place else 14}
            point = style.line([row["median"]], [place], colour) | {"mode": "markers"}
            point["marker"] = marker | {"color": colour}
            bands = [
                style.line(ends, [place] * 2, colour, width=1, dash="dot")
                for ends in [_band(row)]
                if ends
            ]
            traces += [trace | {"hoverinfo": "skip"} for trace in (*bands, bar, point)]
    if any(forest.changed):
        key = style.legend_key("The conclusion changes", CHANGED)
        traces.append(key | {"mode": "lines+markers", "marker": {"size": 11}})
    if any(row["note"] for row in rows):
        traces.append(note("* See the table's note on this row"))
    if not analysis.result.diagnostics().converged:
        traces.append(note("Provisional: the chains have not converged", bold=True))
    labels = [
        style.wrapped(name, 60, most_lines=3) + (" *" if row["note"] else "")
        for name, row in zip(forest.names, rows, strict=True)
    ]
    band = "<br>The dotted band over all times decides" if _band(rows[0]) else ""
    title = f"τ at {rounded_time(trial, rows[0]['time'])} with 95% interval, on a log scale{band}"
    upright = {"type": "line", "xref": "x", "yref": "y domain", "y0": 0, "y1": 1, "layer": "below"}
    lines = {1: {"color": INK, "width": 1.2}}
    if rows[0]["supported"]:
        lines[rows[0]["median"]] = {"color": MUTED, "width": 1, "dash": "dot"}
    across = _axis(forest)
    middle = float(np.mean(across["range"]))
    over = {"xref": "x", "yref": "y", "yshift": 15, "bgcolor": "white", "font": {"size": 13}}
    layout: Spec = {
        "xaxis": across | {"title": {"text": title}},
        "yaxis": {
            "tickvals": list(range(len(rows))),
            "ticktext": [f"<b>{labels[0]}</b>", *labels[1:]],
            "range": [len(rows) - 0.5, -0.7],
            **{"ticks": "", "showline": False, "fixedrange": True, "ticklabelstandoff": 8},
        },
        "shapes": [upright | {"x0": x, "x1": x, "line": line} for x, line in lines.items()],
        "annotations": [
            over
            | {"x": float(np.log10(row["median"])) if row["supported"] else middle, "y": place}
            | {"text": tau_with_interval(row) if row["fitted"] else NOT_FITTED}
            for place, row in enumerate(rows)
        ],
        "height": 110 + 50 * len(rows),
    }
    return with_notes(
        analysis.result, style.figure(traces, layout), analysis.rho_prior, forest.lead
    )


def forest_html(forest: Forest, rows: Sequence[Sequence[str]], opens: bool) -> str:
    """A table with the forest as a column of it. `rows` are headings and cells, with notes last.

    If it `opens`, each name but the first is a button.
    """
    axis = _axis(forest)
    (low, high), numbers = axis["range"], forest.table.to_dict("records")

    def at(value: float) -> float:
        return round(100 * float(np.clip((np.log10(value) - low) / (high - low), 0, 1)), 2)

    def mark(kind: str, start: float, end: float | None = None, text: str = "") -> Markup:
        width = "" if end is None else f"; width: {at(end) - at(start):.2f}%"
        return Markup('<span class="{}" style="left: {}%{}">{}</span>').format(
            kind, at(start), width, text
        )

    def cells(tag: str, headings: Sequence[str], texts: Sequence[str]) -> Markup:
        cell = Markup(f'<{tag} data-heading="{{}}">{{}}</{tag}>')
        return Markup().join(map(cell.format, headings, map(isolated, texts)))

    (first, *headings, _), *body = rows
    lines = mark("one", 1) + (mark("lead", numbers[0]["median"]) if numbers[0]["supported"] else "")
    ticks = [
        mark("tick", x, text=text)
        for x, text in zip(axis["tickvals"], axis["ticktext"], strict=True)
    ]
    parts = [
        Markup(
            '<table class="forest"><thead><tr><th>{}</th><th class="bars">{}</th>{}</tr></thead>'
        ).format(first, Markup().join(ticks), cells("th", headings, headings)),
        Markup("<tbody>"),
    ]
    for place, ((name, *others, remark), row) in enumerate(zip(body, numbers, strict=True)):
        label = Markup('<button data-row="{}">{}</button>' if opens and place else "{1}")
        bar = Markup()
        if row["supported"]:
            band = _band(row)
            bar = mark("band", *band) if band else Markup()
            bar += mark("bar", row["lower"], row["upper"]) + mark("point", row["median"])
        parts.append(
            Markup(
                '<tr class="{}"><th scope="row">{}<small>{}</small></th>'
                '<td class="bars" aria-hidden="true">{}</td>{}</tr>'
            ).format(
                "changed" if forest.changed[place] else "",
                label.format(name, isolated(name)),
                isolated(remark),
                lines + bar,
                cells("td", headings, others),
            )
        )
    return str(Markup().join(parts) + Markup("</tbody></table>"))
