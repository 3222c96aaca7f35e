"""A result as the command line gives it: one JSON object or tables, and the files asked for."""

from collections.abc import Iterator
from dataclasses import asdict
from pathlib import Path
from typing import NamedTuple

import pandas as pd

from semicomp_core.analysis.beliefs import RhoPrior
from semicomp_core.analysis.record import Analysis
from semicomp_core.analysis.result import Result
from semicomp_core.arrays import Floats
from semicomp_core.checks.convergence import Diagnostics
from semicomp_core.cli.model_free import model_free_json, model_free_text
from semicomp_core.cli.output import (
    data_json,
    data_text,
    for_display,
    format_table,
    print_json,
    tell,
    warn,
)
from semicomp_core.cli.question_flags import Questions
from semicomp_core.estimands.model_free import kaplan_meier, kaplan_meier_json
from semicomp_core.estimands.tables import json_by_rho, json_by_role
from semicomp_core.runtime.escaping import for_terminal
from semicomp_core.runtime.files import replacing
from semicomp_core.saving.api import save_analysis
from semicomp_core.sentences.conclusion import conclusion
from semicomp_core.sentences.estimates import checks_sentence
from semicomp_core.sentences.names import model_name

_INTERVAL = ["mean", "lower", "upper"]


class Section(NamedTuple):
    key: str
    title: str
    table: pd.DataFrame


def write_files(
    analysis: Analysis, rhos: Floats, *, save: Path | None = None, report: Path | None = None
) -> None:
    if save:
        save_analysis(analysis, save)
        tell(f"Saved the analysis to {save}. It contains patient data.")
    if report:
        from semicomp_core.report import report_html  # Plotly is slow to import.

        with replacing(report) as file:
            file.write(report_html(analysis, rhos=rhos).encode(errors="replace"))
        tell(f"Wrote the report to {report}.")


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
        flag = f" Try analyze with --iterations {longer}, or --model best." if longer else ""
        if result.requested.open_ended:
            flag = " Or raise --most-iterations." * (not result.diagnostics().converged)
        warn(f"{diagnostics.verdict} {diagnostics.advice}{flag}")


def _result_json(
    result: Result, rhos: Floats, times: Floats, diagnostics: Diagnostics
) -> dict[str, object]:
    checks, choice = result.fit_checks(), result.model_choice
    return {
        "data": data_json(result.trial),
        "times": times.tolist(),
        "kaplan_meier": kaplan_meier_json(result.trial, times),
        "survival": json_by_role(result.survival(times), _INTERVAL),
        "alive_after_progression": json_by_role(result.alive_after_progression(times), _INTERVAL),
        "tau": json_by_rho(result.tau(rhos, times), rhos),
        **model_free_json(result.trial, rhos, times),
        "tau_bounds": result.tau_bounds(times).drop(columns="time").to_dict("list"),
        "lpml": result.lpml().set_index("role").drop(columns="arm").to_dict("index"),
        "diagnostics": {
            "max_rhat": diagnostics.max_rhat,
            "min_ess": diagnostics.min_ess,
            "converged": diagnostics.converged,
        },
        "settings": asdict(result.settings.spelt_out()),
        **({"model_choice": choice._asdict()} if choice else {}),
        "fit_checks": {"passed": checks.passed, "problems": list(checks.problems)},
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
        f"{trial.control.label}, among patients who would be alive under either arm": tau,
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
        f"{for_terminal(title)}\n{format_table(for_display(table))}"
        for title, table in tables.items()
    ]
    if result.model_choice:
        run += f"\n{result.model_choice.reason}"
    free = model_free_text(trial, rhos, times)
    verdicts = f"{diagnostics.verdict} {for_terminal(checks_sentence(result))}"
    return "\n\n".join([data_text(trial), for_terminal(run), *sections, free, verdicts])


def further_tables(analysis: Analysis, questions: Questions, times: Floats) -> Iterator[Section]:
    result, event = analysis.result, analysis.result.trial.progression_name
    if analysis.experts:
        tables = [
            result.tau_under(RhoPrior.pool([expert]), times).assign(expert=expert.name)
            for expert in analysis.experts
        ]
        yield Section("tau_by_expert", "τ under each expert's range of ρ", _stack(tables, "expert"))
        pooled = result.tau_under(RhoPrior.pool(analysis.experts), times)
        yield Section("tau_pooled", "τ under the pool of the experts' ranges", pooled)
    if (prior := analysis.agreed) is not None:
        title = f"τ under the prior on ρ, from {prior.lower:g} to {prior.upper:g}"
        yield Section("tau_under_prior", title, result.tau_under(prior, times))
    if (horizon := questions.contrast_time) is not None:
        yield Section("survival_contrasts", "Survival", result.survival_contrasts(horizon))
        table = result.progression_free_survival(times)
        yield Section("progression_free_survival", f"Alive without {event}", table)
        table = result.cumulative_incidence(times)
        yield Section("cumulative_incidence", f"Cumulative incidence of {event}", table)
        tables = [result.stratum_risks(rho, times).assign(rho=rho) for rho in questions.rhos]
        title = f"Risk of {event} among patients who would be alive under either arm"
        yield Section("stratum_risks", title, _stack(tables, "rho"))
        tables = [
            result.progression_free_time(rho, horizon).assign(rho=rho) for rho in questions.rhos
        ]
        title = f"Mean time without {event} among patients who would be alive under either arm"
        yield Section("progression_free_time", title, _stack(tables, "rho"))
    if questions.profile is not None:
        table, warnings = result.predict(questions.profile, times)
        for warning in warnings:
            warn(warning)
        yield Section("prediction", "Prediction for the profile", table)
    if questions.subgroup is not None:
        table = result.subgroup_tau(questions.subgroup, questions.rhos, times)
        yield Section("subgroup_tau", "τ in the subgroup", table)


def _stack(tables: list[pd.DataFrame], first: str) -> pd.DataFrame:
    return pd.concat(tables).set_index(first).reset_index()
