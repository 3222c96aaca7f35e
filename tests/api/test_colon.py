"""The default fit of a real trial, against what needs no model."""

import numpy as np
import pytest

from pages.parts.data.welcome import ALIVE, EXAMPLE
from semicomp_core import RhoPrior, Settings, fit
from tests.support import colon, reference

DAYS = sorted(set(reference("colon_kaplan_meier")["day"]))


@pytest.fixture(scope="module")
def result():
    return fit(colon(), Settings(model="bnp"), times=DAYS)


def test_posterior_curves_lie_near_the_model_free_ones(result):
    expected = reference("colon_kaplan_meier")
    survival = result.survival().query("role != 'difference'")
    assert survival["arm"].tolist() == expected["arm"].tolist()
    assert survival["mean"].values == pytest.approx(expected["survival"], abs=0.03)
    after = result.alive_after_progression()["mean"].values
    assert after == pytest.approx(expected["alive_after_progression"], abs=0.03)
    assert result.warnings == ()


def test_at_rho_zero_the_interval_holds_the_model_free_tau(result):
    # With no covariates, τ(u; 0) = (a₁/S₁) / (a₀/S₀).
    table = reference("colon_kaplan_meier")
    control, treatment = (table["alive_after_progression"] / table["survival"]).values.reshape(
        2, -1
    )
    tau = result.tau(0)
    assert ((tau["lower"] < treatment / control) & (treatment / control < tau["upper"])).all()


def test_unsupported_times_say_why(result):
    tau = result.tau(0.5, [0, 5, 365, 5000])
    assert tau["supported"].tolist() == [False, False, True, False]
    assert "progression yet" in tau["reason"][1]
    assert "at risk" in tau["reason"][3]
    assert np.isnan(tau["median"][0])
    assert tau["stratum"][0] == pytest.approx(1)


def test_the_first_screens_example_is_this_trials_answer(result):
    # Half a patient for rounding, and half for the choice between two models that both fit.
    table = 100 * result.stratum_risks(RhoPrior.uniform(0.2, 0.8), [365])[["stratum", "mean"]]
    shown = [ALIVE, *EXAMPLE.values()]
    assert [table["stratum"][0], *table["mean"][:2]] == pytest.approx(shown, abs=1)
