"""The mixtures at covariates that no patient of the trial need have."""

import numpy as np
from scipy.linalg import solve
from scipy.spatial.distance import cdist

from semicomp_core.arrays import Floats
from semicomp_core.models.adaptive.curvature import curvature_at
from semicomp_core.models.draws import Basis, Mixtures
from semicomp_core.models.posterior import Posterior

_MOST_NEIGHBOURS = 1500
# Keeps the kernel invertible, and is far below the nugget.
_JITTER = 1e-5


def mixtures_at(posterior: Posterior, row: Floats) -> list[Mixtures]:
    """Each arm's draws at one row of the design. The process is drawn there, not predicted."""
    extend = _extend_curvature if posterior.settings.model == "adaptive" else _extend_basis
    basis, unexplained = extend(posterior, row)
    rng, arms = np.random.default_rng([posterior.settings.seed, 2]), []
    for draws in posterior.draws:
        mixtures = draws.mixtures(basis, slice(None))
        noise = unexplained**0.5 * rng.standard_normal(mixtures.means.shape)
        arms.append(mixtures._replace(means=(mixtures.means + noise).astype(np.float32)))
    return arms


def _extend_curvature(posterior: Posterior, row: Floats) -> tuple[Basis, float]:
    """The adaptive model's process has finite rank, so its draws leave nothing unexplained."""
    factor = posterior.basis.blocks[0][1].astype(float)
    values = curvature_at(posterior.design, posterior.settings, factor, row)
    block = np.zeros(1, np.int64), values[None].astype(np.float32)
    return Basis(row[None].astype(np.float32), (block,)), 0.0


def _extend_basis(posterior: Posterior, row: Floats) -> tuple[Basis, float]:
    """The basis of the process's mean at the row given its values nearby, and its variance."""
    prior, points = posterior.settings.prior, posterior.design.profiles
    distances = cdist(row[None], points, "sqeuclidean")[0] / prior.length_scale**2
    blocks, unexplained = [], 0.0
    for profiles, factor in posterior.basis.blocks:
        loadings = np.zeros(factor.shape[1])
        if factor.size and distances.argmin() in profiles:
            near = np.argsort(distances[profiles], kind="stable")[:_MOST_NEIGHBOURS]
            scaled = points[profiles[near]] / prior.length_scale
            kernel = np.exp(-cdist(scaled, scaled, "sqeuclidean")) + _JITTER * np.eye(len(near))
            cross = np.exp(-distances[profiles[near]])
            weights = solve(kernel, cross, assume_a="pos")
            loadings = weights @ factor[near]
            unexplained = prior.amplitude**2 * max(0.0, 1 - weights @ cross)
        blocks.append((np.zeros(1, np.int64), loadings[None].astype(np.float32)))
    return Basis(row[None].astype(np.float32), tuple(blocks)), unexplained
