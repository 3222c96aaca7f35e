"""What is peculiar to each shape."""

import pandas as pd
import pytest

from semicomp_core.errors import InputError
from semicomp_core.reading import read_trial
from tests.reading.trials import (
    as_adtte,
    as_dates,
    as_events,
    as_long,
    assert_reads_as,
    offered,
    question,
    random_trial,
    refusal,
    said,
)

TRUTH = random_trial(0)


def read(table, **choices):
    return read_trial(table, control="Zeta", **choices)


def test_adtte_takes_its_unit_and_leaves_other_endpoints_out():
    trial = read(as_adtte(TRUTH))
    assert trial.time_unit == "days"
    assert "40 rows" in said(trial.notes, '"DOR"')


def test_endpoints_are_never_pooled():
    table = as_adtte(TRUTH)
    assert "never pooled" in str(refusal(table, control="Zeta", progression_code=["PFS", "DOR"]))
    table["PARAMCD"] = table["PARAMCD"].replace({"PFS": "PFSINV", "DOR": "PFSIRC"})
    (problem,) = refusal(table, control="Zeta").problems
    assert offered(problem) == ["--progression-code PFSINV", "--progression-code PFSIRC"]
    assert_reads_as(read(table, progression_code="pfsinv"), TRUTH)


def test_two_assessors_are_told_apart():
    table = as_adtte(TRUTH)
    table["PARQUAL"] = table["PARAMCD"].map({"OS": "", "PFS": "Site", "DOR": "Central"})
    table["PARAMCD"] = table["PARAMCD"].replace("DOR", "PFS")
    assert "--where PARQUAL=Site" in offered(refusal(table, control="Zeta").problems[0])
    assert_reads_as(read(table, where="PARQUAL=Site"), TRUTH)


def test_a_patient_needs_both_endpoints():
    table = as_long(TRUTH).drop(index=3)
    assert refusal(table, control="Zeta").problems[0].rows == (4,)
    assert_reads_as(read(table, unusable_rows="drop"), TRUTH.drop(index=1))


def test_a_patient_in_two_arms_is_refused():
    table = as_long(TRUTH)
    table.loc[:1, "arm"] = ["Zeta", "Alpha"]
    assert refusal(table, control="Zeta").problems[0].rows == (2, 3)


def test_units_must_agree():
    table = as_adtte(TRUTH)
    assert offered(refusal(table, control="Zeta", time_unit="months").problems[0]) == [
        "--time-unit days"
    ]
    table.loc[table["PARAMCD"] == "OS", "AVALU"] = "MONTHS"
    assert "different units" in str(refusal(table, control="Zeta"))


def test_adsl_gives_arm_population_and_covariates():
    adtte = as_adtte(TRUTH).drop(columns=["TRT01P", "weight", "region"])
    adsl = TRUTH[["id", "arm", "weight"]].set_axis(["usubjid", "TRT01P", "weight"], axis="columns")
    adsl = adsl.assign(ITTFL=["N"] + ["Y"] * 39).iloc[::-1]
    assert question(adtte, "population:ITTFL", adsl=adsl, control="Zeta").rows == (2, 3)
    trial = read(adtte, adsl=adsl, population="ITTFL", covariates=["weight"])
    assert_reads_as(trial, TRUTH.iloc[1:])
    assert said(trial.notes, "does not include them").endswith("Rows 2–3.")
    with pytest.raises(InputError, match="several rows for a patient"):
        read(adtte, adsl=pd.concat([adsl, adsl]))
    with pytest.raises(InputError, match="another study"):
        read(adtte, adsl=adsl.assign(usubjid=adsl["usubjid"] + 1000))


def test_cdisc_columns_that_contradict_the_reading_are_asked_about():
    table = as_adtte(TRUTH).rename(columns={"TRT01P": "TRT01A"})
    table = table.assign(EVNTDESC="Death", STARTDT=table["PARAMCD"].map({"OS": "a", "PFS": "b"}))
    told = read(
        table,
        arm="TRT01A",
        confirm=["reversed-flag", "as-treated", "start-dates", "unmatched-deaths"],
    )
    for words in ("treatment received", 'same "STARTDT"', "calls an event death"):
        assert said(told.confirmed, words)


