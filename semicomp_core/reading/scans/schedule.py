"""The last clear assessment from a stated schedule, as if every scan had been done."""

import re

import numpy as np
import pandas as pd

from semicomp_core.arrays import Floats
from semicomp_core.notices import Remedy, hint
from semicomp_core.reading.mapping import Mapping
from semicomp_core.reading.messages import listed, listed_values, quoted
from semicomp_core.reading.questions import Question
from semicomp_core.reading.roster import Roster
from semicomp_core.reading.scans.heaps import heap_spacing
from semicomp_core.reading.timing.units import ask_unit
from semicomp_core.reading.values.labels import label_key
from semicomp_core.trial import DAYS_PER_UNIT

_NUMBER = r"(?:\d{1,9}(?:\.\d*)?|\.\d+)"
_SCHEDULE = re.compile(rf"(?:every )?({_NUMBER}(?:[,; ]+{_NUMBER})*) ?([a-z]*)")
_FEWEST_TO_JUDGE = 20
# Half of all times lie within a quarter of a gap of some scan by chance.
_LEAST_ON_SCHEDULE, _BY_CHANCE = 0.6, 0.55
_TIE = 1e-9


def from_schedule(roster: Roster, patients: pd.DataFrame) -> pd.Series | None:
    mapping = roster.mapping
    if mapping.control is None or mapping.treatment is None:
        return None
    texts = _by_arm(roster, (mapping.control, mapping.treatment))
    schedules = {arm: _scan_times(roster, text) for arm, text in texts.items()}
    clear = pd.Series(np.nan, index=patients.index)
    for arm, scans in schedules.items():
        if scans is None:
            return None
        own = patients[(patients["arm"] == arm) & (patients["progression_time"] > 0)]
        recorded, found = own["progression_time"].to_numpy(), own["progressed"].to_numpy() == 1
        position = _position(scans, recorded)
        # A progression counts for the nearest scan, which may have been done early or late.
        number = np.where(found, np.ceil(position - 0.5 - _TIE) - 1, np.floor(position + _TIE))
        last = np.minimum(_time_of(scans, np.maximum(number, 0)), recorded)
        # Follow-up for progression that ends before that for death ends at a real assessment.
        clear[own.index] = np.where(~found & (recorded < own["death_time"]), recorded, last)
        _check(roster, arm, scans, own, position[found])
        roster.review.words.append(f"Arm {arm} is taken to be scanned {_in_words(roster, scans)}.")
    return clear if schedules else None


def schedule_of(mapping: Mapping, arm: str) -> str:
    """By label, not by role, so that a schedule stays with its arm when the control changes."""
    given = (item.rpartition("=") for item in mapping.scans or ())
    named = {label_key(label.strip()): text for label, _, text in given}
    return named.get(label_key(arm), named.get("", ""))


def _by_arm(roster: Roster, arms: tuple[str, str]) -> dict[str, str]:
    given = [item.rpartition("=") for item in roster.mapping.scans or ()]
    shared = [text for label, _, text in given if not label]
    if len(shared) > 1:
        apart = tuple(f"{arm}={text}" for arm, text in zip(arms, shared, strict=False))
        remedies = [Remedy("One schedule for both arms", "scans", (",".join(shared),))]
        if len(shared) == 2:
            remedies.insert(0, Remedy(f"One for each arm: {listed(apart)}", "scans", apart))
        roster.review.refuse(
            f"Are {listed_values(shared)} the schedules of the arms, or the scans of one schedule?",
            remedies=remedies,
            asks="scans",
        )
        return {}
    labels = [label.strip() for label, _, _ in given if label]
    unknown = [label for label in labels if label_key(label) not in map(label_key, arms)]
    texts = {arm: schedule_of(roster.mapping, arm) for arm in arms}
    if len(set(map(label_key, labels))) < len(labels):
        fault = "An arm is given two schedules."
    elif lacking := [arm for arm, text in texts.items() if not text]:
        own = next(filter(None, texts.values()), "")
        both = [Remedy("Both arms have the same schedule", "scans", (own,))] if own else []
        fault = f"No schedule is given for arm {listed_values(lacking, last='or')}."
        roster.review.refuse(f"{fault} Each arm needs one" + hint("scans") + ".", remedies=both)
        return {}
    elif unknown and shared:
        fault = f"{listed_values(unknown)} is neither of the chosen arms."
    else:
        return texts
    roster.review.refuse(
        f"{fault} Give one for each of {listed_values(arms)}" + hint("scans") + "."
    )
    return {}


