"""The Gaussian process of equation 7, as a factor of its kernel at the trial's profiles."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.linalg import solve
from scipy.spatial.distance import cdist

from semicomp_core.arrays import Floats, Ints

# Variance that a factor may leave out, as a share of the kernel's.
_TOLERANCE = 1e-7
MOST_EXACT_PROFILES = 1000
MOST_EXACT_RANK = 250
BLOCK_PROFILES = 500
MOST_NEIGHBOURS = 1500
# Keeps the kernel invertible, and is far below the nugget.
_JITTER = 1e-5


class Block(NamedTuple):
    """Profiles whose process values are `factor @ z`, for standard normal z."""

    profiles: Ints
    factor: Floats


def no_process(profiles: int) -> list[Block]:
    """One block of rank zero, for a model whose means are linear."""
    return [Block(np.arange(profiles), np.zeros((profiles, 0)))]


def block_of(blocks: Sequence[tuple[Ints, np.ndarray]]) -> Ints:
    """The block that each profile lies in."""
    positions = np.empty(sum(len(profiles) for profiles, _ in blocks), np.int64)
    for index, (profiles, _) in enumerate(blocks):
        positions[profiles] = index
    return positions


def factor_kernel(points: Floats, amplitude: float) -> list[Block]:
    """Factor the kernel a²·exp(−|x − x'|²) at points already divided by the length scale.

    One block is exact. With many profiles and a kernel of high rank, neighbours form blocks that
    keep the exact kernel within them and are tied by the linear term alone: a low-rank plus
    block-diagonal covariance, whose cost is linear in the number of patients.
    """
    everyone = np.arange(len(points))
    most_rank = len(points) if len(points) <= MOST_EXACT_PROFILES else MOST_EXACT_RANK
    factor, complete = pivoted_cholesky(points, most_rank)
    if complete:
        return [Block(everyone, amplitude * factor)]
    groups = _neighbourhoods(points, everyone, -(-len(points) // BLOCK_PROFILES))
    return [
        Block(group, amplitude * pivoted_cholesky(points[group], len(group))[0]) for group in groups
    ]


def process_at(
    row: Floats, points: Floats, blocks: Sequence[tuple[Ints, np.ndarray]], length_scale: float
) -> tuple[list[Floats], float]:
    """Each block's loadings at a new row, given the process nearby, and the share unexplained."""
    distances = cdist(row[None], points, "sqeuclidean")[0] / length_scale**2
    loadings, unexplained = [np.zeros(factor.shape[1]) for _, factor in blocks], 0.0
    for index, (profiles, factor) in enumerate(blocks):
        if factor.size and distances.argmin() in profiles:
            near = np.argsort(distances[profiles], kind="stable")[:MOST_NEIGHBOURS]
            scaled = points[profiles[near]] / length_scale
            kernel = np.exp(-cdist(scaled, scaled, "sqeuclidean")) + _JITTER * np.eye(len(near))
            cross = np.exp(-distances[profiles[near]])
            weights = solve(kernel, cross, assume_a="pos")
            loadings[index], unexplained = weights @ factor[near], max(0.0, 1 - weights @ cross)
    return loadings, unexplained


def pivoted_cholesky(points: Floats, most_rank: int) -> tuple[Floats, bool]:
    """A factor of the unit kernel, and whether it is complete.

    LAPACK's `pstrf` needs the whole matrix; this forms only the columns that it uses.
    """
    columns = np.zeros((most_rank, len(points)))
    remaining = np.ones(len(points))
    rank = 0
    while rank < most_rank and remaining.max() > _TOLERANCE:
        pivot = int(remaining.argmax())
        column = np.exp(-cdist(points[[pivot]], points, "sqeuclidean")[0])
        column -= columns[:rank, pivot] @ columns[:rank]
        columns[rank] = np.where(remaining > 0, column / np.sqrt(remaining[pivot]), 0.0)
        remaining -= columns[rank] ** 2
        remaining[pivot] = 0.0
        rank += 1
    return np.ascontiguousarray(columns[:rank].T), bool(remaining.max() <= _TOLERANCE)


def _neighbourhoods(points: Floats, members: Ints, count: int) -> list[Ints]:
    """Cut into `count` groups of like size, each time across the direction of widest spread."""
    if count == 1:
        return [np.sort(members)]
    centred = points[members] - points[members].mean(axis=0)
    direction = np.linalg.eigh(centred.T @ centred)[1][:, -1]
    ordered = members[np.argsort(centred @ direction, kind="stable")]
    first = count // 2
    cut = len(members) * first // count
    return _neighbourhoods(points, ordered[:cut], first) + _neighbourhoods(
        points, ordered[cut:], count - first
    )
