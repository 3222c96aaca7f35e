"""Codes that stand where a time or a date should."""

import datetime

import numpy as np
import pandas as pd
import pytest

from semicomp_core.reading import read_trial
from tests.reading.exports import after_first_remedy
from tests.reading.trials import (
    SHAPES,
    as_dates,
    assert_reads_as,
    offered,
    random_trial,
    refusal,
    said,
)

ARMS = {"control": "Zeta"}


def drawn(*name):
    rng = np.random.default_rng(list(str(name).encode()))
    return random_trial(rng, rng.integers(30, 200))


@pytest.mark.parametrize(
    ("shape", "code"), [("wide", 0), ("wide", -9), ("wide", 999), ("wide", 99999), ("long", 0)]
)
def test_a_code_for_no_progression_is_censored_at_the_last_contact(shape, code):
    truth = drawn(shape, code)
    times = truth["progression_time"].where(truth["progression_event"] == 1, code)
    table = SHAPES[shape](truth.assign(progression_time=times))
    codes = {"progression_code": 2, "death_code": 1} if shape == "long" else {}
    assert_reads_as(after_first_remedy(table, "placeholder", **ARMS, **codes), truth)


@pytest.mark.parametrize("code", [999, 9999, 8888])
def test_a_code_for_alive_needs_the_last_contact(code):
    truth = drawn(code)
    table = truth.assign(death_time=truth["death_time"].where(truth["death_event"] == 1, code))
    (problem,) = refusal(table, **ARMS).problems
    assert f'"{code}"' in problem.message
    assert offered(problem) == ["--placeholder-times empty", "--placeholder-times keep"]
    assert "--last-contact-time" in str(refusal(table, **ARMS, placeholder_times="empty"))
    table["last_contact"] = truth["death_time"]
    assert_reads_as(read_trial(table, **ARMS, placeholder_times="empty"), truth)


def test_a_code_can_stand_in_for_the_flag():
    truth = drawn("no flag")
    times = truth["progression_time"].where(truth["progression_event"] == 1, 9999)
    table = truth.drop(columns="progression_event").assign(progression_time=times)
    assert offered(refusal(table).problems[0]) == ["--progression-event progression_time"]
    trial = after_first_remedy(table, "placeholder", **ARMS, progression_event="progression_time")
    assert_reads_as(trial, truth)


def test_a_true_time_of_999_and_a_few_zeros_are_no_placeholders():
    truth = random_trial(0, 100)
    eventless = truth.index[truth["progression_event"] == 0]
    truth.loc[eventless[0], ["progression_time", "death_time"]] = 999
    assert_reads_as(read_trial(truth, **ARMS), truth)
    truth.loc[eventless[1:4], "progression_time"] = 0
    assert "3 patients" in said(read_trial(truth, **ARMS).notes, "censored at once")


@pytest.mark.parametrize("code", ["2099-12-31", "12/31/9999", "1900-01-01", "1970-01-01", "0"])
def test_a_date_that_stands_for_none(code):
    truth = random_trial(list(code.encode()))
    table = as_dates(truth)
    table["DTHDT"] = table["DTHDT"].fillna(code)
    assert_reads_as(after_first_remedy(table, "placeholder", **ARMS), truth)


def test_a_mistyped_year_is_refused_by_its_row():
    truth = random_trial(1)
    table = as_dates(truth)
    table.loc[5, "LSTALVDT"] = datetime.date(2191, 3, 8)
    (problem,) = refusal(table, **ARMS).problems
    assert (problem.rows, "future" in problem.message) == ((7,), True)
    assert_reads_as(read_trial(table, **ARMS, placeholder_times="drop"), truth.drop(index=5))


def test_a_trial_that_is_shifted_into_the_future_is_read_with_a_warning():
    truth = random_trial(2)
    table = as_dates(truth)
    for name in ("RANDDT", "PDDT", "DTHDT", "LSTALVDT"):
        table[name] = pd.to_datetime(table[name]) + pd.Timedelta(days=50_000)
    trial = read_trial(table, **ARMS)
    assert_reads_as(trial, truth)
    assert said(trial.warnings, '"RANDDT" holds dates in the future')


@pytest.mark.parametrize("form", ["%d/%m/%Y", "%m/%d/%Y"])
def test_days_and_months_that_excel_swapped(form):
    truth = random_trial(list(form.encode()))

    def opened_in_excel(day):
        if pd.isna(day):
            return day
        return day.replace(day=day.month, month=day.day) if day.day <= 12 else f"{day:{form}}"

    table = as_dates(truth)
    dates = ["RANDDT", "PDDT", "DTHDT", "LSTALVDT"]
    table[dates] = table[dates].map(opened_in_excel)
    assert_reads_as(after_first_remedy(table, "Excel", **ARMS), truth)
