"""Each patient's predictive mixture, given one draw of everyone else's labels and times.

β and the process are integrated out. Left in, they would have bent towards the very patient
whom they are to predict.
"""

from functools import partial

import numpy as np
from scipy.linalg import cholesky, solve_triangular

from semicomp_core.arrays import Flags, Floats
from semicomp_core.models.bnp.draws import BnpDraws
from semicomp_core.models.bnp.kernels.types import Hyperparameters, Patients, Process
from semicomp_core.models.mixtures import Predictive
from semicomp_core.models.protocol import ChainDraw


def predict_each(
    patients: Patients,
    hyper: Hyperparameters,
    process: Process,
    draws: BnpDraws,
    at: ChainDraw,
) -> Predictive:
    """The occupied components, then all the empty ones as one."""
    weights, covariance, labels = draws.weights[at], draws.covariance[at], draws.labels[at]
    times = draws.residuals[at].astype(float)
    noises, axes = np.linalg.eigh(covariance)
    turned = times @ axes
    occupied = np.unique(labels)
    regress = partial(_regress, patients.design, hyper, process)
    moments = np.array(
        [
            [regress(labels == label, turned[:, axis], noises[axis]) for axis in range(2)]
            for label in [*occupied, -1]
        ]
    )
    shares = np.append(weights[occupied], np.delete(weights, occupied).sum())
    return Predictive(
        np.log(np.maximum(shares, 1e-300))[:, None],
        patients.limits - moments[:, :, 0].swapaxes(1, 2) @ axes.T,
        np.einsum("hap,ia,ja->hpij", moments[:, :, 1], axes, axes, optimize=True),
        spans=patients.spans,
    )


def _regress(
    design: Floats,
    hyper: Hyperparameters,
    process: Process,
    member: Flags,
    response: Floats,
    noise: float,
) -> Floats:
    """Mean and variance of each response given the other members', of shape (2, patients)."""
    columns = np.column_stack([design, response])
    smoothed, variance = _smooth(hyper, process, member, columns, noise)
    # Rasmussen and Williams (2006), equation 2.42: a process with explicit basis functions.
    left = columns - smoothed
    normal = design[member].T @ left[member] / noise
    spread = np.linalg.inv(normal[:, :-1] + np.eye(design.shape[1]) / hyper.coefficient_variance)
    misfit = left[:, -1] - left[:, :-1] @ (spread @ normal[:, -1])
    variance += ((left[:, :-1] @ spread) * left[:, :-1]).sum(axis=1)
    # Their equation 5.12: a member's own share of the fit is taken out again.
    unshared = np.where(member, 1 - variance / noise, 1.0)
    return np.array([response - misfit / unshared, noise + variance / unshared])


def _smooth(
    hyper: Hyperparameters, process: Process, member: Flags, columns: Floats, noise: float
) -> tuple[Floats, Floats]:
    """The process's mean given each column at the members, and its variance, at everyone."""
    smoothed = np.zeros_like(columns)
    variance = np.full(len(columns), hyper.process_variance)
    for block, rank in enumerate(np.diff(process.offsets)):
        rows = slice(process.starts[block], process.starts[block + 1])
        inside = np.flatnonzero(member[rows])
        if not (len(inside) and rank):
            continue
        if process.kernel.size:
            cross = process.kernel[rows][inside, : rows.stop - rows.start]
            root = cholesky(cross[:, inside] + noise * np.eye(len(inside)), lower=True)
            half = solve_triangular(root, cross, lower=True)
            smoothed[rows] = half.T @ solve_triangular(root, columns[rows][inside], lower=True)
            variance[rows] -= (half**2).sum(axis=0)
        else:
            factor = process.factor[rows, :rank]
            root = cholesky(factor[inside].T @ factor[inside] + noise * np.eye(rank), lower=True)
            half = solve_triangular(root, factor.T, lower=True)
            smoothed[rows] = half.T @ (half[:, inside] @ columns[rows][inside])
            variance[rows] = noise * (half**2).sum(axis=0)
    return smoothed, variance
