"""What δ adds to N of equation 5, for one draw of one arm. The lanes run along the questions."""

import math
from typing import NamedTuple

from semicomp_core.arrays import Flags, Floats, Ints, Singles
from semicomp_core.estimands.kernels.death import (
    DEATH_PRECISION,
    PROGRESSION_PRECISION,
    SLOPE,
    death_tails,
)
from semicomp_core.estimands.kernels.fast_normal import density, normal_score, tails
from semicomp_core.models.kernels.simd import (
    WIDTH,
    accumulate,
    across,
    decay,
    if_below,
    larger,
    load,
    spread,
    store,
)
from semicomp_core.runtime.compiler import leaf_kernel

# The times that stand for a death that was not seen. At most `WIDTH`.
DEATHS = 4
_NEGLIGIBLE, _TINY = 1e-5, 1e-30
# The rows of `Scratch.lanes`.
_TIME, _SCORE, _TOTAL, _CLEAR, _SPARE = range(ROWS := 5)


class Leavers(NamedTuple):
    """One arm's dropouts, in log time. `offsets`, from 0 to 1, place each one's `DEATHS`."""

    profile: Ints
    left: Floats
    last: Floats
    died: Flags
    offsets: Floats


class Questions(NamedTuple):
    """Progression is by `times`, and alive means at `alive_at`. Each has a δ of its own."""

    times: Singles
    alive_at: Singles
    deltas: Singles


class Scratch(NamedTuple):
    lanes: Singles  # (ROWS, WIDTH)
    densities: Singles  # (components, WIDTH): of each component, at each death
    centres: Singles  # the same shape: the mean of progression, given that death
    beyond: Floats  # (components,)


@leaf_kernel
def _lay_deaths(
    last: float, offset: float, weights: Singles, means: Singles, shapes: Singles, room: Scratch
) -> None:
    """A stratified sample of one profile's deaths after `last`, component by component."""
    total = 0.0
    for k in range(len(shapes)):
        score = (last - means[k, 1]) * shapes[k, DEATH_PRECISION]
        room.beyond[k] = weights[k] * 0.5 * math.erfc(score / math.sqrt(2))
        total += room.beyond[k]
    k, passed = 0, 0.0
    for node in range(WIDTH):
        level = total * (min(node, DEATHS - 1) + offset) / DEATHS
        while k < len(shapes) - 1 and passed + room.beyond[k] <= level:
            k, passed = k + 1, passed + room.beyond[k]
        room.lanes[_SCORE, node] = min(max((level - passed) / weights[k], _TINY), 1 - 1e-7)
        room.lanes[_TIME, node] = means[k, 1]
        room.lanes[_SPARE, node] = shapes[k, DEATH_PRECISION]
    upper = load(room.lanes, _SCORE * WIDTH)
    store(room.lanes, _SCORE * WIDTH, normal_score(1.0 - upper, upper))
    for node in range(WIDTH):
        later = room.lanes[_SCORE, node] / room.lanes[_SPARE, node]
        room.lanes[_TIME, node] = max(last, room.lanes[_TIME, node] + later)


@leaf_kernel
def _weigh_deaths(
    left: float, weights: Singles, means: Singles, shapes: Singles, room: Scratch
) -> None:
    """At each death t, the density g(t), and g(t) times 1 − V(L | t)."""
    deaths = load(room.lanes, _TIME * WIDTH)
    total = clear = spread(_TINY)
    for k in range(len(shapes)):
        centred = deaths - means[k, 1]
        precision = shapes[k, DEATH_PRECISION]
        share = weights[k] * precision * density(centred * precision)
        centre = means[k, 0] + shapes[k, SLOPE] * centred
        store(room.densities, k * WIDTH, share)
        store(room.centres, k * WIDTH, centre)
        total = total + share
        clear = clear + share * tails((left - centre) * shapes[k, PROGRESSION_PRECISION])[1]
    store(room.lanes, _TOTAL * WIDTH, total)
    store(room.lanes, _CLEAR * WIDTH, clear)


@leaf_kernel
def gather_dropouts(
    asked: Questions,
    leavers: Leavers,
    weights: Singles,
    means: Singles,
    shapes: Singles,
    other_scores: Singles,
    rhos: Singles,
    room: Scratch,
    sums: Singles,
) -> None:
    """Add Σ E[1(t ≥ u) · Φ(b) · (r − r^δ)] to `sums`, of shape (ρ, questions).

    `other_scores` are `profile_survival`'s for the other arm. `rhos` has the rows ρ / √(1 − ρ²) and
    1 / √(1 − ρ²).
    """
    lanes, count = room.lanes, len(asked.times)
    for patient in range(len(leavers.left)):
        profile, left = leavers.profile[patient], leavers.left[patient]
        own, nodes = weights[min(profile, len(weights) - 1)], 1 if leavers.died[patient] else DEATHS
        store(lanes, _TIME * WIDTH, leavers.last[patient])
        if nodes > 1:
            last, offset = leavers.last[patient], leavers.offsets[patient]
            _lay_deaths(last, offset, own, means[profile], shapes, room)
        _weigh_deaths(left, own, means[profile], shapes, room)
        dead, alive = death_tails(load(lanes, _TIME * WIDTH), weights, means, shapes, profile)
        store(lanes, _SCORE * WIDTH, normal_score(dead, alive))
        whole = 0.0
        for node in range(nodes):
            whole += lanes[_CLEAR, node] / lanes[_TOTAL, node]
        for start in range(0, count, WIDTH):
            times, alive_at = load(asked.times, start), load(asked.alive_at, start)
            other = load(other_scores[profile], start)
            for node in range(nodes):
                death, clear = lanes[_TIME, node], lanes[_CLEAR, node]
                counts = if_below(left, times, if_below(death, alive_at, 0.0, 1.0), 0.0)
                if across(counts) == 0:
                    continue
                free = spread(0.0)
                for k in range(len(shapes)):
                    share = room.densities[k, node] / clear
                    if share > _NEGLIGIBLE:
                        score = (times - room.centres[k, node]) * shapes[k, PROGRESSION_PRECISION]
                        free = free + share * tails(score)[1]
                # Below 1, so that an infinite δ acts even where the model sees no hazard.
                free = larger(if_below(free, 1 - 1e-7, free, 1 - 1e-7), _TINY)
                store(lanes, _SPARE * WIDTH, free)
                for lane in range(WIDTH):
                    lanes[_SPARE, lane] = math.log(lanes[_SPARE, lane])
                hastened = decay(load(asked.deltas, start) * load(lanes, _SPARE * WIDTH))
                change = counts * (free - hastened) * (clear / lanes[_TOTAL, node] / whole)
                own_score = lanes[_SCORE, node]
                for row in range(rhos.shape[1]):
                    both = tails(rhos[0, row] * own_score - rhos[1, row] * other)[0]
                    accumulate(sums, row * count + start, change * both)
