"""What a user gets who makes no choice."""

import pytest

from semicomp_core import simulate


@pytest.fixture
def untouched(dashboard):
    dashboard.set(model="best", with_others=False, until_converged=True, most_iterations=100)
    return dashboard


def test_the_default_chooses_a_model_and_says_why(untouched):
    untouched.fit()
    (result,) = untouched.results
    assert [settings.model for settings in untouched.fitted] == ["best"]
    assert untouched.says("chosen for this trial")
    assert untouched.says("raise the budget")
    assert not [button for button in untouched.app.button if button.label.startswith("Run on")]
    for page in ("explore/conclusion", "explore/survival", "checks", "report"):
        untouched.open(page)
    untouched.open("checks/models")
    assert untouched.says(result.model_choice.reason)
    untouched.open("checks/data")
    assert untouched.says("predictive checks")
    assert len(untouched.fitted) == 1


def test_the_papers_model_is_one_choice_away_and_best_is_remembered(untouched):
    untouched.fit()
    untouched.choose("selectbox", "Model", "bnp")
    untouched.finish()
    assert (untouched.results[0].settings.model, untouched.results[0].model_choice) == ("bnp", None)
    untouched.choose("selectbox", "Model", "best")
    assert untouched.results[0].model_choice is not None
    assert len(untouched.fitted) == 2


@pytest.mark.parametrize("seen", ["no model", "preview", "result"])
def test_a_time_can_be_fixed_only_before_a_tau_is_seen(untouched, seen):
    untouched.previewing.set()
    untouched.upload(simulate(1, 60, seed=1))
    untouched.open("data")
    assert not untouched.says("τ is the risk")
    untouched.widget("selectbox", "Time of main interest").select_index(10).run()
    meeting = untouched.tab.workspace.meeting
    assert meeting.focus.time == meeting.minutes.planned_time is not None
    if seen == "no model":
        untouched.press("Show τ with no model")
    elif seen == "preview":
        untouched.see_preview()
    else:
        untouched.previewing.clear()
        untouched.fit()
    untouched.open("data")
    assert untouched.says("τ is the risk")
    assert untouched.widget("selectbox", "Time of main interest").disabled
