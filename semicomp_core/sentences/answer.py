"""The answer in a clinician's words: absolute risks, whether they hold, and survival. No Greek."""

from collections.abc import Hashable
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from semicomp_core.analysis.estimates import Estimates
from semicomp_core.analysis.previews import Preview
from semicomp_core.analysis.result import Result
from semicomp_core.estimands.beliefs import RhoPrior
from semicomp_core.estimands.support import enough_at_risk
from semicomp_core.estimands.tables import DIFFERENCE
from semicomp_core.sentences.conclusion import (
    AMOUNTS,
    Effect,
    clear_time,
    effects,
    periods_in_words,
)
from semicomp_core.sentences.dropout import delta_in_patients, dropout_caution
from semicomp_core.sentences.estimates import thin_data
from semicomp_core.sentences.explanation import kappa_in_pairs
from semicomp_core.sentences.names import arm_name
from semicomp_core.sentences.timing import found_or_not
from semicomp_core.trial import Trial, rounded_time

# Control, treatment and their difference, at one time.
Rows = list[dict[Hashable, Any]]

# Smaller risks would round to a patient or two in 100.
_RARE = 0.03
# A gap in survival at another time is worth a mention if it is wider by this much.
_WIDER = 0.03
_LINK = "how closely a patient's survival on one arm would follow that on the other"


class Answer(NamedTuple):
    risks: str
    robustness: str
    survival: str


def plain_answer(result: Result, prior: RhoPrior, time: float) -> Answer:
    """The risks are averaged over `prior`, and the finding is tried over its whole range."""
    found = effects(result, prior.lower, prior.upper)
    caution = dropout_caution(result, (prior.lower, prior.upper), clear_time(found, time))
    parts = [_robustness(result, prior, time, found), caution or _unvaried(result, found, time)]
    robustness = " ".join(filter(None, parts)) + _departure(result)
    return Answer(_risks(result, prior, time), robustness, _survival(result, time))


def rough_answer(preview: Preview, prior: RhoPrior, time: float) -> Answer:
    """A preview has too few draws to support any finding."""
    later = "These numbers are still rough. Whether they hold is judged when the work has finished."
    risks = f"Preview. {_risks(preview, prior, time)}"
    return Answer(risks, later + _departure(preview), _survival(preview, time))


def _departure(result: Estimates) -> str:
    if result.assumptions.doubts_dropout:
        return f" This assumes that {delta_in_patients(result.trial, result.delta)}."
    if not any(result.kappa):
        return ""
    return (
        f" All this assumes that later {result.trial.progression_name} on one arm goes with longer "
        f"life on the other in {kappa_in_pairs(result.trial, result.kappa)}, where 50 is no link."
    )


def _risks(result: Estimates, prior: RhoPrior, time: float) -> str:
    trial, when = result.trial, rounded_time(result.trial, time)
    rows = result.stratum_risks(prior, [time]).to_dict("records")
    if not rows[0]["supported"]:
        return (
            f"The data cannot say how many would have had {trial.progression_name} by {when}. "
            f"{rows[0]['reason']}."
        )
    base = _base(rows)
    control, treatment = _counts(rows, base)
    return (
        f"Of {base:,} patients who would be alive at {when} under either arm, about {control} "
        f"would have had {trial.progression_name} by then{found_or_not(trial)} on "
        f"{arm_name(trial.control)} and {treatment} on {arm_name(trial.treatment)}: "
        f"{_gap(rows, base)}."
    )


def _robustness(result: Result, prior: RhoPrior, time: float, found: list[Effect]) -> str:
    trial = result.trial
    assumed = "at the one value" if prior.lower == prior.upper else "over the whole range"
    if (inside := clear_time(found, time)) is None:
        return (
            "Allowing for the many times looked at, the data neither show nor rule out a "
            f"difference in {trial.progression_name}. That is so {assumed} assumed for {_LINK}."
        )
    claims = [_claim(trial, one, assumed) for one in found]
    if inside == time:
        return " ".join(claims)
    rows = result.stratum_risks(prior, [inside]).to_dict("records")
    example = (
        f"By {rounded_time(trial, inside)}, inside that period, the gap is "
        f"{_gap(rows, _base(rows), f' in {_base(rows):,}')}."
    )
    unsettled = "At this time the data do not settle it, given the many times looked at."
    return " ".join([unsettled, *claims, *[example] * rows[0]["supported"]])


