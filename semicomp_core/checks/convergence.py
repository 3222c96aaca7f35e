"""Whether the chains agree on the curves that are reported, and their traces."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.special import ndtri

from semicomp_core.arrays import Floats
from semicomp_core.estimands.curves import Curves
from semicomp_core.estimands.grids import default_times, landmark
from semicomp_core.estimands.support import survival_supported
from semicomp_core.estimands.tau import stratum_at, tau_table
from semicomp_core.models.settings import MOST_DRAWS, MOST_TOTAL_ITERATIONS, Settings
from semicomp_core.trial import Trial, time_in_words

# The thresholds of Vehtari and others (2021), and the point past which nothing should be read.
MOST_RHAT, LEAST_ESS = 1.01, 400
_UNUSABLE_RHAT, _UNUSABLE_ESS = 1.05, 100


class Series(NamedTuple):
    """One quantity at one time. Its draws run chain after chain."""

    quantity: str
    time: float
    draws: Floats


@dataclass(frozen=True, eq=False)
class Diagnostics:
    """Convergence of survival and τ, at the times where the data support them.

    Attributes:
        table: Columns quantity, time, rhat (rank-normalized, split) and ess (the smaller of the
            bulk and tail effective sample sizes). A stuck chain gives an infinite rhat.
        max_rhat: The worst R-hat.
        min_ess: The worst effective sample size.
        converged: Whether R-hat is at most 1.01 and the effective sample size at least 400.
        verdict: The same in words.
        advice: What to do about it.
        suggested_iterations: A length to give `Result.run_on`, if running on would help.
    """

    table: pd.DataFrame
    max_rhat: float
    min_ess: float
    converged: bool
    verdict: str
    advice: str
    suggested_iterations: int | None


def diagnose(series: Iterable[Series], settings: Settings) -> Diagnostics:
    quantities, times, draws = zip(*series, strict=True)
    rhats, sizes = rhat_and_ess(np.reshape(draws, (len(draws), settings.chains, -1)))
    table = pd.DataFrame({"quantity": quantities, "time": times, "rhat": rhats, "ess": sizes})
    rhat, ess = float(table["rhat"].max()), float(table["ess"].min())
    figures = f"R-hat is at most {rhat:.3f} and the effective sample size at least {ess:,.0f}"
    if rhat <= MOST_RHAT and ess >= LEAST_ESS:
        verdict = f"The chains agree: {figures}."
        advice = "Nothing more is needed."
        if settings.chains == 1:
            verdict = f"The two halves of the one chain agree: {figures}."
            advice = "Several chains would be a stronger check."
        return Diagnostics(table, rhat, ess, True, verdict, advice, None)
    aim = f"the aims are {MOST_RHAT} and {LEAST_ESS}"
    if math.isinf(rhat):
        verdict = "A chain is stuck at one value. Do not rely on these results."
    elif rhat <= _UNUSABLE_RHAT and ess >= _UNUSABLE_ESS:
        verdict = f"The chains nearly agree: {figures} ({aim}). Interval limits are still rough."
    else:
        verdict = f"The chains have not converged: {figures} ({aim}). Do not rely on these results."
    longer = _longer_run(settings, rhat, ess)
    advice = (
        f"Run on to {longer:,} iterations."
        if longer
        else "Fit again with more thinning, fewer covariates or fewer components."
    )
    return Diagnostics(table, rhat, ess, False, verdict, advice, longer)


def rhat_and_ess(draws: Floats) -> tuple[Floats, Floats]:
    """ArviZ's statistics of each series, for an array of shape (series, chains, draws).

    ArviZ would rank one series at a time, and twice over, which takes longer than all the rest.
    """
    # Imported late, since that takes most of a second and no preview needs them.
    from arviz_stats.base import array_stats
    from scipy.stats import rankdata

    # ArviZ gives a constant chain a full effective sample size.
    stuck = (np.ptp(draws, axis=2) == 0).any(axis=1)
    rhat, ess, draws = np.where(stuck, np.inf, 0), np.zeros(len(stuck)), draws[~stuck]
    if not len(draws):
        return rhat, ess
    if draws.shape[1] == 1:
        draws = draws[:, 0, draws.shape[2] % 2 :].reshape(len(draws), 2, -1)
    half = draws.shape[2] // 2
    split = np.hstack([draws[..., :half], draws[..., -half:]]).reshape(len(draws), -1)
    # Equation 14 of Vehtari and others (2021), for the draws and for their gaps to the median.
    ranks = rankdata([split, abs(split - np.median(split, axis=1, keepdims=True))], axis=2)
    scores = ndtri((ranks - 3 / 8) / (split.shape[1] + 1 / 4)).reshape(2, len(draws), -1, half)
    rhat[~stuck] = np.fmax(*array_stats.rhat(scores, 2, 3, method="identity"))
    tail = array_stats.ess(draws, 1, 2, method="tail", prob=(0.05, 0.95))
    ess[~stuck] = np.minimum(array_stats.ess(scores[0], 1, 2, method="identity"), tail)
    return rhat, ess


def monte_carlo_error(
    draws: Floats, chains: int, summary: str, share: float | None = None
) -> float:
    """Of the "mean", the "median" or the "quantile" at a `share`. Draws run chain after chain."""
    from arviz_stats.base import array_stats

    return float(array_stats.mcse(draws.reshape(chains, -1), 0, 1, method=summary, prob=share))


def _longer_run(settings: Settings, rhat: float, ess: float) -> int | None:
    # Both R-hat − 1 and 1 / ESS shrink in proportion to the length of the run.
    shortfall = max((rhat - 1) / (MOST_RHAT - 1), LEAST_ESS / max(ess, 1))
    kept = math.ceil(min(5, max(2, 1.3 * shortfall))) * settings.draws_a_chain
    longer = settings.discarded + min(kept, MOST_DRAWS // settings.chains) * settings.stride
    longer = min(longer, MOST_TOTAL_ITERATIONS // max(2, settings.chains))
    return longer if longer >= settings.iterations + settings.stride else None


def check_chains(trial: Trial, curves: Curves, times: Floats, rhos: Floats) -> Diagnostics:
    survival, tau = _supported_series(trial, curves, times, rhos)
    if not (survival or tau):
        survival, tau = _supported_series(trial, curves, default_times(trial), rhos)
    if not (survival or tau):
        survival = _median_survival_series(trial, curves)
    posterior = curves.posterior
    diagnostics = diagnose(survival + tau, posterior.settings)
    if diagnostics.converged:
        return diagnostics
    by_chain = [one.draws.reshape(posterior.settings.chains, -1).mean(axis=1) for one in survival]
    gap = np.ptp(by_chain, axis=1).max() if by_chain else np.nan
    arms = [(arm.label, draws) for arm, draws in zip(trial.arms, posterior.draws, strict=True)]
    return replace(diagnostics, advice=posterior.model.advice(arms, gap) or diagnostics.advice)


def check_survival(trial: Trial, curves: Curves, times: Floats) -> Diagnostics | None:
    """The diagnostics of survival alone, or None if the data support it at none of the times."""
    series = _survival_series(trial, times, curves.survival(times))
    return diagnose(series, curves.posterior.settings) if series else None


def trace_table(trial: Trial, curves: Curves, times: Floats, with_unit: bool) -> pd.DataFrame:
    time = times[[np.abs(times - landmark(trial)).argmin()]]
    when = time_in_words(trial, time[0]) if with_unit else f"{time[0]:g}"
    integrals, posterior, settings = curves.at(time), curves.posterior, curves.posterior.settings
    series: dict[str, np.ndarray] = {
        f"τ at {when}, ρ = 0.5": stratum_at(integrals, 0.5).tau,
        f"Survival difference at {when}": np.diff(integrals.survival, axis=1),
    }
    for index, arm in enumerate(trial.arms):
        series[f"Survival at {when}, {arm.label}"] = integrals.survival[:, index]
    for arm, draws in zip(trial.arms, posterior.draws, strict=True):
        for title, values in posterior.model.traces(draws, trial, posterior.design).items():
            series[f"{title}, {arm.label}"] = values
    chain, draw = np.indices((settings.chains, settings.draws_a_chain)).reshape(2, -1) + 1
    place = {"chain": chain, "iteration": settings.discarded + draw * settings.stride}
    tables = [
        pd.DataFrame({"quantity": name, **place, "value": values.ravel().astype(float)})
        for name, values in series.items()
    ]
    return pd.concat(tables, ignore_index=True)


def _supported_series(
    trial: Trial, curves: Curves, times: Floats, rhos: Floats
) -> tuple[list[Series], list[Series]]:
    """Those of survival, and those of τ."""
    integrals, taus = curves.at(times), []
    for rho in rhos:
        stratum = stratum_at(integrals, rho)
        tau = np.nan_to_num(stratum.tau, nan=1.0)
        for at in np.flatnonzero(tau_table(trial, times, stratum)["supported"]):
            taus.append(Series(f"τ, ρ = {rho:g}", times[at], tau[:, at]))
    return _survival_series(trial, times, integrals.survival.astype(float)), taus


def _survival_series(trial: Trial, times: Floats, survival: Floats) -> list[Series]:
    return [
        Series(f"Survival, {arm.label}", times[at], survival[:, index, at])
        for index, arm in enumerate(trial.arms)
        for at in np.flatnonzero(survival_supported(arm, times))
    ]


def _median_survival_series(trial: Trial, curves: Curves) -> list[Series]:
    """For a trial so small that it supports nothing, but whose chains can still be compared."""
    time = float(np.median(trial.control.death_time))
    survival = curves.survival(np.array([time]))[:, :, 0].T
    pairs = zip(trial.arms, survival, strict=True)
    return [Series(f"Survival, {arm.label}", time, draws) for arm, draws in pairs]
