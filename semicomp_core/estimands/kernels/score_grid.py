"""Masses on a square grid of normal scores, one grid for each time, and π(u) from them.

A mass is shared among its neighbouring nodes by the weights of cubic interpolation. Its integral
against any smooth function is then a dot product with that function's values at the nodes.
"""

import numpy as np

from semicomp_core.arrays import Ints, Singles
from semicomp_core.estimands.kernels.fast_normal import LARGEST_SCORE, score_of
from semicomp_core.models.kernels.simd import WIDTH, load, spread, store
from semicomp_core.runtime.compiler import inline_kernel, leaf_kernel

STEP = 0.16
NODES = 80
# A row has room for a whole run of lanes that starts at its last node.
ROW = NODES + WIDTH
SCORES = STEP * (np.arange(NODES) - (NODES - 1) / 2)
RHO_COLUMNS = 3 * WIDTH

# The columns of ρ = −1 and ρ = 1, whose steps no grid can hold: they are summed directly.
OPPOSED, ALIGNED = -2, -1


assert SCORES[-2] > LARGEST_SCORE


@inline_kernel
def locate(key: float) -> tuple[int, tuple[float, float, float, float]]:
    """The first of the four nodes around a score, and their Lagrange weights."""
    position = score_of(key) / STEP + (NODES - 1) / 2
    node = int(position)
    x = position - node
    inner, outer = x * (x - 1.0) / 6.0, (x + 1.0) * (x - 2.0) / 2.0
    return node - 1, (-inner * (x - 2.0), outer * (x - 1.0), -outer * x, inner * (x + 1.0))


@inline_kernel
def widen(extent: Ints, time: int, row: int, first: int, end: int) -> None:
    """Note that four rows of a time's grid hold mass from column `first` up to `end`."""
    extent[time, 0], extent[time, 1] = min(extent[time, 0], row), max(extent[time, 1], row + 4)
    extent[time, 2], extent[time, 3] = min(extent[time, 2], first), max(extent[time, 3], end)


@leaf_kernel
def integrate(grids: Singles, extent: Ints, table: Singles, result: Singles) -> None:
    """Write each time's dot product with a (row, column, ρ) table, and empty the grids."""
    for time in range(len(result)):
        one = two = three = spread(0.0)
        for row in range(extent[time, 0], extent[time, 1]):
            for column in range(extent[time, 2], extent[time, 3]):
                mass = grids[time, row, column]
                if mass != 0.0:
                    start = (row * NODES + column) * RHO_COLUMNS
                    one = one + mass * load(table, start)
                    two = two + mass * load(table, start + WIDTH)
                    three = three + mass * load(table, start + 2 * WIDTH)
                    grids[time, row, column] = 0.0
        store(result, time * RHO_COLUMNS, one)
        store(result, time * RHO_COLUMNS + WIDTH, two)
        store(result, time * RHO_COLUMNS + 2 * WIDTH, three)
        extent[time, 0] = extent[time, 2] = NODES
        extent[time, 1] = extent[time, 3] = 0


@leaf_kernel
def stratum_shares(
    shares: Singles,
    survival: Singles,
    keys: Singles,
    table: Singles,
    grids: Singles,
    extent: Ints,
    result: Singles,
) -> None:
    """The mean over profiles of Φ₂(−q₀(u), −q₁(u); ρ), of shape (times, ρ)."""
    for time in range(len(result)):
        for profile, share in enumerate(shares):
            row, down = locate(keys[0, profile, time])
            column, across = locate(keys[1, profile, time])
            widen(extent, time, row, column, column + 4)
            for i in range(4):
                for j in range(4):
                    grids[time, row + i, column + j] += share * down[i] * across[j]
    integrate(grids, extent, table, result)
    for time in range(len(result)):
        opposed = aligned = 0.0
        for profile, share in enumerate(shares):
            control, treatment = survival[0, profile, time], survival[1, profile, time]
            opposed += share * max(0.0, control + treatment - 1.0)
            aligned += share * min(control, treatment)
        result[time, OPPOSED], result[time, ALIGNED] = opposed, aligned
