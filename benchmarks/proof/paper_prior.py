"""The paper's prior and likelihood, drawn without any of the sampler's code."""

from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from benchmarks.proof.cases import PATIENTS, Case
from semicomp_core.arrays import Floats, Ints
from semicomp_core.models.bnp.sampler import BnpSampler
from semicomp_core.models.mixtures import Mixtures


class Unknowns(NamedTuple):
    """All that one arm's posterior is about."""

    alpha: float
    weights: Floats  # (components,)
    sigma: Floats  # (2, 2), without the nugget
    linear: Floats  # (components, 2, profiles)
    curved: Floats
    labels: Ints
    times: Floats  # (patients, 2), uncensored


def draw_unknowns(rng: Generator, case: Case, arm: int) -> Unknowns:
    sampler, profiles = case.samplers[arm], case.design.profiles
    hyper, components = sampler.hyper, sampler.components
    alpha = rng.gamma(hyper.alpha_shape, 1 / hyper.alpha_rate)
    left = np.maximum(rng.random(components - 1) ** (1 / alpha), 1e-100)
    weights = np.append(1 - left, 1) * np.append(1, np.cumprod(left))
    normals = rng.multivariate_normal(
        [0, 0], np.linalg.inv(hyper.psi), int(hyper.covariance_df), method="cholesky"
    )
    sigma = np.linalg.inv(normals.T @ normals).astype(float)
    slopes = rng.normal(0, hyper.coefficient_variance**0.5, (components, 2, profiles.shape[1]))
    variances, directions = np.linalg.eigh(case.kernel)
    root = directions * np.sqrt(np.maximum(variances, 0))
    linear = slopes @ profiles.T
    curved = rng.standard_normal(linear.shape) @ root.T
    labels = rng.choice(components, PATIENTS, p=weights)
    means = (linear + curved)[labels, :, case.profile_of[arm]]
    return Unknowns(
        alpha, weights, sigma, linear, curved, labels, draw_times(rng, sampler, means, sigma)
    )


def draw_times(rng: Generator, sampler: BnpSampler, means: Floats, sigma: Floats) -> Floats:
    root = np.linalg.cholesky(sigma + sampler.hyper.nugget_variance * np.eye(2))
    return means + rng.standard_normal(means.shape) @ root.T


def draw_truth(rng: Generator, case: Case, arm: int) -> tuple[Floats, Mixtures]:
    """Uncensored log times, and the mixture that they came from."""
    sampler, unknowns = case.samplers[arm], draw_unknowns(rng, case, arm)
    covariance = unknowns.sigma + sampler.hyper.nugget_variance * np.eye(2)
    return unknowns.times, Mixtures(
        unknowns.weights[None, None],
        (unknowns.linear + unknowns.curved).transpose(2, 0, 1)[None].astype(np.float32),
        np.tile(covariance, (1, sampler.components, 1, 1)),
    )
