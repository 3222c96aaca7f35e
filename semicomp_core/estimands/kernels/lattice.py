"""Few nodes for each profile, and different ones, so that their errors cancel in the average.

One draw gets a fine lattice in log death time, and each profile takes every `SHIFTS`th node of it.
Over the shifts that is the fine rule, so a profile's error is noise and no bias. A sum over even
nodes errs mostly at its lower end, and Euler and Maclaurin's first term takes that error out.
"""

import math

import numpy as np

from semicomp_core.arrays import Floats, Singles
from semicomp_core.estimands.kernels.death import DEATH_PRECISION, PROGRESSION_PRECISION, SLOPE
from semicomp_core.estimands.kernels.progression import Rule
from semicomp_core.models.kernels.simd import WIDTH
from semicomp_core.runtime.compiler import inline_kernel, kernel

SHIFTS = 16
_MOST_NODES = 500
# A light component can bear a larger relative error, and so counts as wider than it is.
_LIGHTNESS_POWER, _MOST_LIGHTNESS = 0.3, 8.0
# Where few of a component's patients die, the spacing that it allows grows at this rate.
_FIRST_SCORE, _LAST_SCORE, _GROWTH = -4.0, 2.0, 0.25
_END_SCORE = 5.0
# A sharper step at ρ = ±1 adds noise, and a wider one bias, since cells are wide here.
_BLUR, _OVERSHOOT = 0.65, 0.95
_LIGHT_WEIGHT = 0.005


@kernel
def lay_lattice(
    alive_at: Singles,
    shares: Singles,
    weights: Singles,
    means: Singles,
    shapes: Singles,
    spacing: float,
) -> Rule:
    """`spacing` is a share of the narrowest feature of the integrand."""
    components, end = np.empty((len(shapes), 3)), float(alive_at[-1])
    for component, shape in enumerate(shapes):
        weight = mean = square = 0.0
        precision, row = shape[DEATH_PRECISION], components[component]
        for profile, share in enumerate(shares):
            own = share * weights[min(profile, len(weights) - 1), component] + 1e-30
            centre = means[profile, component, 1]
            weight, mean, square = weight + own, mean + own * centre, square + own * centre**2
            end = max(end, centre + _END_SCORE / precision)
        mean /= weight
        spread = math.sqrt(precision**-2 + abs(square / weight - mean**2))
        feature = 1 / math.hypot(precision, shape[SLOPE] * shape[PROGRESSION_PRECISION])
        row[0] = spacing * feature * min(weight**-_LIGHTNESS_POWER, _MOST_LIGHTNESS)
        row[1], row[2] = mean + _FIRST_SCORE * spread, mean + _LAST_SCORE * spread
    fine, steps = np.empty((2, (_MOST_NODES + 1) * SHIFTS))
    time, count = float(alive_at[0]), 0
    while time <= end or count % SHIFTS:
        # Only once half the nodes are spent must the rest be sure to reach the end.
        spent = 2 * count > _MOST_NODES * SHIFTS
        least = 2 * (end - alive_at[0]) / (_MOST_NODES - 2) if spent else 0.0
        fine[count], steps[count] = time, max(least, _allowed(components, time))
        time += max(least, _allowed(components, time + 0.5 * steps[count] / SHIFTS)) / SHIFTS
        count += 1
    return _deal(fine[:count], steps[:count], alive_at, spacing)


@inline_kernel
def _allowed(components: Floats, time: float) -> float:
    """A row holds a component's spacing, and when its deaths begin and thin out."""
    allowed = math.inf
    for row in components:
        allowed = min(allowed, row[0] + _GROWTH * max(0.0, row[1] - time, time - row[2]))
    return allowed


@kernel
def _deal(fine: Floats, steps: Floats, alive_at: Singles, spacing: float) -> Rule:
    each = len(fine) // SHIFTS
    shape = (SHIFTS, each + -each % WIDTH)
    rule = Rule(
        np.full(shape, fine[-1], np.float32),
        np.zeros(shape, np.float32),
        np.full(shape, 0.5, np.float32),
        np.zeros(shape, np.int64),
        np.zeros((SHIFTS, len(alive_at)), np.float32),
        _BLUR,
        _OVERSHOOT,
        _LIGHT_WEIGHT * spacing**2,
    )
    passed = 0
    for index, node in enumerate(fine):
        while passed < len(alive_at) and alive_at[passed] < np.float32(node):
            # How far beyond this time each shift's first node lies, less half a step.
            gap = (node - alive_at[passed]) / steps[index]
            for later in range(SHIFTS):
                edge = steps[index] * (gap + later / SHIFTS - 0.5)
                rule.edges[(index + later) % SHIFTS, passed] = edge
            passed += 1
        at = index % SHIFTS, index // SHIFTS
        rule.nodes[at], rule.weights[at], rule.passed[at] = node, steps[index], passed
    return rule
