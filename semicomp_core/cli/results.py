"""A result as the command line gives it: one JSON object or tables, and the files asked for."""

from collections.abc import Iterator
from dataclasses import asdict
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

from semicomp_core.analysis.beliefs import RhoPrior, kappa_span
from semicomp_core.analysis.record import Analysis, starting_time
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
from semicomp_core.sentences.explanation import EXTENSION
from semicomp_core.sentences.names import kappa_clause, model_name
from semicomp_core.sentences.timing import timing_sentence, unequal_scans
from semicomp_core.sentences.tipping import tipping_sentence
from semicomp_core.trial import ONSET

_INTERVAL = ["mean", "lower", "upper"]
_MOST_CHOSEN_TIMES = 5
_KAPPA_IS = f"--kappa sets κ, the departure from Assumption 4. {EXTENSION}"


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
    tipping = {
        time: tipping_sentence(result, (min(span), max(span)), time, kappa_span(analysis.experts))
        for time in _chosen_times(analysis, questions)
    }
    if questions.as_json:
        rows = {section.key: section.table.to_dict("records") for section in further}
        said = {
            "conclusion": sentence,
            "tipping": [{"time": time, "sentence": words} for time, words in tipping.items()],
        }
        print_json(_result_json(result, rhos, times, diagnostics) | said | rows)
    else:
        print(_result_text(result, rhos, times, diagnostics, further))
        print(
            for_terminal(
                "\n\n".join([unequal_scans(result.trial) + sentence, *tipping.values(), _KAPPA_IS])
            )
        )
    for warning in result.warnings:
        warn(warning)
    if not diagnostics.converged:
        longer = diagnostics.suggested_iterations
        flag = f" Try analyze with --iterations {longer}, or --model best." if longer else ""
        if result.requested.open_ended:
            flag = " Or raise --most-iterations." if not result.diagnostics().converged else ""
        warn(f"{diagnostics.verdict} {diagnostics.advice}{flag}")


def _chosen_times(analysis: Analysis, questions: Questions) -> list[float]:
    """Those that were asked for, if they are few. Otherwise the one that a report is about."""
    if (times := questions.times) is None:
        chosen = [analysis.time or starting_time(analysis.result)]
    elif len(times) > _MOST_CHOSEN_TIMES:
        chosen = [starting_time(analysis.result, times)]
    else:
        chosen = np.unique(times).tolist()
    return [time for time in chosen if time > 0]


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
        "kappa": list(result.kappa),
        "tau": json_by_rho(result.tau(rhos, times), rhos),
        **model_free_json(result.trial, rhos, times, result.kappa),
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
        f"{trial.control.label}, among patients who would be alive under either arm"
        f"{kappa_clause(result)}": tau,
        "Bounds on τ for any dependence between the arms, each with its 95% interval "
        "(inf: unbounded)": result.tau_bounds(times),
        "LPML, on log time (higher is better)": result.lpml(),
    } | {section.title: section.table for section in further}
    run = (
        f"{model_name(result)} model, {settings.chains} × {settings.iterations:,} iterations, "
        f"seed {settings.seed}. Times are in {trial.time_unit or 'the unit of the file'}.\n"
        f"{timing_sentence(trial)}"
    )
    sections = [
        f"{for_terminal(title)}\n{format_table(for_display(table))}"
        for title, table in tables.items()
    ]
    if result.model_choice:
        run += f"\n{result.model_choice.reason}"
    free = model_free_text(trial, rhos, times, result.kappa)
    verdicts = f"{diagnostics.verdict} {for_terminal(checks_sentence(result))}"
    return "\n\n".join([data_text(trial), for_terminal(run), *sections, free, verdicts])


def further_tables(analysis: Analysis, questions: Questions, times: Floats) -> Iterator[Section]:
    result, event = analysis.result, analysis.result.trial.progression_name
    relaxed = kappa_clause(result)
    if analysis.experts:
        tables = [
            result.tau_under(RhoPrior.pool([expert]), times).assign(expert=expert.name)
            for expert in analysis.experts
        ]
        title = f"τ under each expert's range of ρ{relaxed}"
        yield Section("tau_by_expert", title, _stack(tables, "expert"))
        pooled = result.tau_under(RhoPrior.pool(analysis.experts), times)
        yield Section("tau_pooled", f"τ under the pool of the experts' ranges{relaxed}", pooled)
    if ranges := [(one.name, *one.kappa) for one in analysis.experts if one.kappa]:
        table = pd.DataFrame(ranges, columns=["expert", "lower", "upper"])
        yield Section("kappa_by_expert", "Each expert's range of κ", table)
    if (prior := analysis.agreed) is not None:
        title = f"τ under the prior on ρ, from {prior.lower:g} to {prior.upper:g}{relaxed}"
        yield Section("tau_under_prior", title, result.tau_under(prior, times))
    if (horizon := questions.contrast_time) is not None:
        detected = (
            (" (model_free is about its detection)")
            if result.trial.progression_timing == ONSET
            else ""
        )
        yield Section("survival_contrasts", "Survival", result.survival_contrasts(horizon))
        table = result.progression_free_survival(times)
        yield Section("progression_free_survival", f"Alive without {event}{detected}", table)
        table = result.cumulative_incidence(times)
        yield Section("cumulative_incidence", f"Cumulative incidence of {event}{detected}", table)
        tables = [result.stratum_risks(rho, times).assign(rho=rho) for rho in questions.rhos]
        title = f"Risk of {event} among patients who would be alive under either arm"
        title += relaxed
        yield Section("stratum_risks", title, _stack(tables, "rho"))
        tables = [
            result.progression_free_time(rho, horizon).assign(rho=rho) for rho in questions.rhos
        ]
        title = f"Mean time without {event} among patients who would be alive under either arm"
        title += relaxed + detected
        yield Section("progression_free_time", title, _stack(tables, "rho"))
        if result.trial.covariates:
            tables = [result.stratum_covariates(r, horizon).assign(rho=r) for r in questions.rhos]
            title = (
                f"Baseline covariates of all patients, and of those alive at {horizon:g} under "
                "either arm, who cannot be picked out"
            )
            yield Section("stratum_covariates", title, _stack(tables, "rho"))
    if questions.profile is not None:
        table, warnings = result.predict(questions.profile, times)
        for warning in warnings:
            warn(warning)
        yield Section("prediction", "Prediction for the profile", table)
    if questions.subgroup is not None:
        table = result.subgroup_tau(questions.subgroup, questions.rhos, times)
        yield Section("subgroup_tau", f"τ in the subgroup{relaxed}", table)


def _stack(tables: list[pd.DataFrame], first: str) -> pd.DataFrame:
    return pd.concat(tables).set_index(first).reset_index()
