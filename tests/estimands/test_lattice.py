"""The cheap rule for trials with many profiles, against the fine one."""

from dataclasses import replace

import numpy as np
import pytest

from semicomp_core import Settings, fit
from semicomp_core.estimands.curves import Curves
from semicomp_core.estimands.quadrature import integrate_mixtures
from semicomp_core.estimands.tau import stratum_at
from tests.support import colon

TIMES = np.array([90.0, 365, 730, 1826])
# With independent errors of this size, a posterior's limits would widen by under 0.01 of it.
MOST_ERROR = 0.1


@pytest.fixture(scope="module", params=["bnp", "adaptive"])
def curves(request):
    settings = Settings(model=request.param, chains=2, iterations=200, thin=4)
    return Curves(fit(colon("age", "nodes"), settings, times=TIMES).curves.posterior)


def fine_rule(control, treatment, shares, log_times, patients):
    return integrate_mixtures(control, treatment, shares, log_times)


def without_shortcuts(curves):
    """The same draws, on the fine rule with every node, since their patients are not told."""
    posterior, nobody = curves.posterior, np.empty(0, np.int64)
    return Curves(replace(posterior, design=replace(posterior.design, profile_of=(nobody, nobody))))


def assert_close(fast, fine):
    errors = (fast - fine) / fine.std(axis=0)
    assert errors.any(), "the lattice was not used"
    assert np.abs(errors.mean(axis=0)).max() < 0.05
    assert errors.std(axis=0).max() < MOST_ERROR


@pytest.mark.parametrize("rho", [-0.5, 0.2, 0.9])
def test_its_error_is_small_beside_the_posteriors_spread(curves, rho):
    fast, fine = curves.at(TIMES), curves.at(TIMES, fine_rule)
    assert_close(*(np.log(stratum_at(one, rho).tau) for one in (fast, fine)))
    assert_close(fast.alive_after_progression, fine.alive_after_progression)
    assert np.array_equal(fast.survival, fine.survival)


@pytest.mark.parametrize("times", [TIMES[1:2], TIMES])
def test_so_it_is_at_one_time_and_with_survival_to_the_last(curves, times):
    posterior = curves.posterior
    arms = [draws.mixtures(posterior.basis, slice(None)) for draws in posterior.draws]
    fast, fine = (
        integrate_mixtures(*arms, posterior.design.shares, np.log(times), patients, True)
        for patients in (posterior.design.patients, 0)
    )
    assert_close(*(stratum_at(one, 0.5).control for one in (fast, fine)))


def test_times_far_outside_the_data_give_probabilities(curves):
    integrals = curves.at(np.array([1e-200, 1.0, 1e200]))
    assert all(((part > -1e-4) & (part < 1 + 1e-4)).all() for part in integrals)


@pytest.mark.long
def test_so_it_is_with_kappa_where_nodes_are_only_sampled(curves):
    fast = curves.under_kappa(TIMES, np.array([(0.6, -0.6)]), None)
    fine = without_shortcuts(curves).under_kappa(TIMES, np.array([(0.6, -0.6)]), None)
    assert_close(*(np.log(stratum_at(one, 0.5).tau) for one in (fast, fine)))
