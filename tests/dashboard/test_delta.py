"""Reasons for censoring and δ on the pages."""

import pytest

from semicomp_core import load_analysis, simulate
from semicomp_core.assumptions.delta import Delta
from semicomp_core.number_formats import ratio
from semicomp_core.sentences.names import departure_notice
from tests.saving.files import FIXTURES

# With Markdown in it, which must stay text.
REASON = "New *anticancer* therapy"


@pytest.fixture
def export(dashboard):
    table = simulate(9, 200, seed=1).drop(columns="last_clear_time")
    table["arm"] = table["arm"].map({0: "Placebo", 1: "Drug"})
    dashboard.upload(table.replace("New anticancer therapy", REASON))
    dashboard.set(with_others=False)
    dashboard.fit()
    return dashboard


def test_it_moves_every_answer_with_no_refit_and_gives_way_to_kappa(export):
    fits, relaxed = len(export.fitted), export.results[0].with_delta([1, 2])
    export.choose("select_slider", "δ on Drug", 2.0)
    (plots,), (card,) = export.components("plots"), export.components("rho_card")
    assert plots["state"].endswith("δ = 1 on Placebo and 2 on Drug")
    time = export.widget("select_slider", "Time").value
    assert card["frames"][30]["tau"].startswith(ratio(relaxed.tau(0.5, time)["median"][0]))
    assert export.says("dropouts on Drug progressed twice as fast")
    export.choose("toggle", "Each arm has its own κ", True)
    assert export.tab.workspace.assumptions.departure == Delta(1, 2)
    export.choose("slider", "κ on Drug", 0.3)
    assert export.components("plots")[0]["state"].endswith("κ = 0 on Placebo and 0.3 on Drug")
    export.choose("select_slider", "δ on Drug", float("inf"))
    assert export.tab.workspace.assumptions.pairs() == {
        "kappa": (0, 0),
        "delta": (1, float("inf")),
    }

    for view in ("explore/conclusion", "explore/tau", "explore/other_answers", "report"):
        export.open(view)
        assert export.says(departure_notice(export.tab.workspace.analysis.result))
    export.press("Return to δ = 1")
    assert not export.says("The risks and τ here are for")
    assert len(export.fitted) == fits


def test_the_proposal_is_shown_and_can_be_changed_with_no_refit(export):
    fits = len(export.fitted)
    export.choose("select_slider", "δ on Drug", 2.0)
    export.open("data")
    assert export.widget("selectbox", f"Meaning of {REASON}").value == "dropout"
    assert export.table(2).iloc[0, [0, -1]].tolist() == [REASON, "Yes"]
    export.choose("selectbox", f"Meaning of {REASON}", "no dropout")
    assert export.says("This trial has no dropouts.")
    export.open("explore")
    assert not [one for one in export.app.get("select_slider") if "δ" in one.label]
    assert "δ" not in export.components("plots")[0]["state"]
    export.open("data")
    export.press("Use the proposal")
    export.open("explore")
    assert export.components("plots")[0]["state"].endswith("2 on Drug")
    assert len(export.fitted) == fits


def test_a_guest_follows_it(export, become_guest):
    export.choose("select_slider", "δ on Drug", 2.0)
    hosts = export.components("rho_card")[0]["frames"]
    become_guest()
    export.open("explore")
    assert export.components("rho_card")[0]["frames"] == hosts


def test_a_saved_analysis_opens_at_its_delta(dashboard):
    dashboard.tab.open_saved(load_analysis(FIXTURES / "version_8.semicomp"))
    dashboard.open("report")
    assert dashboard.says("The risks and τ here are for δ = 0.5 on Placebo and ∞ on Drug")
