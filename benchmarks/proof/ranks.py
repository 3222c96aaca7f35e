"""Simulation-based calibration (Talts and others, 2018), from the start of a chain through to τ.

Draw the truth from the prior and a trial from the truth, and fit it. Under a right sampler the
truth's rank among nearly independent draws is uniform.
"""

from dataclasses import replace

import numpy as np
from numpy.random import Generator
from scipy.stats import chisquare

from benchmarks.proof import adaptive_prior, paper_prior
from benchmarks.proof.cases import AdaptiveCase, Case, Fault, with_data
from semicomp_core.arrays import Floats
from semicomp_core.estimands.quadrature import integrate_mixtures
from semicomp_core.estimands.tau import stratum_at
from semicomp_core.models.mixtures import Mixtures
from semicomp_core.models.posterior import run_chain, start_chain

_DRAWS, _THIN, _BURN_IN, _BINS = 19, 25, 100, 5
_LOG_TIME = np.array([0.0])


def rank_p_values(
    case: Case | AdaptiveCase, replicates: int, seed: int, fault: Fault = lambda sampler: sampler
) -> dict[str, float]:
    """For each quantity, the χ² p-value of its ranks against the uniform distribution."""
    rng = np.random.default_rng(seed)
    ranks = [_ranks(rng, case, fault) for _ in range(replicates)]
    bins = {name: [row[name] * _BINS // (_DRAWS + 1) for row in ranks] for name in ranks[0]}
    return {
        name: float(chisquare(np.bincount(values, minlength=_BINS)).pvalue)
        for name, values in bins.items()
    }


def _ranks(rng: Generator, case: Case | AdaptiveCase, fault: Fault) -> dict[str, int]:
    settings = replace(
        case.settings, chains=1, iterations=_BURN_IN + _DRAWS * _THIN, burn_in=_BURN_IN, thin=_THIN
    )
    prior, arms = adaptive_prior if isinstance(case, AdaptiveCase) else paper_prior, []
    for arm, sampler in enumerate(case.samplers):
        times, truth = prior.draw_truth(rng, case, arm)
        seen = fault(with_data(sampler, times, case.scans))
        draws, chain = (
            seen.empty_draws((1, settings.draws_a_chain)),
            start_chain(seen, rng, rng.random() < 0.75),
        )
        run_chain(chain, seen, settings, draws, 0, lambda _: None)
        arms.append(_joined(truth, draws.mixtures(case.basis, slice(None))))
    quantities = _quantities(case, *arms)
    if isinstance(case, Case) and case.samplers[0].components > 1:
        # With ten patients the curves hardly feel α or the weights. Rounding makes ties at 1.
        for name, weights in (
            ("first", arms[0].weights[:, 0, 0]),
            ("largest", arms[0].weights.max(axis=(1, 2))),
        ):
            quantities[f"{name} weight"] = weights + 1e-12 * rng.random(len(weights))
    return {name: int((values[1:] < values[0]).sum()) for name, values in quantities.items()}


def _joined(truth: Mixtures, draws: Mixtures) -> Mixtures:
    """The truth as the first draw. The others get weightless components to match its number."""
    extra, none = (0, truth.weights.shape[2] - draws.weights.shape[2]), (0, 0)
    padded = (
        np.pad(draws.weights, [none, none, extra]),
        np.pad(draws.means, [none, none, extra, none], "edge"),
        np.pad(draws.covariances, [none, extra, none, none], "edge"),
    )
    return Mixtures._make(np.concatenate([truth[part], padded[part]]) for part in range(3))


def _quantities(
    case: Case | AdaptiveCase, control: Mixtures, treatment: Mixtures
) -> dict[str, Floats]:
    integrals = integrate_mixtures(control, treatment, case.design.shares, _LOG_TIME)
    stratum = stratum_at(integrals, 0.5)
    covariance = np.einsum("dh,dhij->dij", control.weights[:, 0], control.covariances)
    return {
        "survival, control": integrals.survival[:, 0, 0].astype(float),
        "survival, treatment": integrals.survival[:, 1, 0].astype(float),
        "alive after progression": integrals.alive_after_progression[:, 0, 0].astype(float),
        "stratum": stratum.size[:, 0],
        "τ": stratum.tau[:, 0],
        "Σ₁₁": covariance[:, 0, 0],
        "Σ₁₂": covariance[:, 0, 1],
        "Σ₂₂": covariance[:, 1, 1],
    }
