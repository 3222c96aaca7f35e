"""What is readable, but looks unlike a trial that was mapped rightly."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from semicomp_core.arrays import Floats
from semicomp_core.notices import for_everyone, gist
from semicomp_core.number_formats import counted
from semicomp_core.reading.mapping import Mapping
from semicomp_core.reading.messages import quoted
from semicomp_core.reading.proposal.names import outcome_named
from semicomp_core.reading.questions import Question
from semicomp_core.reading.roster import Roster
from semicomp_core.reading.shapes.checks import LATE_ENTRY
from semicomp_core.reading.shapes.endpoints import Outcomes
from semicomp_core.reading.timing.evidence import described_deaths
from semicomp_core.reading.values.dates import SMALLEST_DAY_NUMBER
from semicomp_core.trial import DAYS_PER_UNIT, Trial

_FEW_EVENTS = 20
_ENOUGH_TO_JUDGE, _FEWEST_PROGRESSIONS = 10, 5
_SHORTEST_FOLLOW_UP_DAYS = 27
_LONGEST_FOLLOW_UP_DAYS = 100 * 365.25
_LONGEST_MEDIAN_DAYS = 30 * 365.25


def swapped_questions(mapping: Mapping, patients: int) -> Iterator[Question]:
    for event in ("progression", "death"):
        columns = (getattr(mapping, f"{event}_{kind}") for kind in ("time", "date", "event"))
        for source in filter(None, (*columns, *(getattr(mapping, f"{event}_code") or ()))):
            if (outcome_named(source) or [event])[0] != event:
                message = (
                    f"{quoted(source)} is read as {event}, against its name. The two endpoints "
                    "may be swapped."
                )
                yield Question(f"swapped-endpoints:{source}", message, patients)


def refuse_first_events_only(roster: Roster, patients: pd.DataFrame) -> None:
    """With nobody followed after progression, survival cannot be estimated at all."""
    progressed = patients[patients["progressed"] == 1]
    followed = progressed["progression_time"] < progressed["death_time"]
    if len(progressed) < _FEWEST_PROGRESSIONS or followed.any():
        return
    message = (
        f"Nobody is followed after progression: all {len(progressed):,} progressions fall on the "
        "patient's last contact. The file may hold only each patient's first event, or one time "
        "may be a copy of the other. Survival and τ need the deaths after progression too."
    )
    if roster.mapping.is_settled:
        roster.review.warnings.append(message)
    else:
        roster.review.refuse(message)


def time_questions(roster: Roster, patients: pd.DataFrame) -> Iterator[Question]:
    first, progressed, last, _ = Outcomes.of(patients)
    unit, count = roster.mapping.time_unit, len(patients)
    if first.min() > max(SMALLEST_DAY_NUMBER, last.max() / 10):
        message = (
            "All times are large and close together. They look like dates that have lost their "
            "format, and not like durations. Dates need a column with that of randomization, and "
            "the shape with dates."
        )
        yield Question("not-durations", message, count)
    elif _look_like_ages(Outcomes.of(patients)):
        message = (
            f"Nothing happens to anybody before time {first.min():.2g}, and follow-up after "
            f"progression is short beside that. The times look like ages. {LATE_ENTRY}"
        )
        yield Question("not-durations", message, count)
    elif unit and np.median(last) * DAYS_PER_UNIT[unit] > _LONGEST_MEDIAN_DAYS:
        yield Question("time-unit", _follow_up(last, unit), count)
    shares = (first / last)[progressed]
    if len(shares) >= _ENOUGH_TO_JUDGE and shares.max() < 1 / 6:
        message = (
            "Every progression falls in the first sixth of its patient's follow-up. The two times "
            "seem not to be in the same unit."
        )
        yield Question("time-unit:progression", message, len(shares))


def _look_like_ages(outcomes: Outcomes) -> bool:
    """Patients then differ in their times far more than each lives after progression."""
    first, progressed, last, _ = outcomes
    if progressed.sum() < _FEWEST_PROGRESSIONS or first.min() < last.max() / 7:
        return False
    lived = np.median((last - first)[progressed])
    return bool(lived < 0.12 * np.median(first) and np.corrcoef(first, last)[0, 1] > 0.85)


def unmatched_deaths(roster: Roster, patients: pd.DataFrame) -> Iterator[Question]:
    if described := described_deaths(roster, patients):
        column, deaths = described
        earlier = patients["progression_time"] < patients["death_time"]
        if (unmatched := deaths & (earlier | (patients["died"] == 0))).any():
            count = int(unmatched.sum())
            message = (
                f"{quoted(column)} calls an event death for {counted(count, 'patient')}, but the "
                "death endpoint has none at that time, so it is read as a progression. Derive both "
                "endpoints from one data cut."
            )
            rows = patients.loc[unmatched, "progression_row"]
            yield Question("unmatched-deaths", message, count, column=column, rows=rows)


def trial_warnings(trial: Trial, patients: pd.DataFrame, mapping: Mapping) -> Iterator[str]:
    """What sound trials show too."""
    first, progressed, last, died = Outcomes.of(patients)
    for arm in trial.arms:
        yield from map(for_everyone, few_events(f"Arm {arm.label}", arm.progressions, arm.deaths))
    if trial.time_unit:
        days = last * DAYS_PER_UNIT[trial.time_unit]
        plausible = _SHORTEST_FOLLOW_UP_DAYS < days.max() < _LONGEST_FOLLOW_UP_DAYS
        if not plausible and np.median(days) <= _LONGEST_MEDIAN_DAYS:
            yield _follow_up(last, trial.time_unit)
    # The rule for an undated death can itself put it a day after the progression.
    gaps = (last - first)[progressed & died & (not mapping.undated_events)]
    if trial.time_unit in (None, "days") and (gaps == 1).sum() > max(len(gaps) / 10, 4):
        yield (
            f"{(gaps == 1).sum():,} progressions come exactly one day before death. If they are "
            "deaths in a PFS column that counts days differently, they are misread as progressions."
        ) + gist("Many progressions come one day before death, and may be misread deaths.")


def few_events(group: str, progressions: int, deaths: int) -> Iterator[str]:
    counts = {"progression": progressions, "death": deaths}
    if few := [counted(count, event) for event, count in counts.items() if count < _FEW_EVENTS]:
        yield (
            f"{group} has few events: {' and '.join(few)}. Estimates will be wide and will lean "
            "on the prior."
        )


def _follow_up(last: Floats, unit: str) -> str:
    return (
        f"Follow-up has a median of {np.median(last):g} {unit} and reaches {last.max():g}, which "
        "is implausible for a trial. Check the time unit."
    )
