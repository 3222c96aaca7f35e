"""A remedy says what it changes, and is not offered where it would bias the trial."""

import numpy as np
import pytest

from semicomp_core.number_formats import counted
from semicomp_core.reading import read_trial
from semicomp_core.reading.api import read_source
from tests.reading.trials import (
    as_dates,
    as_pfs,
    asked,
    counts,
    offered,
    question,
    random_trial,
    refusal,
    said,
    sized_trial,
)

ARMS = {"control": "Zeta"}
OUTCOMES = {
    "survivors": "death_event == 0",
    "patients who died": "death_event == 1",
    "patients without progression": "progression_event == 0",
    "deaths without progression": "progression_event == 0 and death_event == 1",
}


@pytest.mark.parametrize("whom", OUTCOMES)
@pytest.mark.parametrize("fault", ["empty", "late"])
def test_a_fault_in_all_of_one_outcome_is_put_down_to_the_layout(whom, fault):
    rng = np.random.default_rng(list((whom + fault).encode()))
    table = random_trial(rng, rng.integers(40, 200))
    hit = table.eval(OUTCOMES[whom])
    if fault == "empty":
        table["death_time"], choice = table["death_time"].mask(hit), "unusable_rows"
    else:
        later = table["death_time"] + rng.integers(1, 900, len(table))
        table["progression_time"] = table["progression_time"].mask(hit, later)
        choice = "late_progression"
    (problem,) = refusal(table, **ARMS).problems
    assert f"all {hit.sum()} {whom}, so the cause is the file's layout" in problem.message
    assert "typing" not in problem.message
    assert set(offered(problem)) <= {"--late-progression extend"}
    forced = asked(table, **ARMS, no_events="keep", **{choice: "drop"})
    assert "can bias the result" in forced[f"remedy:{choice.replace('_', '-')}"].message


def test_a_word_for_alive_among_the_death_dates_is_not_dropped():
    table = as_dates(random_trial(0))
    table["DTHDT"] = table["DTHDT"].fillna("still alive")
    assert offered(refusal(table, **ARMS).problems[0]) == ["--recode 'DTHDT:still alive='"]


def test_a_harmful_flag_is_not_offered_for_another_problem_either():
    table = random_trial(0)
    table["death_time"] = table["death_time"].where(table["death_event"] == 1)
    table.loc[0, "arm"] = None
    assert [offered(problem) for problem in refusal(table, **ARMS).problems] == [[], []]


@pytest.mark.parametrize("seed", range(3))
def test_each_remedy_states_what_it_changes(seed):
    truth = random_trial(seed, 80)
    table = truth.copy()
    both = table.index[table.eval("progression_event == 1 and death_event == 1")][:2]
    alive = table.index[table.eval("progression_event == 1 and death_event == 0")][: seed + 1]
    table.loc[[*both, *alive], "progression_time"] += 4000
    table.loc[[*both, *alive], "death_time"] += 1
    extend, cut, drop = refusal(table, **ARMS, mismatched_times="keep").problems[0].remedies
    hit = seed + 3
    assert extend.label.endswith(
        f"(changes {counted(seed + 1, 'patient')}: 0 progressions, 0 deaths)"
    )
    assert cut.label.endswith(f"(changes {hit} patients: 2 progressions fewer, 0 deaths)")
    assert drop.label == f"Leave out {hit} patients ({hit} progressions fewer, 2 deaths fewer)"
    choices = ARMS | {"late_progression": "drop", "confirm": "remedy"}
    before, after = (read_trial(one, **choices) for one in (truth, table))
    assert list(np.subtract(counts(before), counts(after)).sum(axis=0)) == [hit, hit, 2]


@pytest.mark.parametrize("name", ["PFS", "progression_time"])
def test_a_time_with_a_few_gaps_is_not_offered_as_its_own_flag(name):
    table = as_pfs(random_trial(0)).drop(columns="PFS_status").rename(columns={"PFS": name})
    table.loc[[3, 7], name] = None
    (problem,) = refusal(table).problems
    assert (problem.asks, problem.remedies) == ("progression_event", ())


HARMS = {
    "patients of arm Alpha": "arm == 'Alpha'",
    "patients who died": "death_event == 1",
    "patients who survived": "death_event == 0",
}


@pytest.mark.parametrize("whom", HARMS)
def test_a_saved_remedy_is_asked_about_once_it_hits_one_arm_or_outcome(whom):
    rng = np.random.default_rng(list(whom.encode()))
    table = random_trial(rng, 400)
    rows = rng.choice(table.index[table.eval(HARMS[whom])], 15, replace=False)
    table.loc[rows[0], "death_time"] = None
    first = read_source(table, ARMS | {"unusable_rows": "drop"})
    assert not [warning for warning in first.trial.warnings if "bias" in warning]
    table.loc[rows, "death_time"] = None
    later = question(table, "remedy:unusable-rows", mapping=first.mapping.to_json().encode())
    assert f"leaves out 15 of 400 patients, and all 15 are {whom}" in later.message
    assert "settled for 1 patient" in later.message


@pytest.mark.parametrize("choice", ["unusable_rows", "missing_covariates"])
def test_a_remedy_that_removes_many_is_told_though_they_fall_by_chance(choice):
    rng, table = sized_trial(choice)
    rows = table.sample(frac=0.15, random_state=rng).index
    table.loc[rows, "arm" if choice == "unusable_rows" else "weight"] = None
    trial = read_trial(
        table, **ARMS, covariates=["weight"], confirm="remedy:unusable-rows", **{choice: "drop"}
    )
    # Complete cases are an analysis that one can report.
    told = trial.confirmed if choice == "unusable_rows" else trial.warnings
    assert said(told, f"leaves out {len(rows)} of {len(table)} patients")


@pytest.mark.parametrize("seed", range(3))
def test_times_from_a_landmark_are_warned_of_before_and_after_the_remedy(seed):
    table = sized_trial(seed)[1].query("death_time > 600").copy()
    table[["progression_time", "death_time"]] -= 600.5
    hit = f"{(table['progression_time'] < 0).sum()} of {len(table)} patients, and all"
    refused = refusal(table, **ARMS)
    assert "landmark" in refused.problems[0].message
    assert "who progressed" in said(refused.warnings, hit)
    dropped = question(table, "remedy:unusable-rows", unusable_rows="drop", **ARMS)
    assert f"{hit} {hit.split()[0]} are patients who progressed" in dropped.message
