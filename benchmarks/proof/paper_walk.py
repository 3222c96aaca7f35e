"""One replicate of the joint-distribution test, for the paper's two models."""

import numpy as np
from numpy.random import Generator

from benchmarks.proof.cases import Case, Fault, with_data
from benchmarks.proof.paper_prior import Unknowns, draw_times, draw_unknowns
from semicomp_core.models.bnp.kernels.types import State
from semicomp_core.models.kernels.simd import new_stream


def before_and_after(
    rng: Generator, case: Case, rounds: int, fault: Fault
) -> list[dict[str, float]]:
    start = draw_unknowns(rng, case, 0)
    return [_statistics(case, start), _statistics(case, _walk(rng, case, start, rounds, fault))]


def _walk(rng: Generator, case: Case, start: Unknowns, rounds: int, fault: Fault) -> Unknowns:
    sampler, profiles = case.samplers[0], case.profile_of[0]
    means = (start.linear + start.curved)[..., profiles]
    coefficients = np.zeros((sampler.components, 2, sampler.width))
    if smooth := sampler.smooth:
        # Any that give these means will do, since the first sweep reads no more of them.
        coefficients = means @ np.linalg.pinv(smooth.features[smooth.profile_of]).T
    state = State(
        start.labels.copy(),
        start.times.copy(),
        np.log(np.maximum(start.weights, 1e-300)),
        np.array([start.alpha]),
        start.sigma.copy(),
        coefficients,
        means[start.labels, :, np.arange(len(profiles))],
        np.ascontiguousarray(start.linear[..., profiles]),
        np.ascontiguousarray(start.curved[..., profiles]),
        new_stream(rng),
    )
    for done in range(rounds):
        if done:
            state.times[:] = draw_times(rng, sampler, state.fitted, state.sigma)
        fault(with_data(sampler, state.times, case.scans)).advance(rng, state, 3, True)
    evaluated = case.basis.evaluate(
        state.coefficients.reshape(-1, sampler.width).astype(np.float32)
    )
    columns = case.design.profiles.shape[1]
    linear = state.coefficients[..., :columns] @ case.design.profiles.T
    curved = evaluated.T.reshape(linear.shape) - linear
    weights = np.exp(state.log_weights)
    return Unknowns(state.alpha[0], weights, state.sigma, linear, curved, state.labels, state.times)


def _statistics(case: Case, unknowns: Unknowns) -> dict[str, float]:
    alpha, weights, sigma, linear, curved, labels, times = unknowns
    own, other = case.profile_of
    means, counts = linear + curved, np.bincount(labels, minlength=len(weights))
    residuals = times - means[labels, :, own]
    covariance = sigma + case.samplers[0].hyper.nugget_variance * np.eye(2)
    bent = curved[labels[0]]
    return {
        "log α": np.log(alpha),
        "log Σ₁₁": np.log(sigma[0, 0]),
        "log Σ₂₂": np.log(sigma[1, 1]),
        "correlation": sigma[0, 1] / np.sqrt(sigma[0, 0] * sigma[1, 1]),
        "first weight": weights[0],
        "last weight": weights[-1],
        "weight of own component": weights[labels].mean(),
        "occupied components": float(np.count_nonzero(counts)),
        "largest component": float(counts.max()),
        "twins together": float(labels[0] == labels[1]),
        "mean progression time": times[:, 0].mean(),
        "mean death time": times[:, 1].mean(),
        "progressed first": np.mean(times[:, 0] < times[:, 1]),
        "squared residuals": np.mean(residuals @ np.linalg.inv(covariance) * residuals),
        "product of residuals": np.tanh(residuals.prod(axis=1)).mean(),
        "own mean": means[labels, :, own].mean(),
        "squared linear term": np.mean(linear[labels, :, own] ** 2),
        "squared process": np.mean(curved[labels, :, own] ** 2),
        "squared mean of the last component": np.mean(means[-1] ** 2),
        "process in the other arm": np.mean(bent[:, other] ** 2),
        "process across arms": np.mean(
            (bent[:, own] @ case.kernel[own][:, other]) * bent[:, other]
        ),
    }
