"""The patients who are read are those who meet the comparison that was typed."""

import numpy as np
import pandas as pd
import pytest

from semicomp_core.cli.main import main
from semicomp_core.plans.recipe import Recipe
from semicomp_core.plans.text import read_plan
from semicomp_core.reading import read_trial
from semicomp_core.reading.api import read_source
from semicomp_core.reading.mapping import Mapping
from tests.reading.trials import COLON, as_adtte, offered, random_trial, refusal, said
from tests.scanning import scanned_trial

ARMS = {"control": "Zeta", "treatment": "Alpha"}
# The time of death tells the patients apart.
TABLE = random_trial(3, 240).assign(
    death_time=np.arange(240) + 3001,
    age=np.resize([9, 59, 60, 61, 100, np.nan, 60], 240),
    dose=np.resize([0.5, 1.25, 2.1, 10, 1500], 240),
    site=np.resize(["North", "South", "", "East", "North"], 240),
    AGEGR1=np.resize(["<65", ">=65", "<65"], 240),
    visit=np.resize(["2020-01-05", "2021-03-02", "2022-07-30"], 240),
)
TABLE.loc[TABLE["progression_event"] == 0, "progression_time"] = TABLE["death_time"]
TABLE["age>60"] = np.where(TABLE["age"] > 60, "Y", "N")


def kept(source, where=None, **choices):
    trial = read_trial(source, where=where, **ARMS, **choices)
    return {time for arm in trial.arms for time in arm.death_time}


def meeting(query):
    return set(TABLE.query(query)["death_time"])


@pytest.mark.parametrize("form", ["frame", "decimal points", "decimal commas"])
@pytest.mark.parametrize(
    ("where", "query"),
    [
        ("age=60.0", "age == 60"),
        ("age!=60", "age < 60 or age > 60"),
        ("age!=70", "age > 0"),
        ("age<60", "age < 60"),
        ("age<=60", "age <= 60"),
        ("age>60", "age > 60"),
        ("age>=60", "age >= 60"),
        (["age>=60", "age<100"], "60 <= age < 100"),
        ("dose=2,10", "dose == 2.1"),
        ("dose>1.25", "dose > 1.25"),
        ("dose ≥ 1,25", "dose >= 1.25"),
        ("site ^= 'north'", "site in ['South', 'East']"),
        ("age>60=N", "not age > 60"),
        ("AGEGR1=>=65", "AGEGR1 == '>=65'"),
        ("AGEGR1=<65", "AGEGR1 == '<65'"),
    ],
)
def test_the_patients_are_those_that_pandas_selects(form, where, query):
    notation = {"sep": ";", "decimal": ","} if form == "decimal commas" else {}
    source = TABLE if form == "frame" else TABLE.to_csv(index=False, **notation).encode()
    assert kept(source, where) == meeting(query)


@pytest.mark.parametrize(
    ("where", "cause"),
    [
        ("age=>60", "The operators are"),
        ("age=<60", "The operators are"),
        ("age!==60", "The operators are"),
        ("age=60 & site=North", "one comparison"),
        ("site!='North' and age>'60'", "one comparison"),
        ("60<=age<70", "one comparison"),
        ("!age=60", "negation"),
        ("site>North", "Only numbers"),
        ("AGEGR1<65", "Only numbers"),
        ("visit<2021", "Only numbers"),
        ("age>60 years", "not plainly a number"),
        ("dose>=1,500", "not plainly a number"),
        ("age!=60,61", 'is "60,61"'),
        ("site!=Nort", 'is "Nort"'),
    ],
)
def test_anything_else_is_refused_with_its_cause(where, cause):
    (problem,) = refusal(TABLE, where=where, **ARMS).problems
    assert cause in problem.message
    assert "(--where)" in problem.message


def test_a_number_that_could_hold_thousands_is_read_by_the_decimal_mark_of_the_file():
    commas = TABLE.to_csv(index=False, sep=";", decimal=",").encode()
    assert kept(commas, "dose>1,500") == kept(TABLE, "dose>1.500") == meeting("dose > 1.5")
    assert refusal(commas, where="dose>1.500", **ARMS).problems[0].column == "dose"


def test_a_column_with_an_open_decimal_mark_is_asked_about_only_for_an_ordering():
    table = TABLE.assign(dose=np.where(TABLE["dose"] > 2, "1,500", "750"))
    problem = refusal(table, where="dose>800", **ARMS).problems[0]
    assert offered(problem) == ["--decimal point", "--decimal comma"]
    assert kept(table, "dose>800", decimal="point") == meeting("dose > 2")
    assert kept(table, "dose=1,500") == meeting("dose > 2")


