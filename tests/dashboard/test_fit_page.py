from dataclasses import replace

import pytest

from semicomp_core import Prior, Settings
from semicomp_core.models.prior import ranges

OUTDATED = "no longer match the settings"


def move(dashboard, name, value):
    kind = dashboard.app.select_slider if name in ranges(Prior) else dashboard.app.number_input
    kind(key=f"setting_{name}").set_value(value).run()


def test_every_hyperparameter_has_a_slider_over_its_range_with_a_reset(dashboard):
    app = dashboard.open("fit")
    for name, limits in ranges(Prior).items():
        slider = app.select_slider(key=f"setting_{name}")
        assert slider.value == getattr(Prior(), name)
        assert [float(slider.options[end]) for end in (0, -1)] == [limits.lowest, limits.highest]
        assert dashboard.says(limits.help)
        move(dashboard, name, limits.highest)
        assert app.select_slider(key=f"setting_{name}").value == limits.highest
        app.button(key=f"reset_{name}").click().run()
        assert app.select_slider(key=f"setting_{name}").value == getattr(Prior(), name)


def test_the_controls_decide_the_fit(dashboard):
    dashboard.open("fit")
    for name, value in {"components": 4, "coefficient_variance": 1.0, "seed": 7}.items():
        move(dashboard, name, value)
    dashboard.fit()
    run = {"chains": 2, "iterations": 50, "seed": 7}
    assert dashboard.fitted == [
        Settings(prior=Prior(components=4, coefficient_variance=1), **run),
        Settings(model="naive", prior=Prior(coefficient_variance=1), **run),
        Settings(model="adaptive", prior=Prior(coefficient_variance=1), **run),
    ]


def test_outdated_results_say_so_on_every_page_and_going_back_needs_no_fit(dashboard):
    dashboard.fit()
    assert not dashboard.says(OUTDATED)
    move(dashboard, "components", 5)
    for page in ("survival", "sensitivity", "checks", "fit"):
        dashboard.open(page)
        assert dashboard.says(OUTDATED)
        assert dashboard.says("Components K 10 (now 5)")
    dashboard.fit()
    assert dashboard.results[0].settings.prior.components == 5
    move(dashboard, "components", 10)
    assert not dashboard.says(OUTDATED)
    assert dashboard.results[0].settings.prior.components == 10
    assert [settings.model for settings in dashboard.fitted] == ["bnp", "naive", "adaptive", "bnp"]


@pytest.mark.parametrize("dashboard", [[0]], indirect=True)
def test_a_result_that_the_cache_cannot_hold_is_still_shown(dashboard):
    dashboard.fit()
    assert [metric.label for metric in dashboard.open("survival").metric][:2] == ["BNP", "Naive"]


def test_results_of_other_data_are_never_shown(dashboard, trial):
    dashboard.fit()
    swapped = replace(trial, control=trial.treatment, treatment=trial.control)
    dashboard.app.session_state["trial"] = swapped
    assert not dashboard.open("survival").metric
    assert dashboard.says("has not been fitted yet")
    dashboard.app.session_state["trial"] = trial
    assert dashboard.open("survival").metric


def test_new_names_need_no_fit(dashboard, renamed):
    dashboard.fit()
    dashboard.app.session_state["trial"] = renamed("Other name")
    assert "Other name" in dashboard.open("survival").table[0].value.columns[2]
    assert len(dashboard.fitted) == 3


def test_running_on_lengthens_all_fits_and_moves_the_controls(dashboard):
    dashboard.fit()
    longer = max(result.diagnostics().suggested_iterations for result in dashboard.results)
    dashboard.open("checks")
    dashboard.press(f"Run on to {longer:,}")
    dashboard.finish()
    assert [result.settings.iterations for result in dashboard.results] == [longer] * 3
    assert dashboard.open("fit").number_input(key="setting_iterations").value == longer
    assert not dashboard.says(OUTDATED)
    assert len(dashboard.fitted) == 3


def test_cancel_keeps_the_earlier_results(dashboard):
    dashboard.fit()
    dashboard.gate.clear()
    move(dashboard, "seed", 2)
    dashboard.press("Fit")
    dashboard.press("Cancel")
    dashboard.finish()
    assert dashboard.says("cancelled")
    assert dashboard.says(OUTDATED)
    assert {settings.seed for settings in dashboard.fitted} == {1}


def test_contradictory_settings_are_named_and_start_nothing(dashboard):
    dashboard.open("fit")
    move(dashboard, "burn_in", 50)
    dashboard.press("Fit")
    assert dashboard.says("A burn-in of 50 leaves none")
    assert "request" not in dashboard.app.session_state


def test_a_trial_that_cannot_be_fitted_says_why_once(dashboard, trial):
    nobody_dies = replace(trial.control, died=trial.control.died & False)
    dashboard.app.session_state["trial"] = replace(trial, control=nobody_dies)
    assert len(dashboard.fit().error) == 1
    assert dashboard.says("Arm Placebo has no death events")
