"""The rule for a verdict, and what is said beside it, on a simulated trial with unequal dropout."""

import json
from dataclasses import replace
from math import log
from types import SimpleNamespace

import numpy as np
import pytest
from scipy.stats import binom

from semicomp_core import (
    Analysis,
    Settings,
    fit,
    load_sample,
    read_trial,
    save_analysis,
    sensitivity_table,
)
from semicomp_core.analysis.planning import plan_of
from semicomp_core.analysis.result import Result
from semicomp_core.analysis.sensitivity import alternatives
from semicomp_core.analysis.tipping import tipping_points
from semicomp_core.analysis.verdict import clear_periods
from semicomp_core.assumptions.delta import Delta
from semicomp_core.assumptions.rho import Rho
from semicomp_core.cli.main import main
from semicomp_core.document.paragraph import plan_paragraph
from semicomp_core.document.sections.answer import plain_answer
from semicomp_core.document.sections.sensitivity import what_matters
from semicomp_core.document.sections.tipping import tipping_sentence
from semicomp_core.number_formats import ratio
from semicomp_core.plans.text import read_plan
from semicomp_core.report import report_html, results_table
from semicomp_core.sentences.names import model_name
from semicomp_core.sentences.verdicts import MANY_TIMES
from semicomp_core.simulation.scenarios import SCENARIOS
from tests.report.meeting import body_of
from tests.support import FALSE_ALARM, SHORT

YEAR = 365


@pytest.fixture(scope="module")
def result():
    result = fit(load_sample("phase3"))
    assert result.diagnostics().converged
    return result


@pytest.fixture
def show(result, tmp_path, capsys):
    def printed(*flags):
        save_analysis(result, tmp_path / "saved")
        assert main(["show", str(tmp_path / "saved"), *map(str, flags)]) == 0
        return capsys.readouterr().out

    return printed


def test_only_the_declared_time_goes_by_its_interval(result):
    relaxed = result.with_delta([1, 1.75])
    looked, declared = (
        Analysis(result=relaxed, time=YEAR, time_fixed=fixed) for fixed in (False, True)
    )
    band, interval = looked.verdict(), declared.verdict()
    assert band.upper == interval.upper < 1 < band.limits[1]
    assert (band.side, band.by, interval.side, interval.by) == (None, "band", "below", "interval")
    assert declared.verdict(YEAR + 1).by == "band"
    assert MANY_TIMES in plain_answer(looked, YEAR).basis.lower()
    assert MANY_TIMES in what_matters(looked, YEAR)


@pytest.mark.long
def test_the_times_that_are_shown_change_nothing_that_is_said(show):
    first, second = (
        json.loads(show("--answer-time", 90, "--times", *times, "--json"))
        for times in ([90], [90, 365, 730])
    )
    for part in ("answer", "verdict", "diagnostics"):
        assert first[part] == second[part]
    assert first["tau"][1]["band_upper"][0] == second["tau"][1]["band_upper"][0]


@pytest.mark.long
def test_a_declared_time_stays_the_answers_whichever_times_are_shown(result, tmp_path, capsys):
    save_analysis(Analysis(result=result, time=YEAR, time_fixed=True), tmp_path / "saved")
    assert main(["show", str(tmp_path / "saved"), "--times", "90", "--json"]) == 0
    verdict = json.loads(capsys.readouterr().out)["verdict"]
    assert (verdict["time"], verdict["by"]) == (YEAR, "interval")


def test_the_headline_names_the_delta_at_which_it_loses_the_finding(result):
    analysis = Analysis(result=result)
    (tip,) = [
        tip.point
        for path, tip in tipping_points(analysis.primary, Delta(1, 1), YEAR, None).items()
        if path == "On Drug X alone"
    ]
    assert tip.meaning(result.trial) in plain_answer(analysis, YEAR).caution
    nearer = Delta.scale[Delta.scale < tip.treatment].max()
    sides = [
        Analysis(result=result.with_delta([1, value])).verdict(YEAR).side
        for value in (nearer, tip.treatment)
    ]
    assert sides == ["below", None]


@pytest.mark.parametrize("declared", [None, YEAR])
def test_no_row_holds_beyond_a_tipping_point(result, declared):
    analysis = Analysis(result=result, planned_time=declared)
    table = sensitivity_table(analysis, YEAR).set_index("name")
    for row in alternatives(analysis):
        own = replace(analysis, result=row.fit, agreed=Rho(row.assumptions.rho).prior)
        verdict = own.verdict(YEAR)
        assert (table["side"][row.name], table["median"][row.name]) == verdict[1:4:2]
        assert row.kind == "primary" or table["holds"][row.name] == (verdict.side == "below")


