"""Gather an analysis's words, figures, tables and methods into the report's template."""

import json
from collections.abc import Sequence
from datetime import date
from pathlib import Path

from jinja2 import Environment, FileSystemLoader, StrictUndefined
from markupsafe import Markup
from plotly.offline import get_plotlyjs

from semicomp_core import figures
from semicomp_core.analysis.beliefs import kappa_span
from semicomp_core.analysis.record import Analysis, starting_time
from semicomp_core.analysis.result import Result
from semicomp_core.errors import InputError
from semicomp_core.estimands.grids import DEFAULT_RHOS, Rhos, check_rhos, landmark
from semicomp_core.estimands.model_free_tau import model_free_tau
from semicomp_core.figures import browser
from semicomp_core.figures.axes import with_notes
from semicomp_core.figures.overlay import tau_overlay
from semicomp_core.reading.messages import without_rows
from semicomp_core.report import tables
from semicomp_core.report.methods import command, methods, versions
from semicomp_core.sentences import beliefs, estimates, explanation
from semicomp_core.sentences.answer import plain_answer
from semicomp_core.sentences.comparison import agreement, fit_in_words, tau_rows
from semicomp_core.sentences.conclusion import conclusion
from semicomp_core.sentences.model_free import (
    model_free_cautions,
    model_free_rows,
    model_free_title,
    unseen_deaths,
)
from semicomp_core.sentences.names import belief_in_words, kappa_clause
from semicomp_core.sentences.stratum import stratum_description, stratum_rows
from semicomp_core.sentences.timing import timing_sentence
from semicomp_core.sentences.tipping import tipping_sentence
from semicomp_core.trial import ONSET, time_in_words


def report_html(
    analysis: Analysis, *, rhos: Rhos = DEFAULT_RHOS, other_priors: Sequence[Result] = ()
) -> str:
    """One HTML page that works offline, and holds no patient's row or identifier.

    Args:
        analysis: The fit and what was agreed about it.
        rhos: The values of ρ whose curves of τ are drawn and tabulated.
        other_priors: Fits of the same trial and model under other priors, to compare with it.
    """
    result, prior, checked = analysis.result, analysis.rho_prior, check_rhos(rhos)
    trial, covariates = result.trial, result.trial.covariate_names
    time = analysis.time or starting_time(result) or landmark(trial)
    times, span = tables.shown_times(result, time), (prior.lower, prior.upper)
    when = time_in_words(trial, time)
    free, kappas = model_free_tau(trial, checked, times), kappa_span(analysis.experts)
    stratum, members = stratum_description(result, prior, time)
    drawn = {
        "survival": figures.survival_figure(result, time=time),
        "tau": figures.tau_figure(result, rho=checked.tolist()),
        "map": figures.conclusion_map_figure(result, span),
        "tipping": figures.tipping_map_figure(result, time, span, kappas),
        "people": figures.people_figure(result, prior, time),
        "bounds": figures.tau_bounds_figure(result),
        "fit": figures.alive_after_progression_figure(result),
    }
    if analysis.experts:
        drawn["experts"] = figures.experts_figure(result, analysis.experts, time)
    priors = _by_prior(result, other_priors)
    if other_priors:
        curves = {name: fit.tau_under(prior) for name, fit in priors.items()}
        drawn["priors"] = with_notes(result, tau_overlay(trial, curves, time))
    environment = Environment(
        loader=FileSystemLoader(Path(__file__).parent), autoescape=True, undefined=StrictUndefined
    )
    return environment.get_template("report.html").render(
        analysis=analysis,
        trial=trial,
        title=analysis.title or trial.name,
        today=date.today().isoformat(),
        when=when,
        belief=belief_in_words(prior),
        answer=plain_answer(result, prior, time),
        hedge=estimates.hedged(result, ""),
        progression_timing=timing_sentence(trial),
        scanned=trial.progression_timing == ONSET,
        model_free_title=model_free_title(trial),
        belief_source=beliefs.belief_source(analysis),
        outdated_agreement=beliefs.outdated_agreement(analysis.agreed_covariates, covariates),
        outdated_ranges=beliefs.outdated_ranges(analysis.experts, covariates),
        belief_caution=beliefs.belief_caution(analysis),
        agreed_for=beliefs.covariates_in_words(analysis.agreed_covariates),
        prior_verdict=other_priors and agreement(tau_rows(priors, prior, time), when),
        question=explanation.question(trial),
        assumptions=explanation.assumptions(trial.progression_name),
        citation=explanation.CITATION,
        conclusion=conclusion(result, *span),
        relaxed=kappa_clause(result, ""),
        kappa_question=explanation.kappa_question(trial.progression_name),
        kappa_meaning=explanation.kappa_meaning(trial.progression_name),
        extension=explanation.EXTENSION,
        sentences={
            "tipping": tipping_sentence(result, span, time, kappas),
            "stratum": stratum,
            "tau": estimates.tau_sentence(result, prior, time),
            "survival": estimates.survival_sentence(result, time),
            "risks": estimates.risks_sentence(result, prior, time),
            "bounds": estimates.bounds_sentence(result, time),
        },
        expert_conclusions=[
            (expert.name, conclusion(result, expert.lower, expert.upper))
            for expert in analysis.experts
        ],
        notes=map(without_rows, trial.notes),
        warnings=[without_rows(warning) for warning in result.warnings],
        diagnostics=result.diagnostics(checked),
        checks=estimates.checks_sentence(result),
        timing=_timing(analysis, when),
        unseen_deaths=unseen_deaths(trial, free),
        model_free_cautions=model_free_cautions(trial, free, result.kappa),
        tables={
            "estimand": tables.estimand_rows(analysis, time),
            "prior": tables.prior_rows(result),
            "other_priors": tables.other_prior_rows(priors, prior, time),
            "counts": tables.count_rows(trial),
            "survival": tables.survival_rows(result, times),
            "tau": tables.tau_rows(result, checked, times),
            "experts": tables.expert_rows(analysis, time),
            "kappa": tables.kappa_rows(analysis),
            "stratum": stratum_rows(members),
            "model_free": model_free_rows(trial, free),
            "lpml": tables.lpml_rows(result),
        },
        figures={name: json.loads(figure.to_json()) for name, figure in drawn.items()},
        stem=browser.file_stem(trial.name),
        script=Markup(browser.script()),
        stylesheet=Markup(browser.stylesheet()),
        methods=methods(result),
        command=command(analysis, checked),
        versions=versions(),
        plotly=Markup(get_plotlyjs()),
    )


def _timing(analysis: Analysis, when: str) -> str:
    """A pointwise interval means what it says only if the results did not suggest the time."""
    start = f"The statements at {when} use pointwise intervals. That time"
    if analysis.time is None:
        return (
            f"{start} was fixed before the results were shown: it is semicomp's default. That is "
            "one year (the median time observed, if follow-up is shorter or its unit unknown), or "
            "the nearest reported time that the data support."
        )
    if analysis.time_fixed:
        return f"{start} was fixed before the results were shown."
    return (
        f"{start} is not on record as fixed before the results were shown, so read them as "
        "exploratory."
    )


def _by_prior(result: Result, others: Sequence[Result]) -> dict[str, Result]:
    for other in others:
        if (other.trial.digest, other.settings.model) != (
            result.trial.digest,
            result.settings.model,
        ):
            raise InputError("other_priors must be fits of the same trial by the same model.")
    named = {
        fit_in_words(other): other.for_trial(result.trial).with_kappa(result.kappa)
        for other in others
    }
    return {"The fit reported": result} | named
