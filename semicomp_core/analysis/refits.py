"""The fits that an analysis needs besides its primary one: its variants' and its subgroups'."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import lru_cache, partial
from typing import NamedTuple

import numpy as np

from semicomp_core.analysis.result import Result, own_settings
from semicomp_core.errors import InputError
from semicomp_core.estimands.subgroups import subgroup_trial
from semicomp_core.estimands.support import FEWEST_AT_RISK, FEWEST_EVENTS
from semicomp_core.models.settings import Settings, for_model
from semicomp_core.number_formats import counted
from semicomp_core.plans.keys import settings_with
from semicomp_core.plans.variant import MOST_VARIANTS, Variant
from semicomp_core.reading.dropout import dropouts
from semicomp_core.runtime.memo import remembered
from semicomp_core.trial import Trial

Counts = tuple[int, ...]


class Subgroup(NamedTuple):
    """Counts are control's and treatment's. With no `trial` to fit, `obstacle` says why."""

    column: str
    level: str
    patients: Counts
    progressions: Counts
    deaths: Counts
    trial: Trial | None
    obstacle: str

    @property
    def key(self) -> str:
        """What its fit is filed under."""
        return self.trial.digest if self.trial else ""


class Refit(NamedTuple):
    name: str
    trial: Trial
    settings: Settings


def wanted_refits(
    primary: Result, variants: Sequence[Variant], trial_of: Callable[[Variant], Trial]
) -> tuple[dict[str, Refit], dict[str, str]]:
    """By key: those that can be fitted, and for the others why not.

    A model that was chosen for the primary analysis is held. Were it chosen afresh, a change of
    model could pass for the effect of a variant, or for a difference between subgroups.
    """
    own, refits, obstacles = own_settings(primary), dict[str, Refit](), {}
    base = replace(own, prior=primary.requested.prior)
    for variant in (one for one in variants if one.key):
        try:
            settings = settings_with(base, variant.changes)
            refit = Refit(variant.name, trial_of(variant), for_model(settings, settings.model))
            refits.setdefault(variant.key, refit)
        except InputError as error:
            obstacles[variant.key] = str(error)
    for group in subgroups_of(primary.trial):
        if group.trial:
            refits.setdefault(group.key, Refit(f"{group.column}: {group.level}", group.trial, own))
    return refits, obstacles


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


def subgroups_of(trial: Trial) -> list[Subgroup]:
    return remembered(trial, _subgroups)


def _subgroups(trial: Trial) -> list[Subgroup]:
    found = []
    for grouping in trial.subgroups:
        for code, level in enumerate(grouping.levels):
            members = np.split(grouping.codes == code, [trial.control.patients])
            pairs = list(zip(trial.arms, members, strict=True))
            counts = (
                tuple(int(own.sum()) for own in members),
                tuple(int(arm.progressed[own].sum()) for arm, own in pairs),
                tuple(int(arm.died[own].sum()) for arm, own in pairs),
            )
            obstacle = _obstacle(trial, *counts)
            alone = None if obstacle else _alone(trial, members)
            found.append(Subgroup(grouping.name, level, *counts, alone, obstacle))
    return found


def _obstacle(trial: Trial, patients: Counts, progressions: Counts, deaths: Counts) -> str:
    """With less than this, the data could support τ at no time."""
    needs = [
        (patients, FEWEST_AT_RISK, ""),
        (progressions, FEWEST_EVENTS, f" with {trial.progression_name}"),
        (deaths, 1, f" with {trial.death_name}"),
    ]
    for counts, fewest, which in needs:
        for arm, count in zip(trial.arms, counts, strict=True):
            if count < fewest:
                has = counted(count, "patient")
                return f"It is too small: arm {arm.label} has {has}{which}, and needs {fewest}."
    return ""


def _alone(trial: Trial, members: list[np.ndarray]) -> Trial:
    """Without the covariates that are the same for all its patients, or the whole trial's notes."""
    own = subgroup_trial(trial, members)
    varies = np.ptp(own.covariate_values, axis=0) > 0
    control, treatment = (replace(arm, covariates=arm.covariates[:, varies]) for arm in own.arms)
    kept = tuple(one for one, keep in zip(own.covariates, varies, strict=True) if keep)
    return replace(
        own, control=control, treatment=treatment, covariates=kept, notes=(), warnings=()
    )
