"""The simultaneous band of τ."""

import numpy as np
import pytest
from scipy.stats import norm

from semicomp_core import fit
from semicomp_core.estimands.tau import Stratum, joint_band, stratum_at, tau_table
from tests.support import SHORT, colon, z_limit

DRAWS = 20_000
# Day 1 is before any progression, so the data do not support it.
TIMES = np.array([1.0, 200, 400, 600, 800, 1000])


def table_of(log_tau):
    size = np.ones_like(log_tau)
    return tau_table(colon(), TIMES, Stratum(0.01 * size, 0.01 * np.exp(log_tau), size))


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


def test_the_joint_band_holds_95_percent_of_whole_surfaces_where_each_rhos_own_do_not():
    result, rhos = fit(colon(), SHORT, times=TIMES), np.array([-0.9, 0, 0.9])
    table, integrals = result.tau(rhos), result.curves.at(TIMES)
    draws = np.hstack([stratum_at(integrals, rho).tau for rho in rhos])

    def held(band):
        lower, upper = (np.asarray(band[name]) for name in ("band_lower", "band_upper"))
        return 1 - ((draws < lower) | (draws > upper)).any(axis=1).mean()

    joint = held(joint_band(integrals, rhos, table))
    assert joint == pytest.approx(0.95, abs=1 / len(draws))
    assert held(table) < joint
