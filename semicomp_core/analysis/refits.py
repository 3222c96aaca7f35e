"""The fits that an analysis needs besides its primary one: its variants' and its subgroups'."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import lru_cache, partial
from typing import NamedTuple

import numpy as np
import pandas as pd

from semicomp_core.analysis.estimates import under
from semicomp_core.analysis.fitting import fit_quietly
from semicomp_core.analysis.result import Result, own_settings
from semicomp_core.arrays import Floats
from semicomp_core.errors import InputError
from semicomp_core.estimands.assumptions import Assumptions
from semicomp_core.estimands.grids import DEFAULT_RHOS, default_times
from semicomp_core.estimands.subgroups import Condition, Subgroup, subgroup_where, subgroups_of
from semicomp_core.estimands.tau import unfitted_table
from semicomp_core.models.settings import Settings, for_model
from semicomp_core.plans.keys import settings_with
from semicomp_core.plans.variant import MOST_VARIANTS, Variant
from semicomp_core.reading.dropout import dropouts
from semicomp_core.trial import Trial


class Refit(NamedTuple):
    name: str
    trial: Trial
    settings: Settings


def wanted_refits(
    primary: Result, variants: Sequence[Variant], trial_of: Callable[[Variant], Trial]
) -> tuple[dict[str, Refit], dict[str, str]]:
    """By key: those that can be fitted, and for the others why not."""
    refits, obstacles = dict[str, Refit](), {}
    for variant in (one for one in variants if one.key):
        try:
            trial = trial_of(variant)
            settings = settings_with(inherited_settings(primary, trial), variant.changes)
            refit = Refit(variant.name, trial, for_model(settings, settings.model))
            refits.setdefault(variant.key, refit)
        except InputError as error:
            obstacles[variant.key] = str(error)
    for group in subgroups_of(primary.trial):
        if group.trial:
            settings = subgroup_settings(primary, group.trial)
            refits.setdefault(group.key, Refit(group.name, group.trial, settings))
    return refits, obstacles


def inherited_settings(primary: Result, trial: Trial) -> Settings:
    """What a further fit has, unless it says otherwise.

    A model that was chosen is held for the same data, so that a change of model cannot pass for the
    effect of a prior. It may not suit other data, so for those it is chosen again.
    """
    asked = primary.requested
    is_same = trial.digest == primary.trial.digest
    model = own_settings(primary).model if is_same else asked.model
    return replace(asked, model=model, until_converged=asked.open_ended)


def subgroup_settings(primary: Result, trial: Trial) -> Settings:
    settings = inherited_settings(primary, trial)
    return for_model(settings, settings.model)


def asked_times(primary: Result) -> Floats | None:
    """None if the primary is on the default grid, so that a further fit is on its own."""
    return None if np.array_equal(primary.times, default_times(primary.trial)) else primary.times


def fit_alone(primary: Result, where: Mapping[str, Condition]) -> Result | None:
    """None if the subgroup is too small."""
    if (trial := subgroup_where(primary.trial, where).trial) is None:
        return None
    settings = subgroup_settings(primary, trial)
    work = primary.curves.posterior.work()
    return fit_quietly(trial, settings, asked_times(primary), DEFAULT_RHOS, work)


def subgroup_tau(
    group: Subgroup, fit: Result | None, assumptions: Assumptions, rhos: Floats, times: Floats
) -> pd.DataFrame:
    """The table of `Result.subgroup_tau`."""
    if fit is None:
        table, converged = unfitted_table(rhos, times, group.obstacle.rstrip(".")), None
    else:
        table, converged = under(fit, assumptions).tau(rhos, times), fit.diagnostics().converged
    return table.assign(patients=sum(group.patients), converged=converged)


def as_fit_of(result: Result, trial: Trial, key: str) -> Result:
    """Draws are shared by trials with the same data, whose names and dropouts may differ."""
    own = result.trial
    if own is trial or (_words(own) == _words(trial) and _same_dropouts(own, trial)):
        return result
    return result.memo.recall(_renaming(key), result, trial)


def _words(trial: Trial) -> tuple[object, ...]:
    labels = [arm.label for arm in trial.arms]
    events = (trial.progression_name, trial.death_name)
    return labels, events, trial.time_unit, trial.covariates, trial.reasons


def _same_dropouts(one: Trial, other: Trial) -> bool:
    return all(map(np.array_equal, dropouts(one), dropouts(other)))


@lru_cache(4 * MOST_VARIANTS)
def _renaming(key: str) -> Callable[[Result, Trial], Result]:
    """A memo keeps one value for each function, so each row has a function of its own."""
    return partial(Result.for_trial)
