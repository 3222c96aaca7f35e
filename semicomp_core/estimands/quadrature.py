"""The integrals of equation 5 for each draw of the two arms' mixtures, by quadrature.

The fine rule is Gauss–Legendre over the time of death. With more than a few profiles each takes a
share of one lattice instead, and components of very little weight are integrated at only some of
the profiles.

    G and q at each profile             kernels.death.profile_survival
    V, and the sums over t and x        kernels.progression.gather_masses
    The nodes of the lattice            kernels.lattice.lay_lattice
    The factor that holds ρ             kernels.score_grid.integrate
    The stratum's share                 kernels.score_grid.stratum_shares
    Any ρ but those of `RHO_NODES`      tau.stratum_at, by interpolation in arcsin ρ
    The ratio N₁ / N₀                   tau.Stratum.tau
"""

from bisect import bisect
from functools import cache
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from scipy.special import ndtr

from semicomp_core.arrays import Floats, Singles
from semicomp_core.estimands.bivariate import both_above
from semicomp_core.estimands.kernels import progression, score_grid
from semicomp_core.estimands.kernels.death import LEAST_WEIGHT, profile_survival
from semicomp_core.estimands.kernels.lattice import lay_lattice
from semicomp_core.estimands.kernels.progression import Rule
from semicomp_core.estimands.kernels.score_grid import NODES, RHO_COLUMNS, SCORES
from semicomp_core.models.kernels.simd import WIDTH, aligned_zeros
from semicomp_core.models.mixtures import Mixtures, standard_normal

_POSITIVE_RHOS = np.concatenate([np.arange(1, 19) / 20, [0.925, 0.95, 0.975, 0.99]])
_INNER_RHOS = np.concatenate([-_POSITIVE_RHOS[::-1], [0.0], _POSITIVE_RHOS])
RHO_NODES = np.concatenate([[-1.0], _INNER_RHOS, [1.0]])
_COLUMN_OF_RHO = [score_grid.OPPOSED, *range(len(_INNER_RHOS)), score_grid.ALIGNED]

# Spacing of nodes, as a share of the narrowest feature of the integrand. It is close just after
# a time, where the integrand can fall steeply.
_NEAR_SPACING, _FAR_SPACING = 0.3, 0.75
_LATTICE_SPACING = 1.0
# Near ρ = ±1 the integrand has a step. The fine rule gives all profiles the same nodes, so their
# errors there add up, and only a few can afford nodes that are close enough.
FEW_PROFILES = 4
# Short of many, the lattice's errors cancel less, and it is closer. Unequal shares count as fewer.
_MANY_PROFILES, _FEWEST_EFFECTIVE_PROFILES, _CLOSE_SPACING = 100, 48, 0.35
_MOST_NODES = 8000
_MOST_ORDER = 8
_LIGHTNESS_POWER, _MOST_LIGHTNESS = 0.25, 8.0
_GAUSS = {order: np.polynomial.legendre.leggauss(order) for order in range(2, _MOST_ORDER + 1)}

# A log time, and the narrowest feature of the integrand from the stretch before up to it.
Stretch = tuple[float, float]
_OneDraw = tuple[Singles, Singles, Singles]


class Integrals(NamedTuple):
    """Averages over the trial's patients. The arm axis has control, then treatment.

    Attributes:
        survival: Shape (draws, arms, times).
        alive_after_progression: a(u), of the same shape.
        least: The least N(u) that any dependence between the arms allows, of the same shape.
        most: The most.
        progressed: N(u), Pr[progressed in this arm, in the stratum]: (draws, arms, times, ρ).
        stratum: π(u), of shape (draws, times, ρ). ρ runs along `RHO_NODES`.
    """

    survival: Singles
    alive_after_progression: Singles
    least: Singles
    most: Singles
    progressed: Singles
    stratum: Singles


class _Kernelled(NamedTuple):
    """Mixtures in single precision, with log time counted from the first time asked."""

    weights: Singles
    means: Singles
    shapes: Singles


