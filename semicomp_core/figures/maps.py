"""What the maps of τ share: cells, and outlines around those that exclude 1."""

import numpy as np

from semicomp_core.arrays import Flags, Floats, runs
from semicomp_core.figures import style
from semicomp_core.figures.style import UNSUPPORTED, Spec

LAYOUT: Spec = {
    "plot_bgcolor": UNSUPPORTED,
    "legend": {"itemclick": False, "itemdoubleclick": False},
    "showlegend": True,
}
# The end of a plausible range.
DASHED: Spec = {"line": {"color": style.INK, "width": 1.5, "dash": "dash"}}
_SIDES = {"below": ("#2d2273", "solid"), "above": ("#6b4a00", "dot")}


def outline(what: str, side: str, inside: Flags, across: Floats, upward: Floats) -> Spec:
    """Around the cells in which `what` lies on this `side` of 1."""
    colour, dash = _SIDES[side]
    line = style.line(*_outline(inside, across, upward), colour, dash=dash)
    return line | {"name": f"{what} {side} 1", "showlegend": True, "hoverinfo": "skip"}


def colour_bar(title: str, ticks: dict[float, str]) -> Spec:
    return {
        "title": {"text": title, "side": "right", "font": {"size": 15}},
        "tickvals": list(ticks),
        # Plotly sets the title hard against the middle labels, so they are padded.
        "ticktext": [f"{label}\u2003" for label in ticks.values()],
        **{"thickness": 14, "outlinecolor": style.RULE, "outlinewidth": 1},
    }


def edges(centres: Floats) -> Floats:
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
