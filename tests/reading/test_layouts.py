"""The layouts of other programs read back as the trial that they were made from."""

import numpy as np
import pytest

from semicomp_core.reading import read_trial
from semicomp_core.reading.api import read_source
from semicomp_core.reading.mapping import Mapping
from tests.reading.exports import after_first_remedy
from tests.reading.trials import (
    CHOICES,
    EXPORTS,
    as_events,
    as_intervals,
    as_redcap,
    as_transitions,
    as_two_ends,
    assert_reads_as,
    counts,
    offered,
    random_trial,
    refusal,
    said,
)

TRUTH = random_trial(0)
ARMS = {"control": "Zeta"}


@pytest.mark.parametrize("layout", EXPORTS)
def test_a_layout_reads_with_no_question_and_its_mapping_reads_the_next_cut(layout):
    rng = np.random.default_rng(list(layout.encode()))
    choices = CHOICES
    for _ in range(2):
        truth = random_trial(rng, rng.integers(20, 200))
        reading = read_source(EXPORTS[layout](truth), choices)
        assert_reads_as(reading.checked_trial(), truth)
        saved = reading.mapping.to_json()
        choices = Mapping.from_json(saved.encode()).choices()


def test_follow_up_ends_at_the_latest_row():
    open_end = (TRUTH["progression_event"] == 1) & (TRUTH["death_event"] == 0)
    truth = TRUTH.assign(death_time=TRUTH["death_time"].mask(open_end, TRUTH["progression_time"]))
    table = as_events(truth)
    stale = table["id"].isin(truth["id"][open_end]) & (table["status"] == 0)
    table["time"] = table["time"].mask(stale, table["time"] / 2)
    trial = read_trial(table, confirm="reversed-flag", **ARMS)
    assert_reads_as(trial, truth)
    assert f"{open_end.sum()} patients" in said(trial.notes, "No sign of life after")


def with_one_status(trial):
    table = as_intervals(trial)
    event = np.select([table["relapse"] == 1, table["death"] == 1], ["relapse", "death"], "censor")
    return table.drop(columns=["relapse", "death"]).assign(event=event)


@pytest.mark.parametrize("lay_out", [as_intervals, as_transitions, with_one_status])
def test_late_entry_is_refused_by_name(lay_out):
    table = lay_out(TRUTH).rename(columns=str.lower)
    assert_reads_as(read_trial(table, **ARMS, time="tstop"), TRUTH)
    table["tstart"] = table["tstart"].mask((table["id"] == 103) & (table["tstart"] == 0), 0.5)
    (problem,) = refusal(table, **ARMS).problems
    assert ("late entry" in problem.message, problem.remedies) == (True, ())


def test_the_start_of_an_interval_is_known_by_its_values():
    table = as_intervals(TRUTH).rename(columns={"tstart": "t0", "tstop": "t1"})
    table.loc[0, "t0"] = 1
    assert "late entry" in str(refusal(table, **ARMS, time="t1"))


def test_numbered_states_are_told_by_their_order():
    table = EXPORTS["visits"](TRUTH)
    table["state"] = table["state"].map({"Stable": 1, "PR": 1, "Dead": 2, "PD": 3})
    assert_reads_as(read_trial(table, **ARMS), TRUTH)


def test_late_entry_is_refused_with_one_row_a_patient():
    table = TRUTH.assign(entry_time=TRUTH["death_time"] // 3)
    assert_reads_as(after_first_remedy(table, "late entry", **ARMS), TRUTH)
    accrual = TRUTH.assign(entry_time=TRUTH.index * 30)
    assert_reads_as(read_trial(accrual, **ARMS), TRUTH)


def test_a_clock_that_restarts_is_refused():
    assert "overlap" in str(refusal(as_transitions(TRUTH), **ARMS, time="time"))


def test_a_time_dependent_covariate_marks_the_start_of_its_interval():
    table = as_intervals(TRUTH)
    assert_reads_as(read_trial(table.assign(relapse=table["tstart"] > 0), **ARMS), TRUTH)


def test_two_states_of_death_are_asked_about():
    table = as_transitions(TRUTH)
    table.loc[table["from"] == 2, "to"] = 4
    assert refusal(table, **ARMS).problems[0].asks == "death_code"
    assert 'What does "4"' in str(refusal(table, **ARMS, progression_code=2, death_code=3))
    assert_reads_as(read_trial(table, **ARMS, death_code=[3, 4]), TRUTH)


def test_the_last_contact_is_offered_under_any_name():
    table = as_two_ends(TRUTH).rename(columns={"days_to_last_follow_up": "t_alive"})
    assert_reads_as(after_first_remedy(table, "survivors", **ARMS), TRUTH)


def test_two_ends_need_no_death_flag():
    table = as_two_ends(TRUTH).drop(columns="death_event")
    assert_reads_as(after_first_remedy(table, "death flag", **ARMS), TRUTH)


def test_rows_that_complete_each_other_can_be_merged():
    table = as_redcap(TRUTH).drop(columns="redcap_event_name")
    problem = refusal(table, **ARMS).problems[0]
    assert offered(problem) == ["--repeated-ids merge", "--repeated-ids keep"]
    assert "gives 40 patients" in problem.remedies[0].label
    assert_reads_as(read_trial(table, **ARMS, repeated_ids="merge"), TRUTH)


def test_redcap_names_its_own_identifier_and_arms():
    table = as_redcap(TRUTH)
    number = table["arm"].ffill().map({"Zeta": "1", "Alpha": "2"})
    table["redcap_event_name"] = table["redcap_event_name"].str[:-1] + number
    table = table.drop(columns="arm").set_index("record_id").rename_axis("screening_no")
    trial = read_trial(table, control="arm_1")
    assert counts(trial) == counts(read_trial(TRUTH, **ARMS))


def test_a_population_flag_on_one_form_holds_for_the_patient():
    table = as_redcap(TRUTH)
    table["itt"] = table["record_id"].ne(101).map({True: "Y", False: "N"})
    table["itt"] = table["itt"].where(table["arm"].notna())
    assert_reads_as(read_trial(table, **ARMS, population="itt"), TRUTH.iloc[1:])


def test_merged_rows_must_agree_on_the_date_of_death():
    table = as_redcap(TRUTH)
    row = table.index[table["DTHDT"].notna()][0]
    table.loc[row + 1, "DTHDT"] = table.loc[row - 1, "RANDDT"]
    assert 'different values of "DTHDT"' in str(refusal(table, **ARMS))


def test_merged_visits_give_the_first_progression_and_the_latest_contact():
    table = as_intervals(TRUTH).rename(columns={"tstop": "relapse_day"}).drop(columns="tstart")
    table = table.assign(os_days=table["relapse_day"], redcap_event_name="visit")
    assert_reads_as(read_trial(table, **ARMS), TRUTH)
