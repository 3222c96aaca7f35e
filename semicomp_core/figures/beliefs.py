"""Beliefs about ρ: a prior's shape, each expert's range, and the τ that follows from it."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from semicomp_core.analysis.result import Result
from semicomp_core.assumptions.beliefs import Expert, RhoPrior
from semicomp_core.figures import style
from semicomp_core.figures.axes import with_notes
from semicomp_core.figures.style import CONTRAST, INK, MUTED, Spec
from semicomp_core.figures.tau import tau_axis
from semicomp_core.sentences.intervals import tau_with_interval
from semicomp_core.trial import rounded_time

POOL = "All, pooled"

_QUANTILES, _BINS = 20_000, 40


def experts_figure(result: Result, experts: Sequence[Expert], time: float) -> go.Figure:
    """Each expert's range beside τ with ρ spread evenly over it, and their pool.

    Args:
        result: A fit.
        experts: The ranges of ρ.
        time: When τ is read.
    """
    table = experts_table(result, experts, time)
    traces, layout = _ranges(experts)
    sound = table[table["supported"]]
    estimates = {
        **{"type": "scatter", "mode": "markers", "showlegend": False, "xaxis": "x2", "yaxis": "y2"},
        "x": style.numbers(sound["median"]),
        "y": sound.index.tolist(),
        "error_x": {
            "array": style.numbers(sound["upper"] - sound["median"]),
            "arrayminus": style.numbers(sound["median"] - sound["lower"]),
            **{"color": CONTRAST, "thickness": 2, "width": 4},
        },
        "marker": {
            "symbol": ["diamond" if row == len(experts) else "square" for row in sound.index],
            **{"color": CONTRAST, "size": 11},
        },
        "hoverinfo": "skip",
    }
    title = f"τ at {rounded_time(result.trial, time)}, with 95% interval"
    layout["xaxis"]["domain"] = [0, 0.42]
    layout["xaxis2"] = tau_axis(table) | {"domain": [0.5, 1], "title": {"text": title}}
    layout["xaxis2"]["anchor"] = "y2"
    layout["yaxis2"] = layout["yaxis"] | {"anchor": "x2", "showticklabels": False}
    one = {"type": "line", "xref": "x2", "x0": 1, "x1": 1, "yref": "y2 domain", "y0": 0, "y1": 1}
    layout["shapes"] = [one | {"line": {"color": INK, "width": 1.2}}]
    over = {"xref": "x2 domain", "x": 0.5, "yref": "y2", "yshift": 17, "bgcolor": "white"}
    layout["annotations"] = [
        over | {"y": place, "text": tau_with_interval(row), "font": {"size": 13}}
        for place, row in enumerate(table.to_dict("records"))
    ]
    return with_notes(result, style.figure([*traces, estimates], layout))


def ranges_figure(experts: Sequence[Expert]) -> go.Figure:
    """The ranges alone, which say nothing of the trial's results."""
    return style.figure(*_ranges(experts))


def experts_table(result: Result, experts: Sequence[Expert], time: float) -> pd.DataFrame:
    """Columns name, rho_lower and rho_upper, then those of `Result.tau_under`."""
    rows = [
        pd.DataFrame({"name": [name], "rho_lower": prior.lower, "rho_upper": prior.upper}).join(
            result.tau_under(prior, [time])
        )
        for name, prior in beliefs(experts)
    ]
    return pd.concat(rows, ignore_index=True)


def beliefs(experts: Sequence[Expert]) -> list[tuple[str, RhoPrior]]:
    """Each expert's prior, then the pool if there are several."""
    pool = RhoPrior.pool(experts)
    each = [(expert.name, RhoPrior.pool([expert])) for expert in experts]
    return [*each, (POOL, pool)] if len(experts) > 1 else each


def _ranges(experts: Sequence[Expert]) -> tuple[list[Spec], Spec]:
    rows = beliefs(experts)
    # The pool's row lays the ranges over each other, so that it is darkest where most agree.
    traces = [
        style.line(
            [lower, upper],
            [place, place],
            style.translucent(MUTED, max(0.15, 0.9 / len(prior.parts))),
            width=12,
        )
        | {"mode": "lines+markers", "hoverinfo": "x"}
        | {"marker": {"symbol": "line-ns", "size": 12, "line": {"color": MUTED, "width": 1.5}}}
        for place, (_, prior) in enumerate(rows)
        for lower, upper, *_ in prior.parts
    ]
    labels = [style.wrapped(name, 24, most_lines=2) for name, _ in rows]
    layout: Spec = {
        "xaxis": {"title": {"text": "Range of ρ"}, "range": [-1.04, 1.04], "dtick": 0.5},
        "yaxis": {
            "tickvals": list(range(len(rows))),
            "ticktext": labels[: len(experts)] + [f"<b>{POOL}</b>"] * (len(rows) - len(experts)),
            "range": [len(rows) - 0.5, -0.5],
            **{"ticks": "", "showline": False, "fixedrange": True, "ticklabelstandoff": 8},
        },
        "margin": {"t": 28},
        "height": 100 + 52 * len(rows),
    }
    return traces, layout


def rho_prior_figure(prior: RhoPrior) -> go.Figure:
    """The probability of each step of 0.05. A density could not show a single value."""
    counts, edges = np.histogram(prior.draw(_QUANTILES, seed=0), _BINS, (-1, 1))
    bars = {
        "type": "bar",
        "x": style.numbers((edges[:-1] + edges[1:]) / 2),
        "y": style.numbers(counts / _QUANTILES),
        "marker": {"color": style.translucent(style.CONTRAST, 0.7)},
        "hovertemplate": "%{y:.1%}<extra></extra>",
    }
    layout = {
        "xaxis": {"title": {"text": "ρ"}, "range": [-1.02, 1.02], "dtick": 0.25},
        "yaxis": {"title": {"text": "Probability"}, "tickformat": ".1~%"},
        "bargap": 0.06,
        "margin": {"t": 12},
    }
    return style.figure([bars], layout | {"height": 230})
