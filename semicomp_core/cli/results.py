"""A result as the command line gives it: one JSON object or tables, and the files asked for."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import asdict, replace
from itertools import chain
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from semicomp_core.analysis.estimates import under
from semicomp_core.analysis.record import Analysis, said_in
from semicomp_core.analysis.result import Result
from semicomp_core.cli.brief import answer_text, brief_text, forest_texts
from semicomp_core.cli.file_flags import TABLE, WORD, report_kind
from semicomp_core.cli.model_free import model_free_json, model_free_text
from semicomp_core.cli.output import (
    censoring_text,
    data_json,
    data_text,
    for_display,
    format_table,
    hazards_json,
    hazards_text,
    print_json,
    tell,
    warn,
)
from semicomp_core.estimands.beliefs import RhoPrior
from semicomp_core.estimands.model_free import kaplan_meier, kaplan_meier_json
from semicomp_core.estimands.states import STATES
from semicomp_core.estimands.support import with_support
from semicomp_core.estimands.tables import json_by_rho, json_by_role, stacked
from semicomp_core.jobs.asking import Asked
from semicomp_core.reading.dropout import has_dropouts
from semicomp_core.runtime.escaping import csv_bytes, for_terminal
from semicomp_core.runtime.files import FileKind, write_file
from semicomp_core.saving.api import analysis_in_the_way, save_analysis
from semicomp_core.saving.keeping import with_earlier_record
from semicomp_core.sentences import dropout
from semicomp_core.sentences.estimates import checks_sentence
from semicomp_core.sentences.explanation import EXTENSION
from semicomp_core.sentences.findings import Findings
from semicomp_core.sentences.names import REGARDLESS, delta_left_out, departure_clause, model_name
from semicomp_core.sentences.sections import Section, asked_sections
from semicomp_core.sentences.sensitivity import variant_warnings
from semicomp_core.sentences.timing import timing_sentence
from semicomp_core.trial import ROLES

_INTERVAL = ["mean", "lower", "upper"]
_STATES = tuple(zip(("event_free", "alive_after_progression", "dead"), STATES, strict=True))
_MOST_CHOSEN_TIMES = 5
_KAPPA_IS = f"--kappa sets κ, which links progression to survival on the other arm. {EXTENSION}"
_DELTA_IS = f"--delta sets δ, the multiple of the dropouts' hazard. {dropout.EXTENSION}"


def give_results(
    analysis: Analysis,
    asked: Asked,
    *,
    as_json: bool,
    in_full: bool,
    save: Path | None = None,
    reports: Sequence[Path] = (),
) -> None:
    result = under(analysis.result, replace(analysis.result.assumptions, **asked.departures))
    findings = Findings(replace(analysis, result=result, **said_in(asked.record)), asked.questions)
    try:
        if save:
            _save(findings.analysis, save)
        for report in reports:
            kind = report_kind(report)
            write_file(report, kind, _report(kind, findings))
            tell(f"Wrote the report to {report}.")
    finally:
        # A full disk must not cost the results too.
        if as_json or in_full:
            _print(findings, _tipping_times(findings, asked), as_json)
        else:
            print(brief_text(findings, _warnings(findings, [findings.misfit(findings.time)])))


def _save(analysis: Analysis, path: Path) -> None:
    """What is printed stays what was asked for, whatever the file held."""
    earlier = analysis_in_the_way(path, analysis.result.trial, analysis)
    whole = with_earlier_record(analysis, earlier) if earlier else analysis
    save_analysis(whole, path)
    tell(f"Saved the analysis to {path}. It contains patient data.")
    if said_in(whole) != said_in(analysis):
        tell("It keeps the ranges, notes and rows that it held, which semicomp show reports too.")


def _report(kind: FileKind, findings: Findings) -> bytes:
    from semicomp_core.report import document, long_table  # Plotly is slow to import.

    if kind is TABLE:
        return csv_bytes(long_table.all_results(findings))
    if kind is WORD:
        return document.render_for_word(findings)
    return document.render_report(findings).encode(errors="replace")


def _tipping_times(findings: Findings, asked: Asked) -> list[float]:
    """The result's own, if they are few and none was singled out. Otherwise the report's."""
    times = findings.result.times
    if len(times) > _MOST_CHOSEN_TIMES or (asked.times is None and findings.analysis.time):
        return [findings.time]
    return [time for time in np.unique(times).tolist() if time > 0]


def _print(findings: Findings, tipping_times: list[float], as_json: bool) -> None:
    result, refits = findings.result, findings.analysis.refits
    further = [*_belief_sections(findings), *asked_sections(result, findings.questions, refits)]
    tipping = {time: findings.tipping(time) for time in tipping_times}
    misfits = {time: words for time in tipping_times if (words := findings.misfit(time))}
    if as_json:
        content: dict[str, Any] = _result_json(findings) | {
            "answer": {
                "time": findings.time,
                "everyone": str(findings.everyone(findings.time)),
                "headline": str(findings.answer(findings.time)),
            },
            "conclusion": findings.conclusion,
            "belief": findings.belief,
            "cautions": findings.cautions,
            "tipping": [{"time": time, "sentence": words} for time, words in tipping.items()],
        }
        if misfits:
            sentences = [{"time": time, "sentence": words} for time, words in misfits.items()]
            content["fit_checks"]["agreement"] = sentences
        if findings.has_rows:
            content |= _rows_json(findings, tipping_times)
        for section in further:
            content.setdefault(section.key, []).extend(section.table.to_dict("records"))
        print_json(content)
    else:
        claims = [findings.conclusion, " ".join([findings.belief, *findings.cautions])]
        print(_result_text(findings, further))
        flags = [_KAPPA_IS, _DELTA_IS] if has_dropouts(result.trial) else [_KAPPA_IS]
        print(for_terminal("\n\n".join([*claims, *tipping.values(), *flags])))
        if findings.has_rows:
            print(
                "",
                "\n\n".join(forest_texts(findings, _row_times(findings, tipping_times))),
                sep="\n",
            )
        print(f"\n{answer_text(findings)}")  # Last, where the screen stops.
    asked = chain(*(section.warnings for section in further), misfits.values())
    for warning in dict.fromkeys(_warnings(findings, asked)):
        warn(warning)


def _row_times(findings: Findings, tipping_times: list[float]) -> list[float]:
    """All of a plan's times, unless `show` has asked for others."""
    declared = findings.analysis.plan.times if findings.analysis.plan else ()
    on_show = {*findings.result.times.tolist(), findings.time}
    return sorted(declared) if declared and on_show >= set(declared) else tipping_times


