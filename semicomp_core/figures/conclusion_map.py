"""Where, over time and ρ, the simultaneous 95% band of τ excludes 1."""

from typing import Any

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from semicomp_core.analysis.estimates import tau_at_every_rho
from semicomp_core.analysis.result import Result
from semicomp_core.analysis.verdict import judge
from semicomp_core.assumptions.beliefs import RhoPrior
from semicomp_core.estimands.grids import MAP_RHOS
from semicomp_core.figures import maps, style
from semicomp_core.figures.axes import with_notes
from semicomp_core.figures.style import UNSUPPORTED, Spec
from semicomp_core.figures.tau import tau_time_axis
from semicomp_core.number_formats import percent, value_range
from semicomp_core.runtime.escaping import for_plot
from semicomp_core.sentences.intervals import tau_with_interval
from semicomp_core.sentences.names import rho_in_words
from semicomp_core.trial import Trial, arm_name, time_in_words

# Most of the colour is spent on the tails, so that an even chance never looks like a finding.
_SCALE = [
    *([0, "#dba83a"], [0.025, "#e6bf62"], [0.1, "#f7e6bb"], [0.35, "#ffffff"]),
    *([0.65, "#ffffff"], [0.9, "#dfdbf5"], [0.975, "#b7aee9"], [1, "#9c91de"]),
]


def conclusion_map_figure(
    result: Result, rho_range: tuple[float, float] | None = None
) -> go.Figure:
    """Pr[τ < 1] over time and ρ, outlined where τ's simultaneous 95% band excludes 1.

    The band allows for looking at all times. Cells that the data cannot support are grey.

    Args:
        result: A fit.
        rho_range: The lowest and the highest ρ that are thought plausible, to mark.
    """
    trial, table = result.trial, tau_at_every_rho(result, np.unique(result.times))
    across, upward = maps.edges(table["time"].unique()).clip(0), maps.edges(MAP_RHOS)
    supported = _grid(table["supported"])
    outcome = for_plot(f"{trial.progression_name} on {arm_name(trial.treatment)}")
    cells = {
        "type": "heatmap",
        "x": across.tolist(),
        "y": upward.tolist(),
        "z": style.numbers(_grid(table["prob_below_one"].where(table["supported"]))),
        "text": np.reshape(_hover_texts(trial, table), supported.shape).tolist(),
        "hoverinfo": "text",
        **{"zmin": 0, "zmax": 1, "colorscale": _SCALE},
        "colorbar": maps.colour_bar(
            "Probability that τ is below 1",
            {share / 100: f"{share:g}%" for share in (2.5, 25, 50, 75, 97.5)},
        ),
    }
    sides = _grid(pd.Series([verdict.side for verdict in judge(table, result, None)]))
    outlines = [
        maps.outline("Band", side, sides == side, across, upward)
        for side in ("below", "above")
        if side in sides
    ]
    keys = [
        style.legend_key(f"Leans to less {outcome}", str(_SCALE[-2][1]), width=10),
        style.legend_key("Leans to more", str(_SCALE[1][1]), width=10),
        style.legend_key("Not supported", UNSUPPORTED, width=10),
    ]
    layout = {
        "xaxis": tau_time_axis(trial, table),
        "yaxis": {"title": {"text": "ρ"}, "range": upward[[0, -1]].tolist(), "showgrid": False},
        "height": 400,
    }
    marks = _range_marks(*rho_range) if rho_range else {}
    return with_notes(result, style.figure([cells, *keys, *outlines], maps.LAYOUT | layout | marks))


def _grid(column: "pd.Series[Any]") -> np.ndarray:
    return column.to_numpy().reshape(len(MAP_RHOS), -1)


def _hover_texts(trial: Trial, table: pd.DataFrame) -> list[str]:
    return [
        f"{time_in_words(trial, row['time'])}, {rho_in_words(row['rho'])}<br>"
        + (
            f"τ {tau_with_interval(row)}<br>Probability below 1: {percent(row['prob_below_one'])}"
            if row["supported"]
            else for_plot(row["reason"])
        )
        for row in table.to_dict("records")
    ]


def _range_marks(lower: float, upper: float) -> Spec:
    checked = RhoPrior.uniform(lower, upper)
    label = {
        "text": f"<b>{value_range('ρ', lower, upper)}</b>",
        **{"xref": "x domain", "x": 0.985, "xanchor": "right", "y": (lower + upper) / 2},
        "bgcolor": "rgba(255,255,255,0.85)",
    }
    shapes = [style.level(rho) | maps.DASHED for rho in (checked.lower, checked.upper)]
    return {"shapes": shapes, "annotations": [label]}
