"""Cells that hold a code for "none" or "unknown" where a time or a date should be."""

import datetime

import numpy as np
import pandas as pd

from semicomp_core.arrays import Floats
from semicomp_core.reading.mapping import Mapping
from semicomp_core.reading.values.labels import Parsed

_CODES = [
    *(10**digits - 1 for digits in range(2, 10)),
    *(888, 8888, 88888, 998, 9998, 777, 7777),
    *(99.9, 99.99, 999.9, 999.99, 9999.9, 9999.99),
]
_NO_DATE = r"[09\W]+|.*\b(0000|1800|1899|1900|2999|9999)\b.*"
_DAYS_PAST_THE_REST = 366


def placeholder_times(times: pd.Series, event: pd.Series | None, mapping: Mapping) -> pd.Series:
    """Where they stand. `event` is the flag that goes with the times, if there is one."""
    # Single precision does not hold 999.9 exactly.
    codes = times.round(3).isin(_CODES)
    found = pd.Series(False, index=times.index)
    for code in times[codes].unique():
        if _stands_out(code, int((times == code).sum()), times[~codes].dropna().to_numpy()):
            found |= times == code
    if event is not None:
        none, eventless = (times <= 0) & (event == 0), int((event == 0).sum())
        # Some patients are rightly censored on day 0, but none before it.
        is_declared = mapping.placeholder_times in ("empty", "drop") and not mapping.zero_times
        share = 1 / 3 if is_declared or (times[none] < 0).all() else 0.9
        if none.sum() >= max(min(3, eventless), 2, share * eventless):
            found |= none
    return found


def placeholder_dates(
    dates: dict[str, Parsed], texts: dict[str, pd.Series], start: str
) -> dict[str, pd.Series]:
    """Where they stand in each column. `start` names the column of randomization."""
    starts = dates[start].values
    every = np.unique(np.concatenate([parsed.values.dropna() for parsed in dates.values()]))
    # Simulated and de-identified trials run into the future, but without a leap.
    leaps = every[1:][(every[1:] > today()) & (np.diff(every) > _DAYS_PAST_THE_REST)]
    future = leaps.min(initial=np.inf) if starts.median() <= today() else np.inf
    found = {}
    for column, parsed in dates.items():
        days = parsed.values
        # Day 0 of SAS, R or Excel: one date, in several rows, long before the trial.
        ancient = (days < starts.min() - _DAYS_PAST_THE_REST) & days.duplicated(keep=False)
        no_date = parsed.unreadable & texts[column].str.fullmatch(_NO_DATE)
        found[column] = (days >= future) | ancient | no_date
    return found


def today() -> int:
    return datetime.date.today().toordinal()


def _stands_out(code: float, count: int, others: Floats) -> bool:
    """Whether it lies beyond every other time, or is far commoner than the times around it."""
    if not len(others):
        return False
    if code > others.max() * (2.5 if count == 1 else 1.2):
        return True
    near = others[np.abs(others - code) < 0.3 * code]
    heaps = np.unique(near, return_counts=True)[1]
    expected = (len(near) + 1) / (0.6 * code)
    # Chernoff's bound on the tail of a Poisson count.
    log_chance = count * (1 + np.log(expected / count)) - expected
    return bool(count > max(expected, 1.5 * heaps.max(initial=1)) and log_chance < np.log(1e-4))