def test_a_row_changes_one_thing_and_says_if_it_must_change_two(result):
    table = sensitivity_table(Analysis(result=result.with_delta([1, 2])), YEAR)
    row = table[table["name"].str.contains("Chemotherapy progressed twice")].iloc[0]
    assert row["median"] == Analysis(result=result.with_delta(2)).verdict(YEAR).median
    kappas = table[table["kind"] == "kappa"]
    assert kappas["note"].str.contains("δ = 1").all()
    assert set(kappas["holds"]) == {None}


def test_where_nothing_is_found_nothing_holds(result):
    analysis = Analysis(result=result.with_delta([1, 3]))
    table, words = sensitivity_table(analysis, YEAR), what_matters(analysis, YEAR)
    assert analysis.verdict(YEAR).side is None
    assert not table["holds"].any()
    assert f"τ runs from {ratio(table['median'].min())} to {ratio(table['median'].max())}" in words
    assert f"A difference is clear in {table['side'].notna().sum()} of them." in words


def test_the_departure_that_matters_most_is_the_one_that_moves_tau_furthest(result):
    analysis = Analysis(result=result)
    table, words = sensitivity_table(analysis, YEAR), what_matters(analysis, YEAR)
    lost = table[table["holds"].eq(False)]
    moves = [abs(log(median / table["median"][0])) for median in lost["median"]]
    assert f"holds in {table['holds'].eq(True).sum()} of the {len(table) - 1} departures" in words
    assert lost["name"].iloc[np.argmax(moves)].lower() in words.lower()


def test_a_row_that_fails_a_check_does_not_hold(result, monkeypatch):
    analysis = Analysis(result=result.for_trial(result.trial))
    failed = SimpleNamespace(passed=False)
    monkeypatch.setattr(Result, "fit_checks", lambda _: failed)
    table = sensitivity_table(analysis, YEAR)
    assert (table["side"] == "below").sum() > 1
    assert not table["holds"].any()


def test_a_fit_that_has_not_converged_gives_no_verdict(result):
    analysis = Analysis(result=fit(result.trial, replace(SHORT, iterations=100)))
    verdict, table = analysis.verdict(YEAR), sensitivity_table(analysis, YEAR)
    assert verdict.limits[1] < 1
    assert (verdict.side, verdict.is_given) == (None, False)
    assert not clear_periods(analysis.primary, None, [])
    assert {*table["side"], *table["holds"]} == {None}
    assert "No verdict" in tipping_sentence(analysis, YEAR)


@pytest.mark.long
def test_tau_is_withheld_everywhere_at_an_unsupported_time(result, show):
    row = result.tau(0.5).dropna(subset="median").query("not supported").iloc[-1]
    flags = ["--times", row["time"], "--rho", 0.5]
    numbers = f"({ratio(row['lower'])} to {ratio(row['upper'])})"
    for text in (show(*flags), show(*flags, "--all")):
        assert "Not supported" in text
        assert numbers not in " ".join(text.split())
    verdict = json.loads(show(*flags, "--json"))["verdict"]
    assert (verdict["side"], verdict["median"], verdict["is_given"]) == (None, None, False)


def test_the_long_table_names_the_trial_and_carries_its_cautions(result):
    rows = results_table(Analysis(result=result))
    notes = rows[rows["table"] == "about"].groupby("measure")["note"].agg(" ".join)
    assert result.trial.name in notes["trial"]
    assert f"{model_name(result)} model" in notes["trial"]
    assert "Dropout is unequal" in notes["caution"]


@pytest.mark.long
def test_the_methods_and_the_plan_agree_on_how_the_model_was_chosen(result):
    analysis = Analysis(result=result)
    paragraph = plan_paragraph(read_plan(plan_of(analysis).encode(), "The plan"), lambda _: b"")
    methods = body_of(report_html(analysis)).partition("Methods")[2]
    for text in (paragraph, methods):
        assert "until 128,000 iterations are spent (16,000 for the first model)" in text
    assert result.model_choice.reason in methods


@pytest.mark.long
def test_with_no_effect_it_finds_one_in_about_five_trials_of_a_hundred():
    design, trials = replace(SCENARIOS[9].design, worsening=0), 100
    by_band = by_interval = at_any_time = 0
    for seed in range(trials):
        table = design.simulate(np.random.default_rng(seed), 300)
        result = fit(read_trial(table), Settings(model="bnp", until_converged=True, seed=seed))
        analysis = Analysis(result=result, planned_time=26)
        assert analysis.verdict(26).is_given
        by_band += bool(clear_periods(analysis.primary, None, []))
        by_interval += bool(analysis.verdict(26).side)
        curve = result.tau_under(analysis.rho_prior).query("supported")
        at_any_time += ((curve["upper"] < 1) | (curve["lower"] > 1)).any()
    assert max(by_band, by_interval) <= binom.isf(FALSE_ALARM / 2, trials, 0.05)
    assert by_band < at_any_time
