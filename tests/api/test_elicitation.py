import numpy as np
import pytest
from scipy import stats

from semicomp_core import Expert, InputError, RhoPrior
from semicomp_core.assumptions.pairs import concordance, paired_survival, rho_from_concordance
from tests.support import z_limit


@pytest.mark.parametrize("rho", [-0.4, 0, 0.5, 0.95])
def test_concordance_is_the_share_of_simulated_pairs_in_the_same_order(rho):
    first, second = paired_survival(rho, 200_000).reshape(2, -1, 2)
    same = ((first - second).prod(axis=1) > 0).mean()
    assert same == pytest.approx(concordance(rho), abs=z_limit(4) * 0.5 / len(first) ** 0.5)
    assert rho_from_concordance(concordance(rho)) == pytest.approx(rho)


def test_a_scaled_beta_has_its_distribution():
    draws = RhoPrior.beta(-0.2, 0.8, 2, 5).draw(1000, seed=1)
    assert stats.kstest(draws, stats.beta(2, 5, loc=-0.2).cdf).statistic < 1 / 1000


def test_the_pool_weighs_experts_equally_whatever_their_widths():
    draws = RhoPrior.pool([Expert("A", 0.7, 0.8), Expert("B", 0.0, 0.5)]).draw(1000, seed=1)
    assert np.histogram(draws, [0, 0.25, 0.5, 0.7, 0.8])[0].tolist() == [250, 250, 0, 500]


@pytest.mark.parametrize(
    "make",
    [
        lambda: Expert(" ", 0, 1),
        lambda: Expert("A", 0.6, 0.5),
        lambda: Expert("A", 0, float("nan")),
        lambda: RhoPrior.beta(0, 1, 0, 1),
        lambda: RhoPrior.pool([]),
    ],
)
def test_a_bad_belief_is_refused(make):
    with pytest.raises(InputError):
        make()
