"""Warnings: what is readable but looks unlike a trial that was mapped rightly."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from semicomp_core.notices import row_list
from semicomp_core.number_formats import counted
from semicomp_core.reading.mapping import PAIRED_SHAPES, Mapping
from semicomp_core.reading.messages import quoted
from semicomp_core.reading.proposal.names import says_as_treated
from semicomp_core.reading.roster import Roster
from semicomp_core.reading.scans.heaps import heap_warning
from semicomp_core.reading.timing.evidence import described_deaths
from semicomp_core.reading.values.dates import SMALLEST_DAY_NUMBER
from semicomp_core.reading.values.labels import labels
from semicomp_core.trial import DAYS_PER_UNIT, Arm, Trial

_FEW_EVENTS = 20
_ENOUGH_TO_JUDGE = 10
_FEWEST_COPIES = 5
_SHORTEST_FOLLOW_UP_DAYS = 27
_LONGEST_FOLLOW_UP_DAYS = 100 * 365.25
_LONGEST_MEDIAN_DAYS = 30 * 365.25


def plausibility_warnings(trial: Trial, mapping: Mapping) -> Iterator[str]:
    first, progressed, last, died = (
        np.concatenate([getattr(arm, name) for arm in trial.arms])
        for name in ("progression_time", "progressed", "death_time", "died")
    )
    for arm in trial.arms:
        yield from few_events(f"Arm {arm.label}", arm.progressions, arm.deaths)
    if trial.time_unit:
        days = last * DAYS_PER_UNIT[trial.time_unit]
        plausible = _SHORTEST_FOLLOW_UP_DAYS < days.max() < _LONGEST_FOLLOW_UP_DAYS
        if not plausible or np.median(days) > _LONGEST_MEDIAN_DAYS:
            yield (
                f"Follow-up has a median of {np.median(last):g} {trial.time_unit} and reaches "
                f"{last.max():g}, which is implausible for a trial. Check the time unit."
            )
    if last.min() > max(SMALLEST_DAY_NUMBER, last.max() / 2):
        yield "All times are large and close together. They look like dates, not durations."
    elif died.sum() >= _ENOUGH_TO_JUDGE and first.min() > last.max() / 4:
        yield (
            "Nothing happens to anybody in the first quarter of follow-up. The times may be ages, "
            "but they must count from randomization."
        )
    ties = (first == last) & died
    if (first == last).all():
        yield (
            "The two times are equal for every patient, so the endpoints look like copies, or "
            "nobody was followed after progression."
        )
    elif ((progressed == died) | ties).all() and min(
        progressed.sum(), (~died).sum()
    ) >= _FEW_EVENTS:
        yield "Every patient who progressed has died, so the two event flags may be copies."
    if (progressed & (first == last)).sum() > max(progressed.sum() / 2, _ENOUGH_TO_JUDGE):
        yield (
            "Most progressions fall on the last contact of a living patient. One flag may be "
            "reversed, or the two flags swapped: check which value means the event."
        )
    if min(died.sum(), (~died).sum()) >= _ENOUGH_TO_JUDGE:
        ranks = pd.Series(last).rank().to_numpy()
        deaths_later = (ranks[died].mean() - (died.sum() + 1) / 2) / (~died).sum()
        if deaths_later > 0.75:
            yield (
                "Patients who died were mostly followed longer than those who did not. The death "
                "flag may be reversed: check which value means death."
            )
    early = first < 0.8 * last
    usual = early[progressed].sum() / max(progressed.sum(), 1)
    if early[~progressed].sum() >= max(_ENOUGH_TO_JUDGE, (2 * usual + 0.1) * (~progressed).sum()):
        yield (
            "It is those without progression whose time for it ends long before their death or "
            "last contact. The progression flag may be reversed: check which value means "
            "progression, and check the death flag too if it is coded alike."
        )
    if progressed.sum() >= _ENOUGH_TO_JUDGE and (first / last)[progressed].max() < 1 / 6:
        yield (
            "Every progression falls in the first sixth of its patient's follow-up. Check that "
            "the two times are in the same unit."
        )
    # The rule for an undated death can itself put it a day after the progression.
    gaps = (last - first)[progressed & died & (not mapping.undated_events)]
    if trial.time_unit in (None, "days") and (gaps == 1).sum() > max(len(gaps) / 10, 4):
        yield (
            f"{(gaps == 1).sum():,} progressions come exactly one day before death. If they are "
            "deaths in a PFS column that counts days differently, they are misread as progressions."
        )
    if (copies := sum(map(_copies, trial.arms))) >= _FEWEST_COPIES:
        yield (
            f"{copies:,} patients have the arm, progression time and death time of another, far "
            "more than chance gives. Check that no patient is in the file twice."
        )
    if warning := heap_warning(trial):
        yield warning


def _copies(arm: Arm) -> int:
    """Among deaths after progression, if the two times tie together far more often than apart."""
    times = pd.DataFrame({0: arm.progression_time, 1: arm.death_time})[arm.progressed & arm.died]
    sizes = (times.value_counts(columns) for columns in ([0], [1], [0, 1]))
    first, last, both = (float((size * (size - 1)).sum()) for size in sizes)
    return int(times.duplicated().sum()) if both * len(times) ** 2 > 10 * first * last else 0


def few_events(group: str, progressions: int, deaths: int) -> Iterator[str]:
    counts = {"progression": progressions, "death": deaths}
    if few := [counted(count, event) for event, count in counts.items() if count < _FEW_EVENTS]:
        yield (
            f"{group} has few events: {' and '.join(few)}. Estimates will be wide and will lean "
            "on the prior."
        )


def source_warnings(roster: Roster, patients: pd.DataFrame) -> Iterator[str]:
    """What the file's names and its other columns say against the reading."""
    table, mapping = roster.table, roster.mapping
    arm = str(mapping.arm)
    if says_as_treated(arm) or says_as_treated(table.titles.get(arm, "")):
        yield (
            f"{quoted(arm)} is the treatment received. The method rests on randomization, so it "
            "needs the planned arm, such as TRT01P."
        )
    if mapping.shape in PAIRED_SHAPES and (column := table.find("STARTDT")):
        starts = labels(table, column, mapping)
        if len(rows := roster.per_patient(starts.mask(starts == ""))[1]):
            yield f"The two endpoints do not count from the same {quoted(column)}." + row_list(rows)
    if described := described_deaths(roster, patients):
        column, deaths = described
        earlier = patients["progression_time"] < patients["death_time"]
        if (unmatched := deaths & (earlier | (patients["died"] == 0))).any():
            yield (
                f"{quoted(column)} calls an event death, but the death endpoint has none at that "
                "time, so it is read as a progression."
                + row_list(patients.loc[unmatched, "progression_row"])
            )
