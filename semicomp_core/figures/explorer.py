"""Survival and τ as the sliders move them, each over the faint curves of a reference fit."""

from typing import NamedTuple

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from semicomp_core.analysis.estimates import Estimates
from semicomp_core.estimands.model_free import kaplan_meier_steps
from semicomp_core.figures import curves, style, tau
from semicomp_core.figures.axes import Panel, note, question_note
from semicomp_core.figures.style import ARM_COLOURS, CONTRAST, INK, MUTED, Columns, Spec
from semicomp_core.figures.survival import KAPLAN_MEIER, above_numbers_at_risk, kaplan_meier_figure
from semicomp_core.runtime.escaping import for_plot
from semicomp_core.sentences.model_free import model_free_title
from semicomp_core.sentences.names import REGARDLESS, departure_clause, rho_in_words
from semicomp_core.trial import Trial, as_recorded

_REFERENCE = "Reference"
# On the page the text says it. `export.js` shows it.
_DOWNLOAD_ONLY = {"visible": False, "meta": "download"}
_PREVIEW = {
    "text": "<b>PREVIEW</b>",
    **{"xref": "x domain", "x": 0.5, "yref": "y domain", "y": 0.22},
    "font": {"size": 34, "color": style.translucent(MUTED, 0.25)},
}


class TauFrames(NamedTuple):
    """A figure is `layout` with the traces, shapes and vertical axis of one frame."""

    layout: Spec
    frames: list[Spec]


def survival_plot(
    trial: Trial, table: pd.DataFrame, reference: pd.DataFrame | None, time: float, preview: bool
) -> Spec:
    """The tables are from `Result.survival`."""
    traces = curves.posterior_by_arm(table, start=1)
    traces += curves.model_free_by_arm(kaplan_meier_steps(trial), KAPLAN_MEIER)
    if reference is not None:
        earlier = [
            _faint([0, *rows["time"]], [1, *rows["mean"]], colour, ".1%")
            for role, colour in ARM_COLOURS.items()
            for rows in [reference[reference["role"] == role]]
        ]
        traces += _as_reference(earlier)
    panel = Panel(traces, shapes=style.time_marker(time), annotations=[_PREVIEW] * preview)
    return above_numbers_at_risk(trial, [panel], float(table["time"].max()))


def tau_frames(
    result: Estimates, table: pd.DataFrame, reference: pd.DataFrame | None, preview: bool
) -> TauFrames:
    """A frame for each ρ of `table`, which is from `Result.tau`, as `reference` is."""
    trial = result.trial
    across = tau.tau_time_axis(trial, table)
    earlier = {} if reference is None else _by_rho(reference)
    frames = [
        _frame(result, rho, curve, earlier.get(rho), across, preview)
        for rho, curve in _by_rho(table).items()
    ]
    layout = {"xaxis": across, "annotations": tau.directions(trial) + [_PREVIEW] * preview}
    return TauFrames(style.spec([], layout | {"height": 460})["layout"], frames)


def model_free_plots(trial: Trial, table: pd.DataFrame) -> list[go.Figure]:
    """Kaplan–Meier, and the `table` of `model_free_tau` at one ρ."""
    curve, across = table.rename(columns={"estimate": "median"}), tau.tau_time_axis(trial, table)
    name = f"{model_free_title(trial)}, at {rho_in_words(table['rho'].iloc[0])}"
    traces = style.grouped(
        "tau",
        *tau.tau_curve(curve, CONTRAST, opacity=0.12, dash="solid"),
        style.legend_key(name, CONTRAST, width=4),
        note(f"For {as_recorded(trial)}, among those alive {REGARDLESS}") | _DOWNLOAD_ONLY,
    )
    layout = {
        "xaxis": across,
        "yaxis": tau.tau_axis(curve),
        "shapes": [*tau.grey_areas(curve, across), style.level(1)],
        "annotations": tau.directions(trial),
    }
    figures = [kaplan_meier_figure(trial), style.figure(traces, layout)]
    return [figure.update_layout(height=400) for figure in figures]


def _by_rho(table: pd.DataFrame) -> dict[float, Columns]:
    """As arrays, since a DataFrame for each ρ would double the wait for a preview's frames."""
    columns = {name: table[name].to_numpy() for name in table.columns}
    return {
        rho: {name: values[columns["rho"] == rho] for name, values in columns.items()}
        for rho in table["rho"].unique().tolist()
    }


def _frame(
    result: Estimates,
    rho: float,
    curve: Columns,
    earlier: Columns | None,
    across: Spec,
    preview: bool,
) -> Spec:
    trial = result.trial
    name = (
        f"τ at {rho_in_words(rho)}{for_plot(departure_clause(result, ' and '))}, with 95% interval"
    )
    traces = style.grouped(
        "tau",
        *tau.tau_curve(curve, CONTRAST, opacity=0.24, dash="solid"),
        style.legend_key(name, CONTRAST, width=4),
    )
    if not preview:  # A finding is clear where this band, and not the interval, excludes 1.
        edges = [
            style.line(curve["time"], curve[edge], CONTRAST, width=1, dash="dot")
            | {"hoverinfo": "skip"}
            for edge in ("band_lower", "band_upper")
        ]
        key = style.legend_key("Band over all times", CONTRAST, width=1, dash="dot")
        traces += style.grouped("band", *edges, key)
    limits = [_supported(curve, "lower"), _supported(curve, "upper")]
    if earlier is not None:
        limits.append(_supported(earlier, "median"))
        traces += _as_reference([_faint(earlier["time"], limits[-1], INK, ".3r")])
    return {
        "rho": rho,
        "traces": [*traces, question_note(trial) | _DOWNLOAD_ONLY],
        "shapes": [*tau.grey_areas(curve, across), style.level(1)],
        "yaxis": tau.log_axis(np.concatenate(limits)),
        "notes": " ".join(f"{gap.in_words(trial)}." for gap in tau.gaps(curve)),
    }


def _supported(curve: Columns, column: str) -> np.ndarray:
    return np.where(curve["supported"], curve[column], np.nan)


def _faint(time: object, values: object, colour: str, form: str) -> Spec:
    line = style.line(time, values, style.translucent(colour, 0.5), width=2, dash="dash")
    return line | style.hover(None, form, _REFERENCE)


def _as_reference(lines: list[Spec]) -> list[Spec]:
    key = style.legend_key(_REFERENCE, style.translucent(INK, 0.5), width=2, dash="dash")
    return style.grouped(_REFERENCE, *lines, key)
