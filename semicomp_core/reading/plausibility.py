"""What is readable, but looks unlike a trial that was mapped rightly."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from semicomp_core.notices import Remedy
from semicomp_core.number_formats import counted
from semicomp_core.reading.mapping import PAIRED_SHAPES, Mapping
from semicomp_core.reading.messages import listed, quoted
from semicomp_core.reading.problems import Review
from semicomp_core.reading.proposal.names import outcome_named
from semicomp_core.reading.questions import Question
from semicomp_core.reading.roster import Roster
from semicomp_core.reading.shapes.checks import LATE_ENTRY
from semicomp_core.reading.timing.evidence import described_deaths
from semicomp_core.reading.values.dates import SMALLEST_DAY_NUMBER
from semicomp_core.reading.values.flags import read_flag
from semicomp_core.reading.values.labels import labels, levels
from semicomp_core.trial import DAYS_PER_UNIT, Trial

_FEW_EVENTS = 20
_ENOUGH_TO_JUDGE, _FEWEST_PROGRESSIONS = 10, 5
_SHORTEST_FOLLOW_UP_DAYS = 27
_LONGEST_FOLLOW_UP_DAYS = 100 * 365.25
_LONGEST_MEDIAN_DAYS = 30 * 365.25
_COLUMNS = ("progression_time", "progressed", "death_time", "died")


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
    if roster.mapping.earlier and roster.mapping.earlier.is_settled:
        roster.review.warnings.append(message)
    else:
        roster.review.refuse(message)


def time_questions(roster: Roster, patients: pd.DataFrame) -> Iterator[Question]:
    first, progressed, last, _ = _arrays(patients)
    unit, count = roster.mapping.time_unit, len(patients)
    if first.min() > max(SMALLEST_DAY_NUMBER, last.max() / 10):
        message = (
            "All times are large and close together. They look like dates that have lost their "
            "format, and not like durations. Dates need a column with that of randomization, and "
            "the shape with dates."
        )
        yield Question("not-durations", message, count)
    elif _look_like_ages(first, progressed, last):
        message = (
            f"Nothing happens to anybody before time {first.min():.2g}, and follow-up after "
            f"progression is short beside that. The times look like ages. {LATE_ENTRY}"
        )
        yield Question("not-durations", message, count)
    elif unit and np.median(last) * DAYS_PER_UNIT[unit] > _LONGEST_MEDIAN_DAYS:
        yield Question("time-unit", _follow_up(last, unit), count)
    shares = (first / last)[progressed]
    if len(shares) >= _ENOUGH_TO_JUDGE and shares.max() < 1 / 6 and (first < last).mean() > 0.9:
        message = (
            "Every progression falls in the first sixth of its patient's follow-up. The two times "
            "seem not to be in the same unit."
        )
        yield Question("time-unit:progression", message, len(shares))


def _look_like_ages(first: np.ndarray, progressed: np.ndarray, last: np.ndarray) -> bool:
    """Patients then differ in their times far more than each lives after progression."""
    if progressed.sum() < _FEWEST_PROGRESSIONS or first.min() < last.max() / 7:
        return False
    lived = np.median((last - first)[progressed])
    return bool(lived < 0.12 * np.median(first) and np.corrcoef(first, last)[0, 1] > 0.85)


def flag_questions(roster: Roster, patients: pd.DataFrame) -> Iterator[Question]:
    first, progressed, last, died = _arrays(patients)
    count, ends_together = len(patients), first == last
    if _deaths_come_last(first, progressed, last, died):
        message = (
            "Patients who died were mostly followed longer than those who did not, and it is the "
            "living whose follow-up ends soon after progression. The death flag seems reversed."
        )
        yield Question("reversed-flag:death", message, count, _reversing(roster, patients, "death"))
    early = first < 0.8 * last
    usual = early[progressed].sum() / max(progressed.sum(), 1)
    reversal = _reversing(roster, patients, "progression")
    if early[~progressed].sum() >= max(_ENOUGH_TO_JUDGE, (2 * usual + 0.1) * (~progressed).sum()):
        message = (
            "It is those without progression whose time for it ends long before their death or "
            "last contact. The progression flag seems reversed."
        )
        yield Question("reversed-flag:progression", message, count, reversal)
    elif (progressed & ends_together).sum() > max(progressed.sum() / 2, _ENOUGH_TO_JUDGE):
        message = (
            "Most progressions fall on the last contact of a living patient. A flag may be "
            "reversed, or the file may hold little but each patient's first event."
        )
        either = [*reversal, *_reversing(roster, patients, "death")]
        yield Question("reversed-flag:progression", message, count, either)
    alike = (progressed == died) | (ends_together & died)
    if alike.all() and _could_differ(first, progressed, last, died):
        message = "Every patient who progressed has died, so the two event flags may be copies."
        yield Question("swapped-endpoints:copies", message, count)


def _deaths_come_last(
    first: np.ndarray, progressed: np.ndarray, last: np.ndarray, died: np.ndarray
) -> bool:
    """Early censoring puts deaths last too. But it does not follow progression, as death does."""
    if min(died.sum(), (~died).sum()) < _FEWEST_PROGRESSIONS:
        return False
    ranks = pd.Series(last).rank().to_numpy()
    later = (ranks[died].mean() - (died.sum() + 1) / 2) / (~died).sum()
    ill = first < last
    leaving, dying = (_follows(first[ill], last, ill, ends) for ends in (~died, died))
    return bool(later > 0.7 and leaving > max(dying, 0) + _LEAST_Z[bool(later > 0.85)])


_LEAST_Z = {False: 3.0, True: 2.0}


def _follows(onsets: np.ndarray, last: np.ndarray, ill: np.ndarray, ends: np.ndarray) -> float:
    """The log-rank z for whether these `ends` come at a higher rate after the `onsets`."""
    times = last[ends]
    at_risk = len(last) - np.searchsorted(np.sort(last), times)
    ill_at_risk = np.searchsorted(np.sort(onsets), times) - np.searchsorted(
        np.sort(last[ill]), times
    )
    shares = ill_at_risk / at_risk
    return float((ill[ends] - shares).sum() / np.sqrt((shares * (1 - shares)).sum() + 1e-9))


def _could_differ(
    first: np.ndarray, progressed: np.ndarray, last: np.ndarray, died: np.ndarray
) -> bool:
    """Whether many who progressed outlived the survivors' follow-up, or survivors have onsets."""
    return bool(((first < 0.8 * last) & ~died).sum() >= max(_ENOUGH_TO_JUDGE, 0.1 * (~died).sum()))


