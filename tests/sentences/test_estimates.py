from types import SimpleNamespace
from unittest.mock import patch

import numpy as np
import pandas as pd
import pytest

from semicomp_core import RhoPrior, simulate
from semicomp_core.sentences.conclusion import conclusion
from semicomp_core.sentences.estimates import (
    bounds_sentence,
    risks_sentence,
    survival_sentence,
    tau_sentence,
    verdict,
)
from tests.support import fit_table


@pytest.fixture(scope="module")
def result():
    table = simulate(1, 300, seed=1).replace({"arm": {0: "placebo", 1: "drug"}})
    return fit_table(table, times=[0.01, 10, 30, 60], time_unit="days", progression_name="relapse")


def concluded(result, centre, supported=lambda rho, time: True):
    """The conclusion for ρ from 0 to 1, were τ's band `centre(rho, time)` ± 0.1.

    The band that also allows for trying many ρ is ± 0.2.
    """

    def tau(rhos, times):
        rows = [
            (centre(r, t) - 0.1, centre(r, t) + 0.1, supported(r, t)) for r in rhos for t in times
        ]
        table = pd.DataFrame(rows, columns=["band_lower", "band_upper", "supported"])
        table.loc[~table["supported"], ["band_lower", "band_upper"]] = np.nan
        return table

    def joint_band(result, rhos, times, table):
        return table[["band_lower", "band_upper"]].add([-0.1, 0.1])

    times = np.arange(1, 6)
    stand_in = SimpleNamespace(
        trial=result.trial, times=times, kappa=(0, 0), assumptions=result.assumptions, tau=tau
    )
    with patch("semicomp_core.sentences.conclusion._joint_band", joint_band):
        return conclusion(stand_in, 0, 1)


def test_a_finding_that_holds_throughout_names_its_supported_times(result):
    assert concluded(result, lambda rho, time: 0.5, lambda rho, time: 1 < time < 5) == (
        "The simultaneous 95% band of τ lies below 1 (less relapse on drug than on placebo) "
        "from 2 days to 4 days for every ρ from 0 to 1."
    )


def test_a_gap_in_the_finding_is_not_bridged(result):
    sentence = concluded(result, lambda rho, time: 1 if time == 2 else 2)
    assert "above 1 (more relapse" in sentence
    assert "at 1 day and from 3 days to 5 days" in sentence


def test_a_finding_that_depends_on_rho_says_so(result):
    sentence = concluded(result, lambda rho, time: 0.5 if rho >= 0.6 and time >= 3 else 1)
    assert "from 3 days to 5 days for ρ from 0.6 to 1, but at no time for every ρ" in sentence


def test_a_slight_finding_counts_only_if_it_holds_for_every_rho(result):
    assert "lies below 1" in concluded(result, lambda rho, time: 0.85)
    sentence = concluded(result, lambda rho, time: 0.85 if rho >= 0.6 else 1)
    assert "includes 1" in sentence
    assert "once it allows for trying many values of ρ" in sentence


def test_no_finding_claims_no_equivalence(result):
    assert "neither show nor rule out" in concluded(result, lambda rho, time: 0.95)
    assert "no conclusion" in concluded(result, lambda rho, time: 0.5, lambda rho, time: False)


def test_readings_hold_the_results_numbers_and_the_users_names(result):
    tau = result.tau(0.5, [30]).iloc[0]
    expected = f"relapse by then on drug is an estimated {tau['median']:.2f} times that on placebo"
    assert expected in tau_sentence(result, 0.5, 30)
    assert "ρ from 0.1 to 0.4" in tau_sentence(result, RhoPrior.uniform(0.1, 0.4), 30)
    control = result.stratum_risks(0.5, [30])["mean"][0]
    assert f"{100 * control:.0f} would have had relapse by then on placebo" in risks_sentence(
        result, 0.5, 30
    )
    assert "higher survival on drug" in survival_sentence(result, 30)
    assert "could be" in bounds_sentence(result, 30)
    assert "for every ρ from 0.2 to 0.8" in conclusion(result, 0.2, 0.8)


def test_an_unsupported_time_gets_no_number(result):
    for reading in (tau_sentence, risks_sentence):
        assert "cannot support" in reading(result, 0.5, 0.01)
        assert "estimated" not in reading(result, 0.5, 0.01)


def test_an_interval_that_touches_no_effect_settles_nothing(result):
    assert "do not settle" in verdict(result.trial, "risk", 0.5, 1.0, 1)
    assert "lower risk on drug" in verdict(result.trial, "risk", 0.5, 0.999, 1)
