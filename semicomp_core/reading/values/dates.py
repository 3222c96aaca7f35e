"""Calendar dates as day numbers. The order of day and month is proved or asked, never guessed."""

import datetime
import re
from calendar import isleap, monthrange
from collections.abc import Iterable, Sequence

import numpy as np
import pandas as pd

from semicomp_core.notices import Remedy
from semicomp_core.reading.mapping import Mapping
from semicomp_core.reading.messages import quoted
from semicomp_core.reading.problems import Review
from semicomp_core.reading.table import Table
from semicomp_core.reading.values.labels import Parsed, as_text, missing_numbers
from semicomp_core.reading.values.months import month_numbers

# SAS and Stata count days from 1960, R from 1970 and Excel from 1900.
SMALLEST_DAY_NUMBER = 5000
_ORDERS = {"dmy": "Day first", "mdy": "Month first", "ymd": "Year first"}
_CLOCK = re.compile(r"(t|,? |:)\d{1,2}:\d\d(:\d\d([.,]\d+)?)? ?([ap]m)? ?(z|utc|[-+]\d\d:?\d\d)?$")
_NUMERIC = re.compile(r"(\d{1,4})([-/.]) ?(\d{1,2})\2 ?(\d{1,4})")
_ISO = re.compile(r"\d{4}-\d\d-\d\d")
_EARLY_DAYS = 12 * 12 / 365
_COMPACT = re.compile(r"((?:19|20)\d\d)(\d\d)(\d\d)")
_DAY, _YEAR = r"(?P<d>\d\d?)(?:st|nd|rd|th|er|º)?", r"(?P<y>\d\d(\d\d)?)"
_MONTH = r"(?:del? |d')?(?P<m>[^\W\d_]{3,12})(?: del?)?"
_NAMED = [
    re.compile(rf"{_DAY}[-/. ]*{_MONTH}[-/., ]*{_YEAR}( ?[гr]\.?)?"),
    re.compile(rf"{_MONTH}[-/. ]*{_DAY}[-/., ]+{_YEAR}"),
    re.compile(rf"(?P<y>\d{{4}})[-/. ]*{_MONTH}[-/. ]*{_DAY}\.?"),
]
_NO_DAY = re.compile(r"^(unk?|uk|nk|xx)+|\b(unk?|uk|nk|xx+|dd|mm|00|99)\b")
_PARTIAL = [
    re.compile(r"\W*(?P<y>\d{4})(\W+(?P<m>\d\d?|[^\W\d_]{3,12}))?\W*"),
    re.compile(r"\W*(?P<m>\d\d?)\W+(?P<y>\d{4})"),
    re.compile(rf"\W*{_MONTH}\W*{_YEAR}"),
]


def is_date(text: str) -> bool:
    return bool(_all_readings([text])[text])


def partial_dates(cells: Iterable[str], whole: Iterable[str] = ()) -> dict[str, tuple[int, int]]:
    """The first and last day that each may be, for the cells that give only a month or a year.

    The file's `whole` dates show in which language it names the months.
    """
    matches = {cell: _match(_PARTIAL, _NO_DAY.sub("", cell[:60].lower())) for cell in cells}
    others = [_match(_NAMED, cell[:60].lower()) for cell in whole] if matches else []
    months, spans = _months([*matches.values(), *others]), {}
    for cell, found in matches.items():
        month = months.get(found["m"], found["m"] or "1") if found else ""
        if found and month.isdigit() and (first := _day_number(found["y"], month, "1")):
            day = datetime.date.fromordinal(first)
            days = monthrange(day.year, day.month)[1] if found["m"] else 365 + isleap(day.year)
            spans[cell] = first, first + days - 1
    return spans


def read_dates(
    table: Table, columns: Sequence[str], mapping: Mapping, review: Review
) -> dict[str, Parsed]:
    """Read columns together, since a 13th in one of them settles the order for all."""
    missing = {name: missing_numbers(table.cells[name], mapping) for name in columns}
    texts = {name: as_text(table.cells[name]).mask(missing[name], "") for name in columns}
    distinct = {cell for text in texts.values() for cell in text.unique().tolist() if cell}
    readings = _all_readings(distinct) | _counted_days(distinct)
    readings = _unswapped(readings, texts, mapping, review)
    order = mapping.date_order or _order(readings, texts, review)
    parsed = {}
    for name, text in texts.items():
        if order is None:
            values = pd.Series(np.nan, index=text.index)
            unreadable = text.isin([cell for cell in distinct if not readings[cell]])
        else:
            days = {cell: found[order] for cell, found in readings.items() if order in found}
            values = text.map(days).astype("float64")
            unreadable = values.isna() & ~missing[name]
        parsed[name] = Parsed(values, missing[name], unreadable)
    return parsed


