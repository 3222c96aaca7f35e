"""How an analysis was made: a paragraph for a paper, the command that repeats it, and versions."""

import platform
import shlex
from collections import Counter
from collections.abc import Iterator
from importlib.metadata import version

import numpy as np

from semicomp_core.analysis.beliefs import name_key
from semicomp_core.analysis.record import Analysis
from semicomp_core.analysis.result import Result
from semicomp_core.arrays import Floats
from semicomp_core.checks.convergence import LEAST_ESS, MOST_RHAT
from semicomp_core.estimands.grids import MOST_KAPPA, default_times
from semicomp_core.models.prior import Prior
from semicomp_core.models.registry import MODELS
from semicomp_core.reading.mapping import Mapping
from semicomp_core.reading.problems import flag_name
from semicomp_core.runtime.release import release
from semicomp_core.sentences.names import kappa_in_words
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
        f"−{MOST_KAPPA} to {MOST_KAPPA} to find where the conclusion changes. "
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
    if any(result.kappa):
        words += ["--kappa", *map(_plain, result.kappa)]
    if analysis.agreed is not None and len(analysis.agreed.parts) == 1:
        words += ["--rho-prior", *(f"{number:.10g}" for number in analysis.agreed.parts[0])]
    seen: Counter[str] = Counter()
    for expert in analysis.experts:
        # The command line would take a repeated name for a revised range.
        seen[key := name_key(expert.name)] += 1
        name = expert.name if seen[key] == 1 else f"{expert.name[:90]} ({seen[key]})"
        words += ["--expert", name, f"{expert.lower:.10g}", f"{expert.upper:.10g}", ""]
        if expert.kappa:
            words += ["--expert-kappa", name, *map(_plain, expert.kappa)]
    return shlex.join(["semicomp", "analyze", "FILE", *words])


def versions() -> str:
    libraries = [f"{name} {version(name)}" for name in _LIBRARIES]
    return ", ".join([f"semicomp {release()}", *libraries, f"Python {platform.python_version()}"])


def _plain(number: float) -> str:
    """With no exponent, since -1e-05 would be taken for a flag."""
    return np.format_float_positional(number, trim="-")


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
