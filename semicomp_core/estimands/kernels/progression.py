"""The integral over death time in equation 5, for one arm and one draw.

N(u) = mean over x of ∫_{t ≥ u} Σ_h w_h·φ_h(t)·Pr_h[Y_P < u | t]·Φ((ρ·q(t) − c) / √(1 − ρ²)) dt,
where q(t) is the normal score of death at t, and c is that of u in the other arm. ρ enters the
last factor only, so the rest is gathered as masses over (c, q). Lanes run along the times u.
"""

from typing import NamedTuple

from semicomp_core.arrays import Ints, Singles
from semicomp_core.estimands.kernels.death import (
    DEATH_PRECISION,
    LEAST_WEIGHT,
    PROGRESSION_PRECISION,
    SLOPE,
)
from semicomp_core.estimands.kernels.fast_normal import density, score_key, tails
from semicomp_core.estimands.kernels.score_grid import NODES, ROW, locate, widen
from semicomp_core.estimands.kernels.simd import (
    WIDTH,
    Lanes,
    if_below,
    load,
    load_strided,
    spread,
    store,
)
from semicomp_core.runtime.compiler import inline_kernel, leaf_kernel

# Rows of the sums over profiles.
ALIVE, LEAST, MOST, OPPOSED, ALIGNED = range(5)
_NEGLIGIBLE_MASS = 1e-9
_NEGLIGIBLE_SCORE = -6.0


class Rule(NamedTuple):
    """Gauss–Legendre nodes in log death time, padded to whole lanes."""

    nodes: Singles
    weights: Singles
    behind: Singles  # the share of a node's cell that lies before the node
    passed: Ints  # how many of the times lie before the node


class Scratch(NamedTuple):
    """Working space for one profile."""

    masses: Singles  # (components + 3, WIDTH): see `_weigh_nodes`
    by_score: Singles  # (ROW, times): masses over q
    sums: Singles  # (5, times)


@leaf_kernel
def gather_masses(
    times: Singles,
    shares: Singles,
    weights: Singles,
    means: Singles,
    shapes: Singles,
    rule: Rule,
    other_survival: Singles,
    other_keys: Singles,
    scratch: Scratch,
    grids: Singles,
    extent: Ints,
    totals: Singles,
) -> None:
    """Add every profile's masses to `grids`, and its sums that need no grid to `totals`."""
    count, components = len(times), len(shapes)
    masses, by_score, sums = scratch
    for profile, share in enumerate(shares):
        first, end = NODES, 0
        for run in range(0, len(rule.nodes), WIDTH):
            if not _weigh_nodes(times[-1], rule, run, weights, means, shapes, profile, masses):
                continue
            for lane in range(WIDTH):
                node, passed = rule.nodes[run + lane], rule.passed[run + lane]
                cell = masses[components + 1, lane]
                if cell == 0.0:
                    continue
                column, parts = locate(masses[components + 2, lane])
                first, end = min(first, column), max(end, column + 4)
                # Survival at the start of the node's cell.
                top = masses[components, lane] + rule.behind[run + lane] * cell
                per_cell = 1.0 / cell
                for start in range(0, passed, WIDTH):
                    asked = load(times, start)
                    mass = _progressed(asked, node, lane, means, shapes, profile, masses)
                    mass = if_below(asked, node, mass, 0.0)
                    for part in range(4):
                        _add(by_score, (column + part) * count + start, parts[part] * mass)
                    other = load(other_survival, profile * count + start)
                    _add(sums, ALIVE * count + start, mass)
                    opposed, aligned = other - (1.0 - top), other - (top - cell)
                    _add(sums, OPPOSED * count + start, mass * _unit(opposed * per_cell))
                    _add(sums, ALIGNED * count + start, mass * _unit(aligned * per_cell))
        _spread_over_c(by_score, first, end, share, other_keys, profile, grids, extent)
        _add_sums(sums, share, other_survival, profile, totals)


