"""Judge the fits of a study against the truth."""

import warnings
from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from semicomp_core.arrays import Floats
from semicomp_core.models.registry import BEST, PAPER_MODEL
from semicomp_core.simulation.log_normal import LogNormal
from semicomp_core.simulation.scenarios import SCENARIOS, TRUE_RHO
from semicomp_core.simulation.truth import truth_at, truth_of
from semicomp_core.study.plan import (
    AFTER_FIRST_SCANS,
    RHOS,
    SURVIVAL_LOG_TIMES,
    TAU_GRIDS,
    TAU_LOG_TIMES,
    Plan,
    Task,
    rivals_of,
)
from semicomp_core.study.replicate import Estimates, simulated_table
from semicomp_core.study.results import StudyResults

Row = dict[str, Any]
# Beyond these an interval for survival is a matter of rounding, and its coverage means nothing.
_JUDGED_SURVIVAL = (0.01, 0.99)


class _AgainstBest(NamedTuple):
    grid: str
    best: str
    ratio: float
    ratio_se: float


class _FalseFindings(NamedTuple):
    rho: float
    at_one_time: float
    at_one_time_se: float
    at_one_time_median: float
    at_any_time: float
    at_any_time_se: float
    at_any_time_median: float
    concluded: float
    concluded_se: float
    concluded_median: float


class _Choices(NamedTuple):
    kept_paper: float
    converged: float


class _ScanScores(NamedTuple):
    used: bool
    tau: float
    tau_se: float
    tau_median: float
    coverage: float
    coverage_se: float
    coverage_median: float
    at_one_time: float
    at_one_time_se: float
    at_one_time_median: float
    concluded: float
    concluded_se: float
    concluded_median: float


_EXPORT_COLUMNS = (
    "analysis",
    *(
        f"{measure}{part}"
        for measure in ("bias", "coverage", "concluded", "failed_checks")
        for part in ("", "_se", "_median")
    ),
)


class _Refusal(NamedTuple):
    replicate: int
    cause: str


def score_study(plan: Plan, fits: Mapping[Task, Estimates]) -> StudyResults:
    """Each scenario and model must have the same replicates, in order from the first."""
    groups: dict[int, dict[str, list[Estimates]]] = defaultdict(lambda: defaultdict(list))
    for task, estimates in fits.items():
        groups[task.scenario][task.model].append(estimates)
    rows: dict[str, list[Row]] = defaultdict(list)
    with warnings.catch_warnings():
        # A summary of nothing, or the spread of one replicate, is NaN and is shown as such.
        warnings.simplefilter("ignore", RuntimeWarning)
        for scenario, by_model in groups.items():
            for name, row in _score_scenario(plan, scenario, by_model):
                rows[name].append({"scenario": scenario, **row})
    for (scenario, model, replicate), fit in fits.items():
        if fit.refusal:
            refusal = _Refusal(replicate, fit.refusal)._asdict()
            rows["refusals"].append({"scenario": scenario, "model": model, **refusal})
    return StudyResults(
        plan,
        max(task.replicate for task in fits),
        survival=pd.DataFrame(rows["survival"]),
        tau=pd.DataFrame(rows["tau"]),
        against_best=_table(rows["against_best"], _AgainstBest._fields),
        false_findings=_table(rows["false_findings"], _FalseFindings._fields),
        survival_curves=pd.concat(map(pd.DataFrame, rows["survival_curves"]), ignore_index=True),
        tau_curves=pd.concat(map(pd.DataFrame, rows["tau_curves"]), ignore_index=True),
        choices=_table(rows["choices"], _Choices._fields),
        scans=_table(rows["scans"], _ScanScores._fields),
        exports=_table(rows["exports"], _EXPORT_COLUMNS),
        refusals=_table(rows["refusals"], _Refusal._fields),
    )


def _table(rows: list[Row], columns: tuple[str, ...]) -> pd.DataFrame:
    """Has its columns even without rows, or its CSV could not be read."""
    return pd.DataFrame(rows, columns=["scenario", "model", *columns])


