from dataclasses import replace

import numpy as np
import pytest

from pages.parts.focus import RHOS
from semicomp_core import Analysis, Expert, Prior, model_free_tau, simulate
from semicomp_core.analysis.estimates import tau_at
from semicomp_core.document.sections.answer import plain_answer
from semicomp_core.models.prior import ranges
from semicomp_core.models.registry import MODELS

OUTDATED = "no longer match the settings"


def control(dashboard, name):
    widgets = (*dashboard.app.select_slider, *dashboard.app.number_input)
    return next(one for one in widgets if one.key.rpartition("_")[0] == f"setting_{name}")


def move(dashboard, name, value):
    control(dashboard, name).set_value(value).run()


def press_nth(dashboard, label, place):
    [one for one in dashboard.app.button if one.key and one.key.startswith(label)][
        place
    ].click().run()


@pytest.fixture
def alone(dashboard):
    """With one model, as a user finds it."""
    dashboard.set(with_others=False)
    return dashboard


def drawn(dashboard, name):
    """The curve of τ that has this name, if there is one, with the slider at ρ = 0.5."""
    (plots,) = dashboard.components("plots")
    traces = plots["tau"]["data"] + plots["tau"]["frames"][RHOS.index(0.5)]["traces"]
    curves = [one["y"] for one in traces if one.get("name") == name and len(one["y"]) > 1]
    return np.array(curves, dtype=float).ravel()


def medians(result, rho=None):
    curve = result.tau(rho) if rho else tau_at(result, result.grid)
    return pytest.approx(curve["median"].where(curve["supported"]).to_numpy(), nan_ok=True)


def test_the_fit_starts_by_itself_and_the_answer_comes_first(alone, result):
    alone.fit()
    time = alone.widget("select_slider", "Time").value
    assert all(map(alone.says, plain_answer(Analysis(result=result), time)))
    assert drawn(alone, "What if ρ = 0.5") == medians(result, 0.5)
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
    alone.use(trial_with_x1)
    alone.set(model=model)
    alone.gate.clear()
    app = alone.open("explore")
    shown = [slider.key.removeprefix("setting_").rpartition("_")[0] for slider in app.select_slider]
    assert (shown[0], set(shown)) == ("covariance_scale", set(MODELS[model].controls))
    for name in shown:
        slider, limits = control(alone, name), ranges(Prior)[name]
        assert [float(slider.options[end]) for end in (0, -1)] == [limits.lowest, limits.highest]
        move(alone, name, limits.highest)
        app.button(key=f"reset_{name}").click().run()
        assert control(alone, name).value == getattr(Prior(), name)


def test_a_slider_that_these_covariates_make_idle_is_left_out(alone):
    alone.set(model="adaptive")
    assert not [one for one in alone.fit().select_slider if "Kernel" in one.label]


def test_a_preview_is_marked_claims_nothing_and_is_never_stored(alone, result, store):
    alone.fit()
    store.settle()
    stored = store.meetings.all()[0].fits
    alone.previewing.set()
    move(alone, "covariance_scale", 5.0)
    alone.see_preview()
    assert str(alone.components("plots")).count("PREVIEW") == 2
    assert alone.says("Preview. About")
    assert not any(map(alone.says, ["Monte Carlo", "is clear"]))
    assert drawn(alone, "Reference") == medians(result)
    store.settle()
    assert store.meetings.all()[0].fits == stored
    alone.previewing.clear()
    alone.finish()
    assert "PREVIEW" not in str(alone.components("plots"))
    assert drawn(alone, "Reference") == medians(result)
    assert drawn(alone, "What if ρ = 0.5") == medians(alone.results[0], 0.5)
    assert alone.says("may be noise")


def test_an_earlier_fit_can_be_made_the_reference_or_brought_back(alone, result):
    alone.fit()
    for scale in (2.0, 5.0):
        before = alone.results[0]
        move(alone, "covariance_scale", scale)
        alone.finish()
        assert drawn(alone, "Reference") == medians(before)
    press_nth(alone, "make_reference", 2)
    assert drawn(alone, "Reference") == medians(result)
    press_nth(alone, "bring_back", 1)
    assert alone.widget("select_slider", "Scale of Ψ").value == 2
    assert drawn(alone, "What if ρ = 0.5") == medians(before, 0.5)
    assert drawn(alone, "Reference") == medians(result)
    assert len(alone.fitted) == 3


def test_outdated_results_say_so_on_every_page_and_going_back_needs_no_fit(dashboard):
    dashboard.fit()
    dashboard.tab.give_range(Expert("Surgeon", 0, 1))  # So that Meeting has a result too.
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


@pytest.mark.long
def test_running_on_lengthens_all_fits_and_moves_the_controls(dashboard):
    dashboard.fit()
    longer = max(result.diagnostics().suggested_iterations for result in dashboard.results)
    dashboard.open("checks")
    dashboard.press(f"Run on to {longer:,}")
    dashboard.finish()
    assert [result.settings.iterations for result in dashboard.results] == [longer] * 3
    dashboard.open("explore")
    assert control(dashboard, "iterations").value == longer
    assert not dashboard.says("still those of")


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
    dashboard.use(replace(trial, control=nobody_dies))
    assert len(dashboard.fit().error) == 1
    assert dashboard.says("Arm Placebo has no death events")
    dashboard.app.run()
    assert len(dashboard.fitted) == 3


def test_before_any_fit_it_shows_what_needs_no_model_and_counts_that_as_a_result(alone):
    alone.gate.clear()
    alone.open("explore")
    assert alone.says("No model yet")
    assert alone.tab.desk.workspace.meeting.results_seen
    alone.choose("selectbox", "ρ", 0.8)
    _, drawn = (one["figure"] for one in alone.components("figure"))
    assert "τ with no model, at ρ = 0.8" in [one.get("name") for one in drawn["data"]]
    table = model_free_tau(alone.tab.workspace.trial, 0.8)
    (line,) = (one for one in drawn["data"] if one.get("mode") == "lines+markers")
    shown = np.array(line["y"], float)
    assert shown[table["supported"]] == pytest.approx(table.query("supported")["estimate"], 1e-3)
    assert np.isnan(shown[~table["supported"]]).all()
    alone.gate.set()
    alone.finish()
    assert not alone.says("No model yet")
