"""κ on the pages."""

import pytest

from pages.parts.explorer import glance
from semicomp_core import load_analysis
from semicomp_core.analysis.previews import Preview
from semicomp_core.analysis.record import Analysis
from semicomp_core.document.sections.conclusion import conclusion
from semicomp_core.document.sections.tipping import tipping_sentence
from semicomp_core.number_formats import ratio
from tests.saving.files import FIXTURES


def test_it_moves_every_answer_with_no_refit_and_can_be_put_back(fitted, result):
    fits, relaxed = len(fitted.fitted), result.with_kappa((0.4, -0.25))
    fitted.choose("slider", "κ", 0.4)
    fitted.choose("toggle", "Each arm has its own", True)
    fitted.choose("slider", "κ on Drug", -0.25)
    (plots,), (card,) = fitted.components("plots"), fitted.components("rho_card")
    assert plots["state"].endswith("κ = 0.4 on Placebo and −0.25 on Drug")
    time = fitted.widget("select_slider", "Time").value
    assert card["primary"]["median"] == ratio(Analysis(result=relaxed).verdict(time).median)
    assert card["frames"][30]["tau"].startswith(ratio(relaxed.tau(0.5, time)["median"][0]))
    assert fitted.says("63 pairs in 100 on Placebo and 42 on Drug, where the paper has 50")

    fitted.choose("toggle", "Each arm has its own", False)
    assert fitted.components("plots")[0]["state"].endswith("κ = 0.4")
    fitted.choose("toggle", "Each arm has its own", True)
    fitted.choose("slider", "κ on Drug", -0.25)

    fitted.open("explore/conclusion")
    assert fitted.says(conclusion(Analysis(result=relaxed)))
    assert fitted.says(tipping_sentence(Analysis(result=relaxed), time))
    assert fitted.table(1)["At baseline"].tolist() == ["x2 = 1"]
    fitted.open("explore/glance")
    fitted.press("Return to κ = 0")
    assert not fitted.tab.workspace.assumptions.departure
    assert len(fitted.fitted) == fits


def test_a_slow_first_kappa_is_a_preview_until_it_is_ready(fitted, monkeypatch):
    waits, states = iter([True]), []
    monkeypatch.setattr(glance, "is_slow", lambda *_: next(waits, False))
    monkeypatch.setattr(
        glance, "show_plots", lambda curves, *_: states.append(isinstance(curves, Preview))
    )
    fitted.choose("slider", "κ", 0.4)
    assert states == [True, False]


def test_an_expert_can_answer_the_second_question_or_leave_it(dashboard):
    dashboard.use(None)
    dashboard.open("meeting")
    for name, answers in (("Oncologist", True), ("Surgeon", False)):
        dashboard.choose("toggle", "Answer a second question", answers)
        dashboard.tab.draft("kappa_pairs", [50, 70])
        dashboard.widget("text_input", "Name or role").set_value(name)
        dashboard.press("Add this range")
    first, second = dashboard.tab.workspace.minutes.experts
    assert (first.kappa, second.kappa) == (pytest.approx((0, 0.5878)), None)
    given = "50 to 70 pairs, κ from 0 to 0.59"
    assert dashboard.table()["Range of κ"].tolist() == [given, "not given", given]


def test_a_saved_analysis_opens_at_its_kappa(dashboard):
    dashboard.tab.open_saved(load_analysis(FIXTURES / "version_5.semicomp"))
    dashboard.open("report")
    assert dashboard.says("The risks and τ here are for κ = 0.3 on")
    dashboard.open("explore/conclusion")
    assert "κ = 0.6" in dashboard.components("forest")[0]["html"]
    assert dashboard.results[0].kappa == (0, 0)
