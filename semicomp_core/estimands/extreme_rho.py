"""Interpolation between ρ = ±0.99 and ±1, where the integrals are not close to any cubic.

With θ = arccos |ρ|, being alive in the other arm cuts the integral over death at the normal score
d + θ·ε from its lower end, where ε is standard normal. A cut before that end has no effect, so N
bends sharply around θ = |d|, and d is small wherever the arms' survival is alike. The interpolant
is therefore made of the moments of max(0, d + θ·ε), in place of the powers of θ.
"""

import numpy as np
from scipy.special import ndtr, ndtri

from semicomp_core.arrays import Floats, Ints, Singles
from semicomp_core.estimands.quadrature import RHO_NODES

LAST_INNER_RHO = RHO_NODES[-2]
_NODE_ANGLES = np.arccos(RHO_NODES[[-2, -3]])
# A cut that is further off leaves no bend between the nodes.
_FARTHEST_CUT = 0.6
_LEAST_TAIL = 1e-7


def extreme_weights(survival: Singles, rhos: Floats) -> tuple[Ints, Floats]:
    """The last three nodes on the side of each draw's ρ, and their weights.

    The nodes have the shape (3, draws), and the weights that of (3, draws, arms, times).
    """
    scores = -ndtri(np.clip(survival.astype(float), _LEAST_TAIL, 1 - _LEAST_TAIL))
    cuts = np.sign(rhos)[:, None, None] * scores[:, ::-1] - scores
    cuts = np.clip(cuts, -_FARTHEST_CUT, _FARTHEST_CUT)
    known = np.stack([_changes(cuts, angle) for angle in _NODE_ANGLES], axis=-2)
    wanted = _changes(cuts, np.arccos(np.abs(rhos))[:, None, None])
    # Of all the sums of these shapes that pass through the nodes, the one of least norm.
    solved = np.linalg.solve(known @ known.swapaxes(-1, -2), known @ wanted[..., None])
    nearer, further = np.moveaxis(solved[..., 0], -1, 0)
    steps = np.arange(3)[:, None]
    nodes = np.where(rhos < 0, steps, len(RHO_NODES) - 1 - steps)
    return nodes, np.array([1 - nearer - further, nearer, further])


def _changes(cuts: Floats, angle: float | Floats) -> Floats:
    """The shapes that N's change from θ = 0 can take, along a last axis.

    They come from the integrand's value at the cut, from its slope there, and from κ.
    """
    inside, beyond = ndtr(cuts / angle), np.maximum(cuts, 0)
    first = cuts * inside + angle * np.exp(-0.5 * (cuts / angle) ** 2) / np.sqrt(2 * np.pi)
    second = cuts * first + angle**2 * inside
    return np.stack([first - beyond, (second - beyond**2) / 2, angle * inside], axis=-1)
