from dataclasses import replace

import pytest

from semicomp_core import InputError, read_trial, simulate
from semicomp_core.estimands.round_times import round_times, typed_time
from semicomp_core.trial import DAYS_PER_UNIT, rounded_time, time_in_words
from tests.support import colon


def colon_in(unit, shorter=1):
    size, trial = shorter * DAYS_PER_UNIT.get(unit, 1), colon()
    control, treatment = (
        replace(arm, progression_time=arm.progression_time / size, death_time=arm.death_time / size)
        for arm in trial.arms
    )
    return replace(trial, control=control, treatment=treatment, time_unit=unit)


def test_long_follow_up_is_told_in_months_or_years_with_the_exact_time_at_hand():
    trial = colon()
    told = [rounded_time(trial, time) for time in (41, 183, 365, 500, 1826, 2000)]
    assert told == ["41 days", "6 months", "1 year", "16.4 months", "5 years", "5.5 years"]
    assert time_in_words(trial, 365) == "1 year (365 days)"
    assert rounded_time(read_trial(simulate(1, 60, seed=1)), 41) == "time 41"


@pytest.mark.parametrize("unit", DAYS_PER_UNIT)
def test_a_protocols_times_are_on_offer_in_every_unit(unit):
    trial = colon_in(unit)
    labels = {rounded_time(trial, time) for time in round_times(trial)}
    assert labels >= {"3 months", "6 months", "1 year", "18 months", "3 years", "5 years"}
    assert {label for label in labels if "." in label} <= {"2.5 years"}


@pytest.mark.parametrize("unit", [*DAYS_PER_UNIT, None])
@pytest.mark.parametrize("shorter", [1, 3, 8, 100])
def test_every_trial_has_enough_choices_and_each_reads_back_as_itself(unit, shorter):
    trial = colon_in(unit, shorter)
    times = round_times(trial)
    assert 8 <= len(times) <= 25
    assert not [time for time in times if ".9 " in rounded_time(trial, time)]
    assert [typed_time(trial, time_in_words(trial, time)) for time in times] == times


@pytest.mark.parametrize(
    ("text", "days"),
    [
        *[("18 months", 548), (" 6m", 183), ("1.5 Yrs", 548), ("1,5 years", 548), ("12 wk", 84)],
        *[("1,826", 1826), ("500", 500), ("0,125 y", 46), ("41.5 days", 41.5)],
    ],
)
def test_any_time_can_be_typed(text, days):
    assert typed_time(colon(), text) == days


@pytest.mark.parametrize(
    ("unit", "text", "cause"),
    [
        *[("days", text, "such as") for text in ("soon", "-3", "5 s", "2 minutes", "1,2,3", "")],
        *[("days", text, "ends at 8.8 years") for text in ("0", "20 years", "9" * 400 + " y")],
        (None, "6 months", "not known"),
    ],
)
def test_what_is_no_time_within_follow_up_is_refused(unit, text, cause):
    with pytest.raises(InputError, match=cause):
        typed_time(colon_in(unit), text)
