import numpy as np
import pytest
from scipy.special import log_ndtr
from scipy.stats import kstest

from semicomp_core.models.kernels.distributions import draw_above, upper_tail
from tests.support import FALSE_ALARM

BOUNDS = [-9, -1, 0.19, 0.21, 3, 10, 29.9, 30.1, 1000]


@pytest.mark.parametrize("bound", BOUNDS)
def test_draws_follow_the_truncated_normal(bound):
    rng = np.random.default_rng(0)
    draws = np.array([draw_above(rng, float(bound)) for _ in range(3000)])
    uniform = np.exp(log_ndtr(-draws) - log_ndtr(-bound))
    assert kstest(uniform, "uniform").pvalue > FALSE_ALARM / len(BOUNDS)


@pytest.mark.parametrize("bound", BOUNDS)
def test_the_tail_matches_scipy(bound):
    factor, exponent = upper_tail(float(bound))
    assert np.log(factor) + exponent == pytest.approx(log_ndtr(-bound), rel=1e-10, abs=1e-15)