def test_single_precision_and_long_identifiers_compare_as_they_are_shown():
    single = TABLE.assign(dose=TABLE["dose"].astype("float32").astype("float64"))
    assert kept(single, "dose>=2.1") == meeting("dose >= 2.1")
    long = TABLE.assign(id=[str(10**17 + row) for row in range(len(TABLE))])
    assert kept(long, f"id!={10**17}") == meeting("death_time > 3001")


def test_the_words_state_the_comparison_and_a_note_counts_the_missing_values():
    reading = read_source(TABLE, {**ARMS, "where": "AGE>=60", "missing": "100"})
    assert "Only rows with age ≥ 60 are read." in reading.review.words
    younger, missing = len(meeting("age < 60")), len(meeting("not age < 100"))
    assert f": {younger} rows" in said(reading.review.notes, '"age" is below 60')
    assert f": {missing} rows" in said(reading.review.notes, '"age" has no value')


def test_an_endpoint_without_the_column_is_kept():
    table = as_adtte(TABLE)
    table["reader"] = np.where(table["PARAMCD"] == "PFS", 1, np.nan)
    second = table[table["PARAMCD"] == "PFS"].assign(reader=2, AVAL=1)
    both = pd.concat([table, second], ignore_index=True)
    assert read_trial(both, where="reader<2", **ARMS).digest == read_trial(table, **ARMS).digest


def test_the_flag_a_mapping_and_a_plan_select_alike(tmp_path):
    saved = tmp_path / "mapping.json"
    flags = ["--control", "Obs", "--treatment", "Lev+5FU", "--where", "sex!=1", "age>=60"]
    assert main(["check", str(COLON), *flags, "--save-mapping", str(saved)]) == 0
    chosen = pd.read_csv(COLON).query("sex != 1 and age >= 60")
    plain = read_trial(chosen, control="Obs", treatment="Lev+5FU")
    assert read_trial(COLON, mapping=saved).digest == plain.digest
    keys = 'file = "colon.csv"\ncontrol = "Obs"\ntreatment = "Lev+5FU"'
    text = f'version = 1\n[primary]\n{keys}\nwhere = ["sex ≠ 1", "age >= 60"]\n'
    recipe = Recipe().changed(read_plan(text.encode(), "plan.toml").reading, COLON.with_name)
    assert recipe.read(COLON.with_name).trial.digest == plain.digest


def test_assessors_that_a_comparison_leaves_are_still_not_pooled():
    table, visits = scanned_trial(0, 80)
    table = table.drop(columns="clear")
    early = visits.eval("day = day - 3")
    rows = pd.concat([visits.assign(RSEVAL="A"), early.assign(RSEVAL="B")])
    alone = read_trial(table, assessments=visits)
    assert read_trial(table, assessments=rows, assessment_where="RSEVAL<>B").digest == alone.digest
    rows = pd.concat([rows, early.assign(RSEVAL="C")])
    (problem,) = refusal(table, assessments=rows, assessment_where="RSEVAL!=C").problems
    assert problem.asks == "assessment_where"
    (problem,) = refusal(table, assessments=rows, assessment_where="RSEVAL>A").problems
    assert "(--assessment-where)" in problem.message


@pytest.mark.parametrize(("first", "second"), [("<65", ">65"), ("ER+", "ER-"), ("1", "-1")])
def test_arms_that_differ_only_by_a_sign_keep_their_roles_and_schedules(first, second):
    table = TABLE.assign(arm=np.where(TABLE["arm"] == "Zeta", first, second))
    scans = [f"{first}=40", f"{second}=90"]
    trial = read_trial(table, control=second, scans=scans, confirm="schedule")
    plain = read_trial(TABLE, control="Alpha", scans=["Zeta=40", "Alpha=90"], confirm="schedule")
    assert (trial.control.label, trial.digest) == (second, plain.digest)


def test_a_covariate_is_not_found_under_another_sign():
    table = TABLE.assign(**{"ER+": TABLE["id"] % 2})
    for name in ("-age", "ER-"):
        assert refusal(table, covariates=name, **ARMS).problems[0].column == name
    subjects = pd.DataFrame({"id": TABLE["id"], "ER": TABLE["id"] % 3, "ER-": TABLE["id"] % 5})
    trial = read_trial(table, adsl=subjects, covariates=["er", "er-", "er+"], **ARMS)
    assert trial.covariate_names == ("ER", "ER-", "ER+")
    chosen = Mapping(factors=("ER+", "ER-")).overridden_by(Mapping(covariates=("er-",)))
    assert chosen.factors == ("ER-",)
