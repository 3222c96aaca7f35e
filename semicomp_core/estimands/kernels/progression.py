"""The integral over death time in equation 5, for one arm and one draw.

N(u) = mean over x of ∫_{t ≥ u} Σ_h w_h·φ_h(t)·Pr_h[Y_P < u | t]·Φ((ρ·q(t) − c) / √(1 − ρ²)) dt,
where q(t) is the normal score of death at t, and c is that of u in the other arm. ρ enters the
last factor only, so the rest is gathered as masses over (c, q). Lanes run along the times u.
"""

from typing import Any, NamedTuple

import numpy as np

from semicomp_core.arrays import Ints, Singles
from semicomp_core.estimands.kernels.death import (
    DEATH_PRECISION,
    LEAST_WEIGHT,
    PROGRESSION_PRECISION,
    SLOPE,
)
from semicomp_core.estimands.kernels.fast_normal import density, normal_score, tails
from semicomp_core.estimands.kernels.score_grid import NODES, locate, located, widen
from semicomp_core.models.kernels.simd import (
    WIDTH,
    Lanes,
    accumulate,
    if_below,
    larger,
    load,
    positive,
    spread,
    store,
    transpose,
)
from semicomp_core.runtime.compiler import inline_kernel, leaf_kernel

# Rows of the sums over profiles.
ALIVE, LEAST, MOST, OPPOSED, ALIGNED = range(5)
NEGLIGIBLE_MASS = 1e-9
_NEGLIGIBLE_SCORE = -6.0
_LEAST_CHANCE, _LEAST_CELL = 1 / 16, 1e-30
GOLDEN = (5**0.5 - 1) / 2

# For `ALIVE`, `OPPOSED` and `ALIGNED`.
Sums = tuple[Lanes, Lanes, Lanes]


class Rule(NamedTuple):
    """Nodes in log death time, padded to whole lanes. The profiles take its rows in turn."""

    nodes: Singles
    weights: Singles
    behind: Singles  # the share of a node's cell that lies before the node
    passed: Ints  # how many of the times lie before the node
    edges: Singles  # (rows, times): the weight of each integral's lower end, if it has one
    blur: float  # the step at ρ = ±1 is spread over this share of a cell, on either side
    overshoot: float  # see `_beyond_step`
    light: float  # a component of less weight is visited at only some profiles, and scaled up


class Scratch(NamedTuple):
    """Working space for one profile."""

    masses: Singles  # (components + 2, WIDTH): see `weigh_nodes`
    centres: Singles  # (components, WIDTH): the mean of progression, given death at each node
    places: Singles  # (2, 5, WIDTH): see `locate`
    square: Singles  # (WIDTH, WIDTH)
    by_score: Singles  # (NODES, times): masses over q
    sums: Singles  # (5, times)
    boosts: Singles  # (components,): zero for those that are not visited
    visited: Ints  # (components,): the others come first


class Profile(NamedTuple):
    """One profile's mixture."""

    weights: Singles  # (components,)
    means: Singles  # (components, 2)
    shapes: Singles  # (components, 3)


@leaf_kernel
def gather_masses(
    times: Singles,
    alive_at: Singles,
    shares: Singles,
    weights: Singles,
    means: Singles,
    shapes: Singles,
    rule: Rule,
    survival: Singles,
    scores: Singles,
    arm: int,
    scratch: Scratch,
    grids: Singles,
    extent: Ints,
    totals: Singles,
) -> None:
    """Add every profile's masses to `grids`, and its sums that need no grid to `totals`.

    `survival` and `scores` are those of both arms, at `alive_at`.
    """
    count, components = len(times), len(shapes)
    masses, by_score, sums = scratch.masses, scratch.by_score, scratch.sums
    places, cells = scratch.places[0], scratch.places[1]
    for index, share in enumerate(shares):
        profile = Profile(weights[min(index, len(weights) - 1)], means[index], shapes)
        row, first, end = row_of(index, rule), NODES, 0
        visited = scratch.visited[: visit(profile, rule.light, index * GOLDEN % 1, scratch)]
        nodes, others = rule.nodes[row], scores[1 - arm, index]
        for run in range(0, len(nodes), WIDTH):
            if not weigh_nodes(times[-1], nodes, rule.weights[row], run, profile, scratch):
                continue
            own = load(masses, (components + 1) * WIDTH)
            locate(own, places)
            # Each node's cell on the scale of scores.
            widths = load(masses, components * WIDTH) / density(own)
            store(cells, 0, own + (0.5 - load(rule.behind[row], run)) * widths)
            store(cells, WIDTH, 1.0 / larger(rule.blur * widths, _LEAST_CELL))
            passed = rule.passed[row][run:]
            for start in range(0, count, WIDTH):
                asked, alive, other = load(times, start), load(alive_at, start), load(others, start)
                added = spread(0.0), spread(0.0), spread(0.0)
                for lane in range(WIDTH):
                    if passed[lane] <= start or masses[components, lane] == 0.0:
                        continue
                    mass = _progressed(asked, lane, shapes, visited, scratch)
                    mass = if_below(alive, nodes[run + lane], mass, 0.0)
                    column, parts = located(places, lane)
                    first, end = min(first, column), max(end, column + 4)
                    for part in range(4):
                        accumulate(by_score, (column + part) * count + start, parts[part] * mass)
                    added = _with_mass(added, mass, other, cells[0, lane], cells[1, lane], rule)
                _add_to_sums(sums, start, added)
        for start in range(0, rule.edges.shape[1], WIDTH):
            mass = _at_edges(load(times, start), load(alive_at, start), profile, visited, scratch)
            mass = mass * load(rule.edges[row], start)
            own, other = load(scores[arm, index], start), load(others, start)
            nothing = spread(0.0), spread(0.0), spread(0.0)
            _add_to_sums(sums, start, _with_mass(nothing, mass, other, own, 1 / _LEAST_CELL, rule))
            store(masses, 0, mass)
            locate(own, places)
            for lane in range(WIDTH):
                if abs(masses[0, lane]) > NEGLIGIBLE_MASS:
                    column, parts = located(places, lane)
                    first, end = min(first, column), max(end, column + 4)
                    for part in range(4):
                        at = np.uint64(column + part), np.uint64(start + lane)
                        by_score[at] += parts[part] * masses[0, lane]
        _spread_over_c(scratch, first, end, share, others, grids, extent)
        _add_sums(sums, share, survival[arm, index], survival[1 - arm, index], totals)


