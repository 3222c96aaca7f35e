"""How a further fit follows from the primary one: that of a variant, or of a subgroup."""

from dataclasses import replace

import pandas as pd

from semicomp_core.analysis.estimates import assuming
from semicomp_core.analysis.fitting import fit_quietly
from semicomp_core.analysis.result import Result, own_settings
from semicomp_core.arrays import Floats
from semicomp_core.assumptions.registry import Assumptions
from semicomp_core.estimands.subgroups import Subgroup
from semicomp_core.estimands.tau import unfitted_table
from semicomp_core.models.settings import Settings, for_model
from semicomp_core.plans.options import Keys, settings_with
from semicomp_core.trial import Trial


def inherited_settings(primary: Result, trial: Trial, changes: Keys | None = None) -> Settings:
    """What a further fit has, but for its own `changes`.

    A model that was chosen is held for the same data, so that a change of model cannot pass for the
    effect of a prior. It may not suit other data, so for those it is chosen again.
    """
    asked = primary.requested
    is_same = trial.digest == primary.trial.digest
    model = own_settings(primary).model if is_same else asked.model
    settings = replace(asked, model=model, until_converged=asked.open_ended)
    settings = settings_with(settings, changes or {})
    return for_model(settings, settings.model)


def fit_alone(primary: Result, group: Subgroup) -> Result | None:
    """None if the subgroup is too small."""
    if group.trial is None:
        return None
    settings = inherited_settings(primary, group.trial)
    return fit_quietly(group.trial, settings, primary.curves.posterior.work())


def subgroup_tau(
    group: Subgroup, fit: Result | None, assumptions: Assumptions, rhos: Floats, times: Floats
) -> pd.DataFrame:
    """The table of `Result.subgroup_tau`."""
    if fit is None:
        table, converged = unfitted_table(rhos, times, group.obstacle.rstrip(".")), None
    else:
        table, converged = assuming(fit, assumptions).tau(rhos, times), fit.diagnostics().converged
    return table.assign(patients=sum(group.patients), converged=converged)