@inline_kernel
def _weigh_nodes(
    last_time: float,
    rule: Rule,
    run: int,
    weights: Singles,
    means: Singles,
    shapes: Singles,
    profile: int,
    masses: Singles,
) -> bool:
    """Tabulate a run of nodes, unless no component has mass there that could matter.

    The rows are each component's mass of death (zero if negligible), then survival, the mass of
    all components (zero if all are negligible), and the key of the normal score.
    """
    components = len(shapes)
    row = min(profile, len(weights) - 1)
    needed = False
    for component in range(components):
        mean, precision = means[profile, component, 1], shapes[component, DEATH_PRECISION]
        before, after = rule.nodes[run] - mean, rule.nodes[run + WIDTH - 1] - mean
        slope, room = shapes[component, SLOPE], last_time - means[profile, component, 0]
        reach = (room - min(slope * before, slope * after)) * shapes[
            component, PROGRESSION_PRECISION
        ]
        nearest = min(reach, after * precision, -before * precision)
        needed |= (weights[row, component] > LEAST_WEIGHT) & (nearest > _NEGLIGIBLE_SCORE)
    if not needed:
        return False
    nodes, widths = load(rule.nodes, run), load(rule.weights, run)
    lower = upper = cell = kept = spread(0.0)
    for component in range(components):
        weight, precision = weights[row, component], shapes[component, DEATH_PRECISION]
        mass = spread(0.0)
        if weight > LEAST_WEIGHT:
            centred = nodes - means[profile, component, 1]
            below, above = tails(centred * precision)
            lower, upper = lower + weight * below, upper + weight * above
            mass = weight * precision * widths * density(centred * precision)
            cell = cell + mass
            room = last_time - means[profile, component, 0] - shapes[component, SLOPE] * centred
            most = mass * tails(room * shapes[component, PROGRESSION_PRECISION])[0]
            mass = if_below(most, _NEGLIGIBLE_MASS, 0.0, mass)
            kept = kept + mass
        store(masses, component * WIDTH, mass)
    store(masses, components * WIDTH, upper)
    store(masses, (components + 1) * WIDTH, if_below(0.0, kept, cell, 0.0))
    store(masses, (components + 2) * WIDTH, score_key(lower, upper))
    return True


@inline_kernel
def _progressed(
    asked: Lanes,
    node: float,
    lane: int,
    means: Singles,
    shapes: Singles,
    profile: int,
    masses: Singles,
) -> Lanes:
    """The mass of death in a node's cell with progression before each time."""
    total = spread(0.0)
    for component in range(len(shapes)):
        mass = masses[component, lane]
        if mass > 0.0:
            centred = node - means[profile, component, 1]
            mean = means[profile, component, 0] + shapes[component, SLOPE] * centred
            total = (
                total + mass * tails((asked - mean) * shapes[component, PROGRESSION_PRECISION])[0]
            )
    return total


@inline_kernel
def _spread_over_c(
    by_score: Singles,
    first: int,
    end: int,
    share: float,
    other_keys: Singles,
    profile: int,
    grids: Singles,
    extent: Ints,
) -> None:
    """Move a profile's masses over q to the rows of c in each time's grid."""
    count = by_score.shape[1]
    low = first
    for time in range(min(count, len(extent)) if first < end else 0):
        # A later time has no mass at lower scores.
        while low < end and by_score[low, time] == 0.0:
            low += 1
        row, parts = locate(other_keys[profile, time])
        widen(extent, time, row, low, end)
        for column in range(low, end, WIDTH):
            mass = share * load_strided(by_score, column * count + time, count)
            for part in range(4):
                _add(grids, (time * NODES + row + part) * ROW + column, parts[part] * mass)
        low = first if low == end else low
    for position in range(first * count, end * count, WIDTH):
        store(by_score, position, 0.0)


@inline_kernel
def _add_sums(
    sums: Singles, share: float, other_survival: Singles, profile: int, totals: Singles
) -> None:
    count = sums.shape[1]
    for start in range(0, count, WIDTH):
        alive = load(sums, ALIVE * count + start)
        other = load(other_survival, profile * count + start)
        # The Fréchet bounds: max(0, a + S − 1) ≤ N ≤ min(a, S).
        store(sums, LEAST * count + start, _unit(alive - (1.0 - other)))
        store(sums, MOST * count + start, if_below(alive, other, alive, other))
    for position in range(0, sums.size, WIDTH):
        _add(totals, position, share * load(sums, position))
        store(sums, position, 0.0)


@inline_kernel
def _add(array: Singles, position: int, value: Lanes) -> None:
    store(array, position, load(array, position) + value)


@inline_kernel
def _unit(value: Lanes) -> Lanes:
    return if_below(value, 0.0, 0.0, if_below(value, 1.0, value, 1.0))
