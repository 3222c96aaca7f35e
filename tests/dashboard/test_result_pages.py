from dataclasses import replace

import pandas as pd
import pytest

from pages.parts import display
from pages.parts.explorer.rho_card import _primary
from semicomp_core import Result, kaplan_meier, number_formats
from semicomp_core.analysis.verdict import verdict_at


def cells(table):
    return table.value.map(lambda text: text.replace("\\", ""))


@pytest.mark.parametrize("page", ["explore", "checks"])
def test_a_page_without_a_trial_points_back(dashboard, page):
    dashboard.use(None)
    assert not dashboard.open(page).error
    assert dashboard.says("No trial has been chosen")


def test_the_explanation_uses_the_trials_names_but_needs_no_trial(dashboard):
    dashboard.open("explained")
    assert dashboard.says("Does Drug change the risk of progression, compared with Placebo?")
    dashboard.use(None)
    dashboard.open("explained")
    assert dashboard.figures
    assert dashboard.says("Does treatment change")


@pytest.mark.parametrize(
    "page", ["explore", "explore/survival", "explore/conclusion", "explore/other_answers", "report"]
)
@pytest.mark.parametrize("converged", [False, True])
def test_every_reading_is_provisional_unless_the_chains_converged(
    fitted, monkeypatch, page, converged
):
    checks = replace(fitted.results[0].diagnostics(), converged=converged)
    monkeypatch.setattr(Result, "diagnostics", lambda *_: checks)
    texts = [text.value for text in fitted.open(page).markdown]
    # The headline's first part speaks for the rest of it.
    readings = [text for text in texts if " interval" in text and "Of 100 such\\," not in text]
    readings += texts[:1] if page in ("explore", "report") else []
    assert {text.startswith("Provisional") for text in readings} == {not converged}


def test_the_time_chosen_on_one_page_is_in_view_on_the_others(fitted):
    fitted.open("explore/survival")
    fitted.choose_time(41.5)
    assert fitted.open("explore/tau").selectbox[0].value == "41.5 days"
    fitted.choose("selectbox", "Time", "6 months (183 days)")
    assert fitted.open("explore/conclusion").selectbox[0].value == "6 months (183 days)"
    fitted.open("explore/glance")
    assert fitted.widget("select_slider", "Time").value == 183


def test_survival_shows_each_methods_difference_at_the_chosen_time(dashboard, trial, result, fits):
    dashboard.fit()
    app = dashboard.open("explore/survival")
    dashboard.choose_time(123.5)
    expected = {name: fitted.survival(123.5)["mean"][2] for name, fitted in fits.items()}
    expected["Kaplan–Meier"] = kaplan_meier(trial, 123.5)["estimate"][2]
    rows = dashboard.table().set_index("Method")["Difference, in points"]
    shown = {name: float(text.split()[0].replace("−", "-")) / 100 for name, text in rows.items()}
    assert shown == pytest.approx(expected, abs=0.0005)
    (headline,) = [text for text in app.markdown if "95\\% interval" in text.value]
    assert number_formats.points(expected["BNP"]) in headline.value.replace("\\", "")
    control = cells(app.table[0])["Placebo"][0]
    assert control.startswith(f"{result.survival(123.5)['mean'][0]:.1%}")
    assert len(dashboard.fitted) == 3


@pytest.mark.parametrize("supported", [True, False])
def test_tau_is_tabulated_at_the_chosen_rhos_or_withheld(
    dashboard, fits, supported_time, supported
):
    dashboard.fit()
    app, time = dashboard.open("explore/tau"), supported_time if supported else 300
    dashboard.choose_time(time)
    app.multiselect[0].set_value(["0.9", "-0.33", "7"]).run()
    table = cells(app.table[0])
    taus = pd.concat(fitted.tau([-0.33, 0.9], time) for fitted in fits.values())
    assert list(table["Model"]) == ["BNP", "BNP", "Naive", "Naive", "Adaptive", "Adaptive"]
    shown = [cell.split()[0] for cell in table[r"τ \(95\% interval\)"]]
    assert shown == list(taus["median"].map(number_formats.ratio).where(taus["supported"], "Not"))
    assert taus["supported"].any() == supported
    assert dashboard.says("7 is left out")
    assert len(dashboard.fitted) == 3


def test_checks_show_the_verdict_the_worst_rhat_and_lpml(dashboard, result, fits):
    dashboard.fit()
    app = dashboard.open("checks")
    assert dashboard.says(result.diagnostics().verdict)
    worst = cells(app.table[0])[r"Largest R\-hat"].astype(float).max()
    assert worst == pytest.approx(result.diagnostics().max_rhat, abs=0.0005)

    dashboard.open("checks/data")
    assert len(dashboard.figures) == 3

    ranking, by_arm = map(cells, dashboard.open("checks/models").table)
    assert ranking["Model"][0] == max(fits, key=lambda name: fits[name].lpml()["joint"].sum())
    scores = by_arm.iloc[:, -1].str.replace("−", "-").astype(float)
    expected = [fitted.lpml()["survival"][arm] for arm in (0, 1) for fitted in fits.values()]
    assert list(scores) == pytest.approx(expected, abs=0.05)


def test_an_error_in_a_page_is_shown_but_its_message_is_not_logged(dashboard, monkeypatch, caplog):
    def fail(*_):
        raise KeyError(f"patient {4700 + 11}")

    dashboard.fit()
    dashboard.open("explore/survival")
    monkeypatch.setattr(number_formats, "interval", fail)
    dashboard.app.run()
    assert dashboard.says("patient 4711")
    assert "KeyError" in caplog.text
    assert "4711" not in caplog.text


def test_the_reading_gives_no_number_where_tau_is_not_supported(result):
    table = result.tau(0.5).dropna(subset="median")
    row = table[~table["supported"]].to_dict("records")[0]
    text = _primary(result, verdict_at(result, row["time"], None))
    assert [text[part] for part in ("median", "interval", "chance")] == ["–"] * 3
    assert row["reason"] in text["sentence"]


@pytest.mark.parametrize(
    ("form", "value", "text"),
    [
        (number_formats.chance, 1.0, "> 99%"),
        (number_formats.chance, 0.004, "< 1%"),
        (number_formats.ratio, 0.00314, "0.0031"),
        (number_formats.ratio, 0.456, "0.46"),
        (number_formats.points, -0.062, "−6.2"),
        (number_formats.points, float("nan"), "–"),
    ],
)
def test_rounding_claims_no_certainty_and_no_zero(form, value, text):
    assert number_formats.number(form, value) == text


def test_a_download_has_the_band_that_is_drawn(fitted, result, supported_time, monkeypatch):
    files = []
    monkeypatch.setattr(display, "csv_bytes", lambda table: files.append(table) or b"")
    fitted.choose_time(supported_time)
    fitted.open("explore/tau")
    one_time = next(file for file in files if "band_upper" in file).query("model == 'BNP'")
    whole = result.tau().query("time == @supported_time")
    assert list(one_time["band_upper"]) == list(whole["band_upper"])
    assert (one_time["band_upper"] > one_time["upper"]).all()