def _unvaried(result: Result, found: list[Effect], time: float) -> str:
    is_open = clear_time(found, time) == time and not result.assumptions.relaxed
    return "Other assumptions are not varied here." if is_open else ""


def _claim(trial: Trial, found: Effect, assumed: str) -> str:
    better = (found.side == "below") == (trial.progression_is == "bad")
    judged = f", {'a benefit' if better else 'a harm'}," if trial.progression_is else ""
    when = periods_in_words(found, partial(rounded_time, trial))
    shown = (
        f"The data show {AMOUNTS[found.side]} {trial.progression_name} on "
        f"{arm_name(trial.treatment)}{judged} {when}"
    )
    if found.everywhere:
        return f"{shown}. That holds {assumed} assumed for {_LINK}."
    return f"{shown}, but only for part of the range assumed for {_LINK}."


def _survival(result: Estimates, time: float) -> str:
    trial = result.trial
    rows = result.survival([time]).to_dict("records")
    control, treatment = _counts(rows, 100)
    is_open = rows[2]["lower"] <= 0 <= rows[2]["upper"]
    return (
        f"Of all patients, about {control} in 100 would be alive at {rounded_time(trial, time)} on "
        f"{arm_name(trial.control)} and {treatment} on {arm_name(trial.treatment)}: "
        f"{_gap(rows, 100)}{', which could be chance' if is_open else ''}."
        f"{thin_data(trial, time)}{_widest_gap(result, rows[2]['mean'])}"
    )


def _widest_gap(result: Estimates, here: float) -> str:
    """The time in view may be one at which survival happens to look alike."""
    trial, table = result.trial, result.survival()
    # Few deaths in one arm are no reason for silence: they may be the finding.
    supported = enough_at_risk(trial, result.times)
    gaps = np.where(supported, table.loc[table["role"] == DIFFERENCE, "mean"].abs(), 0)
    if gaps.max() < abs(here) + _WIDER:
        return ""
    time = float(result.times[gaps.argmax()])
    rows = result.survival([time]).to_dict("records")
    gap = _gap(rows, 100, f" alive on {arm_name(trial.treatment)}")
    return f" The gap is widest at {rounded_time(trial, time)}, a time picked afterwards: {gap}."


def _base(rows: Rows) -> int:
    return 1000 if max(row["mean"] for row in rows[:2]) < _RARE else 100


def _counts(rows: Rows, base: int) -> list[int]:
    return [round(base * row["mean"]) for row in rows[:2]]


def _gap(rows: Rows, base: int, of_what: str = "") -> str:
    """Such as "10 fewer (95% interval 5 to 15 fewer)"."""
    control, treatment = _counts(rows, base)
    apart, lower, upper = (base * rows[2][name] for name in ("mean", "lower", "upper"))
    if lower < 0 < upper:
        limits = f"{_size(lower)} fewer to {_size(upper)} more"
    else:
        near, far = sorted((lower, upper), key=abs)
        limits = f"{_size(near)} to {_size(far)} {'fewer' if far < 0 else 'more'}"
    if not round(apart):
        return f"about as many{of_what} (95% interval {limits})"
    # A decimal shows why it is not the difference of the two rounded numbers beside it.
    size = f"{abs(apart):.{int(round(apart) != treatment - control and not of_what)}f}"
    return f"{size} {'fewer' if apart < 0 else 'more'}{of_what} (95% interval {limits})"


def _size(patients: float) -> str:
    """A limit never rounds to 0, which would hide its side."""
    return f"{abs(patients):.0f}" if abs(patients) >= 0.95 else f"{max(abs(patients), 0.1):.1f}"