def _scan_times(roster: Roster, text: str) -> Floats | None:
    """The baseline and the stated scans, in the trial's unit."""
    parsed, own = _SCHEDULE.fullmatch(text.strip().lower()), roster.mapping.time_unit
    units = [unit for unit in DAYS_PER_UNIT if parsed and parsed[2] and unit.startswith(parsed[2])]
    times: Floats = np.array([0, *map(float, re.findall(_NUMBER, parsed[1] if parsed else ""))])
    if not parsed or (parsed[2] and not units) or (np.diff(times) < 1e-6).any():
        roster.review.refuse(
            f"{quoted(text)} is not a schedule" + hint("scans") + ". Give the times of the first "
            'scans in rising order, such as "6 weeks" or "6,12,24 weeks". The last gap repeats.'
        )
        return None
    if units and own is None:
        ask_unit(roster, "The schedule")
        return None
    return times * (DAYS_PER_UNIT[units[0]] / DAYS_PER_UNIT[own] if units and own else 1)


def _position(scans: Floats, times: Floats) -> Floats:
    """Each time as a number of scans, with a fraction between two. The last gap repeats."""
    beyond = np.maximum(times - scans[-1], 0) / (scans[-1] - scans[-2])
    position: Floats = np.interp(times, scans, np.arange(len(scans))) + beyond
    return position


def _time_of(scans: Floats, numbers: Floats) -> Floats:
    beyond = np.maximum(numbers - (len(scans) - 1), 0) * (scans[-1] - scans[-2])
    times: Floats = np.interp(numbers, np.arange(len(scans)), scans) + beyond
    return times


def _check(roster: Roster, arm: str, scans: Floats, own: pd.DataFrame, found: Floats) -> None:
    """`found` are the positions of the progressions. A wrong schedule misplaces them all."""
    if len(found) < _FEWEST_TO_JUDGE:
        return
    near = np.mean((np.abs(found - found.round()) <= 0.25) & (found > 0.5))
    times = own[["progression_time", "death_time"]].to_numpy()
    spacing = heap_spacing(times[own["progressed"] == 1, 0], times.ravel())
    if near < _LEAST_ON_SCHEDULE:
        seen = f"only {near:.0%} of the progressions were found near a scheduled scan"
    elif spacing and spacing > 1.5 * np.diff(scans).max():
        seen = f"the progressions heap about every {spacing:.3g}, less often than the scans"
    else:
        return
    message = (
        f"In arm {arm}, {seen}. Check the schedule and its unit. If scans were often off "
        "schedule, give each patient's last clear assessment in its place."
    )
    # Real scans drift, so a schedule that does a little better than chance may well be right.
    is_found = spacing and np.isclose(np.diff(scans), spacing, rtol=0.15).any()
    if near < _LEAST_ON_SCHEDULE and (is_found or near > _BY_CHANCE):
        roster.review.warnings.append(message)
    else:
        roster.ask(Question(f"schedule:{arm}", message, len(own)))


def _in_words(roster: Roster, scans: Floats) -> str:
    gap, unit = f"{scans[-1] - scans[-2]:.4g}", roster.mapping.time_unit or "in the file's unit"
    if len(scans) == 2:
        return f"every {gap} {unit}"
    return f"at {listed([f'{time:.4g}' for time in scans[1:]])} {unit}, and then every {gap}"
