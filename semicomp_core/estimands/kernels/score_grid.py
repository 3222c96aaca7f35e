"""Masses on a square grid of normal scores, one grid for each time, and π(u) from them.

A mass is shared among its neighbouring nodes by the weights of cubic interpolation. Its integral
against any smooth function is then a dot product with that function's values at the nodes.
"""

import numpy as np

from semicomp_core.arrays import Ints, Singles
from semicomp_core.estimands.kernels.fast_normal import LARGEST_SCORE
from semicomp_core.models.kernels.simd import (
    WIDTH,
    Lanes,
    floor,
    if_below,
    larger,
    load,
    spread,
    store,
)
from semicomp_core.runtime.compiler import inline_kernel, leaf_kernel

STEP = 0.16
NODES = 5 * WIDTH
SCORES = STEP * (np.arange(NODES) - (NODES - 1) / 2)
RHO_COLUMNS = 3 * WIDTH

# The columns of ρ = −1 and ρ = 1, whose steps no grid can hold: they are summed directly.
OPPOSED, ALIGNED = -2, -1


assert SCORES[-2] > LARGEST_SCORE


@inline_kernel
def locate(scores: Lanes, places: Singles) -> None:
    """Fill five rows: the first of the four nodes around each score, and their Lagrange weights."""
    position = scores * (1 / STEP) + (NODES - 1) / 2
    node = floor(position)
    x = position - node
    inner, outer = x * (x - 1.0) * (1 / 6), (x + 1.0) * (x - 2.0) * 0.5
    store(places, 0, node - 1.0)
    store(places, WIDTH, inner * (2.0 - x))
    store(places, 2 * WIDTH, outer * (x - 1.0))
    store(places, 3 * WIDTH, outer * (0.0 - x))
    store(places, 4 * WIDTH, inner * (x + 1.0))


@inline_kernel
def located(places: Singles, lane: int) -> tuple[int, tuple[float, float, float, float]]:
    at = np.uint64(lane)
    return int(places[0, at]), (places[1, at], places[2, at], places[3, at], places[4, at])


@inline_kernel
def widen(extent: Ints, time: int, row: int, first: int, end: int) -> None:
    """Note that four rows of a time's grid hold mass from column `first` up to `end`."""
    own = extent[np.uint64(time)]
    own[0], own[1] = min(own[0], row), max(own[1], row + 4)
    own[2], own[3] = min(own[2], first), max(own[3], end)


@leaf_kernel
def integrate(grids: Singles, extent: Ints, table: Singles, result: Singles) -> None:
    """Write each time's dot product with a (row, column, ρ) table, and empty the grids."""
    for time in range(len(result)):
        one = two = three = spread(0.0)
        for row in range(extent[time, 0], extent[time, 1]):
            for column in range(extent[time, 2], extent[time, 3]):
                mass = grids[time, np.uint64(row), np.uint64(column)]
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
    scores: Singles,
    table: Singles,
    grids: Singles,
    extent: Ints,
    places: Singles,
    result: Singles,
) -> None:
    """The mean over profiles of Φ₂(−q₀(u), −q₁(u); ρ), of shape (times, ρ)."""
    for start in range(0, len(result), WIDTH):
        for profile, share in enumerate(shares):
            for arm in range(2):
                locate(load(scores[arm, profile], start), places[arm])
            for lane in range(min(WIDTH, len(result) - start)):
                (row, down), (column, across) = located(places[0], lane), located(places[1], lane)
                widen(extent, start + lane, row, column, column + 4)
                for i in range(4):
                    cells = grids[np.uint64(start + lane), np.uint64(row + i)]
                    for j in range(4):
                        cells[np.uint64(column + j)] += share * down[i] * across[j]
    integrate(grids, extent, table, result)
    for start in range(0, len(result), WIDTH):
        opposed = aligned = spread(0.0)
        for profile, share in enumerate(shares):
            control, treatment = (
                load(survival[0, profile], start),
                load(survival[1, profile], start),
            )
            opposed = opposed + share * larger(control - (1.0 - treatment), 0.0)
            aligned = aligned + share * if_below(control, treatment, control, treatment)
        store(places, 0, opposed)
        store(places, WIDTH, aligned)
        for lane in range(min(WIDTH, len(result) - start)):
            result[start + lane, OPPOSED] = places[0, 0, lane]
            result[start + lane, ALIGNED] = places[0, 1, lane]