class Layout:
    """Both arms' draws and the times as the kernels take them, and the nodes for each draw."""

    def __init__(
        self,
        arms: tuple[Mixtures, Mixtures],
        shares: Floats,
        log_times: Floats,
        patients: int,
        alive_at_last: bool,
        least_closeness: float = 0.2,
    ) -> None:
        self.shares, self.times = shares.astype(np.float32), _padded_times(log_times)
        self.patients = patients
        self.alive_at = np.full_like(self.times, self.times[-1]) if alive_at_last else self.times
        self._arms = [for_kernels(mixtures, log_times[0]) for mixtures in arms]
        asked = self.alive_at[: len(log_times)]
        # Fewer profiles need closer nodes, and can afford them.
        closeness = min(1.0, max(least_closeness, len(shares) ** 0.5 / 10))
        self._spacing = _lattice_spacing(shares, patients, closeness)
        self._rules = [] if self._spacing else [_rule(arm, asked, closeness) for arm in self._arms]

    def mixtures(self, draw: int) -> list[_OneDraw]:
        return [one_draw(arm, draw) for arm in self._arms]

    def rule(self, arm: int, mixture: _OneDraw) -> Rule:
        if not self._spacing:
            return self._rules[arm]
        return lay_lattice(self.alive_at, self.shares, *mixture, self._spacing)

    def scratch(self, times: int) -> progression.Scratch:
        components = max(arm.means.shape[2] for arm in self._arms)
        return progression.Scratch(
            aligned_zeros((components + 2, WIDTH)),
            aligned_zeros((components, WIDTH)),
            aligned_zeros((2, 5, WIDTH)),
            aligned_zeros((WIDTH, WIDTH)),
            aligned_zeros((NODES, times)),
            aligned_zeros((5, times)),
            np.empty(components, np.float32),
            np.empty(components, np.int64),
        )


def marginal_survival(mixtures: Mixtures, shares: Floats, log_times: Floats) -> Singles:
    """Survival averaged over profiles, of shape (draws, times)."""
    times, arm = _padded_times(log_times), for_kernels(mixtures, log_times[0])
    survival, scores = np.empty((2, len(shares), len(times)), np.float32)
    result = np.empty((len(arm.means), len(times)), np.float32)
    for draw, row in enumerate(result):
        profile_survival(times, *one_draw(arm, draw), survival, scores)
        row[:] = shares @ survival
    return np.minimum(result[:, : len(log_times)], 1)


def integrate_mixtures(
    control: Mixtures,
    treatment: Mixtures,
    shares: Floats,
    log_times: Floats,
    patients: int = 0,
    alive_at_last: bool = False,
) -> Integrals:
    """Equation 5 at increasing log times, for every draw and every node of ρ.

    With `alive_at_last`, progression is by each time but "alive" always means at the last one.
    Given the number of `patients` behind more than a few profiles, the lattice is used, whose error
    is small beside the posterior's spread.
    """
    layout = Layout((control, treatment), shares, log_times, patients, alive_at_last)
    times, alive_at, weights = layout.times, layout.alive_at, layout.shares
    asked, draws = len(log_times), len(control.means)
    joint_table, conditional_table = _tables()
    survival, scores = aligned_zeros((2, 2, len(shares), len(times)))
    grids = aligned_zeros((asked, NODES, NODES))
    extent = np.tile([NODES, 0, NODES, 0], (asked, 1))
    scratch = layout.scratch(len(times))
    marginal = np.empty((draws, 2, len(times)), np.float32)
    totals = aligned_zeros((draws, 2, 5, len(times)))
    progressed = np.empty((draws, 2, asked, RHO_COLUMNS), np.float32)
    both_alive = np.empty((draws, asked, RHO_COLUMNS), np.float32)
    for draw in range(draws):
        parts = layout.mixtures(draw)
        for z, mixture in enumerate(parts):
            profile_survival(alive_at, *mixture, survival[z], scores[z])
        marginal[draw] = shares @ survival
        score_grid.stratum_shares(
            weights, survival, scores, joint_table, grids, extent, scratch.places, both_alive[draw]
        )
        for z, mixture in enumerate(parts):
            rule = layout.rule(z, mixture)
            progression.gather_masses(
                times, alive_at, weights, *mixture, rule, survival, scores, z, scratch, grids,
                extent, totals[draw, z],
            )  # fmt: skip
            score_grid.integrate(grids, extent, conditional_table, progressed[draw, z])
    alive, least, most, opposed, aligned = np.moveaxis(totals[..., :asked], 2, 0)
    progressed[..., score_grid.OPPOSED], progressed[..., score_grid.ALIGNED] = opposed, aligned
    return Integrals(
        np.minimum(marginal[..., :asked], 1),
        alive,
        least,
        most,
        progressed[..., _COLUMN_OF_RHO],
        both_alive[..., _COLUMN_OF_RHO],
    )


