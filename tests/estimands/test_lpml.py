from dataclasses import replace

import numpy as np
import pytest
from scipy.stats import multivariate_normal, norm

from benchmarks.agreement import standard_error
from benchmarks.proof import adaptive_prior, paper_prior
from benchmarks.proof.cases import CASES, PATIENTS, AdaptiveCase, build_case, with_data
from semicomp_core.checks.lpml import log_likelihoods, log_ordinates
from semicomp_core.models.posterior import run_chain, start_chain
from tests.support import z_limit

REFITTED = [*CASES, "low rank, scans", "adaptive, scans"]
RUNS, REFIT_DRAWS = 10, 3000
# With ten patients the adaptive model's weights have a heavy tail, and take more of both.
ADAPTIVE_RUNS, ADAPTIVE_REFIT_DRAWS = 60, 9000


def sample(case, sampler, rng, draws):
    # Two of the adaptive model's iterations are a sweep and a whole trajectory.
    thin = 2 if isinstance(case, AdaptiveCase) else 5
    run = {"iterations": 100 + thin * draws, "burn_in": 100, "thin": thin}
    settings = replace(case.settings, chains=1, **run)
    kept = sampler.empty_draws((1, settings.draws_a_chain))
    run_chain(start_chain(sampler, rng, True), sampler, settings, kept, 0, lambda _: None)
    return kept


def held_out(case, sampler, patient, rng, draws):
    """Log predictive densities (joint, survival) from a refit, and their standard errors."""
    limits, observed, *_ = sampler.patients
    # A patient censored at the very start says nothing.
    left = (np.arange(PATIENTS) == patient)[:, None]
    spans = sampler.patients.spans
    rest = sampler.patients._replace(
        limits=np.where(left, -50, limits), observed=observed & ~left, spans=spans * ~left[:, 0]
    )
    kept = sample(case, replace(sampler, patients=rest), rng, draws)
    weights, means, covariances = kept.mixtures(case.basis, slice(None))
    if isinstance(case, AdaptiveCase):
        limits = sampler.centre + sampler.scale * limits - sampler.shifts
        spans = sampler.scale[0] * spans
        profile = np.sort(case.design.profile_of[0])
    else:
        weights, profile = weights.repeat(means.shape[1], axis=1), case.profile_of[0]
    residuals = limits[patient] - means[:, profile[patient], :, None]
    terms = log_likelihoods(
        residuals, covariances[:, :, None], observed[[patient]], spans[[patient]]
    )[..., 0]
    densities = (np.exp(terms) * weights[:, profile[patient]]).sum(axis=-1).T
    mean = densities.mean(axis=0)
    return np.log(mean), standard_error(densities[None]) / mean


@pytest.mark.long
@pytest.mark.parametrize("name", REFITTED)
def test_lpml_agrees_with_ten_fold_refits(name):
    case, rng = build_case(name), np.random.default_rng(1)
    prior, count, draws = paper_prior, RUNS, REFIT_DRAWS
    if isinstance(case, AdaptiveCase):
        prior, count, draws = adaptive_prior, ADAPTIVE_RUNS, ADAPTIVE_REFIT_DRAWS
    elif case.scans or name == "full rank":
        count *= 4
    sampler = with_data(case.samplers[0], prior.draw_truth(rng, case, 0)[0], case.scans)
    if name == "adaptive, no covariates":
        # As if heaps had been spread: the times to predict are not those fitted.
        sampler = replace(sampler, shifts=0.15 * sampler.patients.observed * [1, -1])
    runs = [
        log_ordinates(sampler, sample(case, sampler, rng, 300)).sum(axis=1) for _ in range(count)
    ]
    left_out = [held_out(case, sampler, patient, rng, draws) for patient in range(PATIENTS)]
    refits, errors = np.swapaxes(left_out, 0, 1)
    error = np.sqrt(np.var(runs, axis=0, ddof=1) / count + (errors**2).sum(axis=0))
    assert (error < 0.15).all(), "too noisy to tell anything"
    assert (
        np.abs(np.mean(runs, axis=0) - refits.sum(axis=0)) < z_limit(2 * len(REFITTED)) * error
    ).all()


def test_the_four_likelihoods_match_numerical_integrals():
    covariance, at = np.array([[1.5, 0.9], [0.9, 1.2]]), np.array([-0.3, 0.4])
    joint, step = multivariate_normal(cov=covariance), 0.001
    beyond = np.arange(step / 2, 12, step)[:, None]
    expected = [
        joint.pdf(at),
        joint.pdf(at + beyond * [0, 1]).sum() * step,
        joint.pdf(at + beyond * [1, 0]).sum() * step,
        joint.cdf(-at),
    ]
    observed = np.array([[True, True], [True, False], [False, True], [False, False]])
    both, death = log_likelihoods(np.tile(at, (4, 1)), np.tile(covariance, (4, 1, 1)), observed)
    assert np.exp(both) == pytest.approx(expected, abs=1e-5)
    margin = norm(scale=1.2**0.5)
    assert np.exp(death) == pytest.approx([margin.pdf(0.4), margin.sf(0.4)] * 2)


@pytest.mark.parametrize(("found", "span"), [(-0.3, 0.5), (2.5, 1.0), (0.2, 1e4), (-6.0, 1e4)])
def test_an_interval_has_the_integral_of_the_exact_likelihood(found, span):
    covariance, observed = (
        np.array([[1.5, 0.9], [0.9, 1.2]]),
        np.array([[True, True], [True, False]]),
    )
    covariances = np.tile(covariance, (2, 1, 1))
    nodes, weights = np.polynomial.legendre.leggauss(200)
    half = min(span, 12) / 2
    at = np.array([[[onset, -0.4]] * 2 for onset in found - half * (nodes + 1)])
    exact = np.exp(log_likelihoods(at, np.broadcast_to(covariances, (200, 2, 2, 2)), observed)[0])
    within = log_likelihoods(np.array([[found, -0.4]] * 2), covariances, observed, np.full(2, span))
    assert np.exp(within[0]) == pytest.approx(half * weights @ exact, rel=1e-4, abs=0)
