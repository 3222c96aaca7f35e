"""Whether the finding about progression holds across a range of ρ, in one sentence."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from semicomp_core.analysis.result import Result
from semicomp_core.arrays import Flags, Floats, runs
from semicomp_core.estimands.grids import rhos_within
from semicomp_core.estimands.tau import joint_band
from semicomp_core.sentences.names import arm_name, departure_clause, rho_range
from semicomp_core.trial import Trial, time_in_words

AMOUNTS = {"below": "less", "above": "more"}
# A band over so few, such as a plan's, says nothing of the times between them.
_FEW_TIMES = 4


class Effect(NamedTuple):
    """τ's simultaneous band lies on one `side` of 1, in these periods and for these ρ.

    `everywhere` says that those are the whole range that was tried.
    """

    side: str
    periods: list[Floats]
    rhos: tuple[float, float]
    everywhere: bool


def conclusion(result: Result, lower: float, upper: float) -> str:
    """From which time to which, and for which ρ in the range, τ's simultaneous band excludes 1.

    Only times that the data support count. ρ is tried at both ends and in steps of 0.05.
    """
    rhos, span = rhos_within(lower, upper), rho_range(lower, upper)
    trial, times = result.trial, np.unique(result.times)
    table, relaxed = result.tau(rhos, times), departure_clause(result)
    if not table["supported"].any():
        return f"For {span}{relaxed}, the data support τ at no time, so they allow no conclusion."
    # Over one time, the band is that time's interval.
    band = "95% interval" if len(times) == 1 else "simultaneous 95% band"
    claims = [
        f"{found.side} 1 ({AMOUNTS[found.side]} {trial.progression_name} on "
        f"{arm_name(trial.treatment)} than on {arm_name(trial.control)}) "
        + _where(trial, found, span, several=len(rhos) > 1)
        for found in _effects(result, rhos, times, table)
    ]
    if claims:
        opening = f"{departure_clause(result, 'With ')}, the" if relaxed else "The"
        return f"{opening} {band} of τ lies {'; and '.join(claims)}."
    by_chance = any(clear.any() for clear in _sides(table).values())
    allowing = ", once it allows for trying many values of ρ" if by_chance else ""
    return (
        f"For {span}{relaxed}, the {band} of τ includes 1 at every time that the data support"
        f"{allowing}: they neither show nor rule out a difference in {trial.progression_name}."
    )


def effects(result: Result, lower: float, upper: float) -> list[Effect]:
    """What `conclusion` reports, even where it depends on ρ."""
    rhos, times = rhos_within(lower, upper), np.unique(result.times)
    return _effects(result, rhos, times, result.tau(rhos, times))


def clear_time(found: list[Effect], time: float) -> float | None:
    """This time if an effect is clear then, or else the middle of the longest clear period."""
    periods = [times for one in found for times in one.periods]
    if any(times[0] <= time <= times[-1] for times in periods):
        return time
    longest = max(periods, key=len, default=None)
    return None if longest is None else float(longest[len(longest) // 2])


def claims_effect(result: Result, lower: float, upper: float) -> bool:
    return bool(effects(result, lower, upper))


def _effects(result: Result, rhos: Floats, times: Floats, table: pd.DataFrame) -> list[Effect]:
    """One for each side of 1 that is worth reporting.

    A finding at only some ρ was picked from many, so it must also pass a band that allows for that.
    """
    found = []
    for side, excludes in _sides(table).items():
        clear = excludes.reshape(len(rhos), len(times))
        if clear.all(axis=0).any() or (
            clear.any() and _sides(_joint_band(result, rhos, times, table))[side].any()
        ):
            found.append(_largest(side, rhos, times, clear))
    return found


def _joint_band(
    result: Result, rhos: Floats, times: Floats, table: pd.DataFrame
) -> dict[str, Floats]:
    return joint_band(result.curves.assuming(result.trial, times, result.assumptions), rhos, table)


def _sides(band: pd.DataFrame | dict[str, Floats]) -> dict[str, Flags]:
    return {
        "below": np.asarray(band["band_upper"] < 1),
        "above": np.asarray(band["band_lower"] > 1),
    }


def _largest(side: str, rhos: Floats, times: Floats, clear: Flags) -> Effect:
    """Name only pairs of ρ and time that are all clear: a rectangle, never its hull."""
    everywhere = bool(clear.all(axis=0).any())
    blocks = [(0, len(rhos) - 1)]
    if not everywhere:
        blocks = [(first, last) for first in range(len(rhos)) for last in range(first, len(rhos))]
    shared = {(first, last): clear[first : last + 1].all(axis=0) for first, last in blocks}
    first, last = max(blocks, key=lambda ends: (ends[1] - ends[0] + 1) * shared[ends].sum())
    periods = [times[run] for run in runs(np.asarray(shared[first, last]))]
    if len(times) <= _FEW_TIMES:
        periods = [np.array([time]) for period in periods for time in period]
    return Effect(side, periods, (rhos[first], rhos[last]), everywhere)


def _where(trial: Trial, found: Effect, span: str, several: bool) -> str:
    when = _periods(trial, found)
    if found.everywhere:
        return f"{when} for {'every ' if several else ''}{span}"
    return (
        f"{when} for {rho_range(*found.rhos)}, but at no time for every {span}, so that finding "
        "depends on ρ"
    )


def _periods(trial: Trial, found: Effect) -> str:
    ends = [[time_in_words(trial, times[end]) for end in (0, -1)] for times in found.periods]
    return " and ".join(
        f"at {first}" if first == last else f"from {first} to {last}" for first, last in ends
    )
