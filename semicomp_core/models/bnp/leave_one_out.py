"""Each patient's predictive mixture, given one draw of everyone else's labels and times.

β and the process are integrated out. Left in, they would have bent towards the very patient
whom they are to predict.
"""

from functools import partial
from itertools import pairwise, starmap

import numpy as np
from scipy.linalg import cholesky, solve_triangular

from semicomp_core.arrays import Flags, Floats
from semicomp_core.models.bnp.draws import BnpDraws
from semicomp_core.models.bnp.kernels.types import Hyperparameters, Patients, Process, Smooth
from semicomp_core.models.mixtures import Predictive
from semicomp_core.models.protocol import ChainDraw

# Components × features × patients that are worked on together.
_MOST_NUMBERS = 500_000


def predict_each(
    patients: Patients,
    hyper: Hyperparameters,
    process: Process,
    smooth: Smooth | None,
    draws: BnpDraws,
    at: ChainDraw,
) -> Predictive:
    """The occupied components, then all the empty ones as one."""
    weights, covariance, labels = draws.weights[at], draws.covariance[at], draws.labels[at]
    times = draws.residuals[at].astype(float)
    noises, axes = np.linalg.eigh(covariance)
    turned = times @ axes
    occupied = np.unique(labels)
    members = labels == np.append(occupied, -1)[:, None]
    if smooth:
        size = max(1, _MOST_NUMBERS // smooth.lanes.size)
        groups = np.split(members, range(size, len(members), size))
        moments = np.concatenate(
            [_regress_at_once(patients, hyper, smooth, own, turned.T, noises) for own in groups]
        )
    else:
        regress = partial(_regress, patients.design, hyper, process)
        moments = np.array([list(map(partial(regress, own), turned.T, noises)) for own in members])
    # Of shape (components, axes, patients). Rasmussen and Williams (2006), equation 5.12: a
    # member's own share of the fit is taken out again.
    misfits, variances, noises = moments[:, :, 0], moments[:, :, 1], noises[:, None]
    unshared = 1 - members[:, None] * variances / noises
    means, variances = turned.T - misfits / unshared, noises + variances / unshared
    squares = (axes[:, None] * axes).reshape(4, 2)
    shares = np.append(weights[occupied], np.delete(weights, occupied).sum())
    return Predictive(
        np.log(np.maximum(shares, 1e-300))[:, None],
        patients.limits - means.swapaxes(1, 2) @ axes.T,
        (variances.swapaxes(1, 2) @ squares.T).reshape(len(shares), -1, 2, 2),
        spans=patients.spans,
    )


def _regress_at_once(
    patients: Patients,
    hyper: Hyperparameters,
    smooth: Smooth,
    members: Flags,
    responses: Floats,
    noises: Floats,
) -> Floats:
    """`_regress` for several components and both axes, where the process is a few more columns."""
    features = smooth.features[smooth.profile_of]
    prior = np.ones(features.shape[1])
    prior[: patients.design.shape[1]] /= hyper.coefficient_variance
    own = members[:, None] * features.T
    spread = np.linalg.inv((own @ features)[:, None] / noises[:, None, None] + np.diag(prior))
    scores = (own @ responses.T / noises).swapaxes(1, 2)
    fitted = (spread @ scores[..., None])[..., 0] @ features.T
    variances = np.einsum("hapf,pf->hap", smooth.features @ spread, smooth.features)
    return np.stack([responses - fitted, variances[..., smooth.profile_of]], axis=2)


def _regress(
    design: Floats,
    hyper: Hyperparameters,
    process: Process,
    member: Flags,
    response: Floats,
    noise: float,
) -> Floats:
    """Each response less the component's mean there, and that mean's variance: (2, patients)."""
    columns = np.column_stack([design, response])
    smoothed, variance = _process_given(hyper, process, member, columns, noise)
    # Their equation 2.42: a process with explicit basis functions.
    left = columns - smoothed
    normal = design[member].T @ left[member] / noise
    spread = np.linalg.inv(normal[:, :-1] + np.eye(design.shape[1]) / hyper.coefficient_variance)
    misfit = left[:, -1] - left[:, :-1] @ (spread @ normal[:, -1])
    variance += ((left[:, :-1] @ spread) * left[:, :-1]).sum(axis=1)
    return np.array([misfit, variance])


def _process_given(
    hyper: Hyperparameters, process: Process, member: Flags, columns: Floats, noise: float
) -> tuple[Floats, Floats]:
    """The process's mean given each column at the members, and its variance, at everyone."""
    smoothed = np.zeros_like(columns)
    variance = np.full(len(columns), hyper.process_variance)
    for rows in starmap(slice, pairwise(process.starts)):
        inside = np.flatnonzero(member[rows])
        if len(inside):
            cross = process.kernel[rows][inside, : rows.stop - rows.start]
            root = cholesky(cross[:, inside] + noise * np.eye(len(inside)), lower=True)
            half = solve_triangular(root, cross, lower=True)
            smoothed[rows] = half.T @ solve_triangular(root, columns[rows][inside], lower=True)
            variance[rows] -= (half**2).sum(axis=0)
    return smoothed, variance
