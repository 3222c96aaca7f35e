import numpy as np
import pytest
from scipy.stats import multivariate_normal

from semicomp_core.estimands.bivariate import both_above
from semicomp_core.estimands.quadrature import integrate_mixtures, marginal_survival
from semicomp_core.estimands.tau import stratum_at, summarize_bounds
from semicomp_core.simulation.truth import truth_of
from tests.estimands.potential_outcomes import SHARES, mixture, potential_outcomes, share_and_error
from tests.support import reference, z_limit

LOG_TIMES = np.array([0.0, 1.0, 1.7, 2.5, 3.5])


@pytest.mark.parametrize("scenario", [1, 2, 3])
def test_true_parameters_give_the_true_tau(scenario):
    for rho, truth in reference("true_tau").query("scenario == @scenario").groupby("rho"):
        integrals = integrate_mixtures(*truth_of(scenario), truth["log_time"].to_numpy())
        assert stratum_at(integrals, rho).tau[0] == pytest.approx(truth["tau"].values, abs=0.002)


@pytest.mark.parametrize("scenario", [1, 2, 3])
def test_true_parameters_give_the_true_survival(scenario):
    *arms, shares = truth_of(scenario)
    for arm, truth in reference("true_survival").query("scenario == @scenario").groupby("arm"):
        times, expected = truth["log_time"].to_numpy(), truth["survival"].to_numpy()
        assert marginal_survival(arms[arm], shares, times)[0] == pytest.approx(expected, abs=0.002)
        survival = integrate_mixtures(*arms, shares, times).survival[0, arm]
        assert survival == pytest.approx(expected, abs=0.002)


@pytest.mark.parametrize("rho", [-1, -0.97, -0.43, 0, 0.5, 0.82, 0.983, 0.997, 1])
def test_a_mixture_matches_simulated_potential_outcomes(rho):
    arms = mixture(1), mixture(2)
    integrals = integrate_mixtures(*arms, SHARES, LOG_TIMES)
    stratum = stratum_at(integrals, rho)
    outcomes = potential_outcomes(arms, rho, seed=3)
    progressed, alive = outcomes[..., :1] < LOG_TIMES, outcomes[..., 1:] > LOG_TIMES
    both = alive.all(axis=0)
    pairs = [
        (stratum.size[0], both),
        (stratum.control[0], both & progressed[0]),
        (stratum.treatment[0], both & progressed[1]),
        (integrals.alive_after_progression[0, 1], alive[1] & progressed[1]),
    ]
    for computed, flags in pairs:
        share, error = share_and_error(flags)
        assert (np.abs(computed - share) < z_limit(9 * 4 * len(LOG_TIMES)) * error).all()


def test_every_rho_respects_the_bounds_before_any_clipping():
    integrals = integrate_mixtures(mixture(1), mixture(2), SHARES, LOG_TIMES)
    # The quadrature is good to about four decimals.
    assert (integrals.progressed >= integrals.least[..., None] - 1e-4).all()
    assert (integrals.progressed <= integrals.most[..., None] + 1e-4).all()


def test_bounds_match_simulated_margins():
    arms, least, most = (mixture(1), mixture(2)), 0, 0
    for profile, share in enumerate(SHARES):
        outcomes = potential_outcomes(arms, 0, seed=profile, shares=np.eye(3)[profile])
        alive = outcomes[..., 1:] > LOG_TIMES
        after = (alive & (outcomes[..., :1] < LOG_TIMES)).mean(axis=1)
        other = alive.mean(axis=1)[::-1]
        least, most = (
            least + share * np.maximum(0, after + other - 1),
            most + share * np.minimum(after, other),
        )
    integrals = integrate_mixtures(*arms, SHARES, LOG_TIMES)
    # A sum of two shares of a million patients has a standard error of at most this.
    tolerance = z_limit(20) * np.sqrt(0.5 / 1e6)
    assert integrals.least[0] == pytest.approx(least, abs=tolerance)
    assert integrals.most[0] == pytest.approx(most, abs=tolerance)
    bounds, tau = summarize_bounds(integrals), stratum_at(integrals, 0.5).tau[0]
    assert ((bounds["lower"] <= tau) & (tau <= bounds["upper"])).all()
    assert np.isfinite(bounds["upper"][0])
    assert np.isinf(bounds["upper"][-1])


def test_swapping_the_arms_inverts_tau():
    one = integrate_mixtures(mixture(1), mixture(2), SHARES, LOG_TIMES)
    other = integrate_mixtures(mixture(2), mixture(1), SHARES, LOG_TIMES)
    assert stratum_at(one, 0.3).tau * stratum_at(other, 0.3).tau == pytest.approx(1, rel=1e-5)


@pytest.mark.parametrize("scores", [(0, 0), (0, -1.2), (1.5, 0), (-0.7, 2.0), (3.0, 3.5)])
@pytest.mark.parametrize("rho", [-0.6, 0.9])
def test_the_bivariate_tail_matches_scipy(scores, rho):
    expected = multivariate_normal(cov=[[1, rho], [rho, 1]]).cdf(-np.array(scores))
    assert both_above(*np.array([*scores, rho])) == pytest.approx(expected, abs=1e-5)
