"""What a clinician meets: the view for presenting, typed times, messages and downloads."""

from dataclasses import replace

import pandas as pd
import pytest

from pages.parts import display
from semicomp_core import Expert, Settings, fit, simulate
from semicomp_core.notices import for_everyone, hint
from semicomp_core.sentences.comparison import distinct_names
from tests.dashboard.conftest import SHORT


def labels(dashboard, kind):
    return [one.label for one in dashboard.app.get(kind)]


def test_presenting_leaves_the_controls_that_a_guest_has(fitted, become_guest):
    def controls():
        return [labels(fitted, kind) for kind in ("select_slider", "slider", "selectbox", "button")]

    assert any("Scale of Ψ" in label for label in controls()[0])
    fitted.choose("toggle", "Present", True)
    presented = controls()
    assert (presented[0], presented[2]) == (["Time"], [])
    become_guest()
    fitted.open("explore")
    assert controls() == presented
    assert "Present" not in labels(fitted, "toggle")


def test_a_typed_time_is_answered_as_it_is_and_a_wrong_one_is_refused(fitted, result):
    fitted.choose("text_input", "Any other time", "5 weeks")
    assert fitted.says("would be alive at 35 days")
    (card,) = fitted.components("rho_card")
    assert card["frames"][30]["tau"].startswith(f"{result.tau(0.5, 35)['median'].item():.2f} (")
    fitted.choose("text_input", "Any other time", "99 years")
    assert fitted.says("within follow-up, which ends at")
    assert fitted.widget("select_slider", "Time").value == 35


def test_the_host_alone_can_see_how_much_rho_matters_and_not_while_it_is_hidden(fitted):
    fitted.tab.give_range(Expert("Surgeon", 0, 1))  # Its results have a list of times too.
    fitted.open("meeting")
    assert not fitted.says("moves τ")
    fitted.open_tab("meeting", "stakes", True)
    assert fitted.says("moves τ")
    assert not fitted.app.error
    fitted.choose("toggle", "Hide", True)
    assert not fitted.says("moves τ")


def test_the_next_expert_does_not_start_from_the_last_ones_answer(dashboard):
    dashboard.open("meeting")
    dashboard.tab.draft("pairs", [70, 80])
    dashboard.widget("text_input", "Name or role").set_value("Surgeon")
    dashboard.press("Add this range")
    assert dashboard.components("pairs")[0]["answer"] == [50, 100]


def test_a_warning_names_a_control_to_the_host_and_none_to_a_guest(dashboard, trial, become_guest):
    dashboard.use(
        replace(trial, warnings=(for_everyone("Name its encoding" + hint("encoding") + "."),))
    )
    dashboard.fit()
    assert dashboard.says("Name its encoding (see “Encoding” under “How the file is written”).")
    dashboard.open("report")
    dashboard.press("Prepare the report")
    report = dashboard.app.session_state["session"].bindings["prepared_report"].file.decode()
    assert ">Name its encoding.</p>" in report
    become_guest()
    dashboard.open("explore")
    assert dashboard.says("Name its encoding.")


def test_a_file_with_a_question_open_is_pointed_to_and_its_faulty_cell_comes_first(dashboard):
    table = simulate(1, 60, seed=1)
    table.loc[3, "death_time"] = -1
    dashboard.upload(table)
    dashboard.open("explore")
    assert dashboard.says("simulated.csv has 1 thing to settle")
    assert dashboard.open("data").dataframe[0].value.columns[0] == "death_time"


def test_an_adtte_with_no_arm_points_to_the_adsl(dashboard):
    rows = {"USUBJID": [1, 1, 2, 2], "PARAMCD": ["OS", "PFS"] * 2, "AVAL": 5, "CNSR": 0}
    dashboard.upload(pd.DataFrame(rows))
    dashboard.open("data")
    assert dashboard.says("which can be joined (see “Population, ADSL and other columns”)")


@pytest.mark.parametrize(
    "page", ["explore/survival", "explore/tau", "explore/conclusion", "checks"]
)
def test_every_table_downloads_as_it_is_shown_and_times_have_their_unit(fitted, monkeypatch, page):
    files = []
    monkeypatch.setattr(display, "csv_bytes", lambda table: files.append(table) or b"")
    tables = range(len(fitted.open(page).table))
    assert tables
    for shown in map(fitted.table, tables):
        assert cells(shown) in [cells(file.iloc[:, : shown.shape[1]]) for file in files]
    assert {file["time_unit"].iloc[0] for file in files if "time" in file} == {"days"}


def cells(table):
    return [[" ".join(name.split()) for name in table], *table.to_numpy().tolist()]


def test_fits_that_share_a_name_are_told_apart_by_what_differs(result, trial_with_x1):
    longer = fit(result.trial, Settings(model="bnp", **SHORT | {"iterations": 60}))
    names = distinct_names([result, longer, fit(trial_with_x1, result.settings)])
    assert [name.removeprefix("BNP, 1 covariate, default prior, ") for name in names] == [
        "covariates: x2, iterations: 50",
        "covariates: x2, iterations: 60",
        "covariates: x1, iterations: 50",
    ]
    assert distinct_names([result]) == ["BNP, 1 covariate, default prior"]
