import numpy as np
import pytest

from semicomp_core import Settings
from semicomp_core.checks.convergence import diagnose

SETTINGS = Settings(chains=4, iterations=1000, burn_in=0, thin=1)


@pytest.fixture
def draws():
    return np.random.default_rng(0).normal(size=(4, 1000))


def judge(draws, settings=SETTINGS):
    return diagnose([("quantity", 1.0, draws.ravel())], settings)


def test_independent_draws_have_converged(draws):
    assert judge(draws).converged
    assert judge(draws).suggested_iterations is None


def test_a_chain_elsewhere_is_caught_and_a_longer_run_suggested(draws):
    draws[0] += 1
    verdict = judge(draws)
    assert "not converged" in verdict.verdict
    assert verdict.suggested_iterations >= 2000


def test_a_stuck_chain_is_caught(draws):
    draws[0] = 0
    assert "stuck" in judge(draws).verdict
    assert judge(draws).min_ess == 0


def test_one_drifting_chain_is_caught(draws):
    settings = Settings(chains=1, iterations=1000, burn_in=0, thin=1)
    assert judge(draws[0], settings).converged
    assert not judge(draws[0] + np.linspace(0, 2, 1000), settings).converged
