"""The Data page's remedies and forms, without a browser."""

import numpy as np
import pytest

from semicomp_core.workspace.source import Source
from tests.reading import trials
from tests.reading.exports import MONTH, cancer_trial, derived, exported, true_counts
from tests.reading.trials import EXPORTS, as_dates, counts, sized_trial
from tests.scanning import scanned_trial


@pytest.fixture
def truth():
    return cancer_trial(np.random.default_rng(0), 60)


def test_one_click_mends_two_times_derived_differently(dashboard, truth):
    dashboard.upload(exported(truth, derived(MONTH, 2)))
    dashboard.open("data")
    assert dashboard.tab.workspace.trial is None
    (mend,) = [button for button in dashboard.app.button if "into line" in button.label]
    mend.click().run()
    assert counts(dashboard.tab.workspace.trial) == true_counts(truth)
    assert dashboard.widget("selectbox", "Two times derived").value == "align"


@pytest.mark.parametrize(
    ("layout", "choice", "column"),
    [
        ("two ends", "last_contact_time", "days_to_last_follow_up"),
        ("intervals", "start_time", "tstart"),
        ("transitions", "endpoint", "to"),
    ],
)
def test_the_form_shows_the_columns_of_each_layout(dashboard, truth, layout, choice, column):
    dashboard.upload(EXPORTS[layout](truth))
    dashboard.open("data")
    assert counts(dashboard.tab.workspace.trial) == true_counts(truth)
    assert [
        box.value for box in dashboard.app.selectbox if box.key.startswith(f"data_{choice}_")
    ] == [column]


@pytest.mark.long
def test_each_source_of_the_last_clear_assessment_changes_the_question(dashboard):
    table, visits = scanned_trial(0, 120)
    dashboard.upload(table)
    dashboard.open("data")

    def timing():
        return dashboard.tab.workspace.trial.progression_timing

    assert (dashboard.tab.workspace.trial, dashboard.says("different schedules")) == (None, True)
    dashboard.press("It is right as it is")
    assert (timing(), dashboard.says("was confirmed to be right")) == ("detection", True)
    dashboard.choose("radio", "Where is the last clear", "column")
    assert timing() == "detection"
    dashboard.choose("selectbox", "Last clear assessment", "clear")
    assert (timing(), dashboard.says("different schedules")) == ("onset", False)
    from_column = dashboard.tab.workspace.trial.digest

    dashboard.choose("radio", "Where is the last clear", "schedule")
    assert timing() == "detection"
    dashboard.choose("text_input", "Scans on Placebo", "42")
    assert dashboard.says('No schedule is given for arm "Drug"')
    assert not dashboard.says("Drug=")
    dashboard.choose("text_input", "Scans on Drug", "84")
    assert dashboard.says("Arm Drug is taken to be scanned every 84")

    dashboard.choose("radio", "Where is the last clear", "file")
    file = ("visits.csv", visits.to_csv(index=False).encode())
    dashboard.tab.reread(Source.assessed_in, file)
    dashboard.open("data")
    assert dashboard.tab.workspace.trial.digest == from_column
    dashboard.set(with_others=False)
    dashboard.fit()
    assert dashboard.says("progression as it began")
    dashboard.open("checks/data")
    assert dashboard.says("Simulated patients are scanned as this trial")


@pytest.mark.parametrize(
    ("form", "remedy", "rule"),
    [("Unknown", "happened", "An event whose date"), ("{:%Y-%m}", "middle", "A date without")],
)
def test_one_click_dates_the_deaths_that_lack_a_day(dashboard, form, remedy, rule):
    truth = sized_trial(form)[1]
    table = as_dates(truth)
    rows = table.index[table["DTHDT"].notna()][:6]
    table.loc[rows, "DTHDT"] = table.loc[rows, "DTHDT"].map(form.format)
    dashboard.upload(table)
    dashboard.open("data")
    dashboard.choose("selectbox", "Control", "Zeta")
    assert dashboard.tab.workspace.trial is None
    (mend,) = [button for button in dashboard.app.button if remedy in button.label]
    mend.click().run()
    assert counts(dashboard.tab.workspace.trial) == trials.true_counts(truth)
    assert dashboard.widget("selectbox", rule).value == "impute"


def test_each_value_of_a_status_is_given_its_meaning_in_one_table(dashboard):
    table = scanned_trial(0, 80, gaps=(42, 42))[0]
    words = table["death_event"].map({1: "DOD", 0: "NED"}).mask(table.index < 6, "X")
    dashboard.upload(table.assign(death_event=words))
    dashboard.open("data")
    assert dashboard.widget("selectbox", "Meaning of NED").value == "no death"
    assert dashboard.widget("button", "Use these meanings").disabled
    dashboard.choose("selectbox", "Meaning of X", "death")
    dashboard.press("Use these meanings")
    flow = dashboard.table(0).set_index("Patients")["In all"]
    assert flow["With death"] == str((words != "NED").sum())


def test_a_confirmation_does_not_cover_a_worse_second_file(dashboard):
    table, visits = scanned_trial(0, 200, gaps=(42, 42))
    dashboard.upload(table)

    def give(share):
        own = visits[visits["day"] <= visits["day"].quantile(share)]
        dashboard.tab.reread(Source.assessed_in, ("visits.csv", own.to_csv(index=False).encode()))
        dashboard.open("data")

    give(0.85)
    dashboard.press("It is right as it is")
    assert dashboard.tab.workspace.trial.confirmed
    give(0.5)
    assert (dashboard.tab.workspace.trial, dashboard.says("It was settled for")) == (None, True)
