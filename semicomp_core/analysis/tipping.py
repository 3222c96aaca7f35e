"""How far ρ and κ must go before τ's 95% interval at one time changes its side of 1.

A larger κ lowers its own arm's risk in every draw, by Slepian's inequality. So of all departures
up to a size, those that move τ most have that size in both arms, with opposite signs.
"""

from typing import NamedTuple

import numpy as np
import pandas as pd

from semicomp_core.analysis.estimates import under
from semicomp_core.analysis.result import Result
from semicomp_core.arrays import Floats
from semicomp_core.estimands.assumptions import PAPER
from semicomp_core.estimands.grids import MAP_RHOS, Kappa, rhos_within

BELOW, ACROSS, ABOVE = -1, 0, 1


class Tip(NamedTuple):
    """A point at which the interval is on another `side` of 1."""

    rho: float
    kappa: Kappa
    side: int


class Tipping(NamedTuple):
    """Each tip is the nearest of its kind, or None if there is none that the data support.

    Attributes:
        rhos: Those of the range at which the data support τ.
        sides: Where the interval lies for these at κ = 0. With several, no tip is looked for.
        rho_alone: At κ = 0, with ρ outside its range.
        opposite: With ρ inside its range, and the arms' κ of opposite signs.
        same: Likewise, with one κ for both arms.
    """

    rhos: Floats
    sides: frozenset[int]
    rho_alone: Tip | None = None
    opposite: Tip | None = None
    same: Tip | None = None


def find_tipping(result: Result, lower: float, upper: float, time: float) -> Tipping:
    paper = under(result, PAPER)
    start = _judged(paper.tau(rhos_within(lower, upper), [time]))
    rhos, sides = start["rho"].to_numpy(), frozenset(start["side"])
    if len(sides) != 1:
        return Tipping(rhos, sides)
    (side,) = sides
    alone = _judged(paper.tau(MAP_RHOS, [time])).assign(kappa_control=0.0, kappa_treatment=0.0)
    beyond = np.maximum(lower - alone["rho"], alone["rho"] - upper)
    table = _judged(result.tau_by_kappa(rhos, time))
    opposite, same = (table[table["arms"] == arms] for arms in ("opposite", "same"))
    return Tipping(
        rhos,
        sides,
        _nearest(alone.assign(distance=beyond), side),
        *(_nearest(t.assign(distance=t["kappa_control"].abs()), side) for t in (opposite, same)),
    )


def tip_within(
    result: Result, tipping: Tipping, span: tuple[float, float], time: float
) -> Tip | None:
    """With each arm's κ anywhere in `span`. Two of the corners are the extremes of τ."""
    corners = [
        _judged(result.with_kappa(kappa).tau(tipping.rhos, [time])).assign(
            kappa_control=kappa[0], kappa_treatment=kappa[1], distance=0
        )
        for kappa in (span, span[::-1])
    ]
    return _nearest(pd.concat(corners), *tipping.sides)


def _judged(table: pd.DataFrame) -> pd.DataFrame:
    rows = table[table["supported"]]
    return rows.assign(side=ABOVE * (rows["lower"] > 1) + BELOW * (rows["upper"] < 1))


def _nearest(rows: pd.DataFrame, side: int) -> Tip | None:
    """Of points as near as each other, the one whose limit has gone farthest past 1."""
    changed = rows[rows["side"] != side]
    if changed.empty:
        return None
    limits = np.log(changed[["lower", "upper"]].to_numpy())
    past = side * limits[:, int(side == BELOW)] if side else -np.abs(limits).min(axis=1)
    row = changed.iloc[np.lexsort([past, changed["distance"].round(10)])[0]]
    kappa = (float(row["kappa_control"]), float(row["kappa_treatment"]))
    return Tip(float(row["rho"]), kappa, int(row["side"]))
