"""Gather an analysis's words, figures, tables and methods into the report's template."""

import json
from datetime import date
from pathlib import Path

import plotly.graph_objects as go
from jinja2 import Environment, FileSystemLoader, StrictUndefined
from markupsafe import Markup, escape
from plotly.offline import get_plotlyjs

from semicomp_core import figures
from semicomp_core.analysis.questions import Questions
from semicomp_core.analysis.record import Analysis
from semicomp_core.analysis.result import at_times
from semicomp_core.estimands.grids import DEFAULT_RHOS, Rhos
from semicomp_core.estimands.model_free_tau import model_free_tau
from semicomp_core.estimands.round_times import table_times
from semicomp_core.figures import browser
from semicomp_core.figures.forest import draw_forest, sensitivity_forest, subgroup_forest
from semicomp_core.figures.states import hundred_html
from semicomp_core.reading.dropout import dropout_rule
from semicomp_core.reading.messages import without_rows
from semicomp_core.report import tables
from semicomp_core.report.methods import command, methods, versions
from semicomp_core.runtime.escaping import isolated
from semicomp_core.sentences import beliefs, dropout, estimates, explanation
from semicomp_core.sentences.audience import DROPOUTS, for_reader
from semicomp_core.sentences.conclusion import conclusion
from semicomp_core.sentences.findings import Findings
from semicomp_core.sentences.hazards import HAZARDS_TITLE, hazard_note, hazard_rows
from semicomp_core.sentences.model_free import (
    model_free_cautions,
    model_free_rows,
    model_free_title,
    unseen_deaths,
)
from semicomp_core.sentences.names import (
    belief_in_words,
    delta_left_out,
    departure_clause,
    relaxed_assumption,
)
from semicomp_core.sentences.sensitivity import SENSITIVITY_TITLE, variant_warnings
from semicomp_core.sentences.stratum import stratum_description, stratum_rows
from semicomp_core.sentences.subgroups import SUBGROUPS_TITLE
from semicomp_core.sentences.timing import timing_sentence
from semicomp_core.trial import ONSET, time_in_words

_FEWEST_TO_DRAW = 10


def report_html(analysis: Analysis, *, rhos: Rhos = DEFAULT_RHOS) -> str:
    """One HTML page that works offline, and holds no patient's row or identifier.

    Args:
        analysis: The fit and what was agreed about it.
        rhos: The values of ρ whose curves of τ are drawn and tabulated. If the analysis has no
            prior or range of ρ, the answer is for the range that they span.
    """
    return render_report(Findings(analysis, Questions.at(rhos)))


def report_docx(analysis: Analysis, *, rhos: Rhos = DEFAULT_RHOS) -> bytes:
    """The same report's text and tables as a Word document. It has no figures.

    Args:
        analysis, rhos: As for `report_html`.
    """
    return render_for_word(Findings(analysis, Questions.at(rhos)))


def render_for_word(findings: Findings) -> bytes:
    from semicomp_core.report.word import word_document  # Few reports need its libraries.

    page = render_report(findings, draws=False)
    return word_document(page, findings.analysis.title or findings.result.trial.name)


