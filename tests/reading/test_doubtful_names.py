"""A name is not taken at its word where a label, a rival column or the values disagree."""

import numpy as np
import pandas as pd
import pyreadstat
import pytest

from semicomp_core.reading import read_trial
from tests.reading.exports import after_first_remedy, cancer_trial, exported, true_counts
from tests.reading.trials import counts, offered, question, refusal, with_arms


def drawn(*name):
    rng = np.random.default_rng(list(str(name).encode()))
    return cancer_trial(rng, rng.integers(30, 200), scans=42)


def endpoints(truth, titles):
    """The first code is the time to recurrence, and a second is the time to response."""
    columns = [truth.iloc[:, 2:4].to_numpy(), [[1, 1]] * len(truth)]
    parts = {"OS": truth.iloc[:, 4:6].to_numpy()} | dict(zip(titles, columns, strict=False))
    return pd.concat(
        truth[["id", "arm"]]
        .join(pd.DataFrame(values, columns=["AVAL", "status"]))
        .assign(PARAMCD=code, PARAM=titles.get(code, ""))
        for code, values in parts.items()
    )


@pytest.mark.parametrize(
    "titles",
    [
        {"PFSIRC": "PFS by review", "TTR": "Time to response"},
        {"EP1": "Primary endpoint", "TTR": "Time to first CR or PR"},
        {"TTPINV": "", "TTR": ""},
    ],
)
def test_ttr_is_asked_about_where_its_label_or_a_rival_disagrees(titles):
    truth = drawn(titles)
    assert counts(after_first_remedy(endpoints(truth, titles), "stands for")) == true_counts(truth)


@pytest.mark.parametrize("title", ["Time to recurrence", "TTR", ""])
def test_ttr_is_recurrence_where_nothing_disagrees(title):
    truth = drawn(title)
    assert counts(read_trial(endpoints(truth, {"TTR": title}))) == true_counts(truth)


def test_a_column_named_ttr_yields_to_a_rival():
    truth = drawn("wide")
    table = exported(truth).rename(columns={"pfs": "pfs_irc_days"}).assign(ttr_days=5)
    assert counts(after_first_remedy(table, "other meanings")) == true_counts(truth)
    alone = exported(truth, pfs=False).rename(columns={"ttp": "ttr", "ttp_event": "recurrence"})
    assert counts(read_trial(alone.assign(best_response="PR"))) == true_counts(truth)


@pytest.mark.usefixtures("without_worker")
def test_the_labels_of_variables_are_heeded(tmp_path):
    table = exported(drawn("labels")).rename(columns={"pfs": "ttr", "arm": "trt"})
    titles = {"ttr": "Time to response", "trt": "Treatment received"}
    pyreadstat.write_dta(table, tmp_path / "simulated.dta", column_labels=titles)
    assert "Time to response" in str(refusal(tmp_path / "simulated.dta"))
    assert (
        question(tmp_path / "simulated.dta", "as-treated", progression_time="ttr").column == "trt"
    )


@pytest.mark.parametrize(
    ("received", "randomized"),
    [
        ("treatment", "randomised_to"),
        ("trt", "rand_group"),
        ("arm", "ITT arm"),
        ("rx", "group"),
        ("group", "randomization"),
        ("therapy", "envelope"),
    ],
)
def test_the_arm_received_is_not_proposed_beside_the_arm_randomized(received, randomized):
    truth = drawn(received)
    table = truth.rename(columns={"arm": randomized}).assign(**{received: truth["arm"]})
    assert counts(read_trial(table)) == true_counts(truth)
    table.loc[[0, 2, 4], received] = "Drug"
    assert counts(after_first_remedy(table, "disagree in 3 rows")) == true_counts(truth)


def test_a_rival_arm_may_have_other_labels():
    truth = drawn("other labels")
    table = truth.assign(rand_arm=truth["arm"].map({"Placebo": 1, "Drug": 2}))
    table.loc[0, "arm"] = "Drug"
    assert offered(refusal(table).problems[0]) == ["--arm rand_arm", "--arm arm"]


def test_the_treatment_received_and_the_background_are_no_rivals():
    truth = drawn("no rival")
    table = truth.assign(treatment_received="Drug", planned_therapy=truth.index % 3)
    assert counts(read_trial(table)) == true_counts(truth)


@pytest.mark.parametrize(
    "active",
    ["Newdrug + oldrug placebo", "Placebo and Newdrug", "Newdrug (placebo of Oldrug)",
     "Newdrug oldrug-placebo"],
)  # fmt: skip
def test_a_placebo_in_an_active_arm_does_not_make_it_the_control(active):
    assert refusal(with_arms(active, "Oldrug")).problems[0].asks == "control"


@pytest.mark.parametrize(
    ("control", "treatment"),
    [("Matching placebo", "Drug"), ("Placebo (vehicle) 5 mg", "Drug"), ("Drug placebo", "Drug"),
     ("Placebo + chemotherapy", "Drug + chemo"), ("Placebo + BSC", "Drug"),
     ("Pbo/5-FU + placebo", "Drug + Pbo/5-FU")],
)  # fmt: skip
def test_a_placebo_on_a_shared_background_is_the_control(control, treatment):
    assert read_trial(with_arms(treatment, control)).control.label == control


@pytest.mark.parametrize(
    ("name", "free", "event"),
    [
        ("disease_free_yn", "Y", "N"),
        ("relapse_free_flag", 1, 0),
        ("event-free yn", True, False),
    ],
)
def test_a_flag_that_means_free_of_is_asked_about(name, free, event):
    truth = drawn(name)
    table = exported(truth).rename(columns={"pfs_event": name})
    usual = table.assign(**{name: table[name].map({0: event, 1: free})})
    assert counts(read_trial(usual)) == true_counts(truth)
    table[name] = table[name].map({0: free, 1: event})
    assert f"--progression-event-value {event}" in offered(refusal(table).problems[0])
    assert counts(read_trial(table, progression_event_value=event)) == true_counts(truth)
