"""The integral over death time in equation 5 without Assumption 4, for one arm and one draw.

N(u) = mean over x of ∫_{t ≥ u} V·H(Φ⁻¹(V), b) dG(t), where V is Pr[Y_P < u | t] in the whole
mixture, b = (ρ·q(t) − c) / √(1 − ρ²), and H(a, b) = Φ₂(a, b; −κ) / Φ(a) is the chance of being
alive in the other arm. H comes from a table whose lanes run along κ, so one pass gives every κ.
"""

from typing import NamedTuple

import numpy as np

from semicomp_core.arrays import Floats, Singles
from semicomp_core.estimands.kernels.fast_normal import LARGEST_SCORE, normal_score
from semicomp_core.estimands.kernels.progression import (
    GOLDEN,
    NEGLIGIBLE_MASS,
    Profile,
    Rule,
    Scratch,
    given_death,
    row_of,
    visit,
    weigh_nodes,
)
from semicomp_core.models.kernels.simd import (
    WIDTH,
    Lanes,
    accumulate,
    across,
    floor,
    if_below,
    larger,
    load,
    lowest_bit,
    positive,
    running_sum,
    spread,
    store,
)
from semicomp_core.runtime.compiler import inline_kernel, leaf_kernel

_STEP, _MIDDLE = 0.1, 70
# The table's values of a, and of b.
SCORES: Floats = _STEP * np.arange(-_MIDDLE, _MIDDLE + 1, dtype=float)
_SIDE = len(SCORES)
_LEAST_SHARE = 1e-12
# A node is never left to chance if it would add this share to the sum so far. That is judged at
# ρ = 0.96, since N rests on fewer nodes as ρ grows.
_TAIL_SHARE, _PROBED_RHO = 1 / 500, 13
# The rows of the working space.
_WEIGHT, _ROW, _START, _BEYOND = range(WORK_ROWS := 4)

assert SCORES[-2] > LARGEST_SCORE


class Asked(NamedTuple):
    """The times that are wanted, in increasing order."""

    times: Singles
    alive_at: Singles
    last_time: float  # of the times for which the rule was laid
    other_scores: Singles  # (profiles, times): c
    quanta: Floats  # nodes of less mass are sampled, and each that is taken weighs this much


class Lookup(NamedTuple):
    table: Singles  # (a, b, κ)
    slopes: Singles  # (2, WIDTH): b's slopes in q and in c, along ρ


@leaf_kernel
def gather_departures(
    asked: Asked,
    shares: Singles,
    weights: Singles,
    means: Singles,
    shapes: Singles,
    rule: Rule,
    lookup: Lookup,
    scratch: Scratch,
    unspent: Floats,
    weighed: Singles,
    sums: Singles,
) -> None:
    """Add N(u) to `sums`, of shape (times, ρ, κ).

    `unspent` and `weighed`, of shape (times, `WORK_ROWS`, WIDTH), are working space.
    """
    masses, components = scratch.masses, len(shapes)
    for time, quantum in enumerate(asked.quanta):
        unspent[time] = quantum * GOLDEN
    for index, share in enumerate(shares):
        profile = Profile(weights[min(index, len(weights) - 1)], means[index], shapes)
        visit(profile, 0.0, 0.0, scratch)
        nodes, widths = rule.nodes[row_of(index, rule)], rule.weights[row_of(index, rule)]
        for run in range(0, len(nodes), WIDTH):
            last = nodes[run + WIDTH - 1]
            if last <= asked.alive_at[0]:
                continue
            if not weigh_nodes(asked.last_time, nodes, widths, run, profile, scratch):
                continue
            # Apart from the loop below, whose branches would stall it.
            count = _weigh_times(asked, share, load(nodes, run), last, shapes, scratch, weighed)
            scores = masses[components + 1]
            for time in range(count):
                c, quantum, left = (
                    asked.other_scores[index, time],
                    asked.quanta[time],
                    unspent[time],
                )
                unspent[time] = _add_run(
                    weighed[time], scores, c, quantum, left, lookup, sums[time]
                )


