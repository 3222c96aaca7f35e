"""τ(u; ρ) of equation 5 from the integrals at the nodes of ρ, and its posterior summary."""

from collections.abc import Iterable, Iterator
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from semicomp_core.arrays import Floats, Ints, Singles
from semicomp_core.estimands.extreme_rho import LAST_INNER_RHO, extreme_weights
from semicomp_core.estimands.quadrature import RHO_NODES, Integrals
from semicomp_core.estimands.support import reasons_against_tau
from semicomp_core.estimands.tables import by_role, posterior_interval
from semicomp_core.trial import Trial

_ANGLES = np.arcsin(RHO_NODES)
# Below these the quadrature has no relative accuracy, and a ratio would be rounding error.
LEAST_PROBABILITY = 1e-12
_LEAST_TYPICAL_PROBABILITY = 1e-7
_LEAST_DEFINED_SHARE = 0.95


class Stratum(NamedTuple):
    """Draws at one ρ, of shape (draws, times)."""

    control: Floats  # N₀
    treatment: Floats  # N₁
    size: Floats  # π

    @property
    def tau(self) -> Floats:
        """N₁ / N₀, or NaN where both vanish."""
        control, treatment = np.maximum([self.control, self.treatment], LEAST_PROBABILITY)
        ratio: Floats = treatment / control
        return np.where(np.maximum(control, treatment) > LEAST_PROBABILITY, ratio, np.nan)


def stratum_at(integrals: Integrals, rho: float | Floats) -> Stratum:
    """At one ρ, or at one for each draw.

    Interpolation is cubic in arcsin ρ, but for the last step before ρ = ±1.
    """
    draws = np.arange(len(integrals.stratum))
    rhos = np.broadcast_to(rho, draws.shape)
    size, progressed = np.zeros(integrals.stratum.shape[:-1]), np.zeros(integrals.least.shape)
    for nodes, weights in cubic_weights(_ANGLES, np.arcsin(rhos)):
        size += weights[:, None] * integrals.stratum[draws, :, nodes]
        progressed += weights[:, None, None] * integrals.progressed[draws, :, :, nodes]
    extreme = draws[(np.abs(rhos) > LAST_INNER_RHO) & (np.abs(rhos) < 1)]
    if len(extreme):
        nodes, weights = extreme_weights(integrals.survival[extreme], rhos[extreme])
        size[extreme] = (weights.mean(axis=2) * integrals.stratum[extreme, :, nodes]).sum(axis=0)
        progressed[extreme] = (weights * integrals.progressed[extreme, :, :, nodes]).sum(axis=0)
    size, progressed = np.clip(size, 0, 1), np.clip(progressed, integrals.least, integrals.most)
    return Stratum(np.minimum(progressed[:, 0], size), np.minimum(progressed[:, 1], size), size)


def cubic_weights(nodes: Floats, points: Floats) -> Iterator[tuple[Ints, Floats]]:
    """Each of the four nodes around every point, with its Lagrange weight."""
    near = np.clip(np.searchsorted(nodes, points) - 2, 0, len(nodes) - 4) + np.arange(4)[:, None]
    for index, own in enumerate(near):
        others = nodes[np.delete(near, index, axis=0)]
        weights = ((points - others) / (nodes[own] - others)).prod(axis=0)
        # Most points that are asked for are nodes themselves.
        if weights.any():
            yield own, weights


def interpolation_matrix(nodes: Floats, points: Floats) -> Singles:
    """Of shape (points, nodes)."""
    matrix = np.zeros((len(points), len(nodes)), np.float32)
    for near, weights in cubic_weights(nodes, points):
        matrix[np.arange(len(points)), near] = weights
    return matrix


def tau_table(trial: Trial, times: Floats, stratum: Stratum, factor: float = 1.0) -> pd.DataFrame:
    """Its band is the interval of log τ, widened by the `factor` of `band_factor`."""
    return pd.DataFrame(tau_columns(trial, times, stratum, factor))


def tau_columns(trial: Trial, times: Floats, stratum: Stratum, factor: float) -> dict[str, Any]:
    columns = _summarize_tau(stratum)
    reasons = reasons_against_tau(trial, times, columns["stratum"], columns["median"])
    supported = np.array([not reason for reason in reasons])
    band = {}
    for end, outer in (("lower", np.minimum), ("upper", np.maximum)):
        with np.errstate(over="ignore"):
            edge = columns["median"] * (columns[end] / columns["median"]) ** factor
        # Rounding must not leave the band inside the interval.
        band[f"band_{end}"] = np.where(supported, outer(edge, columns[end]), np.nan)
    return {"time": times, **columns, "supported": supported, "reason": reasons, **band}


