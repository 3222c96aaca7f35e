"""Fits of trials whose progression is found at scans."""

import json
from dataclasses import replace

import numpy as np
import pytest
from scipy.stats import norm

from semicomp_core import Analysis, InputError, fit, load_analysis, read_trial, save_analysis
from semicomp_core.checks.follow_up import Scans
from semicomp_core.checks.predictive import _curves
from semicomp_core.cli.main import main
from semicomp_core.document.sections.checks import checks_sentence
from semicomp_core.estimands.model_free import Outcomes
from semicomp_core.figures import alive_after_progression_figure, tau_figure
from semicomp_core.report import report_html
from semicomp_core.sentences.intervals import hedged
from tests.scanning import DESIGNS, scanned_arm, scanned_trial, true_times
from tests.support import SHORT, assert_usable, long_except, z_limit

NAIVE = replace(SHORT, model="naive")
TABLE = scanned_trial(0, 1000, design="late and missed")[0]


@pytest.fixture(scope="module")
def used():
    return fit(read_trial(TABLE, last_clear_time="clear", time_unit="days"), NAIVE)


@pytest.fixture(scope="module")
def ignored():
    return fit(read_trial(TABLE, time_unit="days", confirm="unequal-scans"), NAIVE)


def errors_in_sds(result, time=70):
    """Of each arm's share alive after progression, between two scans."""
    onset, death = true_times(np.random.default_rng(0), 1_000_000)
    rows = result.alive_after_progression(time)
    spread = (rows["upper"] - rows["lower"]) / (2 * norm.ppf(0.975))
    return np.abs(rows["mean"] - np.mean((onset < time) & (time < death))) / spread


@pytest.mark.parametrize("model", ["naive", "bnp", "adaptive"])
def test_every_model_finds_progression_itself_beside_exact_times(model):
    table = scanned_trial(1, 600, design="half exact")[0]
    result = fit(read_trial(table, last_clear_time="clear"), replace(SHORT, model=model))
    assert errors_in_sds(result).max() < z_limit(6)
    assert_usable(result)


def test_ignoring_the_scans_is_wrong_and_says_so(used, ignored):
    assert errors_in_sds(used).max() < z_limit(2) < errors_in_sds(ignored).max()
    assert "scanned on different schedules" in hedged(ignored, "")
    assert "schedules" not in hedged(used, "")


def test_exact_times_given_as_such_change_nothing():
    table = TABLE[::5].assign(clear=TABLE["progression_time"])
    for model in ("bnp", "adaptive"):
        one, other = (
            fit(
                read_trial(table, last_clear_time=column, confirm="unequal-scans"),
                replace(SHORT, model=model),
                times=200,
            )
            for column in ("clear", "")
        )
        assert one.tau().equals(other.tau())


def test_the_order_of_rows_does_not_matter():
    one, other = (
        fit(read_trial(rows, last_clear_time="clear"), NAIVE, times=200)
        for rows in (TABLE[::5], TABLE[::5][::-1])
    )
    assert one.tau().equals(other.tau())
    assert one.fit_checks().table.equals(other.fit_checks().table)


@pytest.mark.parametrize("design", long_except(DESIGNS, "late and missed", "stopping"))
def test_simulated_patients_are_scanned_as_the_trials_were(design):
    rng, gaps = np.random.default_rng(0), []
    times = [np.array([200.0]), np.array([50.0, 90, 130, 300, 600]), np.array([30.0, 300])]
    for _ in range(30):
        first, progressed, last, died, clear = scanned_arm(rng, 400, 84, design)[0].to_numpy().T
        seen = Outcomes(first, progressed == 1, last, died == 1)
        scans = Scans(seen, clear, true_times(rng, 5000))
        both = (scans.observe(rng, true_times(rng, 400)), scans.seen)
        gaps.append(np.subtract(*np.hstack(_curves(both, times, True))))
    error = np.std(gaps, axis=0, ddof=1) / len(gaps) ** 0.5
    assert (np.abs(np.mean(gaps, axis=0)) <= z_limit(8 * len(DESIGNS)) * error).all()


def test_the_checks_pass_the_true_model_and_fail_a_wrong_one(used, ignored):
    assert used.fit_checks().passed
    assert "judged only halfway between them" in checks_sentence(ignored)
    # Most of the later progressions never happen, which no log-normal can follow.
    cured = TABLE.index[(TABLE["clear"] > 100) & (TABLE.index % 4 > 0)]
    table = TABLE.copy()
    table.loc[cured, ["progression_event", "death_event"]] = 0
    table.loc[cured, ["progression_time", "death_time", "clear"]] = 1200
    problems = fit(read_trial(table, last_clear_time="clear"), NAIVE).fit_checks().problems
    assert any("alive after detected progression" in problem for problem in problems)


def test_figures_and_the_report_say_which_question_they_answer(used, ignored):
    for result, when, variable in (
        (used, "it began", "has begun"),
        (ignored, "detected", "has been detected"),
    ):
        assert f"progression as {when}" in tau_figure(result).data[-1].name
        report = report_html(Analysis(result=result), rhos=0.5)
        assert f"Whether progression {variable}" in report
        assert "τ with no model, for detection" in report
    title = alive_after_progression_figure(used).layout.yaxis.title.text
    assert title == "Alive after detected progression"


def test_a_saved_analysis_keeps_the_scans(used, tmp_path, capsys):
    path = tmp_path / "scans.semicomp"
    save_analysis(used, path)
    again = load_analysis(path).result
    assert again.trial.digest == used.trial.digest
    assert again.fit_checks().table.equals(used.fit_checks().table)
    assert main(["show", str(path), "--times", "200", "--rho", "0.5", "--json"]) == 0
    shown = json.loads(capsys.readouterr().out)
    assert shown["data"]["progression_timing"] == "onset"
    assert "about the detection of progression" in shown["model_free_cautions"][0]


def test_a_trial_refuses_scans_that_cannot_be(used):
    control = used.trial.control
    with pytest.raises(InputError, match="later than its progression"):
        replace(control, last_clear_time=control.progression_time + 1)
    with pytest.raises(InputError, match="both arms"):
        replace(used.trial, control=replace(control, last_clear_time=None))
