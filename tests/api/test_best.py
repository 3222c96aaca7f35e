"""The choice between the paper's model and ours."""

import json
from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pytest

from semicomp_core import Analysis, Settings, fit, load_analysis, read_trial, simulate
from semicomp_core.analysis import choosing
from semicomp_core.analysis.planning import plan_of
from semicomp_core.analysis.running import try_to_converge
from semicomp_core.cli.main import main
from semicomp_core.estimands.grids import default_times
from semicomp_core.models.bnp.sampler import BnpSampler
from semicomp_core.models.posterior import start_posterior
from semicomp_core.report import report_html
from semicomp_core.runtime.threads import Work

BEST = Settings(model="best")


def terms(points):
    """Terms of LPML that sum to so many points, with no standard error: noise is then 4."""
    return [np.full(10, points / 20)] * 2


@pytest.mark.parametrize(
    ("pilot", "full", "converging", "chosen", "run", "words"),
    [
        (30, None, "bnp adaptive", "adaptive", "adaptive", "in a pilot run"),
        (-5, None, "bnp adaptive", "bnp", "bnp", "5.0 lower"),
        (-5, None, "adaptive", "adaptive", "bnp adaptive", "could not converge in 16,000"),
        (-5, None, "", "adaptive", "bnp adaptive", "has not either"),
        (5, 3, "bnp adaptive", "bnp", "bnp adaptive", "in full runs"),
        (3, 5, "bnp adaptive", "adaptive", "bnp adaptive", "in full runs"),
        (30, None, "bnp", "bnp", "adaptive bnp", "which predicts better, did not"),
    ],
)
def test_the_rule_and_what_it_runs(monkeypatch, pilot, full, converging, chosen, run, words):
    ran = []

    def pretend(settings):
        ran.append(settings.model)
        assert settings.until_converged
        return SimpleNamespace(
            settings=settings,
            diagnostics=lambda: SimpleNamespace(converged=settings.model in converging.split()),
            scores=SimpleNamespace(joint=lambda: terms(full * (settings.model == "adaptive"))),
        )

    def attempt(settings):
        return result if (result := pretend(settings)).diagnostics().converged else None

    monkeypatch.setattr(
        choosing, "_pilot", lambda trial, settings, model, work: terms(pilot * (model != "bnp"))
    )
    result = choosing.fit_best(None, BEST, attempt, pretend, None)
    assert (result.settings.model, result.model_choice.chosen) == (chosen, chosen)
    assert (ran, result.requested) == (run.split(), BEST)
    assert words in result.model_choice.reason


@pytest.mark.long
def test_a_cured_share_that_follows_the_covariates_gets_the_adaptive_model():
    trial = read_trial(simulate(4, 500, seed=1), covariates=["x1", "x2"])
    short = replace(BEST, iterations=200, most_iterations=200)
    result = fit(trial, short, times=[20])
    assert "predicts better than the paper's model" in result.model_choice.reason
    alone = fit(trial, replace(short, model="adaptive"), times=[20])
    assert result.tau().equals(alone.tau())


def test_chains_split_between_modes_are_given_up_at_the_early_look(monkeypatch):
    """Real chains sometimes cross early, so here the first is held apart."""
    record, trial, looks = BnpSampler.record, read_trial(simulate(1, 200, seed=1)), []

    def apart(sampler, state, draws, at):
        record(sampler, state, draws, at)
        draws.coefficients[at][..., 0] += 3 * (at[0] == 0)

    monkeypatch.setattr(BnpSampler, "record", apart)
    settings = Settings(model="bnp", iterations=1000, until_converged=True, most_iterations=2000)
    start = start_posterior(trial, settings)
    times, rhos = np.array([50.0, 500]), np.array([0.5])
    assert try_to_converge(trial, start, times, rhos, Work(), looks.append) is None
    assert [look.settings.iterations for look in looks] == [400]


@pytest.mark.long
def test_the_early_look_does_not_change_the_draws():
    trial = read_trial(simulate(1, 80, seed=1))
    times = default_times(trial)
    settings = Settings(model="bnp", until_converged=True)
    tried = try_to_converge(trial, start_posterior(trial, settings), times, np.array([0.5]), Work())
    assert tried.tau().equals(fit(trial, tried.settings, times=times).tau())


@pytest.mark.long
def test_the_choice_reaches_the_json_the_saved_analysis_and_the_report(tmp_path, capsys):
    file, saved = tmp_path / "simulated.csv", tmp_path / "saved.semicomp"
    simulate(1, 80, seed=1).to_csv(file, index=False)

    def printed(*words):
        assert main([*map(str, words), "--json"]) == 0
        return json.loads(capsys.readouterr().out)

    first = printed("analyze", file, "--times", 20, 60, "--save", saved)
    assert first["settings"]["model"] == first["model_choice"]["chosen"] != "best"
    assert first["diagnostics"]["converged"]
    assert printed("show", saved) == first
    analysis = load_analysis(saved)
    assert analysis.result.requested == BEST.spelt_out()
    assert first["model_choice"]["reason"] in report_html(analysis).replace("&#39;", "'")
    (tmp_path / "plan.toml").write_text(plan_of(analysis), "utf-8")
    again = printed("run", tmp_path / "plan.toml")
    for part in ("tau", "verdict", "settings", "model_choice"):
        assert again[part] == first[part]
    assert "model_choice" not in printed("analyze", file, "--model", "bnp", "--times", 20)


@pytest.mark.parametrize(
    ("given", "words"),
    [
        ({}, "is not on record as the one of main interest"),
        ({"time": 20, "time_fixed": True}, "was fixed before the results were shown."),
        ({"time": 20}, "is not on record as the one of main interest"),
    ],
)
def test_the_report_says_whether_its_time_was_fixed_beforehand(given, words):
    result = fit(
        read_trial(simulate(1, 80, seed=1)), Settings(model="bnp", chains=1, iterations=50)
    )
    assert words in report_html(Analysis(result=result, **given))
