"""The simultaneous band of τ."""

import numpy as np
import pytest
from scipy.stats import norm

from semicomp_core import RhoPrior, fit
from semicomp_core.analysis.estimates import at_rho, stratum_of
from semicomp_core.estimands.tau import Stratum, band_factor, tau_table
from tests.support import SHORT, colon, z_limit

DRAWS = 20_000
# Day 1 is before any progression, so the data do not support it.
TIMES = np.array([1.0, 200, 400, 600, 800, 1000])


def table_of(log_tau):
    size = np.ones_like(log_tau)
    stratum = Stratum(0.01 * size, 0.01 * np.exp(log_tau), size)
    return tau_table(colon(), TIMES, stratum, band_factor(colon(), TIMES, stratum))


def test_over_independent_times_it_is_sidaks_band_and_ignores_unsupported_ones():
    spreads = np.array([1, 0.1, 0.2, 0.1, 0.3, 0.1])
    table = table_of(spreads * np.random.default_rng(0).standard_normal((DRAWS, len(TIMES))))
    assert table.loc[0, ["band_lower", "band_upper"]].isna().all()
    tail = (1 - 0.95 ** (1 / 5)) / 2
    error = np.sqrt(tail / DRAWS) / norm.pdf(norm.isf(tail))
    scores = np.abs(np.log(table[["band_lower", "band_upper"]][1:].to_numpy().T)) / spreads[1:]
    assert scores == pytest.approx(norm.isf(tail), abs=z_limit(10) * error)


def test_it_holds_95_percent_of_skewed_curves_and_each_interval():
    def curves(seed):
        return 0.1 * np.random.default_rng(seed).gamma(2, size=(DRAWS, len(TIMES))).cumsum(axis=1)

    table, fresh = table_of(curves(0))[1:], np.exp(curves(1)[:, 1:])
    lower, upper = table[["band_lower", "band_upper"]].to_numpy().T
    held = ((lower <= fresh) & (fresh <= upper)).all(axis=1).mean()
    assert held == pytest.approx(0.95, abs=z_limit(1) * np.sqrt(2 * 0.95 * 0.05 / DRAWS))
    assert ((lower < table["lower"]) & (upper > table["upper"])).all()


def test_a_fits_band_holds_95_percent_of_its_whole_curves_whichever_times_are_asked_for():
    result, prior = fit(colon(), SHORT, times=[365, 1826]), RhoPrior.uniform(0.1, 0.9)
    whole = result.tau_under(prior, result.grid)
    draws = stratum_of(at_rho(result, prior), result.grid).tau
    outside = (draws < whole["band_lower"].to_numpy()) | (draws > whole["band_upper"].to_numpy())
    assert 1 - outside.any(axis=1).mean() == pytest.approx(0.95, abs=1 / len(draws))
    one = result.tau_under(prior, 365).iloc[0]
    assert one.drop("mean").equals(whole[whole["time"] == 365].iloc[0].drop("mean"))
    assert one["band_lower"] < one["lower"] < one["upper"] < one["band_upper"]
    assert (
        result.tau_under(prior, [1826, 500, 365])
        .iloc[[2, 0]]
        .reset_index(drop=True)
        .equals(result.tau_under(prior))
    )
