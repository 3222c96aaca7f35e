"""A result as the command line gives it: one JSON object, or tables."""

from __future__ import annotations

from dataclasses import asdict
from typing import TYPE_CHECKING

import pandas as pd

from semicomp_core.arrays import Floats
from semicomp_core.cli.asking_flags import Questions
from semicomp_core.cli.describe import data_json, data_text
from semicomp_core.cli.further import Section, further_tables
from semicomp_core.cli.output import format_table, print_json, warn
from semicomp_core.estimands.kaplan_meier import kaplan_meier, kaplan_meier_json
from semicomp_core.estimands.tables import json_by_role
from semicomp_core.text import for_terminal
from semicomp_core.words.conclusion import conclusion
from semicomp_core.words.names import model_name

if TYPE_CHECKING:
    from semicomp_core.analysis import Analysis
    from semicomp_core.estimands.convergence import Diagnostics
    from semicomp_core.result import Result

_INTERVAL = ["mean", "lower", "upper"]


def print_analysis(analysis: Analysis, questions: Questions) -> None:
    result, rhos = analysis.result, questions.rhos
    times = result.times if questions.times is None else questions.times
    diagnostics = result.diagnostics(rhos, times)
    further = list(further_tables(analysis, questions, times))
    ends = [analysis.rho_prior.lower, analysis.rho_prior.upper]
    span = ends if analysis.agreed or analysis.experts else rhos.tolist()
    sentence = conclusion(result, min(span), max(span), times)
    if questions.as_json:
        rows = {section.key: section.table.to_dict("records") for section in further}
        print_json(_result_json(result, rhos, times, diagnostics) | {"conclusion": sentence} | rows)
    else:
        print(_result_text(result, rhos, times, diagnostics, further))
        print(for_terminal(sentence))
    for warning in result.warnings:
        warn(warning)
    if not diagnostics.converged:
        longer = diagnostics.suggested_iterations
        flag = f" Try analyze with --iterations {longer}." if longer else ""
        warn(f"{diagnostics.verdict} {diagnostics.advice}{flag}")


def _result_json(
    result: Result, rhos: Floats, times: Floats, diagnostics: Diagnostics
) -> dict[str, object]:
    return {
        "data": data_json(result.trial),
        "times": times.tolist(),
        "kaplan_meier": kaplan_meier_json(result.trial, times),
        "survival": json_by_role(result.survival(times), _INTERVAL),
        "alive_after_progression": json_by_role(result.alive_after_progression(times), _INTERVAL),
        "tau": [
            {"rho": rho, **result.tau(rho, times).drop(columns=["rho", "time"]).to_dict("list")}
            for rho in rhos.tolist()
        ],
        "tau_bounds": result.tau_bounds(times).drop(columns="time").to_dict("list"),
        "lpml": result.lpml().set_index("role").drop(columns="arm").to_dict("index"),
        "diagnostics": {
            "max_rhat": diagnostics.max_rhat,
            "min_ess": diagnostics.min_ess,
            "converged": diagnostics.converged,
        },
        "settings": asdict(result.settings.spelt_out()),
        "warnings": list(result.warnings),
    }


def _result_text(
    result: Result, rhos: Floats, times: Floats, diagnostics: Diagnostics, further: list[Section]
) -> str:
    trial, settings = result.trial, result.settings
    tau = result.tau(rhos, times)
    tables = {
        "Kaplan–Meier survival, with 95% limits": kaplan_meier(trial, times),
        "Posterior survival, with 95% intervals": result.survival(times),
        f"Alive after {trial.progression_name}": result.alive_after_progression(times),
        f"τ: the risk of {trial.progression_name} under {trial.treatment.label} over that under "
        f"{trial.control.label}, among patients who would be alive under either": tau,
        "Bounds on τ for any dependence between the arms (inf: unbounded)": result.tau_bounds(
            times
        ),
        "LPML, on log time (higher is better)": result.lpml(),
    } | {section.title: section.table for section in further}
    run = (
        f"{model_name(result)} model, {settings.chains} × {settings.iterations:,} iterations, "
        f"seed {settings.seed}. Times are in {trial.time_unit or 'the unit of the file'}."
    )
    sections = [
        f"{for_terminal(title)}\n{format_table(_for_reading(table))}"
        for title, table in tables.items()
    ]
    return "\n\n".join([data_text(trial), run, *sections, diagnostics.verdict])


def _for_reading(table: pd.DataFrame) -> pd.DataFrame:
    shorter = table.drop(columns=["role", "supported"], errors="ignore")
    return shorter.rename(columns={"reason": "not supported, because"})