def band_factor(trial: Trial, times: Floats, stratum: Stratum) -> float:
    """What widens the supported times' intervals of log τ until they hold 95% of whole curves."""
    columns = tau_columns(trial, times, stratum, 1.0)
    supported = columns["supported"]
    if not supported.any():
        return 1.0
    lower, median, upper = (np.log(columns[n][supported]) for n in ("lower", "median", "upper"))
    below, above = np.maximum([median - lower, upper - median], LEAST_PROBABILITY)
    apart = np.nan_to_num(np.log(stratum.tau[:, supported]) - median)
    farthest = np.maximum(-apart / below, apart / above).max(axis=1)
    return max(1.0, float(np.quantile(farthest, 0.95)))


def tau_by_rho(
    trial: Trial, times: Floats, integrals: Integrals, rhos: Floats, factors: Iterable[float]
) -> pd.DataFrame:
    parts = [
        tau_columns(trial, times, stratum_at(integrals, rho), factor)
        for rho, factor in zip(rhos, factors, strict=True)
    ]
    columns = {name: np.concatenate([part[name] for part in parts]) for name in parts[0]}
    return pd.DataFrame({"rho": rhos.repeat(len(times)), **columns})


def unfitted_table(rhos: Floats, times: Floats, reason: str) -> pd.DataFrame:
    """The rows and columns of `tau_by_rho`, with no numbers."""
    numbers = dict.fromkeys(("mean", "median", "lower", "upper", "prob_below_one"), np.nan)
    places = {"rho": rhos.repeat(len(times)), "time": np.tile(times, len(rhos))}
    support = {"stratum": np.nan, "supported": False, "reason": reason}
    return pd.DataFrame(places | numbers | support | {"band_lower": np.nan, "band_upper": np.nan})


def risk_table(trial: Trial, times: Floats, stratum: Stratum) -> pd.DataFrame:
    """Each arm's risk N / π, and their difference.

    Where some draws leave π empty, they are over the other draws if τ is supported, and else NaN.
    """
    filled = stratum.size > LEAST_PROBABILITY
    size = np.where(filled, stratum.size, np.nan)
    control, treatment = stratum.control / size, stratum.treatment / size
    support = tau_columns(trial, times, stratum, 1.0)
    shared = {name: np.array(support[name]) for name in ("stratum", "supported", "reason")}
    summaries = []
    for draws in (control, treatment, treatment - control):
        summary = posterior_interval(draws)
        for place in np.flatnonzero(support["supported"] & ~filled.all(axis=0)):
            for name, value in posterior_interval(draws[filled[:, place], place]).items():
                summary[name][place] = value
        summaries.append(summary | shared)
    return by_role(trial, times, summaries)


def _summarize_tau(stratum: Stratum) -> dict[str, Floats]:
    """Columns along the times. τ is NaN where next to nobody in the stratum has progressed."""
    tau = stratum.tau
    defined = ~np.isnan(tau)
    known = (defined.mean(axis=0) >= _LEAST_DEFINED_SHARE) & (
        np.median(stratum.control, axis=0) > _LEAST_TYPICAL_PROBABILITY
    )
    tau = np.where(known, tau, 1.0)
    quantile = np.nanquantile if np.isnan(tau).any() else np.quantile  # the first is slow
    lower, median, upper = quantile(tau, [0.025, 0.5, 0.975], axis=0)
    # One draw with a vanishing N₀ would make the mean a function of the floor.
    has_mean = (stratum.control > LEAST_PROBABILITY).all(axis=0)
    columns = {
        "mean": np.where(has_mean, tau.mean(axis=0), np.nan),
        "median": median,
        "lower": lower,
        "upper": upper,
        "prob_below_one": (tau < 1).sum(axis=0) / np.maximum(defined.sum(axis=0), 1),
    }
    summary = {name: np.where(known, values, np.nan) for name, values in columns.items()}
    return summary | {"stratum": stratum.size.mean(axis=0)}


def summarize_bounds(integrals: Integrals) -> dict[str, Floats]:
    """Medians and 95% intervals of the least and the most τ without Assumptions 3 and 4.

    Each arm's N lies between its Fréchet bounds. The upper bound is infinite where N₀ can be 0.
    """
    least, most = integrals.least.astype(float), integrals.most.astype(float)
    with np.errstate(divide="ignore", invalid="ignore"):
        lower = np.where(least[:, 1] > 0, least[:, 1] / most[:, 0], 0.0)
        upper = np.where(least[:, 0] > 0, most[:, 1] / least[:, 0], np.inf)
    known = np.median(most[:, 0], axis=0) > _LEAST_TYPICAL_PROBABILITY
    columns = {"lower": np.median(lower, axis=0), "upper": np.median(upper, axis=0)}
    for name, bound in (("lower", lower), ("upper", upper)):
        # Each limit is a draw, since nothing lies between a finite one and an infinite one.
        columns[f"{name}_from"] = np.quantile(bound, 0.025, axis=0, method="lower")
        columns[f"{name}_to"] = np.quantile(bound, 0.975, axis=0, method="higher")
    return {name: np.where(known, values, np.nan) for name, values in columns.items()}