@inline_kernel
def _weigh_times(
    asked: Asked,
    share: float,
    deaths: Lanes,
    last: float,
    shapes: Singles,
    scratch: Scratch,
    weighed: Singles,
) -> int:
    """Each node's mass and row of the table, at the times before the `last`. Returns how many."""
    masses, components = scratch.masses, len(shapes)
    present, count = scratch.visited[: _present(components, scratch)], 0
    per_cell = 1.0 / larger(load(masses, components * WIDTH), NEGLIGIBLE_MASS)
    while count < len(asked.times) and asked.alive_at[count] < last:
        store(weighed[count], _WEIGHT * WIDTH, 0.0)
        count += 1
    for component in present:
        mass, centres = load(masses, component * WIDTH), load(scratch.centres, component * WIDTH)
        for time in range(count):
            progressed = given_death(asked.times[time], centres, shapes, np.uint64(component))
            accumulate(weighed[time], _WEIGHT * WIDTH, mass * progressed)
    for time in range(count):
        mass = load(weighed[time], _WEIGHT * WIDTH)
        given = larger(mass * per_cell, _LEAST_SHARE)
        a = normal_score(given, larger(1.0 - given, _LEAST_SHARE))
        mass = if_below(NEGLIGIBLE_MASS, mass, share * mass, 0.0)
        store(weighed[time], _WEIGHT * WIDTH, if_below(asked.alive_at[time], deaths, mass, 0.0))
        store(weighed[time], _ROW * WIDTH, a * (1 / _STEP) + _MIDDLE)
    return count


@inline_kernel
def _add_run(
    work: Singles,
    scores: Singles,
    c: float,
    quantum: float,
    unspent: float,
    lookup: Lookup,
    sums: Singles,
) -> float:
    """The light nodes are sampled systematically, in proportion to their mass.

    Returns the mass that is left over for the next run.
    """
    weights = load(work, _WEIGHT * WIDTH)
    light = if_below(weights, quantum, weights, 0.0)
    # Mostly none is even heavy enough to carry the tail, and all can be sampled at once.
    at_once = not positive(light - _enough(sums))
    if at_once and positive(light):
        ends = (running_sum(light) + unspent) * (1 / quantum)
        taken = if_below(ends - floor(ends), light * (1 / quantum), quantum, 0.0)
        weights, unspent = weights - light + taken, unspent + across(light - taken)
        store(work, _WEIGHT * WIDTH, weights)
    lanes = positive(weights)
    while lanes:
        lane, lanes = lowest_bit(lanes), lanes & (lanes - 1)
        weight, row, q = float(np.float64(work[_WEIGHT, lane])), work[_ROW, lane], scores[lane]
        if not (at_once or weight >= quantum or _carries_tail(weight, row, q, c, lookup, sums)):
            unspent += weight
            if unspent < quantum:
                continue
            weight, unspent = quantum, unspent - quantum
        _add_node(weight, row, q, c, lookup, work, sums)
    return unspent


@inline_kernel
def _enough(sums: Singles) -> float:
    return float(_TAIL_SHARE * sums[_PROBED_RHO, WIDTH - 1] + _LEAST_SHARE)


@inline_kernel
def _present(components: int, scratch: Scratch) -> int:
    """List and count the components with any mass in the run of nodes that was weighed last."""
    count = 0
    for component in range(components):
        scratch.visited[count] = component
        mass = across(load(scratch.masses, component * WIDTH))
        count += (scratch.boosts[component] > 0) & (mass > 0)
    return count


@inline_kernel
def _carries_tail(
    mass: float, row: float, q: float, c: float, lookup: Lookup, sums: Singles
) -> bool:
    """At the largest κ, N can rest on a few light nodes, which sampling by mass would miss."""
    b = q * lookup.slopes[0, _PROBED_RHO] + c * lookup.slopes[1, _PROBED_RHO]
    column = int(min(max(b / _STEP + _MIDDLE + 0.5, 0.0), _SIDE - 1.0))
    return bool(mass * lookup.table[int(row + 0.5), column, WIDTH - 1] > _enough(sums))


@inline_kernel
def _add_node(
    weight: float, row: float, q: float, c: float, lookup: Lookup, work: Singles, sums: Singles
) -> None:
    """Bilinear interpolation of H, at each ρ in turn."""
    table = lookup.table[np.uint64(row)]
    upper = spread(weight * (row - int(row)))
    lower = weight - upper
    b = q * load(lookup.slopes, 0) + c * load(lookup.slopes, WIDTH)
    places = larger(b * (1 / _STEP) + _MIDDLE, 0.0)
    places = if_below(places, _SIDE - 1.001, places, _SIDE - 1.001)
    columns = floor(places)
    store(work, _START * WIDTH, columns * WIDTH)
    store(work, _BEYOND * WIDTH, places - columns)
    for rho in range(WIDTH):
        start = int(work[_START, rho])
        left = lower * load(table, start) + upper * load(table, start + _SIDE * WIDTH)
        start += WIDTH
        right = lower * load(table, start) + upper * load(table, start + _SIDE * WIDTH)
        accumulate(sums, rho * WIDTH, left + work[_BEYOND, rho] * (right - left))
