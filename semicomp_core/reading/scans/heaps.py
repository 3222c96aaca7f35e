"""Notice progression times that heap on a schedule of scans, and say what that does to τ.

Each arm is tried, and both together. The statistic is the mean of cos(2π·time / spacing), less its
value for a smoothed copy of the times. It takes at least 15 progressions, and spacings of up to
twice the rounding of the times are not tried. Two schedules differ if one arm's times fall on its
spacing half as often again as the other's do, and the gap is beyond chance.
"""

from collections.abc import Iterator
from statistics import NormalDist
from typing import NamedTuple

import numpy as np

from semicomp_core.arrays import Floats
from semicomp_core.notices import Remedy, hint
from semicomp_core.reading.messages import listed
from semicomp_core.reading.questions import Question
from semicomp_core.runtime.memo import remembered
from semicomp_core.trial import DAYS_PER_UNIT, ONSET, Arm, Trial

_FEWEST, _MOST = 15, 600
# Spacings are tried from the time by which nine in ten have progressed, to this share of it.
_MOST_CYCLES, _STEPS_A_CYCLE = 40, 12
# A heap must stand out by this many standard errors, which allows for the many spacings tried,
# and by this much of the score of times that all fall on the day.
_LEAST_Z, _LEAST_EXCESS = 4.2, 0.15
_DIFFERENT_Z, _FAINT_Z, _SHARP = 3.0, 5.0, 0.6
# Scans every 12 weeks also fall on every sixth week. The longest spacing that does this well wins.
_AS_GOOD = 0.75
_NOISE = np.array([NormalDist().inv_cdf((point + 0.5) / 15) for point in range(15)])


class Heaps(NamedTuple):
    """Each arm's spacing, in the trial's unit, or None for an arm that shows none."""

    spacings: tuple[float | None, float | None]
    unequal: bool


def find_heaps(trial: Trial) -> Heaps | None:
    """None if there is no sign of a schedule, or the trial has the last clear assessments."""
    # Kept by arm, since the copies of a trial share their arms.
    return (
        None
        if trial.progression_timing == ONSET
        else remembered(trial.control, _find, trial.treatment)
    )


def _find(*arms: Arm) -> Heaps | None:
    found = [arm.progression_time[arm.progressed] for arm in arms]
    every = np.concatenate([[arm.progression_time, arm.death_time] for arm in arms], axis=1)
    control, treatment = (heap_spacing(times, every.ravel()) for times in found)
    if min(map(len, found)) >= _FEWEST and any(
        spacing and _heaps_more(found[arm], found[1 - arm], spacing)
        for arm, spacing in enumerate((control, treatment))
    ):
        alike = control and treatment and abs(np.log(control / treatment)) < 0.05
        return Heaps((control, treatment), unequal=not alike)
    spacing = heap_spacing(np.concatenate(found), every.ravel()) or control or treatment
    return Heaps((spacing, spacing), unequal=False) if spacing else None


def heap_spacing(times: Floats, every_time: Floats) -> float | None:
    """The spacing at whose multiples the times gather, more than a smooth distribution's would.

    `every_time` includes deaths and last contacts. They show how times were rounded, which is
    no schedule.
    """
    steps = np.diff(np.unique(every_time))
    if len(times) < _FEWEST or len(steps) == 0:
        return None
    count, times = len(times), _thinned(times)
    cycles = np.arange(_STEPS_A_CYCLE, _MOST_CYCLES * _STEPS_A_CYCLE) / _STEPS_A_CYCLE
    spacings = np.quantile(times, 0.9) / (cycles - 0.25)
    spacings = spacings[spacings > 2 * np.quantile(steps, 0.25)]
    scores = _scores(times, spacings)
    excess = scores - _scores(_smoothed(times), spacings)
    least = max(_LEAST_EXCESS, _LEAST_Z / np.sqrt(2 * count))
    if (best := scores[excess > least].max(initial=0)) == 0:
        return None
    longest = spacings[(excess > _AS_GOOD * least) & (scores >= _AS_GOOD * best)].max()
    near = longest * np.linspace(0.9, 1.02, 121)
    return float(near[_scores(times, near).argmax()])


def _thinned(times: Floats) -> Floats:
    places = np.linspace(0, len(times) - 1, min(len(times), _MOST)).round().astype(int)
    kept: Floats = np.sort(times)[places]
    return kept


