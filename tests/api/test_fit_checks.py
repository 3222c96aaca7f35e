"""The posterior predictive checks."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.stats import binom

from semicomp_core import Analysis, Result, Settings, fit, model_free_tau, read_trial, simulate
from semicomp_core.checks.follow_up import Censoring
from semicomp_core.checks.predictive import CURVES
from semicomp_core.document.sections.answer import plain_answer
from semicomp_core.document.sections.checks import checks_sentence, misfit
from semicomp_core.estimands.model_free import Outcomes, survival_curve
from semicomp_core.figures.checks import survival_after_progression_figure
from semicomp_core.sentences.intervals import hedged
from semicomp_core.simulation.scenarios import SCENARIOS
from tests.support import FALSE_ALARM, SHORT, colon, z_limit

NAIVE = replace(SHORT, model="naive")


def test_naive_fails_on_colon_and_says_where_and_by_how_much():
    result = fit(colon(), Settings(model="naive"))
    checks = result.fit_checks()
    assert not checks.passed
    assert set(checks.problems) <= set(result.warnings)
    failed = checks.table.query(f"failed and role == 'treatment' and curve == '{CURVES[2]}'")
    gap = 100 * (failed["expected"] - failed["observed"]).max()
    assert f"Lev+5FU the model misses {CURVES[2]} by {gap:.0f} percentage" in checks.problems[-1]
    assert hedged(result, "It works.").startswith("Take care")
    figure = survival_after_progression_figure(result)
    assert figure.layout.xaxis.title.text.partition(" ")[2] == "since progression"


def test_a_flexible_model_passes_on_colon():
    checks = fit(colon(), Settings(model="adaptive", chains=2, iterations=1000)).fit_checks()
    assert (checks.passed, checks.problems) == (True, ())
    assert len(checks.table.groupby(["role", "curve"])) == 6
    rows = checks.table.query("role == 'control' and curve == 'survival'")
    arm = colon().control
    expected = survival_curve(arm.death_time, arm.died, rows["time"].to_numpy()).estimate
    assert rows["observed"].to_numpy() == pytest.approx(expected)


@pytest.mark.long
def test_the_true_model_seldom_fails():
    trials = [read_trial(simulate(6, 150, seed), covariates=["x1", "x2"]) for seed in range(20)]
    failures = sum(not fit(trial, NAIVE, times=[20]).fit_checks().passed for trial in trials)
    assert failures <= binom.isf(FALSE_ALARM, len(trials), 0.1)


def test_neither_the_times_asked_nor_the_order_of_rows_matters():
    table = simulate(4, 150, seed=1)
    one, other = (
        fit(read_trial(rows, covariates=["x1"]), NAIVE, times=times).fit_checks().table
        for rows, times in ((table, [20]), (table[::-1], [5, 90]))
    )
    assert one.equals(other)


def test_a_trial_too_small_to_check_is_not_said_to_pass():
    result = fit(read_trial(simulate(6, 20, seed=3)), NAIVE)
    assert "too small" in checks_sentence(result)


def test_simulated_trials_are_censored_as_the_trial_was():
    rng, patients = np.random.default_rng(0), 20_000

    def true_times():
        return rng.exponential([[1], [2]], (2, patients))

    (progression, death), (last_scan, last) = true_times(), rng.exponential(3, (2, patients))
    watched = np.min([death, last, last_scan], axis=0)
    seen = Outcomes(
        np.minimum(progression, watched),
        progression < watched,
        np.minimum(death, last),
        death < last,
    )
    again = Censoring(seen, lag=0).observe(rng, true_times())
    for share in (lambda one: one.died, lambda one: one.progressed, lambda one: one.death_time > 1):
        error = np.sqrt(2 * 0.25 / patients)
        assert share(again).mean() == pytest.approx(share(seen).mean(), abs=z_limit(3) * error)


@pytest.mark.parametrize("layout", [{}, {"deaths_are_events": True}, {"withdrawal": 0.005}])
def test_so_they_are_where_follow_up_for_progression_ends_at_the_last_scan(layout):
    design, rng = replace(SCENARIOS[8].design, **layout), np.random.default_rng(0)
    columns = design.follow(rng, 1, 20_000).columns
    first, progressed, last, died = (columns[name] for name in list(columns)[:4])
    seen = Outcomes(first, progressed == 1, last, died == 1)
    onset, death = design.arms[1].draw(rng, 20_000)
    # As a fit sees heaped times: to either side of the scan that found them.
    again = Censoring(seen, 18, 8).observe(rng, np.array([onset + 4, death]))
    for share in (
        lambda one: one.progressed,
        lambda one: one.died & ~one.progressed & (one.progression_time < one.death_time),
        lambda one: one.death_time - one.progression_time > 18,
    ):
        error = np.sqrt(2 * 0.25 / 20_000)
        assert share(again).mean() == pytest.approx(share(seen).mean(), abs=z_limit(9) * error)


@pytest.mark.long
def test_right_fits_seldom_fail_where_follow_up_ends_at_the_last_scan():
    tables = [simulate(8, 450, seed) for seed in range(200, 220)]
    trials = [read_trial(table, last_clear_time="", time_unit="weeks") for table in tables]
    failures = sum(not fit(trial, SHORT, times=20).fit_checks().passed for trial in trials)
    assert failures <= binom.isf(FALSE_ALARM, len(trials), 0.1)


def test_a_failed_check_says_whether_tau_still_agrees_with_the_model_free_one():
    result = fit(colon(), NAIVE, times=[1, 365, 1826])
    analysis = Analysis(result=result)
    for time in (365, 1826):
        (own,), (free,) = (
            table.to_dict("records")
            for table in (result.tau(0.5, time), model_free_tau(colon(), 0.5, time))
        )
        found = misfit(analysis, time)
        assert f"{own['median']:.2f} against {free['estimate']:.2f}" in found.sentence
        assert ("disagrees" in plain_answer(analysis, time).caution) == (not found.agrees)
    assert misfit(analysis, 1).agrees is None
    # The same draws, held against a trial whose arms are swapped.
    swapped = replace(colon(), control=colon().treatment, treatment=colon().control)
    wrong = Result(swapped, result.curves, result.times)
    wrong.fit_checks = result.fit_checks
    assert misfit(Analysis(result=wrong), 365).agrees is False
    assert misfit(analysis, 365).agrees
