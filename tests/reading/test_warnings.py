"""Readable files that look mismapped."""

import numpy as np
import pandas as pd
import pytest

from semicomp_core.reading import read_trial
from semicomp_core.reading.samples import load_sample
from tests.reading.trials import COLON, refusal, said

TABLE = pd.read_csv(COLON)


def warnings_of(table=TABLE, **choices):
    return read_trial(table, treatment="Lev+5FU", **choices).warnings


def test_a_sound_trial_has_none():
    assert load_sample("colon").warnings == ()


def pfs_a_day_short(table):
    died_first = (table["death_event"] == 1) & (table.index % 3 == 0)
    return table.assign(
        progression_time=np.where(died_first, table["death_time"] - 1, table["progression_time"]),
        progression_event=table["progression_event"] | died_first,
    )


def early_progressions(table):
    times = np.sqrt(table["progression_time"]).where(table["progression_event"] == 1) / 2
    return table.assign(progression_time=times)


@pytest.mark.parametrize(
    ("change", "words"),
    [
        (lambda t: t.head(40), "Obs has few events"),
        (lambda t: t.assign(progression_time=t["death_time"]), "endpoints look like copies"),
        (lambda t: t.assign(progression_event=t["death_event"]), "flags may be copies"),
        (lambda t: t.assign(progression_event=1 - t["progression_event"]), "One flag may be"),
        (lambda t: t.assign(death_event=1 - t["death_event"]), "death flag may be reversed"),
        (lambda t: t.assign(**(t[["progression_time", "death_time"]] + 40_000)), "look like dates"),
        (early_progressions, "same unit"),
        (pfs_a_day_short, "one day before death"),
    ],
)
def test_a_slip_gives_its_warning(change, words):
    assert said(warnings_of(change(TABLE)), words)


def test_an_implausible_unit():
    assert said(warnings_of(time_unit="months"), "Check the time unit")
    years = TABLE.assign(**{name: TABLE[name] / 365 for name in ("progression_time", "death_time")})
    assert said(warnings_of(years, time_unit="days"), "Check the time unit")
    assert warnings_of(years, time_unit="years") == ()


def test_swapped_endpoints_are_named():
    swapped = {"progression_time": "death_time", "death_time": "progression_time"}
    assert "look swapped" in refusal(TABLE, treatment="Lev", **swapped).problems[0].message
    swapped = {"progression_event": "death_event", "death_event": "progression_event"}
    assert said(warnings_of(**swapped), '"death_event" is read as progression')
