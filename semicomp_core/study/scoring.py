"""Judge the fits of a study against the truth."""

import warnings
from collections import defaultdict
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
import pandas as pd

from semicomp_core.arrays import Floats
from semicomp_core.simulation.scenarios import NO_EFFECT, TRUE_RHO, log_censoring_range
from semicomp_core.simulation.truth import true_mixtures
from semicomp_core.study.findings import Findings
from semicomp_core.study.plan import RHOS, SURVIVAL_LOG_TIMES, TAU_GRIDS, TAU_LOG_TIMES, Plan, Task
from semicomp_core.study.replicate import Estimates

Row = dict[str, Any]
# Beyond these an interval for survival is a matter of rounding, and its coverage means nothing.
_JUDGED_SURVIVAL = (0.01, 0.99)
_FALSE_FINDINGS = [
    name + end for name in ("at_one_time", "at_any_time") for end in ("", "_se", "_median")
]


def score_study(plan: Plan, fits: Mapping[Task, Estimates]) -> Findings:
    """Each scenario and model must have the same replicates, in the same order."""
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
    refusals = [
        task._asdict() | {"cause": fit.refusal} for task, fit in fits.items() if fit.refusal
    ]
    return Findings(
        plan,
        max(task.replicate for task in fits),
        survival=pd.DataFrame(rows["survival"]),
        tau=pd.DataFrame(rows["tau"]),
        against_best=_table(rows["against_best"], "grid", "best", "ratio", "ratio_se"),
        false_findings=_table(rows["false_findings"], "rho", *_FALSE_FINDINGS),
        survival_curves=pd.concat(map(pd.DataFrame, rows["survival_curves"]), ignore_index=True),
        tau_curves=pd.concat(map(pd.DataFrame, rows["tau_curves"]), ignore_index=True),
        refusals=_table(refusals, "replicate", "cause"),
    )


def _table(rows: list[Row], *columns: str) -> pd.DataFrame:
    """Has its columns even without rows, or its CSV could not be read."""
    return pd.DataFrame(rows, columns=["scenario", "model", *columns])


def _score_scenario(
    plan: Plan, scenario: int, by_model: Mapping[str, list[Estimates]]
) -> Iterator[tuple[str, Row]]:
    truth = true_mixtures(scenario, plan.unit_scale)
    true_survival, true_tau = truth.survival(SURVIVAL_LOG_TIMES), truth.tau(TAU_LOG_TIMES)
    followed = log_censoring_range(scenario)[1] > SURVIVAL_LOG_TIMES
    errors = {}
    for model, fits in by_model.items():
        survival = np.array([fit.survival for fit in fits]).transpose(2, 1, 0, 3)
        for arm, curves in enumerate(survival):
            seen = (SURVIVAL_LOG_TIMES[followed], true_survival[arm, followed])
            for name, row in _score_survival(*seen, *curves[..., followed]):
                yield name, {"model": model, "arm": arm, **row}
        tau = np.array([fit.tau for fit in fits]).transpose(2, 1, 0, 3)
        for rho, curves in zip(RHOS, tau, strict=True):
            for name, row in _score_tau(true_tau, *curves[:4]):
                yield name, {"model": model, "rho": rho, **row}
            if scenario == NO_EFFECT:
                yield "false_findings", {"model": model, "rho": rho, **_false_findings(*curves[2:])}
        errors[model] = tau[RHOS.index(TRUE_RHO), 1] - true_tau
    if {"adaptive", "bnp", "naive"} <= errors.keys():
        for grid, inside in TAU_GRIDS.items():
            rmses = {model: _rmse(values[:, inside]) for model, values in errors.items()}
            yield "against_best", {"model": "adaptive", "grid": grid, **_against_best(rmses)}


def _score_survival(
    log_times: Floats, truth: Floats, mean: Floats, lower: Floats, upper: Floats
) -> Iterator[tuple[str, Row]]:
    judged = (truth > _JUDGED_SURVIVAL[0]) & (truth < _JUDGED_SURVIVAL[1])
    intervals = _intervals(truth[judged], lower[:, judged], upper[:, judged])
    yield "survival", _errors(mean - truth) | intervals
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


def _false_findings(lower: Floats, upper: Floats, supported: Floats) -> Row:
    found = (lower > 1) | (upper < 1)
    return {
        **over_replicates("at_one_time", found[:, TAU_GRIDS["1 to 4.5"]].mean(axis=1)),
        **over_replicates("at_any_time", (found & (supported == 1)).any(axis=1).astype(float)),
    }


def _against_best(rmses: Mapping[str, Floats]) -> Row:
    best = min(("bnp", "naive"), key=lambda model: np.nanmean(rmses[model]))
    ratio = np.nanmean(rmses["adaptive"]) / np.nanmean(rmses[best])
    # The delta method, paired: the models met the same trials.
    spread = (rmses["adaptive"] - ratio * rmses[best]) / np.nanmean(rmses[best])
    return {"best": best, "ratio": ratio, "ratio_se": over_replicates("", spread)["_se"]}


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
