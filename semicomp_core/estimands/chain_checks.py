"""Which of a fit's quantities are judged for convergence, and which are shown as traces."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pandas as pd
from scipy.special import softmax

from semicomp_core.arrays import Floats
from semicomp_core.estimands.convergence import Diagnostics, diagnose
from semicomp_core.estimands.curves import Curves
from semicomp_core.estimands.support import survival_supported
from semicomp_core.estimands.tau import stratum_at, tau_table
from semicomp_core.estimands.times import default_times, landmark
from semicomp_core.models.chain import Draws
from semicomp_core.models.draws import ArmDraws
from semicomp_core.trial import Trial

Series = tuple[str, float, Floats]
# A component counts as a group of patients from this weight up.
_GROUP_WEIGHT = 0.05


def check_chains(trial: Trial, curves: Curves, times: Floats, rhos: Floats) -> Diagnostics:
    series = (
        list(_supported_series(trial, curves, times, rhos))
        or list(_supported_series(trial, curves, default_times(trial), rhos))
        or _median_survival_series(trial, curves)
    )
    posterior = curves.posterior
    diagnostics = diagnose(series, posterior.settings)
    pairs = zip(trial.arms, posterior.draws, strict=True)
    split = [arm.label for arm, draws in pairs if _in_two_modes(draws)]
    if diagnostics.converged or not split:
        return diagnostics
    by_chain = [
        draws.reshape(posterior.settings.chains, -1).mean(axis=1)
        for name, _, draws in series
        if name.startswith("Survival")
    ]
    gap = np.ptp(by_chain, axis=1).max() if by_chain else np.nan
    advice = (
        f"In arm {' and arm '.join(split)}, some chains describe the patients as one group and "
        f"some as several, and their survival curves differ by up to {gap:.3f}. Chains cross "
        "between the two only rarely, so running on helps slowly. The adaptive model, or a fit "
        "with fewer covariates, is the quicker remedy."
    )
    return replace(diagnostics, advice=advice)


def trace_table(trial: Trial, curves: Curves, times: Floats) -> pd.DataFrame:
    time = times[[np.abs(times - landmark(trial)).argmin()]]
    integrals, settings = curves.at(time), curves.posterior.settings
    series: dict[str, np.ndarray] = {
        f"τ at {time[0]:g}, ρ = 0.5": stratum_at(integrals, 0.5).tau,
        f"Survival difference at {time[0]:g}": np.diff(integrals.survival, axis=1),
    }
    for index, arm in enumerate(trial.arms):
        series[f"Survival at {time[0]:g}, {arm.label}"] = integrals.survival[:, index]
    design = curves.posterior.design
    for arm, draws in zip(trial.arms, curves.posterior.draws, strict=True):
        if isinstance(draws, ArmDraws):
            name = f"Spread of log {trial.death_name} time, {arm.label}"
            series[name] = np.sqrt(draws.covariance[..., 1, 1])
        elif curves.posterior.basis.blocks[0][1].size:
            series[f"Amplitude of the curvature, {arm.label}"] = draws.scales[..., 1]
        else:
            weights = softmax(draws.tilts @ (design.shares @ design.profiles), axis=-1)
            series[f"Largest weight, {arm.label}"] = weights.max(axis=-1)
    chain, draw = np.indices((settings.chains, settings.draws_a_chain)).reshape(2, -1) + 1
    place = {"chain": chain, "iteration": settings.discarded + draw * settings.stride}
    tables = [
        pd.DataFrame({"quantity": name, **place, "value": values.ravel().astype(float)})
        for name, values in series.items()
    ]
    return pd.concat(tables, ignore_index=True)


def _supported_series(
    trial: Trial, curves: Curves, times: Floats, rhos: Floats
) -> Iterator[Series]:
    integrals = curves.at(times)
    for index, arm in enumerate(trial.arms):
        for at in np.flatnonzero(survival_supported(arm, times)):
            yield (
                f"Survival, {arm.label}",
                times[at],
                integrals.survival[:, index, at].astype(float),
            )
    for rho in rhos:
        stratum = stratum_at(integrals, rho)
        tau = np.nan_to_num(stratum.tau, nan=1.0)
        for at in np.flatnonzero(tau_table(trial, times, stratum)["supported"]):
            yield f"τ, ρ = {rho:g}", times[at], tau[:, at]


def _median_survival_series(trial: Trial, curves: Curves) -> list[Series]:
    """For a trial so small that it supports nothing, but whose chains can still be compared."""
    time = float(np.median(trial.control.death_time))
    survival = curves.survival(np.array([time]))[:, :, 0].T
    pairs = zip(trial.arms, survival, strict=True)
    return [(f"Survival, {arm.label}", time, draws) for arm, draws in pairs]


def _in_two_modes(draws: Draws) -> bool:
    if not isinstance(draws, ArmDraws):
        return False
    alone = (draws.weights.max(axis=-1) > 1 - _GROUP_WEIGHT).mean(axis=1)
    return bool(np.ptp(alone) > 0.5)
