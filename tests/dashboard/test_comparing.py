from dataclasses import replace

import pytest

from semicomp_core import fit
from semicomp_core.estimands.round_times import typed_time
from semicomp_core.models.settings import prior_variants


def test_one_click_refits_each_prior_once_and_leaves_the_shown_fit(fitted, result, supported_time):
    fitted.open("checks/priors")
    fitted.press("Refit under 4 other priors")
    fitted.finish()
    variants = prior_variants(result.settings)
    assert fitted.fitted[3:] == list(variants.values())
    fitted.choose_time(supported_time)
    fits = [result, *(fit(result.trial, each) for each in variants.values())]
    table = fitted.table()
    assert list(table["Fit"]) == ["The fit shown", *variants]
    assert list(table["Median τ"].astype(float)) == pytest.approx(
        [fit.tau(0.5, supported_time)["median"][0] for fit in fits], abs=0.005
    )
    assert fitted.says("Provisional, since 5 of the 5 fits did not converge")
    fitted.choose("button_group", "Curve", "Survival")
    gaps = [100 * fit.survival(supported_time)["mean"][2] for fit in fits]
    shown = [float(text.split()[0].replace("−", "-")) for text in fitted.table().iloc[:, 1]]
    assert shown == pytest.approx(gaps, abs=0.05)
    assert fitted.says("the estimated difference in survival runs from")
    assert fitted.results[0].settings == result.settings

    fitted.open("report")
    assert fitted.says("compares the fit with 4 other priors")
    fitted.set(seed=2)
    fitted.fit()
    assert not fitted.open("checks/priors").table


def test_refits_can_be_cancelled(fitted):
    app = fitted.open("checks/priors")
    fitted.gate.clear()
    fitted.press("Refit")
    jobs = list(fitted.tab.runs.values())
    fitted.press("Cancel")
    assert all(job.finished.wait(300) for job in jobs)
    assert len(fitted.fitted) == 3
    assert any(button.label.startswith("Refit") for button in app.button)


def test_an_earlier_fit_is_compared_and_the_differences_are_listed(fitted, result, trial_with_x1):
    fitted.set(seed=2)
    fitted.fit()
    fitted.open("checks/two_fits")
    time = typed_time(result.trial, fitted.widget("selectbox", "Time").value)
    medians = [fit.tau(0.5, time)["median"][0] for fit in (fitted.results[0], result)]
    assert list(fitted.table()["Median τ"].astype(float)) == pytest.approx(medians, abs=0.005)
    assert fitted.table(1).to_dict("records") == [
        {
            "What differs": "Seed",
            "BNP, as shown": "2",
            "Earlier: BNP, 1 covariate, default prior": "1",
        }
    ]

    fitted.use(replace(trial_with_x1, time_unit="weeks"))
    fitted.fit()
    fitted.open("checks/two_fits")
    assert not fitted.figures
    assert fitted.says("different units")
