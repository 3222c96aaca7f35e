import numpy as np
import pytest
from scipy.special import log_ndtr
from scipy.stats import kstest, truncnorm

from semicomp_core.models.kernels.distributions import draw_above, draw_between, upper_tail
from tests.support import FALSE_ALARM

BOUNDS = [-9, -1, 0.19, 0.21, 3, 10, 29.9, 30.1, 1000]
INTERVALS = [
    (-1e4, -3),
    (-1e4, 0.5),
    (-1, 1.5),
    (-2, 2),
    (0.1, 1.7),
    (-0.01, 0),
    (8, 8.1),
    (-41, -40),
]


@pytest.mark.parametrize("bound", BOUNDS)
def test_draws_follow_the_truncated_normal(bound):
    rng = np.random.default_rng(0)
    draws = np.array([draw_above(rng, float(bound)) for _ in range(3000)])
    uniform = np.exp(log_ndtr(-draws) - log_ndtr(-bound))
    assert kstest(uniform, "uniform").pvalue > FALSE_ALARM / len(BOUNDS)


@pytest.mark.parametrize(("lower", "upper"), INTERVALS)
def test_draws_follow_the_normal_within_an_interval(lower, upper):
    rng = np.random.default_rng(0)
    draws = [draw_between(rng, float(lower), float(upper)) for _ in range(3000)]
    assert kstest(draws, truncnorm(lower, upper).cdf).pvalue > FALSE_ALARM / len(INTERVALS)


@pytest.mark.parametrize("bound", BOUNDS)
def test_the_tail_matches_scipy(bound):
    factor, exponent = upper_tail(float(bound))
    assert np.log(factor) + exponent == pytest.approx(log_ndtr(-bound), rel=1e-10, abs=1e-15)
