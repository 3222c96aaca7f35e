"""What a user gets who makes no choice."""

from dataclasses import replace

import pytest

from pages.parts.fitting.controls import DEFAULTS
from semicomp_core import Prior, fit, simulate
from semicomp_core.meetings.minutes import Minutes


@pytest.fixture
def untouched(dashboard):
    for name in ("model", "with_others", "until_converged"):
        del dashboard.app.session_state[f"setting_{name}"]
    dashboard.set(most_iterations=100)
    return dashboard


def test_the_default_chooses_a_model_and_says_why(untouched):
    untouched.fit()
    (result,) = untouched.results
    assert [settings.model for settings in untouched.fitted] == [DEFAULTS["model"]] == ["best"]
    assert untouched.says("chosen for this trial")
    assert untouched.says("raise the budget")
    assert not [button for button in untouched.app.button if button.label.startswith("Run on")]
    for page in ("explore/conclusion", "explore/survival", "checks/priors", "report"):
        untouched.open(page)
    untouched.open("checks/models")
    assert untouched.says(result.model_choice.reason)
    untouched.open("checks/data")
    assert untouched.says("predictive checks")
    assert len(untouched.fitted) == 1


def test_a_slider_keeps_the_chosen_model_and_its_old_position_needs_no_fit(untouched):
    untouched.fit()
    (chosen,) = untouched.results
    untouched.choose("select_slider", "Scale of Ψ", 2.0)
    untouched.finish()
    asked = untouched.fitted[-1]
    assert (asked.model, asked.until_converged) == (chosen.settings.model, True)
    assert asked.prior == Prior(covariance_scale=2)
    untouched.choose("select_slider", "Scale of Ψ", 1.0)
    assert len(untouched.fitted) == 2
    assert untouched.results[0].tau().equals(fit(chosen.trial, replace(asked, prior=Prior())).tau())


def test_the_papers_model_is_one_choice_away_and_best_is_remembered(untouched):
    untouched.fit()
    untouched.choose("selectbox", "Model", "bnp")
    untouched.finish()
    assert (untouched.results[0].settings.model, untouched.results[0].model_choice) == ("bnp", None)
    untouched.choose("selectbox", "Model", "best")
    assert untouched.results[0].model_choice is not None
    assert len(untouched.fitted) == 2


@pytest.mark.parametrize("seen", ["preview", "result"])
def test_a_time_can_be_fixed_only_before_an_answer_is_seen(untouched, seen):
    untouched.upload(simulate(1, 60, seed=1))
    untouched.previewing.set()
    untouched.open("data")
    untouched.widget("selectbox", "Time of main interest").select_index(10).run()
    meeting = untouched.app.session_state["meeting"]
    assert meeting.focus.time == meeting.minutes.planned_time is not None
    assert Minutes.from_json(meeting.minutes.to_json()) == meeting.minutes
    untouched.see_preview()
    if seen == "result":
        untouched.previewing.clear()
        untouched.finish()
    untouched.open("data")
    assert untouched.widget("selectbox", "Time of main interest").disabled
