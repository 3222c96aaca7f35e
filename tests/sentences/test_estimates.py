import numpy as np
import pytest

from semicomp_core import Analysis, RhoPrior, simulate
from semicomp_core.analysis import verdict
from semicomp_core.analysis.estimates import at_rho
from semicomp_core.document.sections.answer import risks_sentence
from semicomp_core.document.sections.conclusion import conclusion
from semicomp_core.document.sections.survival import survival_sentence
from semicomp_core.document.sections.tau import bounds_sentence
from semicomp_core.number_formats import side_of
from semicomp_core.sentences.verdicts import tau_sentence
from tests.support import fit_table

pytestmark = pytest.mark.usefixtures("_as_if_converged")


@pytest.fixture(scope="module")
def result():
    table = simulate(1, 300, seed=1).replace({"arm": {0: "placebo", 1: "drug"}})
    return fit_table(table, times=[0.01, 10, 30, 60], time_unit="days", progression_name="relapse")


def concluded(result, monkeypatch, centre, supported=lambda time: True):
    """The conclusion over days 1 to 5, were τ's band `centre(time)` ± 0.1."""
    table = result.tau_under(0.5, np.arange(1, 6))
    middle = table["time"].map(centre)
    table = table.assign(band_lower=middle - 0.1, band_upper=middle + 0.1)
    table["supported"] = table["time"].map(supported)
    monkeypatch.setattr(verdict, "tau_at", lambda *_: table)
    return conclusion(Analysis(result=result))


def test_a_finding_names_its_supported_times(result, monkeypatch):
    assert concluded(result, monkeypatch, lambda time: 0.5, lambda time: 1 < time < 5).endswith(
        "For ρ from 0.2 to 0.8, the simultaneous 95% band of τ lies below 1 (less relapse on drug "
        "than on placebo) from 2 days to 4 days."
    )


def test_a_gap_in_the_finding_is_not_bridged(result, monkeypatch):
    sentence = concluded(result, monkeypatch, lambda time: 1 if time == 2 else 2)
    assert "above 1 (more relapse" in sentence
    assert "at 1 day and from 3 days to 5 days" in sentence


def test_no_finding_claims_no_equivalence(result, monkeypatch):
    assert "neither show nor rule out" in concluded(result, monkeypatch, lambda time: 0.95)


def test_a_trial_that_supports_no_time_allows_no_conclusion():
    assert "no conclusion" in conclusion(Analysis(result=fit_table(simulate(1, 18, seed=1))))


def test_readings_hold_the_results_numbers_and_the_users_names(result):
    tau, fit = result.tau(0.5, [30]).iloc[0], at_rho(result, 0.5)
    expected = f"relapse by then on drug is an estimated {tau['median']:.2f} times that on placebo"
    assert expected in tau_sentence(fit, 30, None)
    assert "ρ from 0.1 to 0.4" in tau_sentence(at_rho(result, RhoPrior.uniform(0.1, 0.4)), 30, None)
    control = result.stratum_risks(0.5, [30])["mean"][0]
    risk = f"{100 * control:.0f} would have had relapse by then on placebo"
    assert risk in risks_sentence(fit, 30, None)
    assert "higher survival on drug" in survival_sentence(result, 30)
    assert "could be" in bounds_sentence(Analysis(result=result), 30)


def test_an_unsupported_time_gets_no_number(result):
    for reading in (tau_sentence, risks_sentence):
        assert reading(result, 0.01, None).startswith("The data cannot support")


def test_an_interval_that_touches_no_effect_settles_nothing():
    assert [side_of(0.5, upper) for upper in (1.0, 0.999)] == [None, "below"]
    assert [side_of(lower, 2, no_effect=0) for lower in (0, 0.001)] == [None, "above"]
