"""A trial with no effect and informative dropout, from the fit to all that is said of it."""

import json
from dataclasses import replace

import numpy as np
import pytest

from semicomp_core import Analysis, fit, load_analysis, read_trial, save_analysis, simulate
from semicomp_core.analysis.tipping import tipping_points
from semicomp_core.assumptions.delta import Delta
from semicomp_core.assumptions.registry import PAPER_RANGE
from semicomp_core.cli.main import main
from semicomp_core.document.sections.answer import cautions, plain_answer
from semicomp_core.document.sections.conclusion import conclusion
from semicomp_core.document.sections.tipping import tipping_sentence
from semicomp_core.report import report_html
from semicomp_core.sentences.counts import everyone
from semicomp_core.sentences.intervals import prediction_sentence, share_sentence
from tests.report.meeting import body_of, repeated, tables_in
from tests.support import SHORT, colon, z_limit

pytestmark = pytest.mark.usefixtures("_as_if_converged")
TABLE = simulate(9, 2400, seed=1)
TABLE = TABLE.assign(arm=TABLE["arm"].map({0: "Placebo", 1: "Drug"}), x=TABLE.index % 2)
READING = {"last_clear_time": "last_clear_time", "time_unit": "weeks", "progression_is": "bad"}
TIMES = [4, 26, 52, 150]
QUICK = replace(SHORT, model="adaptive")


@pytest.fixture(scope="module")
def result():
    return fit(read_trial(TABLE, covariates=["x"], **READING), QUICK, times=TIMES)


def errors_in_sds(table):
    return np.abs(np.log(table["median"])) / (np.log(table["upper"] / table["lower"]) / 3.92)


def test_the_true_delta_undoes_the_false_benefit_with_no_refit(result):
    relaxed, times = result.with_delta([1, 3]), TIMES[1:3]
    assert errors_in_sds(relaxed.tau(0.5, times)).max() < z_limit(2)
    assert errors_in_sds(result.tau(0.5, times)).max() > z_limit(2)
    assert relaxed.curves is result.curves
    assert relaxed.with_delta(1).tau().equals(result.tau())
    assert result.with_delta([9, 1]).tau().equals(result.tau()), "control has no dropouts"


@pytest.mark.long
def test_it_reaches_the_band_the_risks_the_free_time_and_subgroups(result):
    def measures(one):
        return [
            one.tau(0.5)["band_lower"][2],
            one.stratum_risks(0.5, 52)["mean"][1],
            -one.progression_free_time(0.5, 52)["mean"][1],
            one.subgroup_tau({"x": 1}, 0.5, 52)["median"][0],
        ]

    never, paper, at_once = (np.array(measures(result.with_delta(d))) for d in (0, 1, np.inf))
    assert ((never < paper) & (paper < at_once)).all()
    relaxed = result.with_delta(np.inf)
    halves = [relaxed.subgroup_tau({"x": x}, 0.5, 52)["median"][0] for x in (0, 1)]
    assert min(halves) < relaxed.tau(0.5, 52)["median"][0] < max(halves)


def test_the_tipping_point_is_the_smallest_delta_that_changes_the_verdict(result):
    analysis = Analysis(result=result)
    ((path, tip),) = tipping_points(analysis.primary, Delta(1, 1), 52, None).items()
    assert (path, tip.point.control, tip.verdict.side) == ("On Drug alone", 1, None)
    size = tip.point.treatment
    before = Delta.scale[Delta.scale.tolist().index(size) - 1]
    uppers = [
        result.with_delta(d).tau_under(PAPER_RANGE, 52)["band_upper"][0] for d in (before, size)
    ]
    assert uppers[0] < 1 < uppers[1]
    assert f"On Drug alone, it would include 1 at δ = {size:g}:" in tipping_sentence(analysis, 52)
    assert "Dropout is unequal, which could make or hide a difference: 0% on" in conclusion(
        analysis
    )
    goes = f"the finding goes if {tip.point.meaning(result.trial)}."
    assert goes in plain_answer(analysis, 52).caution


@pytest.mark.parametrize(
    ("delta", "words"),
    [
        (2, "progressed twice as fast as those who stayed"),
        (0.5, "progressed half as fast as those who stayed"),
        (1.3, "progressed 1.3 times as fast as those who stayed"),
        (0, "never progressed"),
        (np.inf, "progressed at once"),
    ],
)
def test_delta_is_said_in_patients(result, delta, words):
    said = Delta(1, delta).tip_words(result.trial, Delta(1, 1))
    assert said.endswith(f': those who left for "New anticancer therapy" {words}')


def test_the_three_states_keep_their_delta_apart_from_their_counts(result):
    said = str(everyone(result.with_delta([1, 3]), 52))
    assert said == str(everyone(result, 52)).replace("1 year", "1 year (for δ = 1)")
    assert "(for δ = 1)" in said


def test_a_time_without_scans_gets_no_claim(result):
    analysis, trial = Analysis(result=result), result.trial
    table, prediction = result.progression_free_survival(), result.predict({"x": 1}).table
    for sentence in (
        plain_answer(analysis, 4).survivors,
        tipping_sentence(analysis, 4),
        share_sentence(trial, table, 4, "are alive and well"),
        prediction_sentence(trial, prediction, 4),
    ):
        assert "The data cannot" in sentence
    assert "an estimated" in share_sentence(trial, table, 52, "are alive and well")


@pytest.mark.long
def test_the_saved_analysis_and_the_report_keep_it(result, tmp_path, capsys):
    relaxed, path = result.with_delta([1, np.inf]), tmp_path / "saved.semicomp"
    save_analysis(relaxed, path)
    assert load_analysis(path).result.tau().equals(relaxed.tau())
    for flags, delta, expected in (([], [1, None], relaxed), (["--delta", "1"], [1, 1], result)):
        assert main(["show", str(path), *flags, "--rho", "0.5", "--contrasts", "--json"]) == 0
        shown = json.loads(capsys.readouterr().out)
        assert shown["delta"] == delta
        assert shown["tau"][0]["median"][2] == expected.tau(0.5)["median"][2]
    assert [row["supported"] for row in shown["cumulative_incidence"][:3]] == [False, True, True]
    assert main(["show", str(path), "--kappa", "0.3"]) != 0
    assert "cannot be combined" in capsys.readouterr().err
    body = body_of(report_html(Analysis(result=relaxed)))
    for words in (
        "Unlike the paper, this supposes that dropouts on Drug progressed at once",
        "delta = [1, inf]",
    ):
        assert words in body
    assert "New anticancer therapy" in body.partition("<h2>The data")[2].partition("<h2>")[0]


def test_the_reports_plan_repeats_it(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    TABLE[:300].to_csv("simulated.csv", index=False)
    flags = ["--model", "bnp", "--chains", "2", "--iterations", "40"]
    flags += ["--delta", "2.5", "--report", "first.html"]
    assert main(["analyze", "simulated.csv", *flags, "--dropout", "Ongoing at the data cut"]) == 0
    body = body_of((tmp_path / "first.html").read_text("utf-8"))
    assert "dropouts on either arm progressed 2.5 times" in body
    assert tables_in(repeated(body, tmp_path))["δ"] == tables_in(body)["δ"]


def test_a_trial_with_no_dropouts_says_so():
    result = fit(colon(), replace(SHORT, model="naive"), times=365)
    analysis = Analysis(result=result.with_delta(4))
    assert analysis.result.tau().equals(result.tau())
    assert cautions(analysis) == ["In this trial nobody dropped out, so δ changes nothing."]
