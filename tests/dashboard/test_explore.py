from dataclasses import replace

import numpy as np
import pytest

from pages.parts.fitting import history
from pages.parts.focus import RHOS
from semicomp_core import Prior, RhoPrior, Settings, simulate
from semicomp_core.models.prior import ranges
from semicomp_core.models.registry import MODELS
from semicomp_core.sentences.answer import plain_answer

OUTDATED = "no longer match the settings"


def move(dashboard, name, value):
    kind = dashboard.app.select_slider if name in ranges(Prior) else dashboard.app.number_input
    kind(key=f"setting_{name}").set_value(value).run()


@pytest.fixture
def alone(dashboard):
    """With one model, as a user finds it."""
    dashboard.set(with_others=False)
    return dashboard


def drawn(dashboard, name):
    """The curve of τ at ρ = 0.5 that has this name, if there is one."""
    (plots,) = dashboard.components("plots")
    traces = plots["frames"][RHOS.index(0.5)]["traces"]
    curves = [one["y"] for one in traces if one.get("name") == name and len(one["y"]) > 1]
    return np.array(curves, dtype=float).ravel()


def medians(result):
    curve = result.tau(0.5)
    return pytest.approx(curve["median"].where(curve["supported"]).to_numpy(), nan_ok=True)


def test_the_fit_starts_by_itself_and_the_answer_comes_first(alone, result):
    alone.fit()
    time = alone.widget("select_slider", "Time").value
    assert all(map(alone.says, plain_answer(result, RhoPrior.uniform(0.2, 0.8), time)))
    assert drawn(alone, "ρ = 0.5") == medians(result)
    assert not drawn(alone, "Reference").size


def test_the_data_page_starts_the_fit_and_asks_what_the_file_does_not_say(alone):
    alone.upload(simulate(1, 60, seed=1))
    alone.open("data")
    alone.finish()
    assert len(alone.fitted) == 1
    alone.press("Weeks")
    alone.press("Good")
    assert not alone.says("What unit")
    alone.fit()
    assert alone.results[0].trial.time_unit == "weeks"
    assert alone.says("would have had improvement")


@pytest.mark.parametrize("model", MODELS)
def test_the_sliders_are_those_of_the_model_on_show(alone, trial_with_x1, model):
    alone.app.session_state["trial"] = trial_with_x1
    alone.set(model=model)
    alone.gate.clear()
    app = alone.open("explore")
    shown = [slider.key.removeprefix("setting_") for slider in app.select_slider]
    assert (shown[0], set(shown)) == ("covariance_scale", set(MODELS[model].controls))
    for name in shown:
        slider, limits = app.select_slider(key=f"setting_{name}"), ranges(Prior)[name]
        assert [float(slider.options[end]) for end in (0, -1)] == [limits.lowest, limits.highest]
        move(alone, name, limits.highest)
        app.button(key=f"reset_{name}").click().run()
        assert app.select_slider(key=f"setting_{name}").value == getattr(Prior(), name)


def test_a_slider_that_these_covariates_make_idle_is_left_out(alone):
    alone.set(model="adaptive")
    assert not [one for one in alone.fit().select_slider if one.label.startswith("Kernel")]


def test_a_preview_is_marked_claims_nothing_and_is_never_stored(alone, result):
    alone.fit()
    stored = alone.app.session_state["autosave"]
    alone.previewing.set()
    move(alone, "covariance_scale", 5.0)
    alone.see_preview()
    assert str(alone.components("plots")).count("PREVIEW") == 2
    assert alone.says("Preview. Of 100 patients")
    assert not any(map(alone.says, ["Monte Carlo", "The data show", "the data neither"]))
    assert drawn(alone, "Reference") == medians(result)
    assert alone.app.session_state["autosave"] is stored
    alone.previewing.clear()
    alone.finish()
    assert "PREVIEW" not in str(alone.components("plots"))
    assert drawn(alone, "Reference") == medians(result)
    assert drawn(alone, "ρ = 0.5") == medians(alone.results[0])
    assert alone.says("may be noise")


def test_a_newer_move_cancels_an_older_and_the_first_position_is_finished_last(alone, result):
    alone.previewing.set()
    alone.see_preview()
    jobs = []
    for scale in (2.0, 5.0):
        jobs.append(alone.app.session_state["request"].tickets["lead"].job)
        move(alone, "covariance_scale", scale)
        alone.see_preview()
    assert drawn(alone, "Reference").size
    assert [job.result for job in jobs if job.finished.is_set()] == [None, None]
    alone.previewing.clear()
    alone.finish()
    assert [settings.prior.covariance_scale for settings in alone.fitted] == [1, 2, 5, 1]
    assert alone.results[0].settings.prior.covariance_scale == 5
    assert drawn(alone, "Reference") == medians(result)
    assert alone.says("reference is BNP, 1 covariate, default prior")


def test_an_earlier_fit_can_be_made_the_reference_or_brought_back(alone, result):
    alone.fit()
    for scale in (2.0, 5.0):
        before = alone.results[0]
        move(alone, "covariance_scale", scale)
        alone.finish()
        assert drawn(alone, "Reference") == medians(before)
    alone.app.button(key="make_reference_2").click().run()
    assert drawn(alone, "Reference") == medians(result)
    alone.app.button(key="bring_back_1").click().run()
    assert alone.widget("select_slider", "Scale of Ψ").value == 2
    assert drawn(alone, "ρ = 0.5") == medians(before)
    assert drawn(alone, "Reference") == medians(result)
    assert len(alone.fitted) == 3