@inline_kernel
def row_of(profile: int, rule: Rule) -> int:
    """Each round of profiles starts one row on, so that no period in their order meets its own."""
    return (profile + profile // len(rule.nodes)) % len(rule.nodes)


@inline_kernel
def visit(profile: Profile, light: float, uniform: float, scratch: Scratch) -> int:
    """List and count the components whose progression is integrated at this profile."""
    count = 0
    for component, weight in enumerate(profile.weights):
        chance = max(weight / light, _LEAST_CHANCE) if weight < light else 1.0
        wanted = weight > LEAST_WEIGHT and uniform < chance
        scratch.boosts[component], scratch.visited[count] = wanted / chance, component
        count += wanted
    return count


@inline_kernel
def weigh_nodes(
    last_time: float, nodes: Singles, widths: Singles, run: int, profile: Profile, scratch: Scratch
) -> bool:
    """Tabulate a run of nodes, unless no component has mass there that could matter.

    The rows are each component's mass of death (zero if negligible), then the mass of all
    components (zero if all are negligible), and the normal score.
    """
    (weights, means, shapes), masses = profile, scratch.masses
    components, needed = len(shapes), False
    for component in range(components):
        mean, precision = means[component, 1], shapes[component, DEATH_PRECISION]
        before, after = nodes[run] - mean, nodes[run + WIDTH - 1] - mean
        slope, room = shapes[component, SLOPE], last_time - means[component, 0]
        reach = room - min(slope * before, slope * after)
        reach *= shapes[component, PROGRESSION_PRECISION]
        nearest = min(reach, after * precision, -before * precision)
        needed |= (scratch.boosts[component] > 0) & (nearest > _NEGLIGIBLE_SCORE)
    if not needed:
        return False
    lower = upper = cell = kept = spread(0.0)
    for component in range(components):
        weight, precision = weights[component], shapes[component, DEATH_PRECISION]
        if weight > LEAST_WEIGHT:
            centred = load(nodes, run) - means[component, 1]
            below, above = tails(centred * precision)
            lower, upper = lower + weight * below, upper + weight * above
            mass = weight * precision * load(widths, run) * density(centred * precision)
            cell = cell + mass
            if scratch.boosts[component] > 0:
                centre = means[component, 0] + shapes[component, SLOPE] * centred
                store(scratch.centres, component * WIDTH, centre)
                most = mass * given_death(last_time, centre, shapes, component)
                mass = if_below(most, NEGLIGIBLE_MASS, 0.0, scratch.boosts[component] * mass)
                kept = kept + mass
                store(masses, component * WIDTH, mass)
    store(masses, components * WIDTH, if_below(0.0, kept, cell, 0.0))
    store(masses, (components + 1) * WIDTH, normal_score(lower, upper))
    return True


@inline_kernel
def _progressed(asked: Lanes, lane: int, shapes: Singles, visited: Ints, scratch: Scratch) -> Lanes:
    """The mass of death in a node's cell with progression before each time."""
    total = spread(0.0)
    for index in range(len(visited)):
        component = np.uint64(visited[index])
        mass = scratch.masses[component, lane]
        if mass > 0.0:
            centre = scratch.centres[component, lane]
            total = total + mass * given_death(asked, centre, shapes, component)
    return total


@inline_kernel
def given_death(asked: Lanes, centre: Lanes, shapes: Singles, component: Any) -> Lanes:
    """V of equation 5 within one component, whose mean of progression is then `centre`."""
    return tails((asked - centre) * shapes[component, PROGRESSION_PRECISION])[0]


@inline_kernel
def _at_edges(
    asked: Lanes, alive_at: Lanes, profile: Profile, visited: Ints, scratch: Scratch
) -> Lanes:
    """The density of death with progression, at each integral's lower end."""
    total = spread(0.0)
    for component in visited:
        precision = profile.shapes[component, DEATH_PRECISION]
        weight = scratch.boosts[component] * profile.weights[component] * precision
        centred = alive_at - profile.means[component, 1]
        centre = profile.means[component, 0] + profile.shapes[component, SLOPE] * centred
        dying = weight * density(centred * precision)
        total = total + dying * given_death(asked, centre, profile.shapes, component)
    return total


@inline_kernel
def _with_mass(
    sums: Sums, mass: Lanes, other: Lanes, middle: Lanes, sharpness: float, rule: Rule
) -> Sums:
    """At ρ = ±1, the share of a cell counts whose scores, times ρ, are above `other`."""
    own, bound = middle * sharpness, other * (0.0 - sharpness)
    return (
        sums[0] + mass,
        sums[1] + mass * _beyond_step(bound - own, rule.overshoot),
        sums[2] + mass * _beyond_step(bound + own, rule.overshoot),
    )


@inline_kernel
def _beyond_step(distance: Lanes, overshoot: float) -> Lanes:
    """A step from 0 to 1, spread over distances from −1 to 1.

    With no overshoot it is a straight ramp, which gives too much where the integrand falls
    steeply. An overshoot of 1 cancels that bias to the second order.
    """
    x = larger(if_below(distance, 1.0, distance, 1.0), -1.0)
    return 0.5 + x * ((0.5 + overshoot) - overshoot * larger(x, 0.0 - x))


@inline_kernel
def _add_to_sums(sums: Singles, start: int, added: Sums) -> None:
    count = sums.shape[1]
    accumulate(sums, ALIVE * count + start, added[0])
    accumulate(sums, OPPOSED * count + start, added[1])
    accumulate(sums, ALIGNED * count + start, added[2])


@inline_kernel
def _spread_over_c(
    scratch: Scratch,
    first: int,
    end: int,
    share: float,
    other_scores: Singles,
    grids: Singles,
    extent: Ints,
) -> None:
    """Move a profile's masses over q to the rows of c in each time's grid."""
    by_score, places, square = scratch.by_score, scratch.places[0], scratch.square
    count = by_score.shape[1]
    for start in range(0, min(count, len(extent)) if first < end else 0, WIDTH):
        locate(load(other_scores, start), places)
        for column in range(first - first % WIDTH, end, WIDTH):
            transpose(by_score, column * count + start, count, square)
            for lane in range(min(WIDTH, len(extent) - start)):
                mass = share * load(square, lane * WIDTH)
                # A later time has no mass at lower scores.
                if positive(larger(mass, 0.0 - mass)):
                    (row, parts), time = located(places, lane), start + lane
                    widen(extent, time, row, max(first, column), min(end, column + WIDTH))
                    at = (time * NODES + row) * NODES + column
                    for part in range(4):
                        accumulate(grids, at + part * NODES, parts[part] * mass)
    for position in range(first * count, end * count, WIDTH):
        store(by_score, position, 0.0)


@inline_kernel
def _add_sums(
    sums: Singles, share: float, own_survival: Singles, other_survival: Singles, totals: Singles
) -> None:
    count = sums.shape[1]
    for start in range(0, count, WIDTH):
        alive = load(sums, ALIVE * count + start)
        own, other = load(own_survival, start), load(other_survival, start)
        # A step that lies before the integral's lower end must not be blurred into it.
        opposed, aligned = OPPOSED * count + start, ALIGNED * count + start
        store(sums, opposed, if_below(1.0 - other, own, load(sums, opposed), 0.0))
        store(sums, aligned, if_below(other, own, load(sums, aligned), alive))
        # The Fréchet bounds: max(0, a + S − 1) ≤ N ≤ min(a, S).
        store(sums, LEAST * count + start, _unit(alive - (1.0 - other)))
        store(sums, MOST * count + start, if_below(alive, other, alive, other))
    for position in range(0, sums.size, WIDTH):
        accumulate(totals, position, share * load(sums, position))
        store(sums, position, 0.0)


@inline_kernel
def _unit(value: Lanes) -> Lanes:
    return if_below(value, 0.0, 0.0, if_below(value, 1.0, value, 1.0))
