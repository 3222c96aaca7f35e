"""A column of assessments' times or dates, on the clock of the trial's progression times.

If a second file is in the trial's own unit, the moments that stand in both show how far their
clocks differ. That much is allowed, up to a day and the rounding.
"""

import dataclasses
import re
from typing import NamedTuple

import numpy as np
import pandas as pd

from semicomp_core.notices import Remedy, hint
from semicomp_core.reading.messages import quoted
from semicomp_core.reading.problems import Review
from semicomp_core.reading.proposal.candidates import holds_dates
from semicomp_core.reading.proposal.columns import find_column
from semicomp_core.reading.proposal.names import preferred_columns, unit_named
from semicomp_core.reading.roster import Roster
from semicomp_core.reading.rules import SAME_TIME
from semicomp_core.reading.spelling import name_key
from semicomp_core.reading.table import Table
from semicomp_core.reading.timing.units import ask_unit
from semicomp_core.reading.values.dates import SMALLEST_DAY_NUMBER, read_dates
from semicomp_core.reading.values.labels import Parsed, as_text, missing_numbers
from semicomp_core.reading.values.numbers import read_numbers
from semicomp_core.trial import DAYS_PER_UNIT

# A baseline scan comes before randomization, but not by more than this.
_SCREENING_DAYS = 90
_OTHER_LENGTHS = {"months": (30.4, 30.5, 30, 365 / 12, 30.44, 30.42, 28, 31), "years": (365,)}


class Clock(NamedTuple):
    """Times by row, in the trial's unit. They are NaN while a question about them is open.

    Attributes:
        early: How far before one of the trial's own times these may lie, and be the same moment.
        late: How far after it. Rounding allows both, as does a file that starts at day 1.
    """

    times: Parsed
    early: float = 0.0
    late: float = 0.0

    def after(self, time: pd.Series) -> pd.Series:
        return self.times.values > time * (1 + SAME_TIME) + self.late

    def before(self, time: pd.Series) -> pd.Series:
        return self.times.values < time * (1 - SAME_TIME) - self.early


def read_clock(
    roster: Roster, table: Table, column: str, owner: pd.Series, recorded: pd.Series, found: Review
) -> Clock:
    """`owner` is each row's patient, and `recorded` their progression times.

    What concerns the rows of `table` goes to `found`.
    """
    unit = roster.mapping.time_unit
    if _holds_day_numbers(roster, table, column) or holds_dates(table, column):
        days = _days_since_start(roster, table, column, owner, found)
        if unit is None:
            ask_unit(roster, f"The dates in {quoted(column)}")
        size = _unit_length(roster, days.values, owner, recorded) if unit else np.nan
        times = dataclasses.replace(days, values=days.values / size)
        if roster.mapping.shape == "dates":
            return Clock(times)
        return Clock(times, _rounding(recorded) + 1 / size, _rounding(recorded))
    times = read_numbers(table, column, roster.mapping, found)
    beyond = times.values.dropna() > max(SMALLEST_DAY_NUMBER, recorded.max())
    if beyond.sum() > 0.9 * len(beyond):
        found.refuse(
            f"{quoted(column)} holds numbers that look like dates which have lost their format. "
            "Save them as dates, or give the start of the times in that form"
            + hint("clear_start_date")
            + ".",
            column,
        )
        return Clock(dataclasses.replace(times, values=times.values * np.nan))
    # CDISC's study days are ADY, RSDY and so on.
    own = "days" if re.fullmatch("(a|rs|tu|tr)dy", name_key(column)) else unit_named(column)
    own = table.units.get(column, own)
    if own and unit and own != unit:
        roster.review.words.append(f"{column} is converted from {own} to {unit}.")
        days_in_own = DAYS_PER_UNIT[own]
        factor = days_in_own / _unit_length(roster, days_in_own * times.values, owner, recorded)
        rounding = _rounding(recorded) + factor * _rounding(times.values)
        times = dataclasses.replace(times, values=factor * times.values)
        return Clock(times, rounding + 1 / DAYS_PER_UNIT[unit], rounding + 1 / DAYS_PER_UNIT[unit])
    if roster.progression_factor and not own:
        # The column is taken to be in the unit that the file has for progression.
        factor = roster.progression_factor
        aligned = dataclasses.replace(times, values=factor * times.values)
        rounding = 2 * factor * _rounding(times.values) + _rounding(recorded)
        return Clock(aligned, rounding, rounding)
    rounding = _rounding(recorded) + _rounding(times.values)
    day = 1 / DAYS_PER_UNIT[unit] if unit else min(1, recorded.median() / 50)
    gaps = times.values - owner.map(recorded)
    near = gaps[gaps.abs() <= (1 if rounding == 1 else rounding + day)]
    # The same moments stand in both files, and show if one adds a day or rounds otherwise.
    by_chance = max(len(near) / 5, owner.nunique() / 100, 1)
    if table is roster.table or (near.abs() > SAME_TIME * recorded.max()).sum() <= by_chance:
        return Clock(times)
    return Clock(times, max(-near.min(), 0), max(near.max(), 0))


