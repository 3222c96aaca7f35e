"""Where, over time and ρ, the simultaneous 95% band of τ excludes 1."""

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from semicomp_core.analysis.beliefs import RhoPrior
from semicomp_core.analysis.result import Result
from semicomp_core.arrays import Flags, Floats, runs
from semicomp_core.figures import style
from semicomp_core.figures.style import INK, UNSUPPORTED, Spec
from semicomp_core.figures.tau import tau_time_axis
from semicomp_core.number_formats import percent
from semicomp_core.runtime.escaping import for_plot
from semicomp_core.sentences import names
from semicomp_core.sentences.estimates import tau_with_interval
from semicomp_core.trial import Trial, time_in_words

MAP_RHOS = np.arange(-20, 21) / 20
_LESS, _MORE = "#2d2273", "#6b4a00"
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
    return draw_map(result.trial, map_table(result), rho_range)


def map_table(result: Result) -> pd.DataFrame:
    return result.tau(MAP_RHOS, np.unique(result.times))


def draw_map(trial: Trial, table: pd.DataFrame, rho_range: tuple[float, float] | None) -> go.Figure:
    """`table` is from `map_table`."""
    across, upward = _edges(table["time"].unique()).clip(0), _edges(MAP_RHOS)
    supported = _grid(table["supported"])
    outcome = for_plot(f"{trial.progression_name} on {names.arm_name(trial.treatment)}")
    cells = {
        "type": "heatmap",
        "x": across.tolist(),
        "y": upward.tolist(),
        "z": style.numbers(_grid(table["prob_below_one"].where(table["supported"]))),
        "text": np.reshape(_hover_texts(trial, table), supported.shape).tolist(),
        "hoverinfo": "text",
        **{"zmin": 0, "zmax": 1, "colorscale": _SCALE},
        "colorbar": {
            "title": {
                "text": "Probability that τ is below 1",
                "side": "right",
                "font": {"size": 15},
            },
            "tickvals": [0.025, 0.25, 0.5, 0.75, 0.975],
            # Plotly sets the title hard against the middle labels, so they are padded.
            "ticktext": [f"{share:g}%\u2003" for share in (2.5, 25, 50, 75, 97.5)],
            **{"thickness": 14, "outlinecolor": style.RULE, "outlinewidth": 1},
        },
    }
    outlines = [
        style.line(*_outline(_grid(clear), across, upward), colour, dash=dash)
        | {"name": name, "showlegend": True, "hoverinfo": "skip"}
        for name, clear, colour, dash in (
            ("Band below 1", table["band_upper"] < 1, _LESS, "solid"),
            ("Band above 1", table["band_lower"] > 1, _MORE, "dot"),
        )
        if clear.any()
    ]
    keys = [
        style.legend_key(f"Leans to less {outcome}", str(_SCALE[-2][1]), width=10),
        style.legend_key("Leans to more", str(_SCALE[1][1]), width=10),
        style.legend_key("Not supported", UNSUPPORTED, width=10),
    ]
    layout = {
        "xaxis": tau_time_axis(trial, table),
        "yaxis": {"title": {"text": "ρ"}, "range": upward[[0, -1]].tolist(), "showgrid": False},
        "plot_bgcolor": UNSUPPORTED,
        "legend": {"itemclick": False, "itemdoubleclick": False},
        "showlegend": True,
        "height": 400,
    }
    marks = _range_marks(*rho_range) if rho_range else {}
    return style.figure([cells, *keys, *outlines], layout | marks)


def _grid(column: "pd.Series[float] | pd.Series[bool]") -> np.ndarray:
    return column.to_numpy().reshape(len(MAP_RHOS), -1)


def _edges(centres: Floats) -> Floats:
    """Each cell reaches halfway to its neighbours."""
    halves = np.diff(centres) / 2 if len(centres) > 1 else centres / 20
    inner = (centres[:-1] + centres[1:]) / 2
    return np.concatenate([centres[:1] - halves[0], inner, centres[-1:] + halves[-1]])


def _outline(inside: Flags, across: Floats, upward: Floats) -> tuple[list[float], list[float]]:
    """Along the cells' own edges: a smoothed contour would claim points that were never tried."""
    padded = np.pad(inside, 1)
    x: list[float] = []
    y: list[float] = []
    for level, changes in zip(upward, np.diff(padded, axis=0)[:, 1:-1], strict=True):
        for run in runs(changes):
            x += [across[run.start], across[run.stop], np.nan]
            y += [level, level, np.nan]
    for time, changes in zip(across, np.diff(padded, axis=1)[1:-1].T, strict=True):
        for run in runs(changes):
            x += [time, time, np.nan]
            y += [upward[run.start], upward[run.stop], np.nan]
    return x, y


def _hover_texts(trial: Trial, table: pd.DataFrame) -> list[str]:
    return [
        f"{time_in_words(trial, row['time'])}, {names.rho_in_words(row['rho'])}<br>"
        + (
            f"τ {tau_with_interval(row)}<br>Probability below 1: {percent(row['prob_below_one'])}"
            if row["supported"]
            else for_plot(row["reason"])
        )
        for row in table.to_dict("records")
    ]


def _range_marks(lower: float, upper: float) -> Spec:
    checked = RhoPrior.uniform(lower, upper)
    dashed = {"line": {"color": INK, "width": 1.5, "dash": "dash"}}
    label = {
        "text": f"<b>{names.rho_range(lower, upper)}</b>",
        **{"xref": "x domain", "x": 0.985, "xanchor": "right", "y": (lower + upper) / 2},
        "bgcolor": "rgba(255,255,255,0.85)",
    }
    shapes = [style.level(rho) | dashed for rho in (checked.lower, checked.upper)]
    return {"shapes": shapes, "annotations": [label]}
