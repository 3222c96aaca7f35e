"""Gauss–Legendre nodes in log death time, from the first time asked to beyond every component."""

from bisect import bisect
from itertools import pairwise

import numpy as np

from semicomp_core.arrays import Singles
from semicomp_core.estimands.kernels.lanes import WIDTH
from semicomp_core.estimands.kernels.progression import Rule

# Spacing of nodes, as a share of the narrowest feature of the integrand. It is close just after
# a time, where the integrand can fall steeply.
_NEAR_SPACING, _FAR_SPACING = 0.3, 0.75
_MOST_NODES = 8000
_MOST_ORDER = 8
_LIGHTNESS_POWER, _MOST_LIGHTNESS = 0.25, 8.0
_GAUSS = {order: np.polynomial.legendre.leggauss(order) for order in range(2, _MOST_ORDER + 1)}

# A log time, and the narrowest feature of the integrand from the stretch before up to it.
Stretch = tuple[float, float]


def find_stretches(ends: Singles, features: Singles, weights: Singles) -> list[Stretch]:
    """For components of unlike widths: where the narrow ones have ended, nodes can thin out.

    A light component can bear a larger relative error, and so counts as wider than it is.
    """
    allowed = features * np.minimum(weights**-_LIGHTNESS_POWER, _MOST_LIGHTNESS)
    doublings = np.log2(allowed / allowed.min()).astype(int)
    stretches: list[Stretch] = []
    for doubling in np.unique(doublings):
        alike = doublings == doubling
        if not stretches or ends[alike].max() > stretches[-1][0]:
            stretches.append((float(ends[alike].max()), float(allowed[alike].min())))
    return stretches


def lay_nodes(times: Singles, stretches: list[Stretch], profiles: int) -> Rule:
    """Panels with an edge at each time, padded to whole lanes.

    Near ρ = ±1 the integrand has a step. Its place differs between profiles, so their errors
    cancel; few profiles get closer nodes instead, which they can afford.
    """
    closeness = min(1.0, max(profiles, 4) ** 0.5 / 10)
    ends, features = [end for end, _ in stretches], [one * closeness for _, one in stretches]

    def feature_at(time: float) -> float:
        return features[min(bisect(ends, time), len(ends) - 1)]

    last = feature_at(times[-1])
    marks = [*map(float, times), times[-1] + last]
    marks += [end for end in ends if end > times[-1] + 2 * last] or [times[-1] + 2 * last]
    closest = (marks[len(times) + 1] - marks[0]) / _MOST_NODES
    nodes, weights, behind, passed = [], [], [], []
    for index, (start, stop) in enumerate(pairwise(marks)):
        if stop == start:
            continue
        spacing = feature_at(start) * (_NEAR_SPACING if index < len(times) else _FAR_SPACING)
        spacing = max(spacing, (stop - start) / _MOST_NODES)
        needed = max(2, int(np.ceil((stop - start) / max(spacing, closest))))
        panels = -(-needed // _MOST_ORDER)
        points, widths = _GAUSS[-(-needed // panels)]
        half = (stop - start) / panels / 2
        nodes.append(start + half * (2 * np.arange(panels)[:, None] + points + 1).ravel())
        weights.append(np.tile(half * widths, panels))
        # The weights cut a panel into cells, each of which holds its node.
        behind.append(np.tile((points + 1 - np.cumsum(widths)) / widths + 1, panels))
        passed.append(np.full(panels * len(points), min(index + 1, len(times))))
    padding = (0, -sum(map(len, nodes)) % WIDTH)
    return Rule(
        np.pad(np.concatenate(nodes), padding, "edge").astype(np.float32),
        np.pad(np.concatenate(weights), padding).astype(np.float32),
        np.pad(np.concatenate(behind), padding).astype(np.float32),
        np.pad(np.concatenate(passed), padding),
    )
