"""Whether the finding about progression holds across a range of ρ, in one sentence."""

import numpy as np
import pandas as pd

from semicomp_core.analysis.result import Result
from semicomp_core.arrays import Flags, Floats, runs
from semicomp_core.sentences.names import arm_name, rho_range
from semicomp_core.trial import Trial, time_in_words

_RHO_STEP = 0.05
_AMOUNTS = {"below": "less", "above": "more"}


def conclusion(result: Result, lower: float, upper: float, times: Floats | None = None) -> str:
    """From which time to which, and for which ρ in the range, τ's simultaneous band excludes 1.

    Only times that the data support count. ρ is tried at both ends and in steps of 0.05.
    """
    rhos, span = _tried(lower, upper), rho_range(lower, upper)
    trial, times = result.trial, np.unique(result.times if times is None else times)
    table = result.tau(rhos, times)
    if not table["supported"].any():
        return f"For {span}, the data support τ at no time, so they allow no conclusion."
    # Over one time, the band is that time's interval.
    band = "95% interval" if len(times) == 1 else "simultaneous 95% band"
    findings = [
        f"{side} 1 ({_AMOUNTS[side]} {trial.progression_name} on {arm_name(trial.treatment)} than "
        f"on {arm_name(trial.control)}) {_where(trial, rhos, times, clear)}"
        for side, clear in _findings(result, rhos, times, table).items()
    ]
    if findings:
        return f"The {band} of τ lies {'; and '.join(findings)}."
    by_chance = any(clear.any() for clear in _sides(table).values())
    allowing = ", once it allows for trying many values of ρ" if by_chance else ""
    return (
        f"For {span}, the {band} of τ includes 1 at every time that the data support{allowing}: "
        f"they neither show nor rule out a difference in {trial.progression_name}."
    )


def claims_effect(result: Result, lower: float, upper: float) -> bool:
    """Whether `conclusion` reports a difference at some time, even one that depends on ρ."""
    rhos, times = _tried(lower, upper), np.unique(result.times)
    return bool(_findings(result, rhos, times, result.tau(rhos, times)))


def _findings(result: Result, rhos: Floats, times: Floats, table: pd.DataFrame) -> dict[str, Flags]:
    """Where the band is clear of 1, by ρ and time, on each side that is worth reporting.

    A finding at only some ρ was picked from many, so it must also pass a band that allows for that.
    """
    findings = {}
    for side, excludes in _sides(table).items():
        clear = excludes.reshape(len(rhos), len(times))
        if clear.all(axis=0).any() or (
            clear.any() and _sides(result._joint_band(rhos, times, table))[side].any()
        ):
            findings[side] = clear
    return findings


def _sides(band: pd.DataFrame | dict[str, Floats]) -> dict[str, Flags]:
    return {
        "below": np.asarray(band["band_upper"] < 1),
        "above": np.asarray(band["band_lower"] > 1),
    }


def _tried(lower: float, upper: float) -> Floats:
    steps = _RHO_STEP * np.arange(np.ceil(lower / _RHO_STEP), np.floor(upper / _RHO_STEP) + 1)
    return np.unique(np.round(np.concatenate([[lower, upper], steps]), 10))


def _where(trial: Trial, rhos: Floats, times: Floats, clear: Flags) -> str:
    """Name only pairs of ρ and time that are all clear: a rectangle, never its hull."""
    if clear.all(axis=0).any():
        every = "every " * (len(rhos) > 1)
        return f"{_periods(trial, times, clear.all(axis=0))} for {every}{rho_range(*rhos[[0, -1]])}"
    blocks = [
        (first, last, clear[first : last + 1].all(axis=0))
        for first in range(len(rhos))
        for last in range(first, len(rhos))
    ]
    first, last, shared = max(blocks, key=lambda block: (block[1] - block[0] + 1) * block[2].sum())
    return (
        f"{_periods(trial, times, shared)} for {rho_range(rhos[first], rhos[last])}, but at no "
        f"time for every {rho_range(*rhos[[0, -1]])}, so that finding depends on ρ"
    )


def _periods(trial: Trial, times: Floats, flags: Flags | np.bool_) -> str:
    spans = [times[run][[0, -1]] for run in runs(np.asarray(flags))]
    ends = [[time_in_words(trial, time) for time in span] for span in spans]
    return " and ".join(
        f"at {first}" if first == last else f"from {first} to {last}" for first, last in ends
    )
