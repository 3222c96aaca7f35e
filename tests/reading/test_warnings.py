"""Readable files that look mismapped."""

import numpy as np
import pandas as pd
import pytest

from semicomp_core.reading import read_trial
from semicomp_core.reading.samples import load_sample
from tests.reading.trials import COLON, asked, question, refusal, said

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
    [(lambda t: t.head(40), "Obs has few events"), (pfs_a_day_short, "one day before death")],
)
def test_what_a_sound_trial_can_show_is_a_warning(change, words):
    assert said(warnings_of(change(TABLE)), words)


@pytest.mark.parametrize(
    ("change", "kind"),
    [
        (lambda t: t.assign(progression_event=t["death_event"]), "swapped-endpoints:copies"),
        (
            lambda t: t.assign(progression_event=1 - t["progression_event"]),
            "reversed-flag:progression",
        ),
        (lambda t: t.assign(death_event=1 - t["death_event"]), "reversed-flag:death"),
        (lambda t: t.assign(**(t[["progression_time", "death_time"]] + 40_000)), "not-durations"),
        (early_progressions, "time-unit:progression"),
    ],
)
def test_a_slip_is_a_question(change, kind):
    (problem,) = refusal(change(TABLE), treatment="Lev+5FU").problems
    assert problem.kind == kind


def test_an_implausible_unit():
    assert question(TABLE, "time-unit", treatment="Lev+5FU", time_unit="months")
    years = TABLE.assign(**{name: TABLE[name] / 365 for name in ("progression_time", "death_time")})
    assert said(warnings_of(years, time_unit="days"), "Check the time unit")
    assert warnings_of(years, time_unit="years") == ()


def test_swapped_endpoints_are_named():
    swapped = {"progression_time": "death_time", "death_time": "progression_time"}
    assert "look swapped" in refusal(TABLE, treatment="Lev", **swapped).problems[0].message
    swapped = {"progression_event": "death_event", "death_event": "progression_event"}
    assert "swapped-endpoints:death_event" in asked(TABLE, treatment="Lev", **swapped)
