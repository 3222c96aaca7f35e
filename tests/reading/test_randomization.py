"""Times, arms and covariates must all start at randomization."""

import pandas as pd
import pytest

from semicomp_core.reading import read_trial
from tests.reading.trials import (
    as_adtte,
    as_intervals,
    by_first_offers,
    counts,
    ended,
    question,
    refusal,
    sized_trial,
    true_counts,
)
from tests.scanning import scanned_trial

ARMS = {"control": "Zeta", "treatment": "Alpha"}


def crossed(rng, truth, share=0.7):
    able = truth.eval("arm == 'Zeta' and progression_event == 1")
    return able & (rng.random(len(truth)) < share)


def panel(seed, baseline):
    table, visits = scanned_trial(seed, 40 + 60 * seed, gaps=(42, 42))
    words = table["death_event"].map({1: "Dead", 0: "Alive"})
    ends = table[["id"]].assign(day=table["death_time"], response=words)
    starts = [table[["id"]].assign(day=0, response="SD")] if baseline else []
    rows = pd.concat([*starts, visits, ends]).merge(table[["id", "arm"]])
    return rows.rename(columns={"day": "time", "response": "state"})


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize(("unit", "entries"), [(365.25, (40, 80)), (1, (0, 1000))])
def test_visits_on_a_scale_of_age_or_calendar_time_are_refused(seed, unit, entries):
    rows, rng = panel(seed, baseline=True), sized_trial(seed)[0]
    entry = rows["id"].map({name: rng.integers(*entries) for name in rows["id"].unique()})
    (problem,) = refusal(rows.assign(time=entry + rows["time"] / unit)).problems
    assert "late entry" in problem.message
    assert counts(read_trial(panel(seed, baseline=False))) == counts(read_trial(rows))


def test_ages_in_one_row_a_patient_are_asked_about():
    rng, truth = sized_trial("ages")
    age = rng.integers(45, 80, len(truth))
    ages = {name: age + truth[name] / 365.25 for name in ("progression_time", "death_time")}
    assert "look like ages" in question(truth.assign(**ages), "not-durations", **ARMS).message


@pytest.mark.parametrize("label", ["Zeta then Alpha", "Zeta, danach Alpha", "Gruppe 3"])
@pytest.mark.parametrize("layout", [pd.DataFrame.copy, as_adtte])
def test_those_who_crossed_over_are_not_left_out_in_silence(label, layout):
    rng, truth = sized_trial(label)
    moved = crossed(rng, truth)
    table = layout(truth.assign(arm=truth["arm"].mask(moved, label)))
    problem = question(table, f"left-out-arm:{label}", **ARMS)
    assert f"all {moved.sum()} are patients who progressed" in problem.message
    assert counts(by_first_offers(table, **ARMS)) == true_counts(truth)
    third = truth.assign(arm=truth["arm"].mask(rng.random(len(truth)) < 0.3, "Zeta + Alpha"))
    (left,) = read_trial(layout(third), **ARMS).left_out
    assert left.other == (third["arm"] == "Zeta + Alpha").sum()


COVARIATES = {
    "flag": lambda moved, truth: moved.astype(int),
    "words": lambda moved, truth: moved.map({True: "ja", False: "nein"}),
    "time": lambda moved, truth: (truth["weight"] + 7).where(moved),
    "doses": lambda moved, truth: moved * (truth["id"] % 20 + 1),
    "both arms": lambda moved, truth: truth["progression_event"] * (truth["id"] % 5 > 0),
}


@pytest.mark.parametrize("kind", COVARIATES)
def test_a_covariate_from_after_randomization_is_asked_about(kind):
    rng, truth = sized_trial(kind)
    table = truth.assign(x=COVARIATES[kind](crossed(rng, truth), truth))
    for choice in ("covariates", "subgroups"):
        named = {choice: ["x", "weight", "region"]}
        problem = question(table, "after-randomization:x", **ARMS, **named)
        assert problem.remedies[0].flag == f"--{choice} weight region"


@pytest.mark.parametrize("at_once", [1, 3])
def test_a_progression_on_day_0_does_not_hide_a_time_dependent_flag(at_once):
    truth = sized_trial(at_once)[1]
    truth.loc[truth.index[truth["progression_event"] == 1][:at_once], "progression_time"] = 0
    rows = as_intervals(truth)
    rows["relapse"] = rows.groupby("id").cumcount()
    rows = rows[rows["tstop"] > 0]
    (problem,) = refusal(rows, **ARMS).problems
    assert ("is zero" in problem.message, len(problem.rows)) == (True, at_once)
    assert counts(ended(rows, "half the smallest", **ARMS)) == true_counts(truth)
