import pytest

from semicomp_core import Analysis, RhoPrior
from semicomp_core.document.sections.conclusion import conclusion_under


def add(dashboard, name, pairs, reason=""):
    dashboard.tab.draft("pairs", list(pairs))
    dashboard.widget("text_input", "Name or role").set_value(name)
    dashboard.widget("text_area", "Why this range?").set_value(reason)
    dashboard.press("Add this range")


def test_ranges_are_given_and_removed_with_no_trial(dashboard):
    dashboard.use(None)
    dashboard.open("meeting")
    add(dashboard, "Oncologist", (50, 75), "**Frailty**")
    add(dashboard, "Surgeon", (25, 100))
    table = dashboard.table()
    assert list(table["Range"]) == [
        "50 to 75 pairs, ρ from 0 to 0.71",
        "25 to 100 pairs, ρ from −0.71 to 1",
        "25 to 100 pairs, ρ from −0.71 to 1",
    ]
    assert dashboard.app.table[0].value["Reason"][0] == r"\*\*Frailty\*\*"
    dashboard.press("Oncologist")
    assert list(dashboard.table()["Expert"]) == ["Surgeon"]


def test_a_range_with_no_name_is_refused_and_its_reason_is_kept(dashboard):
    app = dashboard.open("meeting")
    add(dashboard, " ", (60, 70), "A long thought")
    assert dashboard.says("needs a name")
    assert app.text_area[0].value == "A long thought"
    assert not app.table


def test_the_conclusion_follows_the_paper_then_the_experts_then_the_agreement(
    fitted, result, supported_time
):
    fitted.open("explore/conclusion")
    assert fitted.says(conclusion_under(Analysis(result=result), RhoPrior.uniform(0.2, 0.8)))
    assert fitted.says("which nobody has chosen")

    fitted.open("meeting")
    add(fitted, "Oncologist", (50, 75))
    assert fitted.table()["Conclusion"][0].endswith(
        conclusion_under(Analysis(result=result), RhoPrior.uniform(0, 0.7071))
    )
    fitted.open("explore/conclusion")
    assert fitted.says(conclusion_under(Analysis(result=result), RhoPrior.uniform(0, 0.7071)))

    fitted.open("meeting")
    fitted.widget("button_group", "Shape").set_value("Scaled beta").run()
    fitted.widget("slider", "Range of ρ").set_value((-0.9, 0.4))
    fitted.widget("number_input", "Shape b").set_value(5)
    fitted.press("Agree on this prior")
    fitted.open("explore/conclusion")
    prior = RhoPrior.beta(-0.9, 0.4, 2, 5)
    assert fitted.says(conclusion_under(Analysis(result=result), prior))
    fitted.choose_time(supported_time)
    risks = 100 * result.stratum_risks(prior, supported_time)["mean"]
    cells = fitted.table()["Estimate (95% interval)"]
    shown = [float(cell.split()[0].strip("%").replace("−", "-")) for cell in cells]
    assert shown == pytest.approx(list(risks), abs=0.05)


def test_an_agreed_pool_says_when_the_ranges_have_changed(dashboard):
    dashboard.open("meeting")
    add(dashboard, "Oncologist", (50, 75))
    add(dashboard, "Surgeon", (60, 90))
    dashboard.press("Agree on this prior")
    assert dashboard.says("a pool of 2 ranges")
    assert not dashboard.says("have changed")
    add(dashboard, "Radiologist", (55, 65))
    assert dashboard.says("have changed")


def test_hidden_results_are_on_no_page_until_they_are_shown_again(fitted):
    app = fitted.open("meeting")
    add(fitted, "Oncologist", (50, 75))
    fitted.press("Agree on this prior")
    assert fitted.says("95% interval")
    fitted.widget("toggle", "Hide").set_value(True).run()
    assert not fitted.says("95% interval")
    assert "Conclusion" not in fitted.table()
    assert fitted.figures
    assert "95%" not in str(fitted.figures)
    pages = ("report", "explore", "explore/survival", "explore/tau", "checks/priors", "checks")
    for page in pages:
        fitted.open(page)
        assert fitted.says("results are hidden")
        assert not [*fitted.figures, *app.table, *app.metric, *app.warning]
    fitted.press("Show the results")
    assert fitted.figures


def test_a_guest_can_neither_remove_a_range_nor_agree(dashboard, become_guest):
    app = dashboard.open("meeting")
    add(dashboard, "Oncologist", (50, 75))
    become_guest()
    assert [button.label for button in app.run().button] == ["Add this range"]


@pytest.mark.parametrize(
    ("answer", "expected"),
    [
        ("Replace that range", ["60 to 70", "80 to 90", "60 to 90"]),
        ("Keep both", ["50 to 60", "60 to 70", "80 to 90", "50 to 90"]),
    ],
)
def test_a_name_given_again_is_asked_about(dashboard, answer, expected):
    dashboard.open("meeting")
    for name, pairs in [("Oncologist", (50, 60)), ("Surgeon", (60, 70)), (" oncologist", (80, 90))]:
        add(dashboard, name, pairs)
    assert dashboard.says("Oncologist has given a range already: 50 to 60")
    assert len(dashboard.tab.workspace.minutes.experts) == 2
    dashboard.press(answer)
    assert [text[:8] for text in dashboard.table()["Range"]] == expected
    assert dashboard.says("Each expert has equal weight")


@pytest.mark.long
def test_an_agreement_does_not_outlive_its_covariates(fitted, trial_with_x1):
    fitted.open("meeting")
    add(fitted, "Oncologist", (50, 75))
    fitted.press("Agree on this prior")
    assert fitted.says("Agreed: ρ from 0 to 0.71")
    fitted.use(trial_with_x1)
    cautions = ("agreed for an analysis with the covariates x2", "Oncologist answered for other")
    fitted.previewing.set()
    fitted.see_preview()
    assert fitted.says("Take care: ρ was given for another analysis")
    fitted.previewing.clear()
    fitted.fit()
    assert fitted.says("ρ was given for another analysis")
    assert all(map(fitted.says, cautions))
    fitted.open("report")
    fitted.press("Prepare the report")
    report = fitted.app.session_state["session"].bindings["prepared_report"].file.decode()
    fitted.open("meeting")
    assert not fitted.says("Agreed: ")
    for words in cautions:
        assert fitted.says(words)
        assert words in report
    fitted.press("Agree on this prior")
    assert fitted.says("Agreed: ρ from 0 to 0.71")


def test_the_meeting_page_counts_as_showing_results_only_once_it_has_one(dashboard):
    dashboard.open("meeting")
    dashboard.finish()
    assert dashboard.results
    add(dashboard, "Oncologist", (50, 75))
    add(dashboard, "Surgeon", (50, 75))
    assert [one.timing for one in dashboard.tab.workspace.minutes.experts] == ["blind", "unblinded"]
