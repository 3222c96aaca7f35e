"""How an analysis was made: a paragraph for a paper, the plan that repeats it, and versions."""

import platform
from collections.abc import Iterator
from dataclasses import asdict
from importlib.metadata import version
from typing import Any

import pandas as pd

from semicomp_core.analysis.planning import plan_of
from semicomp_core.analysis.result import Result
from semicomp_core.assumptions.registry import DEPARTURES
from semicomp_core.document.blocks import Block, Heading, Items, Text
from semicomp_core.document.paragraph import VERDICT_RULE, declaration, model_rule, stopping_rule
from semicomp_core.document.section import Section
from semicomp_core.document.table import Table
from semicomp_core.models.prior import Prior, ranges
from semicomp_core.models.registry import MODELS
from semicomp_core.runtime.release import release
from semicomp_core.sentences import explanation
from semicomp_core.sentences.beliefs import belief_source
from semicomp_core.trial import ONSET, Trial

_LIBRARIES = ("numpy", "scipy", "numba", "pandas", "arviz-stats")


class MethodsSection(Section):
    def blocks(self) -> Iterator[Block]:
        analysis, trial, departure = self.analysis, self.trial, self.fit.assumptions.departure
        yield Heading("Methods")
        yield Text(_methods(self.fit))
        yield Heading("The priors", 3)
        yield _prior_rows(self.fit)
        alone = "" if analysis.refits else " This report holds no fit under another prior."
        yield Text(belief_source(analysis) + alone)
        yield Heading("The assumptions", 3)
        assumed = explanation.assumptions(trial.progression_name).items()
        yield Items([Text(meaning, lead=f"{title}.") for title, meaning in assumed], numbered=True)
        if departure:
            yield Text(f"The {departure.relaxes} is replaced here by {departure.words(trial)}.")
        yield Text(explanation.CITATION)
        yield Heading("To repeat it")
        yield Text(
            "Save this plan where it finds the files that it names, and give it to semicomp run."
        )
        yield Text(plan_of(analysis), "code", anchor="repeat")
        yield Text(f"SHA-256 of the data as analysed: {trial.digest}", "quiet", anchor="digest")
        yield Text(f"This report was written by {_versions()}.", "quiet")

    def values(self) -> dict[str, Any]:
        analysis, choice = self.analysis, self.fit.model_choice
        values: dict[str, Any] = {"settings": asdict(self.fit.settings.spelt_out())}
        if choice:
            values["model_choice"] = choice._asdict()
        if analysis.plan:
            said = {"departs_in": analysis.departs_in, "sentence": declaration(analysis)}
            values["plan"] = {"digest": analysis.plan.digest, "times": analysis.plan.times, **said}
        return values


def _methods(fit: Result) -> str:
    settings, trial = fit.settings, fit.trial
    names, model = trial.covariate_names, MODELS[settings.model]
    rule = f"The rule was to double the run, from {fit.requested.iterations:,} iterations,"
    sentences = [
        f"In each arm, the logged times to {trial.progression_name} and {trial.death_name} were "
        f"modelled jointly by {model.description}, with "
        f"{'the covariates ' + ', '.join(names) if names else 'no covariates'}.",
        f"The rule was to use {model_rule(fit.requested)}. {fit.model_choice.reason}"
        if fit.model_choice
        else "",
        _censoring(trial),
        "The prior was centred on the arm's data, with the values below.",
        f"For each arm, {settings.chains} × {settings.iterations:,} iterations were run from seed "
        f"{settings.seed}; the first {settings.discarded:,} of each chain were discarded, and one "
        f"in {settings.stride} of the rest kept.",
        f"{rule} {stopping_rule(fit.requested)}." if fit.requested.open_ended else "",
        "Curves are averages over the covariates of all patients, and their intervals are about "
        "those patients. τ was computed for each draw by quadrature, under a Gaussian copula with "
        "correlation ρ between the two potential survival times.",
        *(fit.assumptions.of(kind).methods(trial) for kind in DEPARTURES if kind.bears_on(trial)),
        "Intervals are pointwise 95% credible intervals; those of Kaplan–Meier are log-log "
        f"confidence intervals. An effect was called clear {VERDICT_RULE}.",
    ]
    return " ".join(filter(None, sentences))


def _censoring(trial: Trial) -> str:
    event = trial.progression_name
    if trial.progression_timing != ONSET:
        return f"The recorded times of {event} were taken as exact."
    return (
        f"The time of {event} was interval-censored between the last clear assessment and the one "
        "that found it, and imputed there. Patients in whom none was found, those who died "
        "included, were censored for it at their last clear assessment. The timing of assessments "
        "was assumed to be uninformative."
    )


def _prior_rows(fit: Result) -> Table:
    rows = [
        (
            limits.label,
            f"{getattr(fit.settings.prior, name):g}",
            f"{getattr(Prior(), name):g}",
            limits.help,
        )
        for name, limits in ranges(Prior).items()
        if name in MODELS[fit.settings.model].controls
    ]
    columns = ["Hyperparameter", "Value", "Default", "Meaning"]
    return Table.plain("prior", pd.DataFrame(rows, columns=columns))


def _versions() -> str:
    libraries = [f"{name} {version(name)}" for name in _LIBRARIES]
    return ", ".join([f"semicomp {release()}", *libraries, f"Python {platform.python_version()}"])
