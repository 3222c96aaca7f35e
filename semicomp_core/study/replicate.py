"""Simulate one trial, fit one model to it, and keep the curves that the study judges.

Seeds follow from the study's seed, the scenario and the replicate alone. A fit averages its curves
over a weighted subset of the patients, which saves most of its time.
"""

from functools import partial
from threading import Event
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.polynomial.chebyshev import chebvander
from scipy.optimize import nnls

from semicomp_core.analysis.fitting import fit_from
from semicomp_core.analysis.result import Result
from semicomp_core.arrays import Floats, Ints
from semicomp_core.assumptions.registry import PAPER_RANGE
from semicomp_core.checks.warnings import check_estimable
from semicomp_core.errors import InputError
from semicomp_core.estimands.model_free_tau import model_free_tau
from semicomp_core.models.design import Design
from semicomp_core.models.posterior import Posterior, averaged_over, start_posterior
from semicomp_core.models.registry import BEST
from semicomp_core.models.settings import Settings
from semicomp_core.number_formats import side_of
from semicomp_core.reading.api import read_trial
from semicomp_core.reading.kinds import KINDS
from semicomp_core.runtime.threads import Work, serial_algebra
from semicomp_core.simulation.scenarios import SCENARIOS, TRUE_RHO, simulate
from semicomp_core.study.plan import RHOS, SURVIVAL_LOG_TIMES, TAU_LOG_TIMES, Plan, Task
from semicomp_core.trial import Trial

SURVIVAL_COLUMNS = ("mean", "lower", "upper")
TAU_COLUMNS = ("mean", "median", "lower", "upper", "supported")
SURVIVAL_SHAPE = (len(SURVIVAL_COLUMNS), 2, len(SURVIVAL_LOG_TIMES))
TAU_SHAPE = (len(TAU_COLUMNS), len(RHOS), len(TAU_LOG_TIMES))


class Estimates(NamedTuple):
    """One fit's curves, at the true δ. They are NaN if there is a `refusal` to fit the trial.

    A fit that an earlier release kept has nothing after `refusal`.
    """

    survival: Floats  # (columns, arms, times)
    tau: Floats  # (columns, ρ, times)
    refusal: str = ""
    claimed: bool | None = None  # whether the conclusion reports an effect
    chosen: str | None = None  # the model, if the fit chose it
    converged: bool | None = None  # if the fit ran until it had
    ignoring_scans: "Estimates | None" = None  # the same model's, were they taken as exact times
    ignoring_dropout: "Estimates | None" = None  # the same fit's, at δ = 1
    passed: bool | None = None  # its predictive checks, if the scenario scores them
    model_free: Floats | None = None  # τ at the true ρ, as (estimate and limits, times)


def simulated_trial(
    scenario: int, patients: int, seed: int, unit_scale: bool = False, *, use_scans: bool = True
) -> Trial:
    table, kind = simulated_table(scenario, patients, seed, unit_scale), SCENARIOS[scenario]
    clear = "last_clear_time" if use_scans and kind.scanned else ""
    # The study knows how its trials were made, and some are meant to look wrong.
    covariates = kind.design.covariates
    return read_trial(
        table, last_clear_time=clear, covariates=covariates, time_unit=kind.unit, confirm=KINDS
    )


def simulated_table(scenario: int, patients: int, seed: int, unit_scale: bool) -> pd.DataFrame:
    has_reading = SCENARIOS[scenario].unit_scale is not None
    return simulate(scenario, patients, seed, unit_scale=unit_scale and has_reading)


def fit_replicate(plan: Plan, task: Task, cancel: Event | None = None) -> Estimates:
    estimates = _fit(plan, task, cancel, use_scans=True)
    # `best` ends as one of the other models, and would take many times as long to show the same.
    if SCENARIOS[task.scenario].also != "ignoring_scans" or task.model == BEST.name:
        return estimates
    return estimates._replace(ignoring_scans=_fit(plan, task, cancel, use_scans=False))


def _fit(plan: Plan, task: Task, cancel: Event | None, use_scans: bool) -> Estimates:
    trial_seed, chain_seed = plan.seeds(task.scenario, task.replicate)
    settings, kind = plan.settings(task.model, chain_seed), SCENARIOS[task.scenario]
    times, work = np.exp(TAU_LOG_TIMES), Work(cancel=cancel, workers=1)
    try:
        trial = simulated_trial(
            task.scenario, plan.patients, trial_seed, plan.unit_scale, use_scans=use_scans
        )
        check_estimable(trial)
        start = partial(subset_start if trial.covariates else start_posterior, trial)
        result = fit_from(start, trial, settings, times, work)
    except InputError as error:
        return Estimates(np.full(SURVIVAL_SHAPE, np.nan), np.full(TAU_SHAPE, np.nan), str(error))
    estimates = estimates_of(result.with_delta(kind.delta))
    if kind.also == "ignoring_dropout":
        estimates = estimates._replace(ignoring_dropout=estimates_of(result))
    if kind.table != "exports":
        return estimates
    free = model_free_tau(trial, TRUE_RHO, times)[["estimate", "lower", "upper"]].to_numpy().T
    return estimates._replace(passed=result.fit_checks().passed, model_free=free)


def subset_start(trial: Trial, settings: Settings) -> Posterior:
    """The start of a simulated trial's chains, with its curves averaged by `sample_rule`."""
    start = start_posterior(trial, settings)
    with serial_algebra():
        return averaged_over(start, *sample_rule(start.design, start.model.polynomial_degree))


def estimates_of(result: Result) -> Estimates:
    survival = result.survival(np.exp(SURVIVAL_LOG_TIMES)).query("role != 'difference'")
    tau = result.tau(RHOS, np.exp(TAU_LOG_TIMES))
    return Estimates(
        survival[list(SURVIVAL_COLUMNS)].to_numpy(float).T.reshape(SURVIVAL_SHAPE),
        tau[list(TAU_COLUMNS)].to_numpy(float).T.reshape(TAU_SHAPE),
        claimed=band_finds_effect(result),
        chosen=result.model_choice.chosen if result.model_choice else None,
        converged=result.diagnostics().converged if result.requested.open_ended else None,
    )


def band_finds_effect(result: Result) -> bool:
    """For the paper's range of ρ. The study's runs are short, so convergence is not asked for."""
    table = result.tau_under(PAPER_RANGE).query("supported")
    return any(map(side_of, table["band_lower"], table["band_upper"]))


def sample_rule(design: Design, degree: int) -> tuple[Ints, Floats]:
    """A few profiles of a design (intercept, x1, x2), with shares that give the trial's average.

    A fit spends most of its time on each patient's curves. Here they are smooth in x1, so a rule
    that is exact for polynomials of this degree needs few patients (Carathéodory's theorem).
    """
    _, x1, *x2 = design.profiles.T
    shares, groups = design.shares.copy(), x2[0] if x2 else np.zeros(len(x1))
    for group in np.unique(groups):
        rows = np.flatnonzero(groups == group)
        if len(rows) > 2 * degree:
            scaled = 2 * (x1[rows] - x1[rows].min()) / np.ptp(x1[rows]) - 1
            polynomials = np.linalg.qr(chebvander(scaled, degree))[0].T
            shares[rows] = nnls(polynomials, polynomials @ shares[rows], maxiter=100 * degree)[0]
    kept = np.flatnonzero(shares)
    return kept, shares[kept]
