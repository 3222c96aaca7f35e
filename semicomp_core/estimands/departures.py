"""Departures from Assumption 4: how κ changes each arm's N of equation 5.

κ is the correlation between the normal scores of progression under one arm and of death under the
other, both given death under the first and the covariates. The change is kept as the logarithm of
N(ρ, κ) / N(ρ, 0). That is smooth, so few nodes will do, and κ = 0 leaves the paper's N as it is.

One pass over the draws, by `kernels.departure.gather_departures`, gives it at 16 values of ρ and 16
of κ, and so serves every κ. It takes two to four times as long as the curves, and keeps about
40 MB. With many profiles, nodes are sampled in proportion to their mass, besides those on which a
small N rests.
"""

from functools import cache

import numpy as np
from numpy.typing import NDArray
from scipy.ndimage import convolve1d
from scipy.special import ndtr

from semicomp_core.arrays import Floats, Ints, Singles
from semicomp_core.estimands.bivariate import both_above
from semicomp_core.estimands.grids import MOST_KAPPA
from semicomp_core.estimands.kernels.death import profile_survival
from semicomp_core.estimands.kernels.departure import (
    SCORES,
    WORK_ROWS,
    Asked,
    Lookup,
    gather_departures,
)
from semicomp_core.estimands.quadrature import RHO_NODES, Layout
from semicomp_core.estimands.tau import interpolation_matrix
from semicomp_core.models.kernels.simd import WIDTH, aligned_zeros
from semicomp_core.models.mixtures import standard_normal
from semicomp_core.runtime.threads import serial_algebra

# Of shape (κ, draws, arms, ρ), for one time. Half precision keeps three or four digits.
LogRatios = NDArray[np.float16]

# They span the inner nodes of the curves: where N vanishes at ρ = ±1, the ratio has no limit there.
_RHOS = np.array(
    [-0.99, -0.968, -0.91, -0.77, -0.53, -0.22, 0.08, 0.34, 0.55, 0.7, 0.81, 0.885, 0.933, 0.962,
     0.98, 0.99]
)  # fmt: skip
# Fisher's z of κ. N falls ever faster towards κ = 1, so that side has the odd node.
_ZERO = WIDTH // 2 - 1
_ZS = np.arctanh(MOST_KAPPA) * np.r_[np.arange(-_ZERO, 0) / _ZERO, np.linspace(0, 1, _ZERO + 2)]
# Far below any probability that is reported.
_FLOOR = 1e-16
# Most of the error cancels in a ratio, which therefore needs fewer nodes than N does.
CLOSENESS = 0.6
# With more profiles, about so many nodes stand for all those of a time.
_FEW_PROFILES, _SAMPLED_NODES = 8, 3000


def log_ratios(layout: Layout, wanted: Ints, masses: Singles) -> LogRatios:
    """For the `wanted` ones of the layout's times, along a first axis.

    `masses`, of shape (draws, arms, wanted), is the share alive after progression. As in
    `integrate_mixtures`, a layout that is given no patients takes no shortcut.
    """
    draws, sampled = len(masses), layout.patients > 0 and len(layout.shares) > _FEW_PROFILES
    quanta = np.ascontiguousarray(masses, float) * sampled / _SAMPLED_NODES
    times, alive_at = layout.times[wanted], layout.alive_at[wanted]
    padded = np.pad(alive_at, (0, -len(wanted) % WIDTH), "edge")
    survival, scores = aligned_zeros((2, len(layout.shares), len(padded)))
    scratch, unspent = layout.scratch(WIDTH), np.empty(len(wanted))
    weighed = aligned_zeros((len(wanted), WORK_ROWS, WIDTH))
    sums, lookup = aligned_zeros((draws, 2, len(wanted), WIDTH, WIDTH)), _lookup()
    for draw in range(draws):
        parts = layout.mixtures(draw)
        for z, mixture in enumerate(parts):
            profile_survival(padded, *parts[1 - z], survival, scores)
            asked = Asked(times, alive_at, float(layout.times[-1]), scores, quanta[draw, z])
            gather_departures(
                asked, layout.shares, *mixture, layout.rule(z, mixture), lookup, scratch, unspent,
                weighed, sums[draw, z],
            )  # fmt: skip
    logs = np.log(np.maximum(sums, _FLOOR, out=sums), out=sums)
    logs -= logs[..., [_ZERO]]
    return logs.astype(np.float16).transpose(2, 4, 0, 1, 3)


def factors(by_time: list[LogRatios], arm: int, kappas: Floats) -> Singles:
    """What one arm's N is multiplied by: (draws, times × kappas, ρ), with ρ along `RHO_NODES`."""
    weights = interpolation_matrix(_ZS, np.arctanh(kappas))
    used = np.flatnonzero(weights.any(axis=0))
    nearby = (one[used, :, arm].astype(np.float32) for one in by_time)
    with serial_algebra():
        logs = np.concatenate([np.tensordot(weights[:, used], one, 1) for one in nearby])
        result: Singles = np.exp(logs @ _to_rho_nodes()).swapaxes(0, 1)
    return result


def ready_kappa() -> None:
    """Compile the kernels, or load them from disk."""
    arm = standard_normal()
    layout = Layout((arm, arm), np.ones(1), np.zeros(1), 0, False)
    log_ratios(layout, np.zeros(1, np.int64), np.ones((1, 2, 1), np.float32))


@cache
def _to_rho_nodes() -> Singles:
    """At ρ = ±1 one death time fixes the other, so that κ changes nothing."""
    inner = interpolation_matrix(np.arcsin(_RHOS), np.arcsin(RHO_NODES[1:-1]))
    return np.pad(inner.T, [(0, 0), (1, 1)])


@cache
def _lookup() -> Lookup:
    a, b = SCORES[:, None, None], SCORES[None, :, None]
    alive = blurred = np.clip(both_above(-a, -b, -np.tanh(_ZS)) / ndtr(a), _FLOOR, 1)
    # On average, linear interpolation blurs a function so. The table is sharpened to make up.
    for axis in (0, 1):
        blurred = convolve1d(blurred, np.array([1, 10, 1]) / 12, axis, mode="nearest")
    table = aligned_zeros(alive.shape)
    table[:] = alive**2 / blurred
    root = np.sqrt(1 - _RHOS**2)
    return Lookup(table, np.array([_RHOS / root, -1 / root], np.float32))