def test_a_death_described_as_one_is_not_asked_about():
    table = as_adtte(TRUTH)
    died_first = TRUTH["id"][(TRUTH["death_event"] == 1) & (TRUTH["progression_event"] == 0)]
    table["EVNTDESC"] = table["USUBJID"].isin(died_first).map({True: "Death", False: ""})
    assert_reads_as(read(table), TRUTH)


def test_later_events_are_noted():
    trial = read(as_events(TRUTH))
    assert f"{TRUTH['progression_event'].sum()} later events" in said(trial.notes, "first non-")


def test_every_status_of_an_event_file_needs_a_meaning():
    table = as_events(TRUTH)
    table = pd.concat([table, table.iloc[:1].assign(time=1, status=3)])
    codes = {"progression_code": 1, "death_code": 2}
    assert "--censored-code 0 3" in offered(refusal(table, control="Zeta", **codes).problems[0])
    assert_reads_as(read(table, censored_code=[0, 3], **codes), TRUTH)


def test_a_row_after_death_is_refused():
    table = as_events(TRUTH)
    table = pd.concat([table, table[table["status"] == 2].iloc[:1].assign(time=9000, status=0)])
    assert refusal(table, control="Zeta").problems[0].rows == (len(table) + 1,)


def test_competing_risks_codes_are_asked_not_guessed():
    table = as_events(TRUTH).sort_values("time", kind="stable").drop_duplicates("id")
    assert refusal(table, control="Zeta", shape="events").problems[0].asks == "progression_code"


def test_the_death_date_wins_over_the_last_contact():
    table = as_dates(TRUTH)
    table["LSTALVDT"] = table["LSTALVDT"].mask(table["DTHDT"].notna(), table["RANDDT"])
    trial = read(table)
    assert_reads_as(trial, TRUTH)
    assert f"{TRUTH['death_event'].sum()} patients" in said(trial.notes, "death date is later")


def test_dates_give_durations_in_the_chosen_unit():
    weeks = TRUTH.assign(**{name: TRUTH[name] / 7 for name in ("progression_time", "death_time")})
    assert_reads_as(read(as_dates(TRUTH), time_unit="weeks"), weeks)


def test_progression_is_censored_at_the_last_assessment():
    table = as_dates(TRUTH)
    table["last_scan"] = pd.to_datetime(table["RANDDT"]) + pd.Timedelta(days=9)
    expected = TRUTH["progression_time"].where(TRUTH["progression_event"] == 1, 9)
    assert_reads_as(read(table), TRUTH.assign(progression_time=expected))


def dates_written(form):
    table = as_dates(TRUTH)
    for name in ("RANDDT", "PDDT", "DTHDT", "LSTALVDT"):
        table[name] = pd.to_datetime(table[name]).dt.strftime(form)
    return table


@pytest.mark.parametrize(
    "form", ["%d/%m/%Y", "%m/%d/%y", "%d.%m.%Y", "%d%b%Y", "%B %d, %Y", "%Y%m%d"]
)
def test_forms_of_dates(form):
    assert_reads_as(read(dates_written(form)), TRUTH)


def test_day_or_month_first_is_asked():
    table = pd.DataFrame(
        {"arm": [0, 1], "entry": "01/02/2020", "relapse": "01/03/2020", "death": "01/04/2020"}
    )
    assert refusal(table).problems[0].asks == "date_order"
    assert read_trial(table, date_order="dmy").control.death_time[0] == 60
    assert read_trial(table, date_order="mdy").control.death_time[0] == 2


def test_dates_are_not_taken_for_durations():
    table = TRUTH.assign(death_time=as_dates(TRUTH)["LSTALVDT"])
    assert "holds dates" in str(refusal(table, control="Zeta"))


def test_a_time_that_is_empty_without_progression_can_be_its_own_flag():
    table = TRUTH.drop(columns="progression_event")
    own_flag = {"progression_event": "progression_time"}
    assert "never empty" in str(refusal(table, control="Zeta", **own_flag))
    table["progression_time"] = table["progression_time"].where(TRUTH["progression_event"] == 1)
    assert offered(refusal(table).problems[0]) == ["--progression-event progression_time"]
    assert_reads_as(read(table, **own_flag), TRUTH)


def test_a_status_with_thousands_of_values_is_the_wrong_column():
    table = as_events(random_trial(0, 1000))
    (problem,) = refusal(table.assign(status=table.index), shape="events").problems
    assert "likely the wrong column" in problem.message