def _score_scenario(
    plan: Plan, scenario: int, by_model: Mapping[str, list[Estimates]]
) -> Iterator[tuple[str, Row]]:
    kind, truth = SCENARIOS[scenario], truth_of(scenario, plan.unit_scale)
    true_survival, true_tau = truth.survival(SURVIVAL_LOG_TIMES), truth.tau(TAU_LOG_TIMES)
    followed = kind.design.last_log_time > SURVIVAL_LOG_TIMES
    errors, replicates = {}, len(next(iter(by_model.values())))
    own_survival = _survival_of_own_patients(plan, scenario, replicates)
    for model, fits in by_model.items():
        survival = np.array([fit.survival for fit in fits]).transpose(2, 1, 0, 3)
        for arm, curves in enumerate(survival):
            seen = (
                SURVIVAL_LOG_TIMES[followed],
                true_survival[arm, followed],
                own_survival[:, arm, followed],
            )
            for name, row in _score_survival(*seen, *curves[..., followed]):
                yield name, {"model": model, "arm": arm, **row}
        tau = np.array([fit.tau for fit in fits]).transpose(2, 1, 0, 3)
        for rho, curves in zip(RHOS, tau, strict=True):
            for name, row in _score_tau(true_tau, *curves[:4]):
                yield name, {"model": model, "rho": rho, **row}
        if kind.table:
            for row in _OWN_TABLES[kind.table](true_tau, fits):
                yield kind.table, {"model": model, **row}
        if model == BEST.name:
            kept = np.mean([fit.chosen == PAPER_MODEL for fit in fits])
            choices = _Choices(float(kept), float(np.mean([bool(fit.converged) for fit in fits])))
            yield "choices", {"model": model, **choices._asdict()}
        errors[model] = tau[RHOS.index(TRUE_RHO), 1] - true_tau
    for model in errors:
        rivals = rivals_of(model)
        for grid in TAU_GRIDS if rivals and errors.keys() >= set(rivals) else ():
            yield "against_best", {"model": model, **_against_best(grid, errors, model, rivals)}


def _survival_of_own_patients(plan: Plan, scenario: int, replicates: int) -> Floats:
    """The truth averaged over each trial's own covariates, of shape (replicates, arms, times)."""
    design, curves = SCENARIOS[scenario].read_as(plan.unit_scale), []
    if not isinstance(design, LogNormal):  # It has no covariates.
        return np.tile(truth_of(scenario).survival(SURVIVAL_LOG_TIMES), (replicates, 1, 1))
    for replicate in range(1, replicates + 1):
        table = simulated_table(
            scenario, plan.patients, plan.seeds(scenario, replicate)[0], plan.unit_scale
        )
        x1, x2 = table[["x1", "x2"]].to_numpy(float).T
        truth = truth_at(design, x1, x2, np.full(len(x1), 1 / len(x1)))
        curves.append(truth.survival(SURVIVAL_LOG_TIMES))
    return np.array(curves)


def _score_survival(
    log_times: Floats, truth: Floats, own: Floats, mean: Floats, lower: Floats, upper: Floats
) -> Iterator[tuple[str, Row]]:
    """`truth` is the population's, and `own` that of each replicate's patients."""
    judged = (truth > _JUDGED_SURVIVAL[0]) & (truth < _JUDGED_SURVIVAL[1])
    intervals = _intervals(truth[judged], lower[:, judged], upper[:, judged])
    covered = ((lower <= own) & (own <= upper))[:, judged].mean(axis=1)
    yield "survival", _errors(mean - truth) | intervals | over_replicates("own_coverage", covered)
    curves = {"mean": mean, "lower": lower, "upper": upper}
    averages = {name: np.nanmean(values, axis=0) for name, values in curves.items()}
    yield "survival_curves", {"log_time": log_times, "truth": truth, **averages}


def _score_tau(
    truth: Floats, mean: Floats, median: Floats, lower: Floats, upper: Floats
) -> Iterator[tuple[str, Row]]:
    """Table 2 judges every ρ against the truth at ρ = 0.5."""
    for estimate, values, over in (("mean", mean, np.nanmean), ("median", median, np.nanmedian)):
        for grid, inside in TAU_GRIDS.items():
            intervals = _intervals(truth[inside], lower[:, inside], upper[:, inside])
            errors = _errors((values - truth)[:, inside])
            yield "tau", {"grid": grid, "estimate": estimate, **errors, **intervals}
        curves = {"value": values, "lower": lower, "upper": upper}
        typical = {name: over(curve, axis=0) for name, curve in curves.items()}
        covered = ((lower <= truth) & (truth <= upper)).mean(axis=0)
        about = {"estimate": estimate, "log_time": TAU_LOG_TIMES, "truth": truth}
        yield "tau_curves", about | typical | {"coverage": covered}


def _errors(errors: Floats) -> Row:
    """`errors` has shape (replicates, times). An undefined estimate is counted, not scored."""
    rmse = _rmse(errors)
    return {
        **over_replicates("rmse", rmse),
        "rmse_sd": np.nanstd(rmse, ddof=1),
        **over_replicates("bias", np.nanmean(errors, axis=1)),
        "undefined": np.isnan(errors).mean(),
    }