def test_bringing_back_a_fit_brings_back_its_covariates(alone):
    alone.upload(simulate(1, 60, seed=1))
    alone.fit()
    alone.app.session_state["data_draft"].choose("covariates", ["x2"])
    alone.fit()
    assert alone.says("Its covariates differ")
    alone.app.button(key="bring_back_1").click().run()
    assert alone.results[0].trial.covariates == ()
    assert not alone.open("data").multiselect(key="data_covariates").value
    assert len(alone.fitted) == 2


@pytest.mark.parametrize("dashboard", [[0]], indirect=True)
def test_a_tab_holds_few_fits_but_keeps_its_reference(alone, monkeypatch):
    monkeypatch.setattr(history, "MOST_EARLIER", 2)
    alone.set(model="naive")
    alone.fit()
    first = alone.results[0]
    alone.app.button(key="make_reference_0").click().run()
    for seed in (2, 3, 4):
        alone.set(seed=seed)
        alone.fit()
    assert len(alone.app.session_state["earlier_fits"]) == 2
    assert drawn(alone, "Reference") == medians(first)


def test_the_controls_decide_the_fit(dashboard):
    dashboard.set(components=4, coefficient_variance=1.0, seed=7)
    dashboard.fit()
    run = {"chains": 2, "iterations": 50, "seed": 7}
    assert dashboard.fitted == [
        Settings(prior=Prior(components=4, coefficient_variance=1), **run),
        Settings(model="naive", prior=Prior(coefficient_variance=1), **run),
        Settings(model="adaptive", prior=Prior(coefficient_variance=1), **run),
    ]


def test_outdated_results_say_so_on_every_page_and_going_back_needs_no_fit(dashboard):
    dashboard.fit()
    dashboard.gate.clear()
    move(dashboard, "components", 5)
    assert dashboard.says("These curves are still those of BNP, 1 covariate, default prior")
    for page in ("explore/survival", "checks", "meeting", "report"):
        dashboard.open(page)
        assert dashboard.says(OUTDATED)
        assert dashboard.says("Components K 10 (now 5)")
    dashboard.gate.set()
    dashboard.fit()
    assert dashboard.results[0].settings.prior.components == 5
    move(dashboard, "components", 10)
    assert dashboard.results[0].settings.prior.components == 10
    assert [settings.model for settings in dashboard.fitted] == ["bnp", "naive", "adaptive", "bnp"]


@pytest.mark.parametrize("dashboard", [[0]], indirect=True)
def test_a_result_that_the_cache_cannot_hold_is_still_shown(dashboard):
    dashboard.fit()
    dashboard.open("explore/survival")
    assert list(dashboard.table()["Method"][:2]) == ["BNP", "Naive"]


def test_results_of_other_data_are_never_shown(dashboard, trial):
    dashboard.fit()
    swapped = replace(trial, control=trial.treatment, treatment=trial.control)
    dashboard.gate.clear()
    dashboard.app.session_state["trial"] = swapped
    for page in ("explore", "explore/survival"):
        dashboard.open(page)
        assert not dashboard.figures
    dashboard.app.session_state["trial"] = trial
    dashboard.open("explore/survival")
    assert dashboard.figures


def test_new_names_need_no_fit(dashboard, renamed):
    dashboard.fit()
    dashboard.app.session_state["trial"] = renamed("Other name")
    assert "Other name" in dashboard.open("explore/survival").table[0].value.columns[2]
    assert len(dashboard.fitted) == 3


@pytest.mark.long
def test_running_on_lengthens_all_fits_and_moves_the_controls(dashboard):
    dashboard.fit()
    longer = max(result.diagnostics().suggested_iterations for result in dashboard.results)
    dashboard.open("checks")
    dashboard.press(f"Run on to {longer:,}")
    dashboard.finish()
    assert [result.settings.iterations for result in dashboard.results] == [longer] * 3
    assert dashboard.open("explore").number_input(key="setting_iterations").value == longer
    assert not dashboard.says("still those of")
    assert len(dashboard.fitted) == 3


def test_cancel_puts_the_controls_back_at_the_results(dashboard):
    dashboard.fit()
    dashboard.gate.clear()
    move(dashboard, "seed", 2)
    jobs = [ticket.job for ticket in dashboard.app.session_state["request"].tickets.values()]
    dashboard.press("Cancel")
    assert all(job.finished.wait(300) for job in jobs)
    assert dashboard.app.number_input(key="setting_seed").value == 1
    assert {settings.seed for settings in dashboard.fitted} == {1}


def test_a_cancelled_first_fit_waits_to_be_asked_for_again(alone):
    alone.gate.clear()
    alone.open("explore")
    alone.press("Cancel")
    alone.gate.set()
    alone.fit()
    assert alone.says("The fit was cancelled")
    assert not alone.fitted
    alone.press("Fit again")
    alone.finish()
    assert alone.figures


def test_contradictory_settings_are_named_and_start_nothing(dashboard):
    dashboard.set(burn_in=50)
    dashboard.fit()
    assert dashboard.says("A burn-in of 50 leaves none")
    assert not dashboard.fitted


def test_a_trial_that_cannot_be_fitted_says_why_once(dashboard, trial):
    nobody_dies = replace(trial.control, died=trial.control.died & False)
    dashboard.app.session_state["trial"] = replace(trial, control=nobody_dies)
    assert len(dashboard.fit().error) == 1
    assert dashboard.says("Arm Placebo has no death events")
    dashboard.app.run()
    assert len(dashboard.fitted) == 3
