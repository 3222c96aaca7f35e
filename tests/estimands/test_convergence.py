import numpy as np
import pytest
from arviz_stats.base import array_stats

from semicomp_core import Settings
from semicomp_core.checks.convergence import diagnose, rhat_and_ess

SETTINGS = Settings(model="bnp", chains=4, iterations=1000, burn_in=0, thin=1)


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
    settings = Settings(model="bnp", chains=1, iterations=1000, burn_in=0, thin=1)
    assert judge(draws[0], settings).converged
    assert not judge(draws[0] + np.linspace(0, 2, 1000), settings).converged


@pytest.mark.parametrize("length", [100, 101])
def test_series_judged_together_get_what_arviz_gives_each(length):
    walks = np.random.default_rng(0).normal(size=(5, 4, length))
    walks[1], walks[2] = walks[1].cumsum(axis=1), walks[2].round()  # slow, and tied
    walks[3, 0] *= 3
    walks[4, 0] = 1
    rhat, ess = rhat_and_ess(walks)
    bulk, tail = (
        array_stats.ess(walks[:4], 1, 2, **how)
        for how in ({"method": "bulk"}, {"method": "tail", "prob": (0.05, 0.95)})
    )
    assert rhat == pytest.approx([*array_stats.rhat(walks[:4], 1, 2, method="rank"), np.inf])
    assert ess == pytest.approx([*np.minimum(bulk, tail), 0])
