"""Times as people choose and say them: round ones to offer, and any that is typed."""

import re

import numpy as np

from semicomp_core.arrays import Floats
from semicomp_core.errors import InputError
from semicomp_core.estimands.grids import default_times, follow_up, landmark
from semicomp_core.trial import DAYS_PER_UNIT, Trial, calendar_unit, in_own_unit, time_in_words

_MONTHS = (1, 2, 3, 4, 6, 9, 12, 15, 18, 21, 24, 30, *range(36, 121, 12), *range(180, 721, 60))
_DIGITS = (1, 2, 3, 4, 5, 6, 8, 15)
_FEWEST_CHOICES, _MOST_SHOWN = 8, 4
_TYPED = re.compile(r"(?:time )?(\d[\d,]*\.?\d*|\.\d+) ?([a-z]*)")
_NO_TIME = "Type a time such as 18 months, or a number in the file's own unit."


def round_times(trial: Trial) -> list[float]:
    """Months and years through follow-up. Round numbers of its own unit, if those are too few."""
    end = float(default_times(trial)[-1])
    months = [in_own_unit(trial, n, "months") for n in _MONTHS] if trial.time_unit else []
    times = [time for time in months if end / 100 <= time <= end]
    if len(times) < _FEWEST_CHOICES:
        powers = np.floor(np.log10(end)) - np.arange(4)
        plain = [float(f"{digit}e{power:.0f}") for digit in _DIGITS for power in powers]
        quarters = [time for time, n in zip(months, _MONTHS, strict=False) if n % 3 == 0]
        if len(quarters := [time for time in quarters if end / 50 <= time <= end]) > 2:
            plain = [time for time in plain if time < quarters[0]]
        times = [time for time in plain if end / 50 <= time <= end] + quarters
    return sorted({*times, landmark(trial)})


def table_times(trial: Trial, times: Floats, time: float) -> Floats:
    """`time` and a few others for a table: round ones, unless the `times` were asked for."""
    if not np.array_equal(times, default_times(trial)):
        others = np.unique(times).tolist()
        if len(others) <= 2 * (_MOST_SHOWN + 1):
            return np.union1d(others, [time])
    else:
        others = round_times(trial)
    places = np.linspace(0, len(others) - 1, _MOST_SHOWN + 2).round().astype(int)[1:-1]
    return np.union1d(np.take(others, places), [time])


def round_ends(trial: Trial, first: float, last: float, time: float) -> tuple[float, float]:
    """A period's ends, moved inwards so that no more is claimed. It keeps `time`, if it has it."""
    unit = calendar_unit(trial)
    whole = [float(np.ceil(first)), float(np.floor(last))]
    if unit in ("months", "years"):
        months = [*range(2, 24), *range(24, 721, 1 if unit == "months" else 6)]
        later = [in_own_unit(trial, n, "months") for n in months]
        whole = [one for one in whole if one < later[0]] + later
    inside = [one for one in (*whole, time) if first <= one <= last]
    return (min(inside), max(inside)) if set(inside) - {time} else (first, last)


def typed_time(trial: Trial, text: str) -> float:
    """From "18 months", from a number in the file's unit, or from what `time_in_words` gives."""
    exact = text.strip().lower().removesuffix(")").rpartition("(")[2]
    if (found := _TYPED.fullmatch(exact)) is None:
        raise InputError(_NO_TIME)
    word = found[2].replace("yr", "y").replace("wk", "w").removesuffix("s")
    units = [unit for unit in DAYS_PER_UNIT if unit.startswith(word)]
    # A comma parts thousands if three digits follow it, and is a decimal mark otherwise.
    digits = re.sub(r"(?<!^0),(?=\d{3}\b)", "", found[1]).replace(",", ".")
    if not units or found[2] == "s" or digits.count(".") > 1:
        raise InputError(_NO_TIME)
    if word and trial.time_unit is None:
        raise InputError("The file's unit of time is not known, so type a number alone.")
    time = in_own_unit(trial, float(digits), units[0]) if word else float(digits)
    if not 0 < time <= follow_up(trial):
        last = time_in_words(trial, float(f"{follow_up(trial):.4g}"))
        raise InputError(f"Give a time after 0 and within follow-up, which ends at {last}.")
    return time
