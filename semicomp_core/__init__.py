"""Treatment effects on progression in randomized trials where death can come first.

The names in `__all__`, and those in `semicomp_core.figures.__all__`, are the public API.
"""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from semicomp_core.analysis.fitting import fit as fit
    from semicomp_core.analysis.record import Analysis as Analysis
    from semicomp_core.analysis.result import Result as Result
    from semicomp_core.errors import FitCancelled as FitCancelled
    from semicomp_core.errors import FitWarning as FitWarning
    from semicomp_core.errors import InputError as InputError
    from semicomp_core.estimands.beliefs import Expert as Expert
    from semicomp_core.estimands.beliefs import RhoPrior as RhoPrior
    from semicomp_core.estimands.hazards import hazard_ratios as hazard_ratios
    from semicomp_core.estimands.model_free import kaplan_meier as kaplan_meier
    from semicomp_core.estimands.model_free import (
        model_free_alive_after_progression as model_free_alive_after_progression,
    )
    from semicomp_core.estimands.model_free_tau import model_free_tau as model_free_tau
    from semicomp_core.jobs.planned import run_plan as run_plan
    from semicomp_core.models.prior import Prior as Prior
    from semicomp_core.models.settings import Settings as Settings
    from semicomp_core.reading import read_trial as read_trial
    from semicomp_core.reading.dropout import censoring_reasons as censoring_reasons
    from semicomp_core.reading.samples import load_sample as load_sample
    from semicomp_core.saving.api import load_analysis as load_analysis
    from semicomp_core.saving.api import save_analysis as save_analysis
    from semicomp_core.sentences.findings import sensitivity_table as sensitivity_table
    from semicomp_core.sentences.findings import subgroup_table as subgroup_table
    from semicomp_core.simulation.scenarios import simulate as simulate
    from semicomp_core.trial import Trial as Trial

# Each name is imported when first used, so that reading a file does not wait for numba.
_MODULES = {
    "Analysis": "analysis.record",
    "Expert": "estimands.beliefs",
    "FitCancelled": "errors",
    "FitWarning": "errors",
    "InputError": "errors",
    "Prior": "models.prior",
    "Result": "analysis.result",
    "RhoPrior": "estimands.beliefs",
    "Settings": "models.settings",
    "Trial": "trial",
    "censoring_reasons": "reading.dropout",
    "fit": "analysis.fitting",
    "hazard_ratios": "estimands.hazards",
    "kaplan_meier": "estimands.model_free",
    "load_analysis": "saving.api",
    "load_sample": "reading.samples",
    "model_free_alive_after_progression": "estimands.model_free",
    "model_free_tau": "estimands.model_free_tau",
    "read_trial": "reading",
    "run_plan": "jobs.planned",
    "save_analysis": "saving.api",
    "sensitivity_table": "sentences.findings",
    "simulate": "simulation.scenarios",
    "subgroup_table": "sentences.findings",
}
__all__ = list(_MODULES)


def __getattr__(name: str) -> object:
    if name not in _MODULES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_MODULES[name]}"), name)


def __dir__() -> list[str]:
    return __all__