def _counted_days(cells: set[str]) -> dict[str, dict[str, int]]:
    """A date that has lost its format is a count of days, or in SPSS of seconds since 1582."""
    numbers = [cell for cell in cells if re.search(r"\d", cell)]
    for digits, per_day in ("[0-9]{4,5}", 1), ("1[0-9]{10}", 86_400):
        if all(re.fullmatch(rf"{digits}([.,][0-9]+)?", cell) for cell in numbers):
            return {
                c: dict.fromkeys(_ORDERS, int(re.split("[.,]", c)[0]) // per_day) for c in numbers
            }
    return {}


def _unswapped(
    readings: dict[str, dict[str, int]],
    texts: dict[str, pd.Series],
    mapping: Mapping,
    review: Review,
) -> dict[str, dict[str, int]]:
    """Excel in another locale converts the dates that it can read the wrong way round.

    Those all have a day of 12 or less, and the ones that it left as text all have a later day.
    """
    dated = [cell for cell, found in readings.items() if found]
    converted = [cell for cell in dated if _ISO.match(cell)]
    left = [cell for cell in dated if not _ISO.match(cell)]
    if (
        mapping.swapped_dates == "keep"
        or not (converted and left)
        or any(int(cell[8:10]) > 12 for cell in converted)
        or any({"dmy", "mdy"} <= readings[cell].keys() for cell in left)
        or _EARLY_DAYS ** len(converted) * (1 - _EARLY_DAYS) ** len(left) > 0.01
    ):
        return readings
    swapped = [cell for cell in converted if cell[5:7] != cell[8:10]]
    rows = [row for text in texts.values() for row in text.index[text.isin(swapped)]]
    if swapped and mapping.swapped_dates == "restore":
        review.note("Day and month are swapped back in the dates that Excel converted.", rows)
    elif swapped:
        review.refuse(
            "Excel seems to have swapped day and month in some dates. Every cell that it made "
            "into a date has a day of 12 or less, and every cell that it left as text has a later "
            "day. That happens when Excel opens a file that has the other order of day and month.",
            rows=rows,
            remedies=[
                Remedy("Swap day and month back", "swapped_dates", "restore"),
                Remedy("The dates are right as they are", "swapped_dates", "keep"),
            ],
        )
    # Also while the question is open, so that the same cause is not told again row by row.
    return readings | {c: _readings(f"{c[:4]}-{c[8:10]}-{c[5:7]}", {}) for c in swapped}


def _order(
    readings: dict[str, dict[str, int]], texts: dict[str, pd.Series], review: Review
) -> str | None:
    dates = {cell: found for cell, found in readings.items() if found}
    failures = {order: sum(order not in found for found in dates.values()) for order in _ORDERS}
    fitting = [order for order in _ORDERS if failures[order] == 0]
    # Year first with two digits is rare, and unheard of with slashes or dots.
    if fitting != ["ymd"] and not any(re.match(r"\d\d-\d\d-\d\d\b", cell) for cell in dates):
        fitting = [order for order in fitting if order != "ymd"]
    orders = fitting or ["dmy", "mdy"]
    doubtful = [cell for cell, found in dates.items() if len({found.get(o) for o in orders}) > 1]
    if not doubtful:
        return orders[0]
    column, text = next((name, text) for name, text in texts.items() if text.isin(doubtful).any())
    examples = text[text.isin(doubtful)]
    example = examples.iloc[0]
    cause = "no date in the file says which" if fitting else "the file has dates of both kinds"
    remedies = []
    for order in orders:
        day = dates[example].get(order)
        shown = f" ({datetime.date.fromordinal(day):%d %B %Y})" if day else ""
        remedies.append(Remedy(_ORDERS[order] + shown, "date_order", order))
    review.refuse(
        f"In {quoted(column)}, is the day or the month first in {quoted(example)}? "
        f"{cause.capitalize()}.",
        column,
        examples.index[:5],
        remedies,
        asks="date_order",
    )
    return None


def _match(forms: list[re.Pattern[str]], text: str) -> re.Match[str] | None:
    return next(filter(None, (form.fullmatch(text) for form in forms)), None)


def _months(matches: Iterable[re.Match[str] | None]) -> dict[str, str]:
    words = {found["m"] for found in matches if found and (found["m"] or "").isalpha()}
    return {word: str(number) for word, number in month_numbers(words).items()} if words else {}


def _all_readings(cells: Iterable[str]) -> dict[str, dict[str, int]]:
    texts = {cell: _CLOCK.sub("", cell[:60].lower()) for cell in cells}
    months = _months(_match(_NAMED, text) for text in texts.values())
    return {cell: _readings(text, months) for cell, text in texts.items()}


def _readings(text: str, months: dict[str, str]) -> dict[str, int]:
    """The day number under each order in which the text is a date."""
    parts: dict[str, tuple[str, str, str]] = {}
    if found := _COMPACT.fullmatch(text):
        parts = dict.fromkeys(_ORDERS, (found[1], found[2], found[3]))
    elif found := _NUMERIC.fullmatch(text):
        first, _, middle, last = found.groups()
        parts = {
            "dmy": (last, middle, first),
            "mdy": (last, first, middle),
            "ymd": (first, middle, last),
        }
        if len(first) == 4:
            parts = dict.fromkeys(_ORDERS, parts["ymd"])
    elif (found := _match(_NAMED, text)) and found["m"] in months:
        parts = dict.fromkeys(_ORDERS, (found["y"], months[found["m"]], found["d"]))
    days = {order: _day_number(*numbers) for order, numbers in parts.items()}
    return {order: day for order, day in days.items() if day is not None}


def _day_number(year: str, month: str, day: str) -> int | None:
    number = int(year)
    if len(year) == 2:
        number += 1900 if number >= 60 else 2000
    # Years such as 1900 and 9999 stand in for "no date".
    if not 1900 < number < 2200:
        return None
    try:
        return datetime.date(number, int(month), int(day)).toordinal()
    except ValueError:
        return None
