"""Gather an analysis's words, figures, tables and methods into the report's template."""

import platform
import shlex
from collections.abc import Iterator
from datetime import date
from importlib.metadata import version
from pathlib import Path

import numpy as np
import plotly.graph_objects as go
from jinja2 import Environment, FileSystemLoader, StrictUndefined
from markupsafe import Markup
from plotly.offline import get_plotlyjs

from semicomp_core import figures
from semicomp_core.analysis.record import Analysis, starting_time
from semicomp_core.analysis.result import Result
from semicomp_core.arrays import Floats
from semicomp_core.checks.convergence import LEAST_ESS, MOST_RHAT
from semicomp_core.estimands.grids import DEFAULT_RHOS, Rhos, check_rhos, default_times, landmark
from semicomp_core.estimands.model_free_tau import model_free_tau
from semicomp_core.models.prior import Prior, ranges
from semicomp_core.models.registry import MODELS
from semicomp_core.reading.mapping import Mapping
from semicomp_core.reading.messages import without_rows
from semicomp_core.reading.problems import flag_name
from semicomp_core.report import tables
from semicomp_core.sentences import estimates, explanation
from semicomp_core.sentences.conclusion import conclusion
from semicomp_core.sentences.model_free import model_free_cautions, model_free_rows, unseen_deaths
from semicomp_core.sentences.names import belief_in_words
from semicomp_core.trial import time_in_words

_FIGURE_PIXELS = 900

_LIBRARIES = ("semicomp", "numpy", "scipy", "numba", "pandas", "arviz-stats")


def report_html(analysis: Analysis, *, rhos: Rhos = DEFAULT_RHOS) -> str:
    """One HTML page that works offline, and holds no patient's row or identifier.

    Args:
        analysis: The fit and what was agreed about it.
        rhos: The values of ρ whose curves of τ are drawn and tabulated.
    """
    result, prior, checked = analysis.result, analysis.rho_prior, check_rhos(rhos)
    trial = result.trial
    time = analysis.time or starting_time(result) or landmark(trial)
    times, span = tables.shown_times(result, time), (prior.lower, prior.upper)
    free = model_free_tau(trial, checked, times)
    drawn = {
        "survival": figures.survival_figure(result, time=time),
        "tau": figures.tau_figure(result, rho=checked.tolist()),
        "map": figures.conclusion_map_figure(result, span),
        "people": figures.people_figure(result, prior, time),
        "bounds": figures.tau_bounds_figure(result),
        "fit": figures.alive_after_progression_figure(result),
    }
    if analysis.experts:
        drawn["experts"] = figures.experts_figure(result, analysis.experts, time)
    environment = Environment(
        loader=FileSystemLoader(Path(__file__).parent), autoescape=True, undefined=StrictUndefined
    )
    return environment.get_template("report.html").render(
        analysis=analysis,
        trial=trial,
        today=date.today().isoformat(),
        when=time_in_words(trial, time),
        belief=belief_in_words(prior),
        question=explanation.question(trial),
        assumptions=explanation.assumptions(trial.progression_name),
        citation=explanation.CITATION,
        conclusion=conclusion(result, *span),
        sentences={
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
        timing=_timing(analysis, time_in_words(trial, time)),
        unseen_deaths=unseen_deaths(trial, free),
        model_free_cautions=model_free_cautions(trial, free),
        tables={
            "counts": tables.count_rows(trial),
            "survival": tables.survival_rows(result, times),
            "tau": tables.tau_rows(result, checked, times),
            "experts": tables.expert_rows(analysis, time),
            "model_free": model_free_rows(trial, free),
            "lpml": tables.lpml_rows(result),
        },
        figures={name: _embed(figure, name) for name, figure in drawn.items()},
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


def _embed(figure: go.Figure, name: str) -> Markup:
    """At a fixed width, since a browser does not redraw a figure for the printed page."""
    return Markup(
        figure.update_layout(width=_FIGURE_PIXELS).to_html(
            full_html=False,
            include_plotlyjs=False,
            div_id=f"figure-{name}",
            config={"displayModeBar": False, "responsive": False},
        )
    )


def methods(result: Result) -> str:
    settings, names = result.settings, [covariate.name for covariate in result.trial.covariates]
    model = MODELS[settings.model]
    prior = "; ".join(
        f"{limits.label} = {getattr(settings.prior, name):g}"
        for name, limits in ranges(Prior).items()
        if name in model.controls
    )
    return (
        f"In each arm, the logged times to {result.trial.progression_name} and "
        f"{result.trial.death_name} were modelled jointly by {model.description}, with "
        f"{'the covariates ' + ', '.join(names) if names else 'no covariates'}. The prior was "
        f"centred on the arm's data ({prior}). For each arm, {settings.chains} × "
        f"{settings.iterations:,} iterations were run from seed {settings.seed}; the first "
        f"{settings.discarded:,} of each chain were discarded, and one in {settings.stride} of the "
        f"rest kept. {_stopping_rule(result)}Curves are averages over the covariates of all "
        "patients, and their intervals are about those patients. τ was computed for "
        "each draw by quadrature, under a Gaussian copula with correlation ρ between the two "
        "potential survival times. Intervals are pointwise 95% credible intervals; those of "
        "Kaplan–Meier are log-log confidence intervals. A statement about a period of time uses a "
        "simultaneous 95% band, over the times that the data support."
    )


def _stopping_rule(result: Result) -> str:
    if not result.settings.until_converged:
        return ""
    return (
        f"The rule was to double the run, from {result.requested.iterations:,} iterations, until "
        f"R-hat was at most {MOST_RHAT} and the effective sample size at least {LEAST_ESS}, or "
        f"until {result.settings.most_iterations:,} iterations were spent. "
    )


def command(analysis: Analysis, rhos: Floats) -> str:
    """The command line that gives this analysis again, from the same FILE."""
    result, settings = analysis.result, analysis.result.requested.spelt_out()
    choices = Mapping.from_json(analysis.mapping.encode()).choices() if analysis.mapping else {}
    choices |= {name: value for name, value in vars(settings).items() if name != "prior"}
    if not settings.open_ended:
        del choices["most_iterations"]
    elif not np.array_equal(result.times, default_times(result.trial)):
        # The run's length depends on where convergence is judged.
        choices["times"] = tuple(result.times.tolist())
    choices |= dict(sorted(vars(settings.prior).items() - vars(Prior()).items()))
    words = [word for name, value in choices.items() for word in _flag(flag_name(name), value)]
    words += ["--rho", *(f"{rho:.10g}" for rho in rhos)]
    if analysis.agreed is not None and len(analysis.agreed.parts) == 1:
        words += ["--rho-prior", *(f"{number:.10g}" for number in analysis.agreed.parts[0])]
    for expert in analysis.experts:
        words += ["--expert", expert.name, f"{expert.lower:.10g}", f"{expert.upper:.10g}", ""]
    return shlex.join(["semicomp", "analyze", "FILE", *words])


def versions() -> str:
    libraries = [f"{name} {version(name)}" for name in _LIBRARIES]
    return ", ".join([*libraries, f"Python {platform.python_version()}"])


def _flag(flag: str, value: object) -> Iterator[str]:
    if isinstance(value, bool):
        yield from [flag] * value
        return
    values = [str(item) for item in (value if isinstance(value, tuple) else [value])]
    if any(item.startswith("-") for item in values):
        # It would be taken for a flag if it stood alone.
        yield from (f"{flag}={item}" for item in values)
    else:
        yield from (flag, *values)
