"""What a reader needs to repeat an analysis: its methods in words, its command and versions."""

import platform
import shlex
from collections.abc import Iterator
from importlib.metadata import version

from semicomp_core.analysis import Analysis
from semicomp_core.arrays import Floats
from semicomp_core.reading.mapping import Mapping
from semicomp_core.reading.problems import flag_name
from semicomp_core.result import Result
from semicomp_core.settings import UNUSED_PRIOR, Prior, ranges

_LIBRARIES = ("semicomp", "numpy", "scipy", "numba", "pandas", "arviz-stats")
_MODELS = {
    "bnp": "a dependent Dirichlet process mixture of normals with Gaussian process means",
    "naive": "a bivariate normal regression (the paper's Naive model)",
    "adaptive": "a sparse mixture of normal or heavy-tailed components whose weights depend on any "
    "covariates, around a shared trend with a Gaussian process of learnt amplitude (semicomp's "
    "adaptive model, which is not the paper's)",
}


def methods(result: Result) -> str:
    settings, names = result.settings, [covariate.name for covariate in result.trial.covariates]
    model = _MODELS[settings.model]
    prior = "; ".join(
        f"{limits.label} = {getattr(settings.prior, name):g}"
        for name, limits in ranges(Prior).items()
        if name not in UNUSED_PRIOR[settings.model]
    )
    return (
        f"In each arm, the logged times to {result.trial.progression_name} and "
        f"{result.trial.death_name} were modelled jointly by {model}, with "
        f"{'the covariates ' + ', '.join(names) if names else 'no covariates'}. The prior was "
        f"centred on the arm's data ({prior}). For each arm, {settings.chains} × "
        f"{settings.iterations:,} iterations were run from seed {settings.seed}; the first "
        f"{settings.discarded:,} of each chain were discarded, and one in {settings.stride} of the "
        "rest kept. Curves are averages over the covariates of all patients. τ was computed for "
        "each draw by quadrature, under a Gaussian copula with correlation ρ between the two "
        "potential survival times. Intervals are pointwise 95% credible intervals; those of "
        "Kaplan–Meier are log-log confidence intervals."
    )


def command(analysis: Analysis, rhos: Floats) -> str:
    """The command line that gives this analysis again, from the same FILE."""
    settings = analysis.result.settings.spelt_out()
    choices = Mapping.from_json(analysis.mapping.encode()).choices() if analysis.mapping else {}
    choices |= {name: value for name, value in vars(settings).items() if name != "prior"}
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
