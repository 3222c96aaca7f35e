"""Rows that are in the file twice, where no identifier shows it."""

from collections.abc import Hashable

import numpy as np
import pandas as pd

from semicomp_core.notices import Remedy
from semicomp_core.number_formats import counted
from semicomp_core.reading.identity import has_one_row_each, outcome_keys
from semicomp_core.reading.questions import Question
from semicomp_core.reading.roster import Roster

_TIMES: list[Hashable] = ["progression_time", "death_time"]
_FEWEST, _BY_CHANCE = 5, 1e-4


def settle_copies(roster: Roster, patients: pd.DataFrame) -> None:
    mapping = roster.mapping
    if not has_one_row_each(mapping) or mapping.repeated_ids == "keep" or roster.in_doubt:
        return
    keys = outcome_keys(roster.table, mapping).loc[patients.index]
    keys = keys[~keys.index.isin(roster.out)]
    if keys.duplicated().sum() < _FEWEST:
        return
    rows = _pasted(keys)
    if rows.empty and _tie_too_often(patients.loc[keys.index]):
        rows = _identical(roster, keys)
    if rows.empty:
        return
    if mapping.copied_rows:
        roster.leave_out("The row is a copy of an earlier one.", rows, "copied_rows")
        return
    message = (
        f"The arm, times and events of {counted(len(rows), 'row')} repeat those of an earlier row, "
        "far more than chance gives. These patients seem to be in the file twice."
    )
    remedy = Remedy("Keep one row of each, and leave out", "copied_rows", "drop")
    roster.ask(Question("copies", message, len(rows), [remedy], rows=rows))


def _pasted(keys: pd.Series) -> pd.Index:
    """Runs of rows that repeat earlier ones in their order. Chance gives repeats, but not so."""
    repeats = keys.duplicated()
    first_rows = pd.Series(keys.index[~repeats], index=keys[~repeats])
    runs = (~repeats).cumsum()[repeats]
    variety = keys[repeats].groupby(runs).nunique()
    pasted: list[int] = []
    for run, distinct in variety[variety >= _FEWEST].items():
        rows = runs.index[runs == run]
        # Repeats get likelier down the file, so the rows just above give their chance.
        above = repeats.loc[: rows[0] - 1].tail(50)
        chance = (above.sum() + 1) / (len(above) + 2)
        in_order = (keys[rows].map(first_rows).diff().dropna() > 0).mean() > 0.8
        if in_order and len(keys) * chance**distinct < _BY_CHANCE:
            pasted += list(rows)
    return keys.index[keys.index.isin(pasted)]


def _tie_too_often(patients: pd.DataFrame) -> bool:
    """Among deaths after progression, the two times tie together far more often than apart."""
    both = patients[(patients["progressed"] == 1) & (patients["died"] == 1)]
    # Where many share one gap, such as a day, a tie in one time is a tie in the other.
    gaps = both["death_time"] - both["progression_time"]
    is_shared = gaps.groupby(gaps).transform("size") > max(len(gaps) / 10, 4)
    both = both[(gaps > 0) & ~is_shared]
    copies = 0
    for _, arm in both.groupby("arm"):
        times = arm[_TIMES]
        sizes = (times.value_counts(columns) for columns in (_TIMES[:1], _TIMES[1:], _TIMES))
        first, last, pairs = (float(np.sum(size * (size - 1))) for size in sizes)
        if pairs * len(times) ** 2 > 10 * first * last:
            copies += int(times.duplicated().sum())
    return copies >= max(_FEWEST, len(patients) / 100)


def _identical(roster: Roster, keys: pd.Series) -> pd.Index:
    """In every column but those that number the rows."""
    cells = roster.table.cells.loc[keys.index]
    shared = [column for column in cells if not cells[column].is_unique]
    return keys.index[cells[shared].duplicated()]