def _unit_length(roster: Roster, days: pd.Series, owner: pd.Series, recorded: pd.Series) -> float:
    """The days in the trial's unit. The moments that stand in both files show its own month."""
    unit, own = str(roster.mapping.time_unit), owner.map(recorded)

    def matches(length: float) -> int:
        reach = _rounding(recorded) * length + 0.01
        # Either file may count the day of randomization as day 1.
        return max(int(((own * length - days - day).abs() <= reach).sum()) for day in (-1, 0, 1))

    usual = DAYS_PER_UNIT[unit]
    if unit not in _OTHER_LENGTHS or roster.mapping.shape == "dates" or roster.mapping.is_settled:
        return usual
    best = max(_OTHER_LENGTHS[unit], key=matches)
    if matches(best) <= matches(usual) + 2:
        return usual
    roster.review.words.append(f"The trial's {unit} have {best:.5g} days, as the assessments show.")
    return best


def start_columns(roster: Roster) -> list[str]:
    """Those that may hold the date from which the trial's times count."""
    table, mapping = roster.table, roster.mapping
    if named := mapping.start_date or mapping.clear_start_date:
        return list(filter(None, [find_column(table, named, "clear_start_date", roster.review)]))
    # ADTTE says itself where its times start.
    found = [own] if (own := table.find("STARTDT")) else preferred_columns(table, "start_date")
    return [column for column in found if holds_dates(table, column)]


def _holds_day_numbers(roster: Roster, table: Table, column: str) -> bool:
    """Dates that have lost their format, as the randomization dates then have too."""
    mapping = roster.mapping
    start = roster.table.find(mapping.start_date or mapping.clear_start_date or "")
    if start is None or holds_dates(roster.table, start):
        return False
    numbers = read_numbers(table, column, mapping, Review()).values.dropna()
    return len(numbers) > 0 and numbers.median() > SMALLEST_DAY_NUMBER


def _days_since_start(
    roster: Roster, table: Table, column: str, owner: pd.Series, found: Review
) -> Parsed:
    mapping, starts = roster.mapping, start_columns(roster)
    if len(starts) != 1:
        if not mapping.clear_start_date:
            roster.review.refuse(
                f"{quoted(column)} holds dates. Which column of the trial's file holds the date "
                "from which its times count?",
                remedies=[Remedy(f"Use {name}", "clear_start_date", name) for name in starts],
                asks="clear_start_date",
            )
        nothing = pd.Series(False, index=owner.index)
        return Parsed(pd.Series(np.nan, index=owner.index), nothing, nothing)
    start, cells = starts[0], roster.table.cells[starts[0]]
    if mapping.shape != "dates":
        roster.settle(clear_start_date=start)
        roster.review.words.append(f"The dates in {column} count from {start}.")
    own = as_text(cells).mask(missing_numbers(cells, mapping)).groupby(roster.patient).first()
    lacking = own.isna() & own.index.isin(owner) & ~own.index.isin(roster.out)
    roster.reject_missing(start, lacking)
    # Read together, since a 13th in one column settles the order of day and month for both.
    origin = f"{start} (start)" if start == column else start
    both = {origin: owner.map(own).fillna("").astype("str"), column: table.cells[column]}
    dates = read_dates(Table(pd.DataFrame(both)), list(both), mapping, found)
    if (unreadable := dates[origin].unreadable).any() and mapping.shape != "dates":
        fault = f"{quoted(start)} cannot be read as a date."
        roster.reject(fault, start, owner[unreadable].unique().tolist())
    days = dates[column].values - dates[origin].values
    return dataclasses.replace(
        dates[column], values=days.mask(days.between(-_SCREENING_DAYS, 0), 0)
    )


def _rounding(times: pd.Series) -> float:
    """Half the last decimal place that the times use."""
    values = times.dropna().to_numpy(np.float64)
    for places in range(7):
        # Most will do: a remedy may have changed a few.
        if len(values) and np.isclose(values, values.round(places), SAME_TIME, 0).mean() > 0.9:
            return 0.5 / 10.0**places
    return 0.0