def _scores(times: Floats, spacings: Floats) -> Floats:
    """Rayleigh's statistic about phase zero: 1 if all fall on the day, and 0 if on any day."""
    scores: Floats = np.cos(
        np.minimum(2 * np.pi * times / spacings[:, None], 1e30).astype(np.float32)
    ).mean(axis=1)
    return scores


def _smoothed(times: Floats) -> Floats:
    """The same log mean and variance, with a quarter of that variance made noise."""
    logs = np.log(times)
    kept = logs.mean() + np.sqrt(0.75) * (logs - logs.mean())
    smoothed: Floats = np.exp(kept[:, None] + 0.5 * logs.std() * _NOISE).ravel()
    return smoothed


def _heaps_more(own: Floats, other: Floats, spacing: float) -> bool:
    """Whether one arm's times fall on its schedule clearly more often than the other arm's."""
    first, second = (np.cos(2 * np.pi * times / spacing) for times in (own, other))
    error = np.sqrt(first.var() / len(first) + second.var() / len(second))
    gap = first.mean() - second.mean()
    # The spacing was picked as this arm's best, so a faint heap needs more proof.
    least_z = _DIFFERENT_Z if first.mean() > _SHARP else _FAINT_Z
    return bool(gap > max(least_z * error, 0.5 * first.mean()))


def heap_warning(trial: Trial) -> str | None:
    if (heaps := find_heaps(trial)) is None or heaps.unequal:
        return None
    return (
        f"The times of {trial.progression_name} heap {_every(trial, heaps.spacings[0])}, as if it "
        "were found at scheduled scans. It then began earlier than the file says, so its risks "
        "come out too low, above all between scans. τ suffers less if both arms had the same "
        "schedule, and is safest just after a scan. " + _advice(trial)
    )


def heap_questions(trial: Trial, clear_columns: list[str]) -> Iterator[Question]:
    """`clear_columns` are those of the file that look like the last clear assessment."""
    if (heaps := find_heaps(trial)) is None or not heaps.unequal:
        return
    event, (first, second) = trial.progression_name, heaps.spacings
    remedies = [Remedy(f"Use {name}", "last_clear_time", name) for name in clear_columns]
    effect = "An arm that is scanned less often"
    if first and second:
        effect = f"Arm {trial.arms[int(second > first)].label}, scanned less often,"
        pairs = zip(trial.arms, (first, second), strict=True)
        found = tuple(f"{arm.label}={_as_schedule(trial, spacing)}" for arm, spacing in pairs)
        remedies.append(Remedy(f"Use the schedules found, {listed(found)}", "scans", found))
    message = (
        f"The arms seem to have been scanned on different schedules: the times of {event} heap "
        f"{_every(trial, first)} in arm {trial.control.label} and {_every(trial, second)} in arm "
        f"{trial.treatment.label}. {effect} has its {event} found later, and so seems to have less "
        "of it. τ is biased, and can show a difference where there is none. " + _advice(trial)
    )
    yield Question("unequal-scans", message, sum(arm.patients for arm in trial.arms), remedies)


def _as_schedule(trial: Trial, spacing: float) -> str:
    """In whole weeks if it is that near to them, or else in the file's own unit."""
    weeks = spacing * DAYS_PER_UNIT.get(trial.time_unit or "", np.nan) / DAYS_PER_UNIT["weeks"]
    if abs(weeks - np.round(weeks)) < 0.01 * weeks:
        return f"{weeks:.0f} weeks"
    return f"{spacing:.0f}" if abs(spacing - round(spacing)) < 0.01 * spacing else f"{spacing:.3g}"


def _advice(trial: Trial) -> str:
    lead = (
        f"For estimates of {trial.progression_name} itself, give each patient's last clear "
        "assessment or the schedule of scans"
    )
    return lead + hint("last_clear_time", "assessments", "scans", any_of=True) + "."


def unequal_scans(trial: Trial) -> str:
    """What goes before any finding that different schedules could have made."""
    heaps = find_heaps(trial)
    if not (heaps and heaps.unequal):
        return ""
    return (
        "Take care: the arms seem to have been scanned on different schedules, which alone can "
        f"make {trial.progression_name} look different."
    )


def _every(trial: Trial, spacing: float | None) -> str:
    if spacing is None:
        return "on no visible schedule"
    if trial.time_unit is None:
        return f"about every {spacing:.3g} (in the file's unit)"
    days = spacing * DAYS_PER_UNIT[trial.time_unit]
    unit = "days" if days < 21 else "weeks" if days < 130 else "months"
    return f"about every {days / DAYS_PER_UNIT[unit]:.0f} {unit}"
