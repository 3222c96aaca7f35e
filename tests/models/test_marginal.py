"""The likelihood behind the adaptive model's trajectories, against the one that LPML uses."""

import numpy as np
import pytest
from scipy.special import log_softmax, logsumexp

from benchmarks.proof.adaptive_prior import draw_state, rung_shares
from benchmarks.proof.cases import build_case, with_data
from semicomp_core.checks.lpml import log_likelihoods
from semicomp_core.models.adaptive.kernels import marginal
from semicomp_core.models.adaptive.kernels.hamiltonian import _position
from semicomp_core.models.adaptive.kernels.types import COMPONENTS, WIDTHS

EVERY = np.arange(COMPONENTS)


def compiled(state, patients, held, position, by_count):
    """The log likelihood plus `by_count` times the expected counts, and its gradient."""
    cohort, counts = marginal.line_up(state, patients, held), np.empty(COMPONENTS)
    normals, gradient = (
        marginal.list_normals(state, EVERY, len(cohort.real)),
        np.zeros(position.shape),
    )
    marginal.expected_counts(cohort, position, counts)
    marginal.add_gradient(cohort, normals, position, by_count, gradient)
    return marginal.log_likelihood(cohort) + by_count @ counts, gradient


def plain(state, patients, held, position, by_count):
    """The same in double precision, but for a constant."""
    limits, observed = patients.limits.copy(), patients.observed.copy()
    neither = ~observed.any(axis=1)
    limits[neither, held], observed[neither, held] = state.times[neither, held], True
    columns = len(patients.variances)
    rows, covariates = position[:COMPONENTS], patients.features[:columns]
    linear = position[:, marginal.COVARIATES :] @ covariates
    process = state.coefficients[:, columns:] @ patients.features[columns:]
    log_weights = log_softmax(rows[:, [marginal.LOG_WEIGHT]] + linear[:COMPONENTS], axis=0)
    scale, left = np.exp(rows[:, [marginal.LOG_SCALE, marginal.LOG_LEFT]].T)
    roots = np.array([[scale, 0 * scale], [rows[:, marginal.SLOPE] * scale, left]])
    sigmas = np.einsum("ikh,jkh->hij", roots, roots)
    residuals = limits - (linear[COMPONENTS:] + process).T - rows[:, None, None, :2]
    covariances = sigmas[:, None, None] * WIDTHS[:, None, None, None]
    covariances = covariances.repeat(len(limits), axis=2)
    terms = log_likelihoods(residuals, covariances, observed)[0] + log_weights[:, None]
    shares = rung_shares(np.exp(rows[:, marginal.LOG_DEGREES]))[..., None]
    return logsumexp(terms, axis=(0, 1), b=shares).sum() + by_count @ np.exp(log_weights).sum(1)


@pytest.mark.parametrize("held", [0, 1])
@pytest.mark.parametrize("seed", range(4))
def test_the_likelihood_and_its_gradient_are_those_of_the_model(seed, held):
    rng, sampler = np.random.default_rng(seed), build_case("adaptive").samplers[0]
    state = draw_state(rng, sampler)
    state.log_weights[:] = rng.normal(size=COMPONENTS)  # so that every component counts
    given = state, with_data(sampler, state.times).patients, held
    start, by_count = _position(state), rng.normal(size=COMPONENTS)
    moved = start + 0.2 * rng.standard_normal(start.shape)
    moved[COMPONENTS:, : marginal.COVARIATES] = 0
    before, gradient = compiled(*given, start, by_count)
    change = plain(*given, moved, by_count) - plain(*given, start, by_count)
    # Single precision and six-digit functions, over ten patients.
    assert compiled(*given, moved, by_count)[0] - before == pytest.approx(change, abs=1e-3)
    for at in np.ndindex(start.shape):
        nudge = np.zeros(start.shape)
        nudge[at] = 1e-5
        slope = plain(*given, start + nudge, by_count) - plain(*given, start - nudge, by_count)
        assert gradient[at] == pytest.approx(slope / 2e-5, abs=1e-3, rel=1e-3)
