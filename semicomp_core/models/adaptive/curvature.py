"""The adaptive model's Gaussian process: what covariates do beyond a straight line."""

import numpy as np
from scipy.linalg import solve
from scipy.spatial.distance import cdist

from semicomp_core.arrays import Floats
from semicomp_core.models.design import Design
from semicomp_core.models.gaussian_process import MOST_NEIGHBOURS, Block, pivoted_cholesky
from semicomp_core.models.prior import Prior

MOST_RANK = 32
_MOST_PIVOTS = 200
# Eigenfunctions are kept down to this share of the first's variance.
_LEAST_SHARE = 1e-4
# Below this the kernel is a straight line but for rounding, as with one two-valued covariate.
_LEAST_VARIANCE = 1e-10
_JITTER = 1e-8


def curvature_block(design: Design, prior: Prior) -> Block:
    """The leading eigenfunctions of the kernel, less its linear part, at the trial's profiles.

    Their variance averages 1 over the patients, so the amplitude is the size of a typical bend.
    """
    profiles, root_shares = design.profiles, np.sqrt(design.shares)[:, None]
    points = profiles / _reach(design, prior)
    factor = pivoted_cholesky(points, min(len(points), _MOST_PIVOTS))[0]
    factor -= profiles @ np.linalg.lstsq(profiles * root_shares, factor * root_shares)[0]
    _, sizes, directions = np.linalg.svd(factor * root_shares, full_matrices=False)
    variances = sizes[:MOST_RANK] ** 2
    rank = int((variances > max(_LEAST_SHARE * variances[0], _LEAST_VARIANCE)).sum())
    factor = factor @ directions[:rank].T / np.sqrt(variances[:rank].sum() or 1)
    # The decomposition leaves each column's sign to rounding.
    factor *= np.sign(factor[np.abs(factor).argmax(axis=0), np.arange(rank)])
    return Block(np.arange(len(profiles)), factor)


def curvature_at(design: Design, prior: Prior, factor: Floats, row: Floats) -> Floats:
    """The eigenfunctions at a new row: they lie in the span of the kernel and the covariates."""
    near = np.argsort(cdist(row[None], design.profiles)[0], kind="stable")[:MOST_NEIGHBOURS]
    points = np.vstack([row, design.profiles[near]])
    kernel = np.exp(-cdist(points, points, "sqeuclidean") / _reach(design, prior) ** 2)
    kernel += points @ points.T
    weights = solve(kernel[1:, 1:] + _JITTER * np.eye(len(near)), kernel[1:, 0], assume_a="pos")
    values: Floats = weights @ factor[near]
    return values


def _reach(design: Design, prior: Prior) -> float:
    """The root mean square distance between two patients, times the user's length scale.

    The paper's fixed reach makes every patient a stranger once there are many covariates.
    """
    centred = design.profiles - design.shares @ design.profiles
    spread = np.sqrt(2 * design.shares @ (centred**2).sum(axis=1))
    return float(spread or 1) * prior.length_scale
