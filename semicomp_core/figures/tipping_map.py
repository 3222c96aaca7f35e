"""τ at one time over ρ and κ, with the contour at which the verdict changes."""

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from semicomp_core.analysis.estimates import assuming, cached
from semicomp_core.analysis.result import Result
from semicomp_core.analysis.verdict import judge
from semicomp_core.assumptions.beliefs import RhoPrior
from semicomp_core.assumptions.kappa import Kappa
from semicomp_core.assumptions.protocol import Span
from semicomp_core.assumptions.registry import PAPER
from semicomp_core.estimands.grids import MAP_RHOS
from semicomp_core.figures import maps, style
from semicomp_core.figures.axes import Panel, question_note, side_by_side
from semicomp_core.figures.style import INK, UNSUPPORTED, Spec
from semicomp_core.runtime.escaping import for_plot
from semicomp_core.trial import arm_name, rounded_time

_SCALE = [[0, "#9c91de"], [0.3, "#d3cef2"], [0.5, "#ffffff"], [0.7, "#f3dca4"], [1, "#dba83a"]]
_TICKS = {-2.0: "≤ 0.25", -1.0: "0.5", 0.0: "1", 1.0: "2", 2.0: "≥ 4"}
_HOVER = (
    "ρ = %{x:.2~f}, κ = %{y:.2~f}<br>τ <b>%{customdata[0]:.3r}</b> "
    "(%{customdata[1]:.3r} to %{customdata[2]:.3r})<extra></extra>"
)


def tipping_map_figure(
    result: Result,
    time: float,
    rho_range: Span | None = None,
    kappa_range: Span | None = None,
    *,
    declared: bool = False,
) -> go.Figure:
    """τ's median over ρ and κ, outlined where an effect is clear.

    One panel gives both arms the same κ, and the other gives them opposite ones. Cells that the
    data cannot support are grey.

    Args:
        result: A fit.
        time: When τ is read.
        rho_range, kappa_range: The lowest and the highest values thought plausible, to mark.
        declared: Whether that time was fixed beforehand. It is then judged by its interval, and
            otherwise by the band over all times.
    """
    trial, table = result.trial, tipping_table(result, time)
    verdicts = judge(table, result, time if declared else None)
    table = table.assign(side=[verdict.side or "" for verdict in verdicts])
    limits = "95% interval" if declared else "Band"
    control, treatment = (for_plot(arm_name(arm)) for arm in trial.arms)
    titles = {
        "same": "The same κ on both arms",
        "opposite": f"κ on {control}, and −κ on {treatment}",
    }
    ranges = _range_marks(rho_range, kappa_range)
    panels = [
        Panel(_traces(table[table["arms"] == arms], table, limits), title, ranges)
        for arms, title in titles.items()
    ]
    bare = {"showgrid": False, "tickvals": [-1, -0.5, 0, 0.5, 1]}
    across = bare | {"title": {"text": "ρ"}, "range": maps.edges(MAP_RHOS)[[0, -1]].tolist()}
    upward = bare | {"range": maps.edges(Kappa.scale)[[0, -1]].tolist(), "title": {"text": "κ"}}
    upward["tickvals"] = [-0.9, -0.6, -0.3, 0, 0.3, 0.6, 0.9]
    traces, layout = side_by_side(panels, across, upward)
    traces += [style.legend_key("Not supported", UNSUPPORTED, width=10)]
    traces += [style.legend_key("Plausible range", INK, width=1.5, dash="dash")] * bool(ranges[1:])
    traces += [question_note(trial)]
    title = f"Median τ at {rounded_time(trial, table['time'].iloc[0])}"
    colours = {"cmin": -2, "cmax": 2, "colorscale": _SCALE}
    layout["coloraxis"] = colours | {"colorbar": maps.colour_bar(title, _TICKS)}
    return style.figure(traces, maps.LAYOUT | layout | {"height": 440})


def _traces(rows: pd.DataFrame, whole: pd.DataFrame, limits: str) -> list[Spec]:
    """An outline that either panel needs is in both, since only the first has a legend."""
    numbers = rows[["median", "lower", "upper"]].where(rows["supported"], axis=0).to_numpy()
    grid = numbers.reshape(len(MAP_RHOS), len(Kappa.scale), 3).swapaxes(0, 1)
    cells = {
        **{"type": "heatmap", "x": MAP_RHOS.tolist(), "y": Kappa.scale.tolist()},
        "z": style.numbers(np.log2(grid[..., 0]).round(3)),
        "customdata": style.numbers(np.vectorize(lambda value: float(f"{value:.3g}"))(grid)),
        **{"hovertemplate": _HOVER, "hoverongaps": False, "coloraxis": "coloraxis"},
    }
    sides = rows["side"].to_numpy().reshape(len(MAP_RHOS), -1).T
    outlines = [
        maps.outline(limits, side, sides == side, maps.edges(MAP_RHOS), maps.edges(Kappa.scale))
        for side in ("below", "above")
        if (whole["side"] == side).any()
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
        marks += [style.level(kappa) | maps.DASHED for kappa in Kappa.checked(kappa_range).pair]
    return marks


def tipping_table(result: Result, time: float) -> pd.DataFrame:
    return cached(assuming(result, PAPER), Result.tau_by_kappa, tuple(MAP_RHOS), time)