def _rows_json(findings: Findings, tipping_times: list[float]) -> dict[str, object]:
    times, plan = _row_times(findings, tipping_times), findings.analysis.plan
    content: dict[str, object] = {
        key: [row for time in times for row in table(time).to_dict("records")]
        for key, table in (("sensitivity", findings.sensitivity), ("subgroups", findings.subgroups))
    }
    content["what_matters"] = [{"time": t, "sentence": findings.what_matters(t)} for t in times]
    if plan:
        said = {"departs_in": findings.departs_in, "sentence": findings.declaration}
        content["plan"] = {"digest": plan.digest, "times": plan.times, **said}
    return content


def _warnings(findings: Findings, others: Iterable[str]) -> list[str]:
    """The gravest first, since a screen may have no room for all."""
    result, diagnostics, warnings = findings.result, findings.diagnostics, []
    if not diagnostics.converged:
        longer = diagnostics.suggested_iterations
        flag = f" Try analyze with --iterations {longer}, or with no --model." if longer else ""
        if result.requested.open_ended:
            flag = " Or raise --most-iterations." if not result.diagnostics().converged else ""
        warnings.append(f"{diagnostics.verdict} {diagnostics.advice}{flag}")
    rows = [f"In “{name}”: {words}" for name, words in variant_warnings(findings.analysis)]
    return [*warnings, *findings.cautions, *result.warnings, *filter(None, others), *rows]


def _result_json(findings: Findings) -> dict[str, Any]:
    result, diagnostics = findings.result, findings.diagnostics
    rhos, times = np.array(findings.questions.rhos), result.times
    checks, choice = result.fit_checks(), result.model_choice
    return {
        "data": data_json(result.trial),
        "times": times.tolist(),
        "kaplan_meier": kaplan_meier_json(result.trial, times),
        "hazard_ratios": hazards_json(result.trial),
        "survival": json_by_role(result.survival(times), _INTERVAL),
        "alive_after_progression": json_by_role(result.alive_after_progression(times), _INTERVAL),
        "states": _states_json(result),
        **result.assumptions.departures(),
        "tau": json_by_rho(result.tau(rhos, times), rhos),
        **model_free_json(result.trial, rhos, times, result.assumptions.relaxed),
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


def _states_json(result: Result) -> dict[str, object]:
    table, columns = result.states(), [*_INTERVAL, "model_free", "supported"]
    states = {key: json_by_role(table[table["state"] == state], columns) for key, state in _STATES}
    return {role: {key: own[role] for key, own in states.items()} for role in ROLES}


def _result_text(findings: Findings, further: list[Section]) -> str:
    result, diagnostics = findings.result, findings.diagnostics
    rhos, times = np.array(findings.questions.rhos), result.times
    trial, settings = result.trial, result.settings
    tau, unmoved = result.tau(rhos, times), delta_left_out(result)
    after = with_support(trial, result.alive_after_progression(times))
    tables = {
        "Kaplan–Meier survival, with 95% limits": kaplan_meier(trial, times),
        "Posterior survival, with 95% intervals": result.survival(times),
        f"Alive after {trial.progression_name}{unmoved}": after,
        f"τ: the risk of {trial.progression_name} under {trial.treatment.label} over that under "
        f"{trial.control.label}, among patients who would be alive {REGARDLESS}"
        f"{departure_clause(result)}": tau,
        f"Bounds on τ for any dependence between the arms{unmoved}, each with its 95% interval "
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
    free = model_free_text(trial, rhos, times, result.assumptions.relaxed)
    verdicts = f"{diagnostics.verdict} {for_terminal(checks_sentence(result))}"
    data = [data_text(trial), censoring_text(trial), hazards_text(trial)]
    return "\n\n".join([*data, for_terminal(run), *sections, free, verdicts])


def _belief_sections(findings: Findings) -> Iterator[Section]:
    result, experts, relaxed = (
        findings.result,
        findings.analysis.experts,
        departure_clause(findings.result),
    )
    if experts:
        tables = [
            stacked({one.name: result.tau_under(RhoPrior.pool([one]))}, "expert") for one in experts
        ]
        title = f"τ under each expert's range of ρ{relaxed}"
        yield Section("tau_by_expert", title, pd.concat(tables))
        pooled = result.tau_under(RhoPrior.pool(experts))
        yield Section("tau_pooled", f"τ under the pool of the experts' ranges{relaxed}", pooled)
    if ranges := [(one.name, *one.kappa) for one in experts if one.kappa]:
        table = pd.DataFrame(ranges, columns=["expert", "lower", "upper"])
        yield Section("kappa_by_expert", "Each expert's range of κ", table)
    if (prior := findings.analysis.agreed) is not None:
        title = f"τ under the prior on ρ, from {prior.lower:g} to {prior.upper:g}{relaxed}"
        yield Section("tau_under_prior", title, result.tau_under(prior))
