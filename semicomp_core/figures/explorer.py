"""Survival and τ as the sliders move them, each over the faint curves of a reference fit."""

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from semicomp_core.analysis.estimates import Estimates, tau_at, tau_at_every_rho
from semicomp_core.arrays import Floats
from semicomp_core.estimands.model_free import kaplan_meier_steps
from semicomp_core.figures import curves, style, tau
from semicomp_core.figures.axes import Panel, note, question_note
from semicomp_core.figures.style import ARM_COLOURS, CONTRAST, INK, MUTED, Columns, Spec
from semicomp_core.figures.survival import KAPLAN_MEIER, above_numbers_at_risk, kaplan_meier_figure
from semicomp_core.runtime.escaping import for_plot
from semicomp_core.sentences.names import rho_in_words
from semicomp_core.sentences.timing import model_free_title
from semicomp_core.trial import REGARDLESS, Trial, as_recorded

_REFERENCE = "Reference"
# It is neither arm's colour.
_WHAT_IF = "#00785a"
# The primary curve shows through them, where the two coincide.
_DASHES: Spec = {"width": 2, "dash": "dot"}
# On the page the text says it. `export.js` shows it.
_DOWNLOAD_ONLY = {"visible": False, "meta": "download"}
_PREVIEW = {
    "text": "<b>PREVIEW</b>",
    **{"xref": "x domain", "x": 0.5, "yref": "y domain", "y": 0.22},
    "font": {"size": 34, "color": style.translucent(MUTED, 0.25)},
}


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


def tau_plot(fit: Estimates, reference: Estimates | None, time: float, preview: bool) -> Spec:
    """The primary τ as `data` and `layout`, and `frames` that each add the curve at one ρ."""
    trial, curve = fit.trial, tau_at(fit, fit.grid)
    across = tau.tau_time_axis(trial, curve)
    name = f"τ for {for_plot(fit.assumptions.words(trial))}, with 95% interval"
    traces = style.grouped(
        "tau",
        *tau.tau_curve(curve, CONTRAST, opacity=0.24, dash="solid"),
        style.legend_key(name, CONTRAST, width=4),
    )
    if not preview:
        edges = [
            style.line(curve["time"], curve[edge], CONTRAST, width=1, dash="dot")
            | {"hoverinfo": "skip"}
            for edge in ("band_lower", "band_upper")
        ]
        key = style.legend_key("Band over all times", CONTRAST, width=1, dash="dot")
        traces += style.grouped("band", *edges, key)
    limits = [_supported(curve, "lower"), _supported(curve, "upper")]
    if reference:
        earlier = tau_at(reference, reference.grid)
        limits.append(_supported(earlier, "median"))
        traces += _as_reference([_faint(earlier["time"], limits[-1], INK, ".3r")])
    layout = {
        "xaxis": across,
        "shapes": [*tau.grey_areas(curve, across), style.level(1), *style.time_marker(time)],
        "annotations": tau.directions(trial) + [_PREVIEW] * preview,
        "height": 460,
    }
    by_rho = tau_at_every_rho(fit, fit.grid).groupby("rho")
    return style.spec([*traces, question_note(trial) | _DOWNLOAD_ONLY], layout) | {
        "frames": [_what_if(rows, np.concatenate(limits)) for _, rows in by_rho],
        "notes": " ".join(f"{gap.in_words(trial)}." for gap in tau.gaps(curve)),
    }


def _what_if(curve: pd.DataFrame, limits: Floats) -> Spec:
    """Its axis holds the primary's `limits` too."""
    rho, medians = curve["rho"].iloc[0], _supported(curve, "median")
    name = f"What if {rho_in_words(rho)}"
    line = style.line(curve["time"], medians, _WHAT_IF, **_DASHES) | style.hover(None, ".3r", name)
    traces = style.grouped("what_if", line, style.legend_key(name, _WHAT_IF, **_DASHES))
    return {"rho": rho, "traces": traces, "yaxis": tau.log_axis(np.concatenate([limits, medians]))}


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


def _supported(curve: Columns, column: str) -> np.ndarray:
    return np.where(curve["supported"], curve[column], np.nan)


def _faint(time: object, values: object, colour: str, form: str) -> Spec:
    line = style.line(time, values, style.translucent(colour, 0.5), width=2, dash="dash")
    return line | style.hover(None, form, _REFERENCE)


def _as_reference(lines: list[Spec]) -> list[Spec]:
    key = style.legend_key(_REFERENCE, style.translucent(INK, 0.5), width=2, dash="dash")
    return style.grouped(_REFERENCE, *lines, key)