def _intervals(truth: Floats, lower: Floats, upper: Floats) -> Row:
    """An undefined interval does not cover."""
    covered = ((lower <= truth) & (truth <= upper)).mean(axis=1)
    width = np.nanmean(upper - lower, axis=1)
    return over_replicates("coverage", covered) | over_replicates("width", width)


def _false_findings(_: Floats, fits: list[Estimates]) -> Iterator[Row]:
    for rho, curves in zip(
        RHOS, np.array([fit.tau for fit in fits]).transpose(2, 1, 0, 3), strict=True
    ):
        lower, upper, supported = curves[2:]
        found = (lower > 1) | (upper < 1)
        yield _FalseFindings(
            rho,
            **over_replicates("at_one_time", found[:, TAU_GRIDS["1 to 4.5"]].mean(axis=1)),
            **over_replicates("at_any_time", (found & (supported == 1)).any(axis=1).astype(float)),
            **_concluded(fits),
        )._asdict()


def _scans(_: Floats, fits: list[Estimates]) -> Iterator[Row]:
    """At the true ρ, where τ is 1. An undefined interval neither covers nor finds anything."""
    ignoring = [fit.ignoring_scans for fit in fits if fit.ignoring_scans]
    for used, own in ((True, fits), (False, ignoring))[: 1 + bool(ignoring)]:
        median, lower, upper = _at_true_rho(own)[..., AFTER_FIRST_SCANS]
        yield _ScanScores(
            used,
            **over_replicates("tau", median[:, 0]),
            **over_replicates("coverage", ((lower <= 1) & (upper >= 1)).mean(axis=1)),
            **over_replicates("at_one_time", ((lower > 1) | (upper < 1))[:, 0].astype(float)),
            **_concluded(own),
        )._asdict()


def _exports(true_tau: Floats, fits: list[Estimates]) -> Iterator[Row]:
    """The model-free τ is the same under every model, and concludes and checks nothing."""
    truth = true_tau[AFTER_FIRST_SCANS]

    def scores(analysis: str, curves: Floats) -> Row:
        median, lower, upper = curves[..., AFTER_FIRST_SCANS]
        bias = over_replicates("bias", np.nanmean(np.log(median / truth), axis=1))
        return {"analysis": analysis, **bias, **_intervals(truth, lower, upper)}

    analyses = {
        "as simulated": fits,
        "scans ignored": [fit.ignoring_scans for fit in fits if fit.ignoring_scans],
        "dropout ignored": [fit.ignoring_dropout for fit in fits if fit.ignoring_dropout],
    }
    for analysis, own in analyses.items():
        if own:
            failed = over_replicates("failed_checks", 1 - np.array([f.passed for f in own], float))
            yield scores(analysis, _at_true_rho(own)) | _concluded(own) | failed
    if free := [fit.model_free for fit in fits if fit.model_free is not None]:
        yield scores("no model", np.stack(free, axis=1))


_OWN_TABLES: dict[str, Callable[[Floats, list[Estimates]], Iterator[Row]]] = {
    "false_findings": _false_findings,
    "scans": _scans,
    "exports": _exports,
}


def _at_true_rho(fits: list[Estimates]) -> Floats:
    """The median and the limits, of shape (3, replicates, times)."""
    return np.stack([fit.tau[1:4, RHOS.index(TRUE_RHO)] for fit in fits], axis=1)


def _concluded(fits: list[Estimates]) -> Row:
    return over_replicates("concluded", np.array([fit.claimed for fit in fits], float))


def _against_best(grid: str, errors: Mapping[str, Floats], model: str, rivals: list[str]) -> Row:
    rmses = {name: _rmse(values[:, TAU_GRIDS[grid]]) for name, values in errors.items()}
    best = min(rivals, key=lambda rival: np.nanmean(rmses[rival]))
    ratio = np.nanmean(rmses[model]) / np.nanmean(rmses[best])
    # The delta method, paired: the models met the same trials.
    spread = (rmses[model] - ratio * rmses[best]) / np.nanmean(rmses[best])
    return _AgainstBest(grid, best, float(ratio), over_replicates("", spread)["_se"])._asdict()


def _rmse(errors: Floats) -> Floats:
    rmse: Floats = np.sqrt(np.nanmean(errors**2, axis=1))
    return rmse


def over_replicates(name: str, values: Floats) -> Row:
    """The mean, its Monte Carlo standard error, and the median."""
    return {
        name: np.nanmean(values),
        f"{name}_se": np.nanstd(values, ddof=1) / np.sqrt(np.isfinite(values).sum()),
        f"{name}_median": np.nanmedian(values),
    }
