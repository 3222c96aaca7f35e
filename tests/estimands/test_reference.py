"""The fast path against equation 5 as it is printed, and that against truths from elsewhere."""

import numpy as np
import pytest

from semicomp_core import Settings, fit
from semicomp_core.estimands.quadrature import integrate_mixtures
from semicomp_core.estimands.reference import reference_tau
from semicomp_core.estimands.tau import stratum_at
from semicomp_core.models.registry import MODELS
from tests.estimands.potential_outcomes import SHARES, mixture, potential_outcomes
from tests.support import colon, z_limit

# The fast path's integrals are good to about four decimals, and each N here is over 0.05.
RELATIVE = 2 * 1e-4 / 0.05
ARMS, LOG_TIMES = (mixture(1), mixture(2)), np.array([1.0, 1.7])


@pytest.mark.parametrize("rho", [-0.43, 0.82])
def test_the_reference_matches_simulated_patients(rho):
    outcomes = potential_outcomes(ARMS, rho, seed=3)
    for time in LOG_TIMES:
        counts = (outcomes[:, (outcomes[..., 1] > time).all(axis=0), 0] < time).sum(axis=1)
        gap = np.log(reference_tau(ARMS, SHARES, time, rho) * counts[0] / counts[1])
        assert abs(gap) < z_limit(4) * np.sum(counts**-0.5)


@pytest.mark.parametrize("rho", [-0.9, -0.43, 0, 0.5, 0.82, 0.97])
def test_the_fast_path_matches_it_on_a_mixture(rho):
    fast = stratum_at(integrate_mixtures(*ARMS, SHARES, LOG_TIMES), rho).tau[0]
    plain = [reference_tau(ARMS, SHARES, time, rho) for time in LOG_TIMES]
    assert fast == pytest.approx(plain, rel=RELATIVE)


@pytest.mark.parametrize("model", MODELS)
def test_the_fast_path_matches_it_on_each_models_draws(model):
    times = np.array([365.0, 1826])
    result = fit(colon("sex"), Settings(model=model, chains=1, iterations=60), times=times)
    posterior, fast = result.curves.posterior, stratum_at(result.curves.at(times), 0.5).tau
    arms = tuple(arm.mixtures(posterior.basis, slice(None)) for arm in posterior.draws)
    for draw in (0, 20, 47):
        plain = [reference_tau(arms, posterior.design.shares, u, 0.5, draw) for u in np.log(times)]
        assert fast[draw] == pytest.approx(plain, rel=RELATIVE)