def integrate_until_the_last(
    control: Mixtures, treatment: Mixtures, shares: Floats, log_times: Floats, patients: int
) -> Integrals:
    return integrate_mixtures(control, treatment, shares, log_times, patients, alive_at_last=True)


def ready_curves() -> None:
    """Compile the kernels, or load them from disk."""
    profiles = _MANY_PROFILES
    arm = standard_normal(profiles)
    for patients in (0, profiles):  # the fine rule, and then the lattice
        integrate_mixtures(arm, arm, np.full(profiles, 1 / profiles), np.zeros(1), patients)


def _lattice_spacing(shares: Floats, patients: int, closeness: float) -> float:
    """Zero if there are too few profiles for their errors to cancel.

    The posterior's spread falls as 1 / √patients, and the error as spacing² / √profiles.
    """
    if not patients or len(shares) <= FEW_PROFILES:
        return 0.0
    profiles = 1 / (shares @ shares)
    spacing = float(_LATTICE_SPACING * (profiles / patients) ** 0.25)
    if len(shares) < _MANY_PROFILES or profiles < _FEWEST_EFFECTIVE_PROFILES:
        return min(spacing, _CLOSE_SPACING * closeness)
    return spacing


def _padded_times(log_times: Floats) -> Singles:
    return np.pad(log_times - log_times[0], (0, -len(log_times) % WIDTH), "edge").astype(np.float32)


def for_kernels(mixtures: Mixtures, origin: float) -> _Kernelled:
    covariances = mixtures.covariances
    slope = covariances[..., 0, 1] / covariances[..., 1, 1]
    unexplained = covariances[..., 0, 0] - slope * covariances[..., 0, 1]
    shapes = np.stack([covariances[..., 1, 1] ** -0.5, slope, unexplained**-0.5], axis=-1)
    means = mixtures.means - np.float32(origin)
    # A position on the score grid is not checked, and must never come from a NaN.
    if not all(np.isfinite(part).all() for part in (mixtures.weights, means, shapes)):
        raise FloatingPointError("A draw holds a value that is not finite.")
    return _Kernelled(
        *(np.ascontiguousarray(part, np.float32) for part in (mixtures.weights, means, shapes))
    )


def _rule(arm: _Kernelled, times: Singles, closeness: float) -> progression.Rule:
    used = arm.weights.max(axis=1) > LEAST_WEIGHT
    death_precision, slope, progression_precision = arm.shapes[used].T
    features = 1 / np.hypot(death_precision, slope * progression_precision)
    ends = arm.means[..., 1].max(axis=1)[used] + 6 / death_precision
    if (arm.shapes == arm.shapes[:, :1]).all():
        stretches = [(float(ends.max()), float(features.min()))]
    else:
        stretches = find_stretches(ends, features, arm.weights.max(axis=1)[used])
    return lay_nodes(times, stretches, closeness)


def one_draw(arm: _Kernelled, draw: int) -> _OneDraw:
    """Weights, means and shapes, without the components that carry no weight."""
    # A product, since NumPy finds the largest along the first axis far more slowly.
    heavy = (arm.weights[draw] > LEAST_WEIGHT).astype(np.float32)
    used = np.flatnonzero(np.ones(len(heavy), np.float32) @ heavy)
    return arm.weights[draw].take(used, 1), arm.means[draw].take(used, 1), arm.shapes[draw, used]


@cache
def _tables() -> tuple[Singles, Singles]:
    """Over (row score c, column score q, ρ): Pr[Z₀ > c, Z₁ > q], and Pr[Z₀ > c | Z₁ = q]."""
    c, q, rho = SCORES[:, None, None], SCORES[None, :, None], _INNER_RHOS
    root, joint = np.sqrt(1 - rho**2), both_above(c, q, rho)
    tables = aligned_zeros((2, NODES, NODES, RHO_COLUMNS))
    tables[..., : len(rho)] = joint, ndtr((rho * q - c) / root)
    return tables[0], tables[1]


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


def lay_nodes(times: Singles, stretches: list[Stretch], closeness: float) -> Rule:
    """Panels with an edge at each time, padded to whole lanes. `closeness` scales the spacing."""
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
        np.pad(np.concatenate(nodes), padding, "edge").astype(np.float32)[None],
        np.pad(np.concatenate(weights), padding).astype(np.float32)[None],
        np.pad(np.concatenate(behind), padding).astype(np.float32)[None],
        np.pad(np.concatenate(passed), padding)[None],
        edges=np.empty((1, 0), np.float32),
        blur=0.5,
        overshoot=0.0,
        light=0.0,
    )