def _reversing(roster: Roster, patients: pd.DataFrame, event: str) -> list[Remedy]:
    """The choice under which the flag's other values mean the event."""
    mapping, choice = roster.mapping, f"{event}_event_value"
    paired = mapping.shape in PAIRED_SHAPES
    column = mapping.status if paired else getattr(mapping, f"{event}_event")
    if not column or column == getattr(mapping, f"{event}_time"):
        return []
    table = roster.table
    if paired:
        table = table.at(pd.Index(patients[f"{event}_row"].astype("int64")))
    flag = read_flag(table, column, choice, mapping, Review()).parsed.values
    others = tuple(levels(labels(table, column, mapping)[flag == 0]))
    label = f"{column} = {listed(others, last='or')} means {event}"
    return [Remedy(label, choice, others)] if others else []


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
    first, progressed, last, died = _arrays(patients)
    for arm in trial.arms:
        yield from few_events(f"Arm {arm.label}", arm.progressions, arm.deaths)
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
        )


def few_events(group: str, progressions: int, deaths: int) -> Iterator[str]:
    counts = {"progression": progressions, "death": deaths}
    if few := [counted(count, event) for event, count in counts.items() if count < _FEW_EVENTS]:
        yield (
            f"{group} has few events: {' and '.join(few)}. Estimates will be wide and will lean "
            "on the prior."
        )


def _follow_up(last: np.ndarray, unit: str) -> str:
    return (
        f"Follow-up has a median of {np.median(last):g} {unit} and reaches {last.max():g}, which "
        "is implausible for a trial. Check the time unit."
    )


def _arrays(patients: pd.DataFrame) -> tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray]:
    first, progressed, last, died = (patients[name].to_numpy(float) for name in _COLUMNS)
    return first, progressed == 1, last, died == 1
