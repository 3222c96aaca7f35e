"""The two readings that could reverse a treatment effect."""

import pandas as pd
import pyreadstat
import pytest

from semicomp_core.reading import read_trial
from tests.reading.trials import (
    asked,
    assert_reads_as,
    by_first_offers,
    counts,
    ended,
    offered,
    refusal,
    said,
    sized_trial,
    small_trial,
    with_arms,
)
from tests.scanning import scanned_trial


@pytest.mark.parametrize(
    ("control", "treatment"),
    [("Placebo", "Aspirin"), ("usual care", "Coaching"), ("None", "Drug"), (False, True),
     ("Placebo + chemo", "Drug + chemo")],
)  # fmt: skip
def test_a_plain_control_is_proposed(control, treatment):
    trial = read_trial(with_arms(treatment, control))
    assert (trial.control.label, trial.treatment.label) == (str(control), str(treatment))
    assert list(trial.control.death_time) == [40, 60]


@pytest.mark.parametrize(
    "arms", [("A", "B"), (1, 2), ("Tight control", "Loose"), ("Placebo", "Control")]
)
def test_any_other_control_is_asked(arms):
    (problem,) = refusal(with_arms(*arms)).problems
    assert problem.asks == "control"
    assert {remedy.value for remedy in problem.remedies} == set(map(str, arms))


def test_zero_is_not_the_control_in_a_column_named_placebo():
    table = small_trial().rename(columns={"arm": "placebo"})
    assert refusal(table, arm="placebo").problems[0].asks == "control"


def test_spellings_of_one_arm_are_pooled():
    table = small_trial().assign(arm=["Old  Drug", " old drug ", "NEW.", "new"])
    assert counts(read_trial(table, control="OLD DRUG")) == [(2, 1, 1), (2, 1, 1)]


def test_an_arm_called_na_is_kept_when_named():
    assert read_trial(with_arms("NA", "EU2"), control="NA").control.patients == 2


def test_a_third_arm_is_counted_and_not_checked():
    table = small_trial((2, -5, 1, 3, 1))
    assert offered(refusal(table).problems[0]) == ["--treatment 1", "--treatment 2"]
    assert said(read_trial(table, treatment=1).notes, "2 (1 patient)").endswith("Row 6.")


@pytest.mark.parametrize(
    ("choices", "words"),
    [({"control": "C"}, "No cell"), ({"control": "A", "treatment": "a"}, "both")],
)
def test_impossible_arms_are_refused(choices, words):
    assert words in str(refusal(with_arms("A", "B"), **choices))


def with_death_flag(name, dead, alive):
    return small_trial().drop(columns="death_event").assign(**{name: [dead, alive, dead, alive]})


@pytest.mark.parametrize(
    ("name", "dead", "alive"),
    [
        ("died", "Yes", "no"),
        ("died", "TRUE", "FALSE"),
        ("died", "1.0", "0.0"),
        ("vital status", "Dead", "alive"),
        ("OS_STATUS", "1:DECEASED", "0:LIVING"),
        ("OS_CNSR", 0, 1),
        ("OS_CNSR", 0, 3),
        ("death_censored", "no", "yes"),
        ("death_censored", "event", "censored"),
    ],
)
def test_flags_by_convention(name, dead, alive):
    assert list(read_trial(with_death_flag(name, dead, alive)).control.died) == [True, False]


@pytest.mark.parametrize(
    ("name", "dead", "alive"),
    [("died", 2, 1), ("os_cens", 1, 0), ("os_censor", 0, 1), ("survival", 0, 1),
     ("died", "D", "A"), ("os_status", "Dead", "Relapsed")],
)  # fmt: skip
def test_doubtful_flags_are_asked(name, dead, alive):
    table = with_death_flag(name, dead, alive)
    (problem,) = refusal(table).problems
    assert problem.asks == "death_event_value"
    assert list(read_trial(table, death_event_value=dead).control.died) == [True, False]


@pytest.mark.usefixtures("without_worker")
def test_value_labels_and_their_codes_both_name_an_arm(tmp_path):
    path, table = tmp_path / "simulated.sav", small_trial().astype(float)
    table["arm"] += 1
    table["death_event"] = 2 - table["death_event"]
    value_labels = {"arm": {1: "New", 2: "Old"}, "death_event": {1: "Dead", 2: "Alive"}}
    pyreadstat.write_sav(pd.DataFrame(table), path, variable_value_labels=value_labels)
    for control in ("old", 2):
        arm = read_trial(path, control=control).control
        assert (arm.label, list(arm.death_time), list(arm.died)) == ("Old", [40, 60], [True, False])


def test_a_flag_that_marks_only_events_is_asked_about():
    table = with_death_flag("DTHFL", "Y", "")
    assert offered(refusal(table).problems[0])[0] == "--empty-flags censored"
    assert list(read_trial(table, empty_flags="censored").control.died) == [True, False]
    gap_among_zeros = small_trial((0, 5, 1, 9, None))
    assert refusal(gap_among_zeros, empty_flags="censored").problems[0].rows == (6,)


@pytest.mark.parametrize(
    ("alive", "causes"),
    [
        (["censor"], ["death from cancer", "death other causes"]),
        (["alive with disease", "lost to follow-up"], ["dead of disease", "dead, other"]),
        (["lebt", "verzogen"], ["Tod durch Tumor", "Tod, andere Ursache", "Tod, unklar"]),
        (["vivant"], ["cancer", "autre"]),
        ([0], [1, 2]),
    ],
)
def test_all_causes_of_death_stand_in_one_table(alive, causes):
    rng, truth = sized_trial(alive)
    words = [rng.choice(causes if died else alive) for died in truth["death_event"]]
    table = truth.assign(death_event=words)
    (problem,) = refusal(table, control="Zeta").problems
    assert problem.meanings.counts == table["death_event"].astype(str).value_counts().to_dict()
    is_plain = alive[0] not in ("lebt", "vivant")
    assert [{*remedy.value} for remedy in problem.remedies] == [{*map(str, causes)}] * is_plain
    assert_reads_as(read_trial(table, control="Zeta", death_event_value=causes), truth)


def test_a_rare_cause_of_death_is_not_taken_for_a_slip():
    truth = sized_trial("rare")[1]
    words = truth["death_event"].map({0: "alive", 1: "dead"})
    words[truth["death_event"].idxmax()] = "died in an accident"
    assert_reads_as(ended(truth.assign(death_event=words), "dead or died", control="Zeta"), truth)


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("death_mended", [False, True])
def test_a_reversed_progression_flag_is_asked_about_whatever_that_of_death(seed, death_mended):
    table = scanned_trial(seed, 100 + 80 * seed, gaps=(42, 42))[0]
    event = table["progression_event"] | table["death_event"]
    first = table["progression_time"].where(event == 1, table["clear"].clip(lower=1))
    table = table[["arm"]].assign(
        PFS=first, PFS_CNSR=event, OS=table["death_time"], OS_CNSR=table["death_event"]
    )
    choices = {"no_events": "keep", "death_event_value": 1 if death_mended else None}
    kinds = {"reversed-flag:progression"} | (set() if death_mended else {"reversed-flag:death"})
    assert asked(table, **choices).keys() == kinds
    right = read_trial(table, death_event_value=1, progression_event_value=1)
    assert by_first_offers(table, **choices).digest == right.digest
