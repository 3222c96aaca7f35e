"""The last clear assessment as a column of the trial's own file."""

import pandas as pd

from semicomp_core.notices import Remedy
from semicomp_core.number_formats import counted
from semicomp_core.reading.messages import quoted
from semicomp_core.reading.roster import Roster
from semicomp_core.reading.scans.clock import read_clock
from semicomp_core.reading.values.labels import Parsed

_BASELINE = "No assessment after the baseline was clear"
# By choice: whom it is about, and what it means to take their recorded time.
_EMPTY = {
    "empty_clear_progressed": ("who progressed", "Their progression is timed exactly"),
    "empty_clear_censored": ("with no progression", "They were clear up to their recorded time"),
}


def from_column(roster: Roster, patients: pd.DataFrame) -> pd.Series:
    column, recorded = str(roster.mapping.last_clear_time), patients["progression_time"]
    clock = read_clock(roster, roster.table, column, roster.patient, recorded, roster.review)
    roster.reject_unreadable(column, clock.times, "a time or a date")
    rows = _row_of_each(roster, patients, clock.times)
    parts = (part.loc[rows].set_axis(rows.index) for part in vars(clock.times).values())
    clock = clock._replace(times=Parsed(*parts))
    still_in, progressed = ~rows.index.isin(roster.out), patients["progressed"] == 1
    late = clock.after(recorded.where(progressed, patients["death_time"])) & still_in
    slip = (
        "The likely cause is a typing error, another unit, or a column that holds the last "
        "assessment of any kind."
    )
    for than, chosen in (("the progression", progressed), ("death or last contact", ~progressed)):
        fault = f"The last clear assessment in {quoted(column)} is later than {than}."
        roster.reject(fault, column, rows[late & chosen], slip=slip)
    if (cut := clock.after(recorded) & still_in & ~late).any():
        roster.review.note(
            f"Follow-up for progression ends before the last clear assessment in {quoted(column)}, "
            f"and it is that end which counts: {counted(int(cut.sum()), 'patient')}.",
            rows[cut],
        )
    clear = clock.times.values
    clear = clear.where(clock.before(recorded) | clear.isna() | (clear <= 0), recorded)
    unknown = (clock.times.missing | (clear < 0)) & still_in
    for choice, chosen in zip(_EMPTY, (progressed, patients["progressed"] == 0), strict=True):
        clear = clear.mask(
            unknown & chosen, _filled(roster, choice, recorded, rows[unknown & chosen])
        )
    roster.review.words.append(f"The last clear assessment is in {column}.")
    return clear


def _row_of_each(roster: Roster, patients: pd.DataFrame, times: Parsed) -> pd.Series:
    """The row that times a patient's progression if it has a value, or else their latest."""
    ordered = times.values.sort_values(kind="stable", na_position="first").index
    owners = roster.patient.loc[ordered].drop_duplicates(keep="last")
    latest = pd.Series(owners.index, index=owners.to_numpy()).reindex(patients.index)
    own = patients["progression_row"]
    usable = own.map(times.values).notna() & (not roster.merges)
    return own.where(usable, latest).astype("int64")


def _filled(roster: Roster, choice: str, recorded: pd.Series, rows: pd.Series) -> pd.Series:
    """An empty cell has two usual meanings, which give different answers."""
    column, chosen = str(roster.mapping.last_clear_time), getattr(roster.mapping, choice)
    whom, as_recorded = _EMPTY[choice]
    fault = f"{quoted(column)} is empty, or before the baseline, for a patient {whom}."
    meanings = {"baseline": _BASELINE, "recorded": as_recorded}
    if not chosen:
        remedies = [Remedy(label, choice, value) for value, label in meanings.items()]
        roster.reject(fault, column, rows, remedies=remedies)
    elif len(rows):
        roster.review.note(f"{fault} {meanings[chosen]}: {counted(len(rows), 'patient')}.", rows)
    return recorded * {"baseline": 0, "recorded": 1}.get(chosen, float("nan"))
