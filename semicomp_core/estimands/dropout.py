"""Departures from Assumption 2: how δ changes each arm's N of equation 5.

A dropout who left at L has, from then on, δ times the hazard of progression of a patient who stayed
and has the same covariates and time of death t. With r = (1 − V(u | t)) / (1 − V(L | t)), N gains
the mean over the arm's patients of 1(L < u ≤ t) · Φ(b) · (r − r^δ). A death that was not seen is
averaged over, with the weight (1 − V(L | t)) dG(t).

`kernels.dropout.gather_dropouts` computes the sum at 17 values of ρ, between which it is
interpolated. Four stratified times stand for each unseen death, and each draw takes four others, so
that their error averages out. The dropouts' covariates and deaths are taken as the trial has them.
"""

from functools import cache

import numpy as np

from semicomp_core.arrays import Flags, Floats, Ints, Singles
from semicomp_core.estimands.kernels.death import profile_survival
from semicomp_core.estimands.kernels.dropout import (
    ROWS,
    Leavers,
    Questions,
    Scratch,
    gather_dropouts,
)
from semicomp_core.estimands.quadrature import RHO_NODES, for_kernels, one_draw
from semicomp_core.estimands.tau import interpolation_matrix
from semicomp_core.models.design import LOG_BASELINE
from semicomp_core.models.kernels.simd import WIDTH, aligned_zeros
from semicomp_core.models.mixtures import Mixtures, standard_normal
from semicomp_core.trial import Arm

# Each seen death makes a step near ρ = ±1, so the curves' own last nodes are not interpolated. The
# ends stop short of ±1, where b divides by zero.
_POSITIVE_RHOS = np.array([0.3, 0.56, 0.76, 0.885, 0.95, 0.975, 0.99, 1 - 5e-7])
_ANGLES = np.arcsin(np.concatenate([-_POSITIVE_RHOS[::-1], [0.0], _POSITIVE_RHOS]))
# Single precision must be able to multiply them by a logarithm.
_MOST_DELTA, _EARLIEST = 1e30, LOG_BASELINE
# Its multiples spread evenly over 0 to 1, in any number.
_GOLDEN = (5**0.5 - 1) / 2


def leavers_of(arm: Arm, dropped: Flags, profile_of: Ints) -> Leavers:
    """Sorted, so that the order of the file's rows cannot matter."""
    with np.errstate(divide="ignore"):
        left = np.maximum(np.log(arm.clear_until), _EARLIEST)
    order = np.lexsort((profile_of, left, arm.death_time, arm.died))
    rows = order[dropped[order]]
    offsets = _GOLDEN * np.arange(len(rows), dtype=float)
    return Leavers(
        profile_of[rows], left[rows], np.log(arm.death_time[rows]), arm.died[rows], offsets
    )


def added_progression(
    arms: tuple[Mixtures, Mixtures],
    leavers: Leavers,
    times: Floats,
    alive_at: Floats,
    deltas: Floats,
    first_draw: int,
) -> Singles:
    """The sum over the dropouts of the first of `arms`: (draws, times, ρ along `RHO_NODES`).

    Each draw stands other deaths in for the unseen ones, so their error averages out.
    """
    with np.errstate(divide="ignore"):
        asked = [*np.maximum(np.log([times, alive_at]), _EARLIEST), np.minimum(deltas, _MOST_DELTA)]
    padding = (0, -len(times) % WIDTH)
    questions = Questions._make(np.pad(part, padding, "edge").astype(np.float32) for part in asked)
    own, other = (for_kernels(arm, 0.0) for arm in arms)
    draws, profiles, components, _ = own.means.shape
    densities, centres = aligned_zeros((2, components, WIDTH))
    room = Scratch(aligned_zeros((ROWS, WIDTH)), densities, centres, np.empty(components))
    survival, scores = aligned_zeros((2, profiles, len(questions.times)))
    sums = aligned_zeros((draws, len(_ANGLES), len(questions.times)))
    rhos = np.array([np.tan(_ANGLES), 1 / np.cos(_ANGLES)], np.float32)
    for draw in range(draws):
        profile_survival(questions.alive_at, *one_draw(other, draw), survival, scores)
        moved = leavers._replace(offsets=(leavers.offsets + 2**0.5 * (1 + first_draw + draw)) % 1)
        gather_dropouts(questions, moved, *one_draw(own, draw), scores, rhos, room, sums[draw])
    # In single precision the product's rounding would depend on how many times are asked for.
    added = sums[..., : len(times)].swapaxes(1, 2).astype(float) @ _to_rho_nodes()
    return np.asarray(added, np.float32)


def ready_dropouts() -> None:
    """Compile the kernels, or load them from disk."""
    arm = standard_normal()
    one = np.ones(1)
    leavers = Leavers(np.zeros(1, np.int64), one, one, np.zeros(1, bool), one)
    added_progression((arm, arm), leavers, one, one, one, 0)


@cache
def _to_rho_nodes() -> Singles:
    return interpolation_matrix(_ANGLES, np.arcsin(RHO_NODES)).T
