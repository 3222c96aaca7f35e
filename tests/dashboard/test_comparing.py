"""The sensitivity table on the page."""

import html
import re
from dataclasses import replace

import pytest

from semicomp_core import RhoPrior, fit
from semicomp_core.number_formats import ratio
from semicomp_core.plans.variant import usual_variants

PRIOR = RhoPrior.uniform(0.2, 0.8)


def forest(dashboard):
    """Each row's cells, by its name."""
    page = dashboard.components("forest")[0]["html"].partition("<tbody>")[2]
    rows = [re.findall(r">([^<]+)<", row) for row in page.split("</tr>")[:-1]]
    return {html.unescape(name): cells for name, *cells in rows}


def median(result, time):
    return f"{ratio(result.tau_under(PRIOR, time)['median'][0])} ("


@pytest.mark.long
def test_one_click_fits_each_row_once_and_leaves_the_shown_fit(fitted, result, supported_time):
    fitted.open("explore/conclusion")
    fitted.choose_time(supported_time)
    assert {"Primary analysis", "The lowest link between lifespans (ρ = 0.2)"} < forest(
        fitted
    ).keys()
    assert fitted.says("No other model, prior or reading")
    fitted.press("Try another model and other priors")
    fitted.finish()
    model, *priors = usual_variants(result.settings, True)
    # The other model was at hand, since the page shows all three.
    assert len(fitted.fitted) == 3 + len(priors)
    rows = forest(fitted)
    assert model.name in rows
    for variant, settings in zip(priors, fitted.fitted[3:], strict=True):
        assert settings.prior == replace(result.settings.prior, **variant.changes)
        note, estimate, *_ = rows[variant.name]
        assert estimate.startswith(median(fit(result.trial, settings), supported_time))
        assert "not converged" in note
    assert fitted.results[0].settings == result.settings

    fitted.tab.draft("open_row", priors[0].name)
    fitted.choose_time(supported_time)
    names = {trace.get("name") for trace in fitted.figures[0]["figure"]["data"]}
    assert {"Primary analysis", priors[0].name} <= names
    assert fitted.table()["What differs"].tolist() == ["Coefficient variance"]
    fitted.choose("button_group", "Curve", "Survival")
    assert fitted.says("the estimated difference in survival")
    fitted.press("Remove the row")
    assert priors[0].name not in forest(fitted)


def test_rows_can_be_cancelled_and_fitted_later(fitted):
    fitted.open("explore/conclusion")
    fitted.gate.clear()
    fitted.press("Try another model")
    runs = list(fitted.tab.runs.values())
    fitted.press("Cancel")
    assert all(run.finished.wait(300) for run in runs)
    assert len(fitted.fitted) == 3
    assert sum("Not fitted" in cells for cells in forest(fitted).values()) == len(runs)
    fitted.press(f"Fit {len(runs)} rows")
    assert len(fitted.tab.runs) == len(runs)


def test_an_earlier_fit_and_a_typed_row_join_the_table(fitted, result, supported_time):
    fitted.set(seed=2)
    fitted.fit()
    fitted.open("explore/conclusion")
    fitted.choose_time(supported_time)
    fitted.press("Earlier fit: BNP")
    estimate = forest(fitted)["BNP, 1 covariate, default prior"][1]
    assert estimate.startswith(median(result, supported_time))

    fitted.choose("text_input", "Name of the row", "<b>Mine</b>")
    fitted.choose("text_area", "What differs", "kapa = 0.5")
    fitted.press("Add this row")
    assert fitted.says("Did you mean kappa?")
    fitted.choose("text_area", "What differs", "kappa = 0.5")
    fitted.press("Add this row")
    estimate = forest(fitted)["<b>Mine</b>"][1]
    assert estimate.startswith(median(fitted.results[0].with_kappa(0.5), supported_time))
    assert not fitted.tab.runs


def test_a_guest_has_the_rows_and_no_way_to_change_them(fitted, become_guest):
    fitted.open("explore/conclusion")
    fitted.press("The Naive model")
    rows = forest(fitted)
    become_guest()
    app = fitted.open("explore/conclusion")
    assert forest(fitted) == rows
    assert not [one for one in app.button if re.match("Add|Try|Fit|The ", one.label)]
