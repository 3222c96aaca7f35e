"""Which further fits an analysis needs, and which of them are at hand."""

from collections.abc import Callable, Iterable, Mapping, Sequence

import numpy as np

from semicomp_core.analysis.estimates import cached
from semicomp_core.analysis.refits import inherited_settings
from semicomp_core.analysis.result import Result
from semicomp_core.errors import InputError
from semicomp_core.estimands.subgroups import Subgroup, subgroups_of
from semicomp_core.jobs.job import FitKey, Job, key_of
from semicomp_core.plans.options import Keys
from semicomp_core.plans.variant import Variant
from semicomp_core.reading.dropout import dropouts
from semicomp_core.trial import Trial


def done_by(job: Job, at_hand: Iterable[Result]) -> Result | None:
    return next(filter(job.is_done_by, at_hand), None)


class Schedule:
    """The fits of variants and subgroups, each by the key that it is filed under.

    Args:
        trial_of: Reads a variant's trial, or raises `InputError`.
        groups: Subgroups besides the trial's own.
        stored: By the primary's key and its own, the fit with which a row was opened. It stands
            even if this release would choose another model for it.

    Attributes:
        wanted: Each that can be fitted.
        obstacles: Why a variant cannot be. It may quote the file.
        found: The fit at hand that does a wanted job, under whatever names it has there.
    """

    def __init__(
        self,
        primary: Result,
        variants: Sequence[Variant],
        trial_of: Callable[[Variant], Trial],
        at_hand: Sequence[Result],
        groups: Sequence[Subgroup] = (),
        stored: Mapping[tuple[FitKey, str], FitKey] | None = None,
    ) -> None:
        self.wanted: dict[str, Job] = {}
        self.obstacles: dict[str, str] = {}
        for variant in (one for one in variants if one.key):
            try:
                self._want(variant.key, variant.name, primary, trial_of(variant), variant.changes)
            except InputError as error:
                self.obstacles[variant.key] = error.notice
        for group in (*subgroups_of(primary.trial), *groups):
            if group.trial:
                self._want(group.key, group.name, primary, group.trial, {})
        self.found: dict[str, Result] = {}
        for key, job in self.wanted.items():
            opened = (stored or {}).get((key_of(primary), key))
            same_data = [one for one in at_hand if one.trial.digest == job.trial.digest]
            fit = next((one for one in same_data if key_of(one) == opened), None)
            fit = fit or done_by(job, same_data)
            if fit:
                self.found[key] = fit

    def _want(self, key: str, name: str, primary: Result, trial: Trial, changes: Keys) -> None:
        settings = inherited_settings(primary, trial, changes)
        self.wanted.setdefault(key, Job(trial, settings, name=name))

    @property
    def missing(self) -> dict[str, Job]:
        return {key: job for key, job in self.wanted.items() if key not in self.found}

    @property
    def refits(self) -> dict[str, Result]:
        return {key: _named_as(fit, self.wanted[key].trial) for key, fit in self.found.items()}


def _named_as(fit: Result, trial: Trial) -> Result:
    """Draws are shared by trials with the same data, whose names and dropouts may differ."""
    own = fit.trial
    same_dropouts = all(map(np.array_equal, dropouts(own), dropouts(trial)))
    if own is trial or (_words(own) == _words(trial) and same_dropouts):
        return fit
    return cached(fit, Result.for_trial, trial)


def _words(trial: Trial) -> tuple[object, ...]:
    labels = [arm.label for arm in trial.arms]
    events = (trial.progression_name, trial.death_name)
    return labels, events, trial.time_unit, trial.covariates, trial.reasons
