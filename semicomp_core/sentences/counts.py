"""Estimates as whole numbers of patients, which add up wherever they are shown."""

from collections.abc import Hashable, Sequence
from typing import Any, NamedTuple

import numpy as np

from semicomp_core.analysis.estimates import Estimates
from semicomp_core.estimands.states import whole_numbers
from semicomp_core.estimands.support import enough_at_risk
from semicomp_core.estimands.tables import DIFFERENCE
from semicomp_core.reading.messages import listed
from semicomp_core.sentences.names import state_names, unreached
from semicomp_core.trial import ROLES, Trial, arm_name, rounded_time

# Control, treatment and their difference, at one time.
Rows = Sequence[dict[Hashable, Any]]

# Smaller risks would round to a patient or two in 100.
_RARE = 0.03
# A gap in survival at another time is worth a mention if it is wider by this much.
_WIDER = 0.03


class SurvivorCounts(NamedTuple):
    """`alive` is of 100 patients, and `risks` of `base` such. A `reason` forbids giving any."""

    reason: str
    alive: int = 0
    base: int = 100
    risks: tuple[int, int] = (0, 0)
    gap: str = ""
    rows: Rows = ()


def survivor_counts(result: Estimates, time: float) -> SurvivorCounts:
    rows = result.stratum_risks(result.assumptions.rho, [time]).to_dict("records")
    if rows[0]["reason"]:
        return SurvivorCounts(rows[0]["reason"])
    base = 1000 if max(row["mean"] for row in rows[:2]) < _RARE else 100
    control, treatment = (round(base * row["mean"]) for row in rows[:2])
    gap = gap_in_words(treatment - control, base * rows[2]["lower"], base * rows[2]["upper"])
    return SurvivorCounts(
        "", round(100 * rows[0]["stratum"]), base, (control, treatment), gap, rows
    )


def gap_in_words(apart: int, lower: float, upper: float, of_what: str = "") -> str:
    """Such as "10 fewer (95% interval 5 to 15)". No limit is rounded over to the other side."""
    low, high = min(round(lower), apart), max(round(upper), apart)
    if lower < 0 < upper:
        limits = f"{max(1, -low)} fewer to {max(1, high)} more"
    else:
        near, far = sorted((abs(low), abs(high)))
        side = "" if apart else " fewer" if lower < 0 else " more"
        limits = f"{near} to {max(1, far)}{side}"
    size = f"{abs(apart)} {'fewer' if apart < 0 else 'more'}" if apart else "as many"
    return f"{size}{of_what} (95% interval {limits})"


class Everyone(NamedTuple):
    """What has become of 100 patients on each arm.

    Attributes:
        states: Their names. The living are one state if the data cannot tell them apart.
        counts, model_free: For each arm, a number for each state. Past follow-up there are none.
        deaths: A sentence on how survival differs.
    """

    trial: Trial
    when: str
    states: list[str]
    counts: list[list[int]]
    model_free: list[list[int]]
    deaths: str

    def __str__(self) -> str:
        control, treatment = map(arm_name, self.trial.arms)
        first, second = self.counts
        named = [f"{n} {s[0].lower()}{s[1:]}" for n, s in zip(first, self.states, strict=True)]
        named[0] = named[0].replace(" ", " are ", 1)
        return (
            f"Of 100 patients on {control}, at {self.when} {listed(named)}. On {treatment} it is "
            f"{listed(list(map(str, second)))}."
        )


def everyone(result: Estimates, time: float) -> Everyone:
    trial, table = result.trial, result.states([time])
    names, is_split = list(state_names(trial).values()), table["supported"].all()

    def counted(role: str, column: str) -> list[int]:
        _, after, dead = table.loc[table["role"] == role, column]
        if np.isnan(dead) or (is_split and np.isnan(after)):
            return []
        counts = whole_numbers(after if is_split else 0, dead)
        return counts if is_split else [counts[0], counts[2]]

    counts, seen = ([counted(role, name) for role in ROLES] for name in ("mean", "model_free"))
    states = [names[0], "Alive after it", names[2]] if is_split else ["Alive", names[2]]
    when = rounded_time(trial, time) + (unreached(result, " ({})") if is_split else "")
    deaths = _deaths(result, time, counts[1][-1] - counts[0][-1])
    return Everyone(trial, when, states, counts, seen, deaths)


def _deaths(result: Estimates, time: float, apart: int) -> str:
    trial = result.trial
    *_, gap = result.survival([time]).to_dict("records")
    words = gap_in_words(apart, -100 * gap["upper"], -100 * gap["lower"], " dead")
    sentence = f"On {arm_name(trial.treatment)}, {words}."
    if not enough_at_risk(trial, np.array([time]))[0]:
        return f"{sentence} Few patients are still followed."
    # The time in view may be one at which survival happens to look alike.
    table = result.survival(result.grid)
    gaps = table[table["role"] == DIFFERENCE]
    clear = enough_at_risk(trial, result.grid) & (gaps["lower"] * gaps["upper"] > 0)
    sizes = np.where(clear, gaps["mean"], 0)
    if abs(widest := sizes[place := np.abs(sizes).argmax()]) < abs(gap["mean"]) + _WIDER:
        return sentence
    size = f"{abs(100 * widest):.0f} {'fewer' if widest > 0 else 'more'}"
    return f"{sentence} {'Later' if result.grid[place] > time else 'Earlier'}, up to {size}."
