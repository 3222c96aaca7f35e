"""How an analysis was made: a paragraph for a paper, the command that repeats it, and versions."""

import json
import platform
import shlex
from collections.abc import Iterator
from importlib.metadata import version
from pathlib import PurePath

import numpy as np

from semicomp_core.analysis.record import Analysis
from semicomp_core.analysis.result import Result
from semicomp_core.checks.convergence import LEAST_ESS, MOST_RHAT
from semicomp_core.estimands.grids import MOST_KAPPA, default_times
from semicomp_core.models.prior import Prior
from semicomp_core.models.registry import MODELS
from semicomp_core.models.settings import Settings
from semicomp_core.reading.dropout import has_dropouts
from semicomp_core.reading.mapping import Mapping
from semicomp_core.reading.problems import flag_name
from semicomp_core.runtime.release import release
from semicomp_core.saving.manifest import describe_record
from semicomp_core.sentences.findings import Findings
from semicomp_core.sentences.names import departure_clause, kappa_in_words
from semicomp_core.trial import ONSET, Trial

_LIBRARIES = ("numpy", "scipy", "numba", "pandas", "arviz-stats")


def methods(result: Result) -> str:
    settings, names = result.settings, result.trial.covariate_names
    model, kappa = MODELS[settings.model], kappa_in_words(result.trial, result.kappa)
    return (
        f"In each arm, the logged times to {result.trial.progression_name} and "
        f"{result.trial.death_name} were modelled jointly by {model.description}, with "
        f"{'the covariates ' + ', '.join(names) if names else 'no covariates'}. "
        f"{_censoring(result.trial)} The prior was centred on the arm's data, with the values "
        f"below. For each arm, {settings.chains} × "
        f"{settings.iterations:,} iterations were run from seed {settings.seed}; the first "
        f"{settings.discarded:,} of each chain were discarded, and one in {settings.stride} of the "
        f"rest kept. {_stopping_rule(result)}Curves are averages over the covariates of all "
        "patients, and their intervals are about those patients. τ was computed for "
        "each draw by quadrature, under a Gaussian copula with correlation ρ between the two "
        "potential survival times. In an extension of the published method, the normal scores of "
        "progression under one arm and of survival under the other, given survival under the "
        f"first, had the correlation κ. The estimates are for {kappa}, and κ was varied from "
        f"−{MOST_KAPPA} to {MOST_KAPPA} to find where the conclusion changes. {_dropouts(result)}"
        "Intervals are pointwise 95% credible intervals; those of "
        "Kaplan–Meier are log-log confidence intervals. A statement about a period of time uses a "
        "simultaneous 95% band, over the times that the data support."
    )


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


def _dropouts(result: Result) -> str:
    if not has_dropouts(result.trial):
        return ""
    assumed = departure_clause(result, "") if result.assumptions.doubts_dropout else "δ = 1"
    return (
        f"In a second extension, the dropouts' hazard of {result.trial.progression_name} after "
        "they left was δ times that of patients who stayed, given the covariates and the time of "
        f"{result.trial.death_name}. The estimates are for {assumed}, and δ was varied from 0 to "
        "infinity at κ = 0. It leaves survival as it is. "
    )


def _stopping_rule(result: Result) -> str:
    if not result.settings.until_converged:
        return ""
    return (
        f"The rule was to double the run, from {result.requested.iterations:,} iterations, until "
        f"R-hat was at most {MOST_RHAT} and the effective sample size at least {LEAST_ESS}, or "
        f"until {result.settings.most_iterations:,} iterations were spent. "
    )


def command(findings: Findings) -> str:
    """The command line that gives this report again, from the same FILE."""
    analysis, result = findings.analysis, findings.result
    settings = result.requested.spelt_out()
    choices = Mapping.from_json(analysis.mapping.encode()).choices() if analysis.mapping else {}
    choices |= {name: value for name, value in vars(settings).items() if name != "prior"}
    if settings.most_iterations == Settings().most_iterations and not settings.open_ended:
        del choices["most_iterations"]
    if not np.array_equal(result.times, default_times(result.trial)):
        choices["times"] = tuple(result.times.tolist())
    choices |= dict(sorted(vars(settings.prior).items() - vars(Prior()).items()))
    words = [word for name, value in choices.items() for word in _flag(flag_name(name), value)]
    words += ["--rho", *map(_plain, findings.questions.rhos), *findings.questions.flags]
    for name, pair in result.assumptions.moved().items():
        words += [flag_name(name), *map(_plain, pair)]
    if record := _record(analysis):
        words += ["--record", json.dumps(record, ensure_ascii=False, default=float)]
    return shlex.join(["semicomp", "analyze", "FILE", *words, "--report", "repeated.html"])


def _record(analysis: Analysis) -> dict[str, object]:
    name = analysis.result.trial.name
    record = describe_record(analysis) | {
        "time": analysis.time,
        "time_fixed": analysis.time_fixed,
        "name": None if PurePath(name).suffix else name,  # FILE brings its own.
    }
    # An empty list of covariates says that there were none.
    return {key: v for key, v in record.items() if v or (key, v) == ("agreed_covariates", ())}


def versions() -> str:
    libraries = [f"{name} {version(name)}" for name in _LIBRARIES]
    return ", ".join([f"semicomp {release()}", *libraries, f"Python {platform.python_version()}"])


def _plain(number: float) -> str:
    """With no exponent, since -1e-05 would be taken for a flag."""
    return np.format_float_positional(number, trim="-")


def _flag(flag: str, value: object) -> Iterator[str]:
    if isinstance(value, bool):
        yield from [flag] if value else []
        return
    values = [str(item) for item in (value if isinstance(value, tuple) else [value])]
    if any(item.startswith("-") for item in values):
        # It would be taken for a flag if it stood alone.
        yield from (f"{flag}={item}" for item in values)
    else:
        yield from (flag, *values)
