"""Covariates: never chosen for the user, never an outcome, and with their gaps told."""

import pytest

from semicomp_core.reading import read_trial
from semicomp_core.reading.api import read_source
from tests.reading.trials import (
    as_long,
    offered,
    question,
    random_trial,
    refusal,
    said,
    small_trial,
)

TRUTH = random_trial(0)


def test_none_is_chosen():
    assert read_trial(TRUTH, control="Zeta").covariates == ()


@pytest.mark.parametrize(
    ("name", "values", "reason"),
    [
        ("id", TRUTH["id"], "identifier"),
        ("arm", TRUTH["arm"], "the arm"),
        ("death_time", TRUTH["death_time"], "death or last-contact time"),
        ("serial", TRUTH["id"] * 2, "identifier"),
        ("initials", "P" + TRUTH["id"].astype(str), "identifier"),
        ("relapse_status", TRUTH["id"] % 2, "outcome"),
        ("followed", TRUTH["death_time"] / 30, "outcome"),
        ("fate", 1 - TRUTH["death_event"], "copy of an event flag"),
        ("active", TRUTH["arm"] == "Alpha", "copy of the arm"),
        ("visit", "2020-03-04", "dates"),
    ],
)
def test_identifiers_and_outcomes_are_refused(name, values, reason):
    (problem,) = refusal(TRUTH.assign(**{name: values}), control="Zeta", covariates=[name]).problems
    assert problem.column == name
    assert reason in problem.message


def test_a_value_that_changes_within_a_patient_is_refused():
    table = as_long(TRUTH)
    table.loc[0, "weight"] = 1
    assert refusal(table, control="Zeta", covariates=["weight"]).problems[0].rows == (2, 3)


def with_gaps():
    table = small_trial((0, 5, 1, 9, 1), (1, 6, 1, 9, 1))
    return table.assign(age=[50, 60, 70, 80, "n/a", 200], site=["b", "None", "b", "", "a", "B"])


def test_gaps_are_filled_from_both_arms_and_counted():
    reading = read_source(with_gaps(), {"covariates": ["age", "site"]})
    trial = reading.checked_trial()
    assert trial.covariates[1].levels == ("a", "b", "None")
    assert trial.control.covariates.tolist() == [[50, 1], [60, 2], [70, 0]]
    assert trial.treatment.covariates.tolist() == [[70, 1], [80, 1], [200, 1]]
    assert said(trial.notes, '"age"').endswith("1 patient. Row 6.")
    rows = reading.baseline.to_numpy().tolist()
    assert ["age", "(missing)", "1 (33%)", "0 (0%)"] in rows
    assert ["site", "b", "1 (33%)", "2 (67%)"] in rows


def test_complete_cases_are_an_option():
    trial = read_trial(with_gaps(), covariates=["age", "site"], missing_covariates="drop")
    assert [list(arm.covariates[:, 0]) for arm in trial.arms] == [[50, 60], [70, 200]]
    assert said(trial.notes, '"site"').endswith("Left out: 1 patient. Row 5.")


def test_a_code_can_be_a_factor():
    trial = read_trial(small_trial().assign(stage=[10, 2, 2, 3]), factors=["stage"])
    assert trial.covariates[0].levels == ("2", "3", "10")
    assert list(trial.control.covariates[:, 0]) == [2, 0]


def test_text_among_numbers_is_asked_about():
    table = small_trial().assign(age=[50, ">89", 70, 60])
    (problem,) = refusal(table, covariates=["age"]).problems
    assert (problem.rows, offered(problem)) == ((3,), ["--recode 'age:>89=89'", "--factors age"])


def test_a_likely_code_for_missing_is_asked_about():
    table = small_trial().assign(age=[50, 999, 70, 60])
    assert question(table, "missing-code:age", covariates=["age"]).rows == (3,)
    assert read_trial(table, covariates=["age"], missing=999).control.covariates[1, 0] == 60
