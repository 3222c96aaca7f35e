"""τ at one time over ρ and κ, with the contour at which its 95% interval crosses 1."""

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from semicomp_core.analysis.result import Result
from semicomp_core.estimands.beliefs import RhoPrior
from semicomp_core.estimands.grids import KAPPAS, MAP_RHOS, check_kappa
from semicomp_core.figures import maps, style
from semicomp_core.figures.axes import Panel, question_note, side_by_side
from semicomp_core.figures.style import INK, UNSUPPORTED, Spec
from semicomp_core.runtime.escaping import for_plot
from semicomp_core.sentences.names import arm_name
from semicomp_core.trial import Trial, rounded_time

Span = tuple[float, float]
_SCALE = [[0, "#9c91de"], [0.3, "#d3cef2"], [0.5, "#ffffff"], [0.7, "#f3dca4"], [1, "#dba83a"]]
_TICKS = {-2.0: "≤ 0.25", -1.0: "0.5", 0.0: "1", 1.0: "2", 2.0: "≥ 4"}
_HOVER = (
    "ρ = %{x:.2~f}, κ = %{y:.2~f}<br>τ <b>%{customdata[0]:.3r}</b> "
    "(%{customdata[1]:.3r} to %{customdata[2]:.3r})<extra></extra>"
)


def tipping_map_figure(
    result: Result, time: float, rho_range: Span | None = None, kappa_range: Span | None = None
) -> go.Figure:
    """τ's median over ρ and κ, outlined where its 95% interval excludes 1.

    One panel gives both arms the same κ, and the other gives them opposite ones. Cells that the
    data cannot support are grey.

    Args:
        result: A fit.
        time: When τ is read.
        rho_range, kappa_range: The lowest and the highest values thought plausible, to mark.
    """
    return draw_tipping_map(result.trial, tipping_table(result, time), rho_range, kappa_range)


def tipping_table(result: Result, time: float) -> pd.DataFrame:
    return result.tau_by_kappa(MAP_RHOS, time)


def draw_tipping_map(
    trial: Trial, table: pd.DataFrame, rho_range: Span | None, kappa_range: Span | None
) -> go.Figure:
    """`table` is from `tipping_table`."""
    control, treatment = (for_plot(arm_name(arm)) for arm in trial.arms)
    titles = {
        "same": "The same κ on both arms",
        "opposite": f"κ on {control}, and −κ on {treatment}",
    }
    ranges = _range_marks(rho_range, kappa_range)
    panels = [
        Panel(_traces(table[table["arms"] == arms], table), title, ranges)
        for arms, title in titles.items()
    ]
    bare = {"showgrid": False, "tickvals": [-1, -0.5, 0, 0.5, 1]}
    across = bare | {"title": {"text": "ρ"}, "range": maps.edges(MAP_RHOS)[[0, -1]].tolist()}
    upward = bare | {"range": maps.edges(KAPPAS)[[0, -1]].tolist(), "title": {"text": "κ"}}
    upward["tickvals"] = [-0.9, -0.6, -0.3, 0, 0.3, 0.6, 0.9]
    traces, layout = side_by_side(panels, across, upward)
    traces += [style.legend_key("Not supported", UNSUPPORTED, width=10)]
    traces += [style.legend_key("Plausible range", INK, width=1.5, dash="dash")] * bool(ranges[1:])
    traces += [question_note(trial)]
    title = f"Median τ at {rounded_time(trial, table['time'].iloc[0])}"
    colours = {"cmin": -2, "cmax": 2, "colorscale": _SCALE}
    layout["coloraxis"] = colours | {"colorbar": maps.colour_bar(title, _TICKS)}
    return style.figure(traces, maps.LAYOUT | layout | {"height": 440})


def _traces(rows: pd.DataFrame, whole: pd.DataFrame) -> list[Spec]:
    """An outline that either panel needs is in both, since only the first has a legend."""
    numbers = rows[["median", "lower", "upper"]].where(rows["supported"], axis=0).to_numpy()
    grid = numbers.reshape(len(MAP_RHOS), len(KAPPAS), 3).swapaxes(0, 1)
    cells = {
        **{"type": "heatmap", "x": MAP_RHOS.tolist(), "y": KAPPAS.tolist()},
        "z": style.numbers(np.log2(grid[..., 0]).round(3)),
        "customdata": style.numbers(np.vectorize(lambda value: float(f"{value:.3g}"))(grid)),
        **{"hovertemplate": _HOVER, "hoverongaps": False, "coloraxis": "coloraxis"},
    }
    sound, edges = whole[whole["supported"]], (maps.edges(MAP_RHOS), maps.edges(KAPPAS))
    sides = {
        "below": (grid[..., 2] < 1, sound["upper"] < 1),
        "above": (grid[..., 1] > 1, sound["lower"] > 1),
    }
    outlines = [
        maps.outline("95% interval", side, inside, *edges)
        for side, (inside, anywhere) in sides.items()
        if anywhere.any()
    ]
    # Plotly lists no trace that has no point.
    return [cells, *(one if one["x"] else one | {"x": [None], "y": [None]} for one in outlines)]


def _range_marks(rho_range: Span | None, kappa_range: Span | None) -> list[Spec]:
    """The paper's line at κ = 0, then dashed lines at the ends of the ranges."""
    marks = [style.level(0) | {"line": {"color": style.MUTED, "width": 1}}]
    if rho_range:
        prior = RhoPrior.uniform(*rho_range)
        marks += [style.time_marker(rho)[0] | maps.DASHED for rho in (prior.lower, prior.upper)]
    if kappa_range:
        marks += [style.level(kappa) | maps.DASHED for kappa in check_kappa(kappa_range)]
    return marks
