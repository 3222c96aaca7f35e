"""One replicate of the joint-distribution test, for the adaptive model."""

import copy

import numpy as np
from numpy.random import Generator
from scipy.special import softmax

from benchmarks.proof.adaptive_prior import draw_state, error_roots, mean_times, redraw_times
from benchmarks.proof.cases import AdaptiveCase, Fault, with_data
from semicomp_core.models.adaptive.kernels.hamiltonian import move_jointly
from semicomp_core.models.adaptive.kernels.iteration import iterate
from semicomp_core.models.adaptive.kernels.types import State
from semicomp_core.models.adaptive.sampler import AdaptiveSampler


def before_and_after(
    rng: Generator, case: AdaptiveCase, rounds: int, fault: Fault
) -> list[dict[str, float]]:
    sampler = case.samplers[0]
    start = draw_state(rng, sampler)
    state = copy.deepcopy(start)
    for done in range(rounds):
        if done:
            redraw_times(rng, sampler, state)
        seen = fault(with_data(sampler, state.times, case.scans))
        if case.trajectories_alone:
            for _ in range(3):
                move_jointly(rng, state, seen.patients, seen.hyper)
        else:
            iterate(rng, state, seen.patients, seen.hyper, 5)
    return [_statistics(sampler, start), _statistics(sampler, state)]


def _statistics(sampler: AdaptiveSampler, state: State) -> dict[str, float]:
    """Logarithms and tanh tame the heavy tails, so that a mean is nearly normal."""
    labels, times, columns = state.labels, state.times, state.tilts.shape[1]
    counts, own = np.bincount(labels, minlength=len(state.levels)), labels[0]
    weights = softmax(state.log_weights + (state.tilts @ sampler.patients.features[:columns]).T, 1)
    residuals = times - mean_times(sampler, state)
    scores = np.linalg.solve(error_roots(sampler, state), residuals[..., None])
    sigma, psi = state.sigmas[own], state.psi
    slopes, process = np.split(state.coefficients, [columns], axis=1)
    return {
        "log Ψ₁₁": np.log(psi[0, 0]),
        "correlation of Ψ": psi[0, 1] / np.sqrt(psi[0, 0] * psi[1, 1]),
        "log Σ₁₁": np.log(sigma[0, 0]),
        "log Σ₂₂": np.log(sigma[1, 1]),
        "log |Σ| over |Ψ|": np.log(np.linalg.det(sigma) / np.linalg.det(psi)),
        "squared correlation": sigma[0, 1] ** 2 / (sigma[0, 0] * sigma[1, 1]),
        "log Σ₁₁ of the last component": np.log(state.sigmas[-1, 0, 0]),
        "largest weight": np.exp(state.log_weights.max()),
        "light components": float((state.log_weights < np.log(0.02)).sum()),
        "mean log weight": state.log_weights.mean(),
        "weight of own component": weights[np.arange(len(labels)), labels].mean(),
        "occupied components": float(np.count_nonzero(counts)),
        "largest component": float(counts.max()),
        "log variance of tilts": np.log(state.tilt_variance[0]),
        "squared tilts": (state.tilts**2).sum() / state.tilt_variance[0],
        "squared own tilt": (state.tilts[own] ** 2).sum() / state.tilt_variance[0],
        "log variance of slopes": np.log(state.slope_variance[0]),
        "squared slopes": (slopes**2).sum() / state.slope_variance[0],
        "log amplitude": np.log(state.amplitude[0]),
        "squared process": (process**2).sum() / state.amplitude[0] ** 2,
        "own level": state.levels[labels].mean(),
        "squared own level": np.mean(state.levels[labels] ** 2),
        "squared level of the last component": np.mean(state.levels[-1] ** 2),
        "heavy tails": np.isfinite(state.degrees)[labels].mean(),
        "inverse degrees of freedom": (1 / state.degrees[labels]).mean(),
        "squared rung": np.mean((state.rungs - 1) ** 2),
        "mean progression time": np.tanh(times[:, 0] / 4).mean(),
        "mean death time": np.tanh(times[:, 1] / 4).mean(),
        "progressed first": np.mean(times[:, 0] < times[:, 1]),
        "squared residuals": np.mean(scores**2),
        "product of residuals": scores.prod(axis=1).mean(),
    }
