"""A study's tables for reading: one set for the terminal, the files, the docs and the dashboard."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from semicomp_core.models.registry import BEST, MODELS, on_offer
from semicomp_core.number_formats import counted
from semicomp_core.reading.messages import listed
from semicomp_core.simulation.scenarios import SCENARIOS, TRUE_RHO
from semicomp_core.study import paper_tables
from semicomp_core.study.plan import TAU_GRIDS, rivals_of
from semicomp_core.study.results import StudyResults

_DIFFERS = "≠"
_CONCLUSION = (
    "The conclusion is how often the band over all times finds a difference, for ρ from 0.2 to "
    "0.8. Fits that an earlier release made, such as those that come with semicomp, have a band "
    "for each ρ in place of one for τ averaged over them."
)
_CELLS = "Cells are mean ± Monte Carlo standard error [median] over replicates."


class Table(NamedTuple):
    """Text cells, and the name of the tidy table that they come from."""

    title: str
    note: str
    cells: pd.DataFrame
    source: str


def about(results: StudyResults) -> str:
    plan = results.plan
    reading = " Scenario 2's t errors have scale 1." if plan.unit_scale else ""
    if weekly := [str(one) for one in results.scenarios if SCENARIOS[one].unit == "weeks"]:
        plural = "s" if len(weekly) > 1 else ""
        reading += f" Time is in days, but in weeks in Scenario{plural} {listed(weekly)}."
    if BEST.name in results.models:
        reading += f" {BEST.label} alone starts from the default run, and goes on until converged."
    return (
        f"Simulated data: {counted(results.replicates, 'trial')} of {plan.patients:,} patients "
        f"for each scenario, from seed {plan.seed}. Each fit has {counted(plan.chains, 'chain')} "
        f"of {plan.iterations:,} iterations, discards {plan.burn_in:,} and keeps one in "
        f"{plan.thin}.{reading}"
    )


def summary_table(results: StudyResults) -> Table:
    rows = results.tau.query(f"rho == {TRUE_RHO} and grid == '1 to 4.5' and estimate == 'median'")
    lines: dict[int, dict[str, str]] = {}
    for measure, column, form in (("Error", "rmse", "{:.3f}"), ("Coverage", "coverage", "{:.0%}")):
        for row in rows.to_dict("records"):
            number = row["scenario"]
            line = lines.setdefault(number, {"Scenario": f"{number}. {SCENARIOS[number].title}"})
            line[f"{measure}, {on_offer()[row['model']].label}"] = form.format(row[column])
    note = (
        f"Each model was fitted to {counted(results.replicates, 'simulated trial')} of each kind, "
        "where the true τ is known. Error is the typical distance of its estimate from the truth "
        "(RMSE of the posterior median, from day 3 to day 90, or those weeks from Scenario 7 on). "
        "Coverage is how often its 95% interval held the truth, and should be near 95%."
    )
    return Table("In short", note, pd.DataFrame(lines.values()), "tau")


def study_tables(results: StudyResults) -> list[Table]:
    tables = [*_paper_tables(results), _survival_table(results)]
    tables += [_tau_table(results, grid) for grid in TAU_GRIDS]
    for model, rows in results.against_best.groupby("model", sort=False):
        tables.append(_against_best_table(str(model), rows))
    if len(results.choices):
        tables.append(_choices_table(results))
    if len(results.false_findings):
        tables.append(_false_findings_table(results))
    if len(results.scans):
        tables.append(_scans_table(results))
    if len(results.exports):
        tables.append(_exports_table(results))
    if len(results.refusals):
        counts = results.refusals.value_counts(["scenario", "model", "cause"], sort=False)
        cells = counts.reset_index().astype(str).rename(columns=str.capitalize)
        note = "These fits count as undefined estimates, and as intervals that do not cover."
        tables.append(Table("Trials that could not be fitted", note, cells, "refusals"))
    return tables


def _paper_tables(results: StudyResults) -> Iterator[Table]:
    marks = (
        f"Cells are the mean (standard deviation) of RMSE over replicates. {_DIFFERS} marks a "
        "printed figure that does not reproduce: ours is over three standard errors from it, by "
        "the paper's own standard deviation."
    )
    cells = _beside_printed(results, results.survival, "arm", "Arm", paper_tables.TABLE_1)
    yield Table("Table 1. Survival", marks, cells, "survival")
    rows = results.tau.query("grid == '0 to 6' and estimate == 'mean'")
    note = f"The posterior mean at log times 0 to 6, against the truth at ρ = {TRUE_RHO}. {marks}"
    yield Table(
        "Table 2. τ", note, _beside_printed(results, rows, "rho", "ρ", paper_tables.TABLE_2), "tau"
    )


def _beside_printed(
    results: StudyResults,
    rows: pd.DataFrame,
    by: str,
    heading: str,
    paper: dict[tuple[int, str], dict[float, paper_tables.Printed]],
) -> pd.DataFrame:
    lines: dict[tuple[int, float], dict[str, str]] = {}
    for row in rows.to_dict("records"):
        scenario, key, name = row["scenario"], row[by], on_offer()[row["model"]].label
        line = lines.setdefault((scenario, key), {"Scenario": str(scenario), heading: f"{key:g}"})
        line[name] = f"{_number(row['rmse'])} ({_number(row['rmse_sd'])})"
        if figure := paper.get((scenario, name), {}).get(key):
            differs = not figure.reproduced_by(row["rmse"], results.replicates)
            mark = (
                f" {_DIFFERS}" if differs and results.plan.patients == paper_tables.PATIENTS else ""
            )
            line[f"{name}, printed"] = f"{figure.mean:.3f} ({figure.sd:.3f}){mark}"
    return pd.DataFrame(lines.values()).fillna("")


def _survival_table(results: StudyResults) -> Table:
    lines = [
        {
            **_heads(row),
            "Arm": str(row["arm"]),
            "RMSE": _cell(row, "rmse", 4),
            "Bias": _cell(row, "bias", 4),
            "Coverage, population": _share(row, "coverage"),
            "Coverage, own patients": _share(row, "own_coverage"),
            "Width": _cell(row, "width"),
        }
        for row in results.survival.to_dict("records")
    ]
    note = (
        f"{_CELLS} Intervals are judged where true survival is between 1% and 99%, against the "
        "truth in the population and against the truth at the trial's own patients' covariates."
    )
    return Table("Survival in full", note, pd.DataFrame(lines), "survival")


def _tau_table(results: StudyResults, grid: str) -> Table:
    rows = results.tau[(results.tau["rho"] == TRUE_RHO) & (results.tau["grid"] == grid)]
    means, medians = (
        rows[rows["estimate"] == kind].to_dict("records") for kind in ("mean", "median")
    )
    lines = [
        {
            **_heads(mean),
            "RMSE of the mean": _cell(mean, "rmse"),
            "RMSE of the median": _cell(median, "rmse"),
            "Bias of the mean": _cell(mean, "bias"),
            "Bias of the median": _cell(median, "bias"),
            "Coverage": _share(mean, "coverage"),
            "Width": _cell(mean, "width"),
            "Undefined": f"{mean['undefined']:.1%}, {median['undefined']:.1%}",
        }
        for mean, median in zip(means, medians, strict=True)
    ]
    note = (
        f"At the true ρ = {TRUE_RHO}. {_CELLS} Undefined: the shares of posterior means and "
        "medians that a fit withheld, which are left out of RMSE and bias."
    )
    return Table(f"τ at log times {grid}", note, pd.DataFrame(lines), "tau")


def _against_best_table(model: str, rows: pd.DataFrame) -> Table:
    lines: dict[int, dict[str, str]] = {}
    for row in rows.to_dict("records"):
        line = lines.setdefault(row["scenario"], {"Scenario": str(row["scenario"])})
        ratio = f"{_number(row['ratio'], 2)} ± {_number(row['ratio_se'], 2)}"
        line[f"Log times {row['grid']}"] = f"{ratio} of {on_offer()[row['best']].label}"
    rivals = " or ".join(MODELS[name].label for name in rivals_of(model))
    note = (
        f"Mean RMSE of τ's posterior median at ρ = {TRUE_RHO}, as a multiple of that of {rivals}, "
        "whichever is lower, ± its paired standard error."
    )
    title = f"{on_offer()[model].label} against the better of the others"
    return Table(title, note, pd.DataFrame(lines.values()), "against_best")


def _choices_table(results: StudyResults) -> Table:
    lines = [
        {
            "Scenario": str(row["scenario"]),
            "Kept the paper's model": f"{row['kept_paper']:.0%}",
            "Converged": f"{row['converged']:.0%}",
        }
        for row in results.choices.to_dict("records")
    ]
    note = f"{BEST.label} chooses a model for each trial, and runs four chains until they agree."
    return Table(f"What {BEST.label} chose", note, pd.DataFrame(lines), "choices")


def _false_findings_table(results: StudyResults) -> Table:
    lines = [
        {
            "Model": on_offer()[row["model"]].label,
            "ρ": f"{row['rho']:g}",
            "At one time": _share(row, "at_one_time"),
            "At any time": _share(row, "at_any_time"),
            "The conclusion": _share(row, "concluded"),
        }
        for row in results.false_findings.to_dict("records")
    ]
    note = (
        "How often τ's 95% interval excludes 1 in Scenario 6, where τ is 1: at one of the log "
        "times 1 to 4.5 chosen beforehand, and at any of 0 to 6 that the data support. "
        + _CONCLUSION
    )
    return Table("False findings", note, pd.DataFrame(lines), "false_findings")


def _scans_table(results: StudyResults) -> Table:
    lines = [
        {
            "Model": on_offer()[row["model"]].label,
            "Scans": "Used" if row["used"] else "Ignored",
            "τ at week 20": _cell(row, "tau", 2),
            "Excludes 1 at week 20": _share(row, "at_one_time"),
            "Coverage, weeks 20 to 90": _share(row, "coverage"),
            "The conclusion": _share(row, "concluded"),
        }
        for row in results.scans.to_dict("records")
    ]
    note = (
        "In Scenario 7 τ is 1, and progression is found at scans every 6 weeks on control and 12 "
        "on treatment. The same trials are fitted with each patient's last clear scan, and with "
        f"the day of the scan taken for the day of progression. τ is for ρ = {TRUE_RHO}. "
        f"{_CONCLUSION} {_CELLS}"
    )
    return Table("Unequal scans, used and ignored", note, pd.DataFrame(lines), "scans")


def _exports_table(results: StudyResults) -> Table:
    free = results.exports["analysis"] == "no model"
    rows = pd.concat([results.exports[~free], results.exports[free].drop_duplicates("scenario")])
    lines = [
        {
            **_heads(row),
            **({"Model": "None"} if row["analysis"] == "no model" else {}),
            "Analysis": row["analysis"].capitalize(),
            "Bias of log τ": _cell(row, "bias"),
            "Coverage": _share(row, "coverage"),
            "The conclusion": _share(row, "concluded"),
            "Checks fail": _share(row, "failed_checks"),
        }
        for row in rows.sort_values("scenario", kind="stable").to_dict("records")
    ]
    note = (
        f"τ is for ρ = {TRUE_RHO}, at weeks 20 to 90. An analysis as simulated has the last clear "
        "scans and the true δ. The model-free τ has neither. In Scenario 9 any finding is "
        f"false. {_CONCLUSION} {_CELLS}"
    )
    return Table("Trials laid out as real exports", note, pd.DataFrame(lines), "exports")


def _heads(row: dict[Any, Any]) -> dict[str, str]:
    return {"Scenario": str(row["scenario"]), "Model": on_offer()[row["model"]].label}


def _cell(row: dict[Any, Any], name: str, digits: int = 3) -> str:
    mean, error, median = (_number(row[name + end], digits) for end in ("", "_se", "_median"))
    return f"{mean} ± {error} [{median}]"


def _share(row: dict[Any, Any], name: str) -> str:
    if pd.isna(row[name]):
        return "–"
    return f"{_number(100 * row[name], 1)}% ± {_number(100 * row[f'{name}_se'], 1)}"


def _number(value: float, digits: int = 3) -> str:
    if not np.isfinite(value):
        return "–"
    if abs(value) >= 1000:
        return f"{value:.1e}".replace("-", "−")
    places = digits if abs(value) < 1 else min(digits, 2 if abs(value) < 10 else 1)
    return f"{round(value, places) + 0.0:.{places}f}".replace("-", "−")
