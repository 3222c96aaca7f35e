"""Each arm's N by a plain sum over very narrow cells of log death time, in double precision.

It shares no node, table or kernel with the product, and takes each ρ, κ and δ as it is, with no
interpolation.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.special import ndtr, ndtri

from semicomp_core.arrays import Floats
from semicomp_core.estimands.bivariate import both_above
from semicomp_core.estimands.kernels.dropout import Leavers
from semicomp_core.models.mixtures import Mixtures

_LEAST_WEIGHT, _LEAST_MASS, _TINY = 1e-7, 1e-12, 1e-300
# Beyond it, the chance of being alive is 0 or 1 whatever κ is.
_SURE_SCORE = 7.0


class Cells(NamedTuple):
    """One arm's mixture in one draw, cut at `edges`."""

    edges: Floats  # (cells + 1,)
    scores: Floats  # (profiles, cells + 1): q at each edge
    masses: Floats  # (components, profiles, cells): Pr[death in the cell]
    centres: Floats  # the same shape: the mean of progression, given that death
    spreads: Floats  # (components, 1, 1): its standard deviation

    def progressed(self, time: float, first: int) -> Floats:
        """V dG, in the cells from the `first` on."""
        chances = ndtr((time - self.centres[..., first:]) / self.spreads)
        return np.asarray((self.masses[..., first:] * chances).sum(axis=0))


def cut(arms: Sequence[Mixtures], draw: int, marks: Floats, count: int) -> list[Cells]:
    """Into `count` even cells around the `marks`, and wider ones later. Each mark is an edge."""
    end = marks.max() + 1.5
    even = np.linspace(marks.min(), end, count)
    later = end + np.sinh(np.linspace(0, 5, count // 3)) * (even[1] - even[0]) * count / 15
    edges = np.unique(np.concatenate([marks, even, later]))
    return [_cells(arm, draw, edges) for arm in arms]


def progressed_in_stratum(
    own: Cells, other: Cells, shares: Floats, time: float, pairs: Sequence[tuple[float, float]]
) -> Floats:
    """N at a log time, for each pair of ρ and κ."""
    first = int(np.searchsorted(own.edges, time))
    masses = own.progressed(time, first)
    profiles, cells = np.nonzero(masses > _LEAST_MASS)
    masses, cells = masses[profiles, cells], cells + first
    given = masses / own.masses.sum(axis=0)[profiles, cells]
    starts, ends = own.scores[profiles, cells], own.scores[profiles, cells + 1]
    others = other.scores[profiles, first]
    masses = masses * shares[profiles]
    return np.array([masses @ _alive(starts, ends, others, given, *pair) for pair in pairs])


def added_by_dropouts(
    own: Cells, other: Cells, leavers: Leavers, time: float, rhos: Sequence[float], delta: float
) -> Floats:
    """The sum over the dropouts that δ adds to N, for each ρ. Their last times must be edges."""
    first, total = int(np.searchsorted(own.edges, time)), np.zeros(len(rhos))
    for profile, left, last, died in zip(*leavers[:4], strict=True):
        if left >= time:
            continue
        start = int(np.searchsorted(own.edges, last))
        cells = np.arange(start, start + 1 if died else len(own.edges) - 1)
        masses, centres = own.masses[:, profile, cells], own.centres[:, profile, cells]
        clear, free = (
            (masses * ndtr((centres - moment) / own.spreads[:, 0])).sum(axis=0) + _TINY
            for moment in (left, time)
        )
        change = (free / clear - (free / clear) ** delta) * (cells >= first) * clear / clear.sum()
        starts = own.scores[profile, cells]
        ends = starts if died else own.scores[profile, cells + 1]
        others = other.scores[profile, first]
        total += [change @ _alive(starts, ends, others, change, rho, 0) for rho in rhos]
    return total


def _cells(arm: Mixtures, draw: int, edges: Floats) -> Cells:
    weights = np.broadcast_to(arm.weights[draw], arm.means.shape[1:-1]).astype(float)
    used = weights.max(axis=0) > _LEAST_WEIGHT
    weights = weights.T[used, :, None]
    mean_p, mean_d = arm.means[draw].astype(float).T[:, used, :, None]
    (var_p, cov), (_, var_d) = arm.covariances[draw, used].T[..., None, None]
    alive = weights * ndtr((mean_d - edges) / np.sqrt(var_d)) / weights.sum(axis=0)
    scores = -ndtri(np.clip(alive.sum(axis=0), _TINY, 1 - 1e-16))
    centres = mean_p + cov / var_d * ((edges[1:] + edges[:-1]) / 2 - mean_d)
    return Cells(edges, scores, -np.diff(alive), centres, np.sqrt(var_p - cov**2 / var_d))


def _alive(
    starts: Floats, ends: Floats, others: Floats, given: Floats, rho: float, kappa: float
) -> Floats:
    """The chance of being alive in the other arm, for a death between two scores."""
    middles = rho * (starts + ends) / 2 - others
    if abs(rho) == 1:
        return np.clip(0.5 + middles / np.maximum(ends - starts, 1e-12), 0, 1)
    b = middles / np.sqrt(1 - rho**2)
    alive: Floats = ndtr(b)
    if kappa:
        unsure = np.abs(b) < _SURE_SCORE
        scores = ndtri(np.minimum(given[unsure], 1 - 1e-16))
        alive[unsure] = both_above(-scores, -b[unsure], np.array(-kappa)) / given[unsure]
    return alive
