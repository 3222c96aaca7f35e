"""How far ρ, κ and δ must go before τ's 95% interval at one time changes its side of 1.

A larger κ lowers its own arm's risk in every draw, by Slepian's inequality. So of all departures
up to a size, those that move τ most have that size in both arms, with opposite signs.
"""

from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from semicomp_core.analysis.estimates import under
from semicomp_core.analysis.result import Result
from semicomp_core.arrays import Floats
from semicomp_core.estimands.assumptions import PAPER
from semicomp_core.estimands.grids import MAP_RHOS, rhos_within
from semicomp_core.reading.dropout import dropouts
from semicomp_core.trial import ROLES

BELOW, ACROSS, ABOVE = -1, 0, 1


class Tip(NamedTuple):
    """A point at which the interval is on another `side` of 1. `pair` is the arms' κ or δ."""

    rho: float
    pair: tuple[float, float]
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
    start = judged(paper.tau(rhos_within(lower, upper), [time]))
    rhos, sides = start["rho"].to_numpy(), frozenset(start["side"])
    if len(sides) != 1:
        return Tipping(rhos, sides)
    (side,) = sides
    alone = judged(paper.tau(MAP_RHOS, [time])).assign(kappa_control=0.0, kappa_treatment=0.0)
    beyond = np.maximum(lower - alone["rho"], alone["rho"] - upper)
    table = judged(result.tau_by_kappa(rhos, time))
    opposite, same = (table[table["arms"] == arms] for arms in ("opposite", "same"))
    return Tipping(
        rhos,
        sides,
        _nearest(alone.assign(distance=beyond), side),
        *(_nearest(t.assign(distance=t["kappa_control"].abs()), side) for t in (opposite, same)),
    )


class DropoutTipping(NamedTuple):
    """The `side` at δ = 1, and by whose δ is varied, the nearest tip or None. The nearest leads."""

    side: int
    tips: dict[str, Tip | None]


def find_dropout_tips(
    result: Result, lower: float, upper: float, time: float
) -> DropoutTipping | None:
    """None if the data do not support τ, or if its side depends on ρ."""
    start = judged(under(result, PAPER).tau(rhos_within(lower, upper), [time]))
    if len(sides := set(start["side"])) != 1:
        return None
    (side,), table = sides, judged(result.tau_by_delta(start["rho"].to_numpy(), time))
    table["distance"] = _distance(table[["delta_control", "delta_treatment"]].to_numpy())
    left = [role for role, own in zip(ROLES, dropouts(result.trial), strict=True) if own.any()]
    varied = [*left[::-1], "both"] if len(left) > 1 else left
    tips = {arms: _nearest(table[table["arms"] == arms], side, "delta") for arms in varied}
    far = {arms: _distance(np.array(tip.pair)) if tip else np.inf for arms, tip in tips.items()}
    return DropoutTipping(side, {arms: tips[arms] for arms in sorted(far, key=far.__getitem__)})


def _distance(pairs: Floats) -> Floats:
    """Half as fast is as far from 1 as twice as fast, and never is as far as at once."""
    distance: Floats = np.abs(np.log(np.clip(pairs, 1e-9, 1e9))).max(axis=-1)
    return distance


def tip_within(
    result: Result, tipping: Tipping, span: tuple[float, float], time: float
) -> Tip | None:
    """With each arm's κ anywhere in `span`. Two of the corners are the extremes of τ."""
    corners = [
        judged(result.with_kappa(kappa).tau(tipping.rhos, [time])).assign(
            kappa_control=kappa[0], kappa_treatment=kappa[1], distance=0
        )
        for kappa in (span, span[::-1])
    ]
    (side,) = tipping.sides
    return _nearest(pd.concat(corners), side)


def judged(table: pd.DataFrame) -> pd.DataFrame:
    """The supported rows of a table of τ, with the `side` of 1 that each interval lies on."""
    rows = table[table["supported"]]
    return rows.assign(side=side_of(rows["lower"], rows["upper"]))


def side_of(lower: Any, upper: Any) -> Any:
    """Of one interval, or of each in two columns."""
    return ABOVE * (lower > 1) + BELOW * (upper < 1)


def _nearest(rows: pd.DataFrame, side: int, name: str = "kappa") -> Tip | None:
    """Of points as near as each other, the one whose limit has gone farthest past 1."""
    changed = rows[rows["side"] != side]
    if changed.empty:
        return None
    limits = np.log(changed[["lower", "upper"]].to_numpy())
    past = side * limits[:, int(side == BELOW)] if side else -np.abs(limits).min(axis=1)
    row = changed.iloc[np.lexsort([past, changed["distance"].round(10)])[0]]
    pair = (float(row[f"{name}_control"]), float(row[f"{name}_treatment"]))
    return Tip(float(row["rho"]), pair, int(row["side"]))
