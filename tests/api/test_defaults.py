"""What a user gets who names no model, in Python, on the command line and in a plan."""

import json
import warnings
from dataclasses import replace

import pytest

from semicomp_core import (
    FitWarning,
    Prior,
    Settings,
    fit,
    read_trial,
    run_plan,
    sensitivity_table,
    simulate,
)
from semicomp_core.cli.main import main
from semicomp_core.plans.text import plan_text, read_plan
from semicomp_core.reading.samples import SAMPLES
from semicomp_core.workspace.controls import Controls
from tests.support import colon

BRIEF = Settings(chains=2, iterations=40, most_iterations=40)
ADJUSTED = ["age", "sex", "node4", "extent", "obstruct", "adhere"]
PLAN = '[primary]\nfile = "simulated.csv"\nchains = 2\niterations = 40\nmost-iterations = 40\n'


@pytest.fixture(scope="module")
def table():
    return simulate(1, 200, seed=1)


@pytest.fixture
def planned(table, tmp_path):
    def run(text):
        table.to_csv(tmp_path / "simulated.csv", index=False)
        (tmp_path / "plan.toml").write_text(text, "utf-8")
        return run_plan(tmp_path / "plan.toml")

    return run


def raised(call, *arguments):
    with pytest.warns(FitWarning) as caught:
        call(*arguments)
    assert {one.filename for one in caught if one.category is FitWarning} == {__file__}
    return [str(one.message) for one in caught]


def settings_of(text):
    return read_plan(text.encode(), "plan.toml").settings


def test_python_a_plan_and_the_dashboard_start_from_the_same_settings():
    assert (Settings().model, Settings().open_ended) == ("best", True)
    assert Controls({}).checked() == settings_of("[primary]") == Settings()
    assert settings_of(plan_text({}, ())) == Settings()


def test_a_plan_of_version_1_keeps_the_model_that_it_declared():
    assert settings_of("version = 1\n[primary]") == Settings(model="bnp")
    assert settings_of('version = 1\n[primary]\nmodel = "best"') == Settings()
    text = 'version = 1\n[primary]\nmodel = "naive"\n[[variant]]\nname = "A"\nmodel = false'
    assert read_plan(text.encode(), "plan.toml").variants[0].changes == {"model": "bnp"}


def test_the_other_priors_of_an_earlier_plan_become_variants(planned):
    prior = vars(Prior(covariance_scale=4))
    run = {"chains": 2, "iterations": 40, "burn_in": 8, "thin": 1, "seed": 1, "prior": prior}
    other = {"model": "bnp", **run, "until_converged": False, "most_iterations": 40}
    analysis = planned(f"version = 1\n{PLAN}record = '{json.dumps({'other_priors': [other]})}'")
    (refit,) = analysis.refits.values()
    assert refit.settings == replace(analysis.result.settings, prior=Prior(covariance_scale=4))
    assert sensitivity_table(analysis)["name"].iloc[-1] == "Another prior (1)"


def test_the_model_is_chosen_again_for_other_data_and_held_for_the_same(planned):
    variants = {"Adjusted": 'covariates = ["x2"]', "Wider": "covariance-scale = 2"}
    text = "".join(f'[[variant]]\nname = "{name}"\n{key}\n' for name, key in variants.items())
    analysis = planned(f'{PLAN}subgroups = ["x2"]\n{text}')
    adjusted, wider, *subgroups = (one.requested.model for one in analysis.refits.values())
    assert (adjusted, subgroups) == ("best", ["best", "best"])
    assert wider == analysis.result.model_choice.chosen


def test_a_fit_raises_its_warnings_at_the_callers_line(table):
    result = fit(read_trial(table.head(40)), BRIEF)
    expected = [result.diagnostics().verdict, *result.warnings]
    assert result.trial.warnings
    for message, words in zip(raised(fit, result.trial, BRIEF), expected, strict=True):
        assert message.startswith(words)
    assert "chains" in raised(result.run_on, 50)[0]


def test_so_do_a_plans_rows_and_a_subgroup(table, planned):
    messages = raised(planned, f'{PLAN}[[variant]]\nname = "Again"\nseed = 2')
    assert any(message.startswith("In “Again”: The chains") for message in messages)
    result = fit(read_trial(table, covariates=["x2"]), BRIEF)
    assert raised(result.subgroup_tau, {"x2": 0})[0].startswith("In the subgroup: The chains")


@pytest.mark.parametrize(
    ("model", "prior", "unused"),
    [
        ("best", {"components": 20, "covariance_scale": 2}, ["--components"]),
        ("adaptive", {"nugget": 0.3, "amplitude": 2}, ["--nugget", "--amplitude"]),
        ("naive", {"alpha_rate": 2, "covariance_df": 5}, ["--alpha-rate"]),
        ("bnp", {"components": 20, "nugget": 0.3, "length_scale": 2}, ["--length-scale"]),
    ],
)
def test_a_setting_that_changes_nothing_is_named(table, model, prior, unused):
    """So short a run cannot converge, and so `best` gives up the paper's model."""
    result = fit(read_trial(table), replace(BRIEF, model=model, prior=Prior(**prior)))
    named = [words for words in result.warnings if "changes nothing" in words]
    assert [words.partition("(")[2].partition(")")[0] for words in named] == unused


def test_so_is_a_variants(planned):
    analysis = planned(f'{PLAN}[[variant]]\nname = "Noisier"\nnugget = 0.3')
    note = sensitivity_table(analysis)["note"].iloc[-1]
    assert "Nugget ε was set, but changes nothing in the Adaptive model" in note


@pytest.mark.long
def test_the_adjusted_colon_trial_converges_and_passes_its_checks_with_no_option(capsys):
    words = ["--control", "Obs", "--treatment", "Lev+5FU", "--time-unit", "days"]
    words += ["--covariates", *ADJUSTED, "--json"]
    assert main(["analyze", str(SAMPLES["colon"].path), *words]) == 0
    printed = json.loads(capsys.readouterr().out)
    assert printed["diagnostics"]["converged"]
    assert printed["fit_checks"]["passed"]
    with warnings.catch_warnings(action="error", category=FitWarning):
        result = fit(colon(*ADJUSTED))
    assert (
        printed["survival"]["control"]["mean"][-1]
        == result.survival().query("role == 'control'")["mean"].iloc[-1]
    )


@pytest.mark.long
def test_a_variant_that_adjusts_the_colon_trial_gets_the_model_that_suits_it(tmp_path):
    (tmp_path / "plan.toml").write_text(
        f"[primary]\nfile = '{SAMPLES['colon'].path}'\ncontrol = 'Obs'\ntreatment = 'Lev+5FU'\n"
        f"time-unit = 'days'\n[[variant]]\nname = 'Adjusted'\ncovariates = {json.dumps(ADJUSTED)}",
        "utf-8",
    )
    analysis = run_plan(tmp_path / "plan.toml")
    (adjusted,) = analysis.refits.values()
    assert (analysis.result.settings.model, adjusted.settings.model) == ("bnp", "adaptive")
    assert adjusted.diagnostics().converged
    assert adjusted.fit_checks().passed
    assert "Adaptive model was chosen" in sensitivity_table(analysis)["note"].iloc[-1]
