"""What one click on Fit gives, with no choice made."""

import pytest

from pages.parts.fitting.controls import DEFAULTS
from semicomp_core.meetings.minutes import Minutes


@pytest.fixture
def untouched(dashboard):
    for name in ("model", "with_others"):
        del dashboard.app.session_state[f"setting_{name}"]
    dashboard.app.session_state["setting_most_iterations"] = 100
    return dashboard


def test_the_default_chooses_a_model_and_says_why(untouched):
    untouched.fit()
    (result,) = untouched.results
    assert [settings.model for settings in untouched.fitted] == [DEFAULTS["model"]] == ["best"]
    assert untouched.says(result.model_choice.reason)
    assert untouched.says("The results match these settings")
    assert untouched.says("raise the budget")
    assert not [button for button in untouched.app.button if button.label.startswith("Run on")]
    for page in ("conclusion", "survival", "compare", "keep"):
        untouched.open(page)
    untouched.open_tab("checks", "check", "Does the model match the data?")
    assert untouched.says("predictive checks")
    assert len(untouched.fitted) == 1


def test_the_papers_model_is_one_choice_away_and_best_is_remembered(untouched):
    untouched.fit()
    untouched.choose("radio", "Model", "bnp")
    assert untouched.says("fitted with the Best model (now BNP)")
    untouched.press("Fit")
    untouched.finish()
    assert untouched.results[0].model_choice is None
    untouched.choose("radio", "Model", "best")
    assert untouched.results[0].model_choice is not None
    assert len(untouched.fitted) == 2


def test_a_time_can_be_fixed_only_before_the_first_fit(untouched):
    untouched.open("fit")
    field = untouched.widget("selectbox", "Time of main interest")
    field.select_index(10).run()
    meeting = untouched.app.session_state["meeting"]
    assert meeting.focus.time == meeting.minutes.planned_time is not None
    assert Minutes.from_json(meeting.minutes.to_json()) == meeting.minutes
    untouched.fit()
    assert untouched.widget("selectbox", "Time of main interest").disabled