def render_report(findings: Findings, *, draws: bool = True) -> str:
    analysis, result, prior = findings.analysis, findings.result, findings.prior
    trial, time, rhos = result.trial, findings.time, findings.questions.rhos
    times, when = table_times(trial, result.times, time), time_in_words(trial, time)
    free = model_free_tau(trial, rhos, times)
    stratum, members = stratum_description(result, prior, time)
    drawn = _figures(findings) if draws else {}
    environment = Environment(
        loader=FileSystemLoader(Path(__file__).parent),
        autoescape=True,
        undefined=StrictUndefined,
        finalize=_in_order,
    )
    return environment.get_template("report.html").render(
        analysis=analysis,
        trial=trial,
        title=analysis.title or trial.name,
        today=date.today().isoformat(),
        when=when,
        findings=findings,
        belief=belief_in_words(prior),
        answer=findings.answer(time),
        everyone=Markup(hundred_html(findings.everyone(time))),
        draws=draws,
        patients=findings.everyone(time),
        titles={"rows": SENSITIVITY_TITLE, "subgroups": SUBGROUPS_TITLE, "usual": HAZARDS_TITLE},
        sensitivity=tables.sensitivity_sections(findings),
        row_warnings=[(name, for_reader(words)) for name, words in variant_warnings(analysis)],
        subgroups=tables.subgroup_sections(findings),
        hazard_note=hazard_note(trial),
        delta_title=DROPOUTS,
        kappa_title=explanation.kappa_title(trial.progression_name),
        progression_timing=timing_sentence(trial),
        scanned=trial.progression_timing == ONSET,
        model_free_title=model_free_title(trial),
        agreed_for=beliefs.covariates_in_words(analysis.agreed_covariates),
        question=explanation.question(trial),
        assumptions=explanation.assumptions(trial.progression_name),
        citation=explanation.CITATION,
        relaxed=departure_clause(result, ""),
        relaxed_assumption=relaxed_assumption(result),
        delta_left_out=delta_left_out(result),
        delta_meaning=dropout.delta_meaning(trial.progression_name),
        dropout_rule=for_reader(dropout_rule(trial)),
        kappa_question=explanation.kappa_question(trial.progression_name),
        kappa_meaning=explanation.kappa_meaning(trial.progression_name),
        extension=explanation.EXTENSION,
        sentences={
            "tipping": findings.tipping(time),
            "stratum": stratum,
            "tau": findings.hedged(estimates.tau_sentence(result, prior, time)),
            "survival": estimates.survival_sentence(result, time),
            "risks": estimates.risks_sentence(result, prior, time),
            "bounds": estimates.bounds_sentence(result, time),
        },
        expert_conclusions=[
            (expert.name, findings.hedged(conclusion(result, expert.lower, expert.upper)))
            for expert in analysis.experts
        ],
        notes=[for_reader(without_rows(note)) for note in trial.notes],
        warnings=[for_reader(without_rows(warning)) for warning in result.warnings],
        diagnostics=findings.diagnostics,
        further=list(tables.further_tables(findings, times)),
        checks=estimates.checks_sentence(result),
        unseen_deaths=unseen_deaths(trial, free),
        model_free_cautions=model_free_cautions(trial, free, result.assumptions.relaxed),
        tables={
            "estimand": tables.estimand_rows(analysis, time),
            "hazards": hazard_rows(trial),
            "prior": tables.prior_rows(result),
            "counts": tables.count_rows(trial),
            "censoring": dropout.censoring_rows(trial),
            "delta": tables.delta_rows(findings),
            "survival": tables.survival_rows(result, times),
            "tau": tables.tau_rows(result, rhos, times),
            "experts": tables.expert_rows(analysis, time),
            "agreed": tables.agreed_rows(analysis),
            "kappa": tables.kappa_rows(analysis),
            "stratum": stratum_rows(members),
            "model_free": model_free_rows(trial, free),
            "lpml": tables.lpml_rows(result),
        },
        figures={name: json.loads(figure.to_json()) for name, figure in drawn.items()},
        stem=browser.file_stem(trial.name),
        script=Markup(browser.script()),
        stylesheet=Markup(f"{browser.stylesheet()}\n{browser.HUNDRED.read_text(encoding='utf-8')}"),
        methods=methods(result),
        command=escape(command(findings)),
        versions=versions(),
        plotly=Markup(get_plotlyjs() if draws else ""),
    )


def _figures(findings: Findings) -> dict[str, go.Figure]:
    analysis, result, prior = findings.analysis, findings.result, findings.prior
    time, rhos = findings.time, findings.questions.rhos
    # A fit may have been asked for a few times only, which would draw no curve.
    whole = at_times(result) if len(result.times) < _FEWEST_TO_DRAW else result
    drawn = {
        "survival": figures.survival_figure(whole, time=time),
        "states": figures.states_figure(whole, time),
        "tau": figures.tau_figure(whole, rho=rhos),
        "map": figures.conclusion_map_figure(result, findings.span),
        "tipping": figures.tipping_map_figure(result, time, findings.span, findings.kappas),
        "people": figures.people_figure(result, prior, time),
        "bounds": figures.tau_bounds_figure(whole),
        "fit": figures.alive_after_progression_figure(whole),
    }
    if analysis.experts:
        drawn["experts"] = figures.experts_figure(result, analysis.experts, time)
    for place, own in enumerate(findings.times, 1):
        drawn[f"sensitivity_{place}"] = draw_forest(findings, sensitivity_forest(findings, own))
        if len(findings.subgroups(own)):
            drawn[f"subgroups_{place}"] = draw_forest(findings, subgroup_forest(findings, own))
    return drawn


def _in_order(value: object) -> object:
    """Markup is left alone, since it holds scripts and a command to be copied."""
    return isolated(value) if isinstance(value, str) and not isinstance(value, Markup) else value
