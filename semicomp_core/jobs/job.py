"""A fit as a plain description, which gives previews and then exactly the result of `fit`."""

import math
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property, partial
from threading import Event
from time import monotonic

from semicomp_core.analysis.fitting import fit_from
from semicomp_core.analysis.previews import Preview, preview_of_chains
from semicomp_core.analysis.result import Result, breakdown_explained, own_settings, sample_result
from semicomp_core.checks.warnings import check_estimable
from semicomp_core.errors import InputError
from semicomp_core.estimands.grids import default_times
from semicomp_core.models.posterior import Posterior, sample_posterior, start_posterior
from semicomp_core.models.registry import models_behind
from semicomp_core.models.settings import Settings, for_model
from semicomp_core.runtime.memo import remembered
from semicomp_core.runtime.threads import Progress, Work
from semicomp_core.trial import Trial

FitKey = tuple[str, Settings, str | None]
# Drawing a preview takes the cores from the fit, so a quick fit gets only one.
_SECONDS_A_PREVIEW = 4.0


@dataclass(frozen=True, eq=False)
class Job:
    """It can be pickled. `start` holds shorter chains to go on from, which changes no number."""

    trial: Trial
    settings: Settings
    start: Posterior | None = None
    name: str = ""

    @cached_property
    def key(self) -> FitKey:
        """Equal for jobs that give the same draws, whatever the trial's names."""
        asked = for_model(self.settings, self.settings.model).spelt_out()
        # The unit decides the times at which a run is judged, and so where an open-ended one stops.
        unit = self.trial.time_unit if asked.open_ended else None
        return self.trial.digest, replace(asked, until_converged=asked.open_ended), unit

    def is_done_by(self, result: Result) -> bool:
        """A model that was chosen for the trial has the draws that naming it would give."""
        return self.key in keys_of(result)

    def going_on_from(self, result: Result) -> "Job":
        """With that result's chains, if this job only lengthens them."""
        posterior, shorter = result.curves.posterior, result.settings
        with suppress(InputError):  # So few iterations cannot go with these settings.
            cut = replace(self.settings.spelt_out(), iterations=shorter.iterations)
            is_longer = cut.iterations < self.settings.iterations and not cut.open_ended
            if is_longer and posterior.chains and Job(self.trial, cut).is_done_by(result):
                return replace(self, start=posterior)
        return self


def key_of(result: Result) -> FitKey:
    """What tells one fit from another."""
    return keys_of(result)[1]


def keys_of(result: Result) -> tuple[FitKey, FitKey]:
    """Those of the jobs that it does: as it was requested, and with its model named."""
    return remembered(result, _keys)


def _keys(result: Result) -> tuple[FitKey, FitKey]:
    return Job(result.trial, result.requested).key, Job(result.trial, own_settings(result)).key


def run_job(job: Job, progress: Progress, cancel: Event, show: Callable[[Preview], None]) -> Result:
    trial, settings = job.trial, job.settings
    check_estimable(trial)
    times, work, next_preview = default_times(trial), Work(progress, cancel), -math.inf
    if job.start:
        return sample_result(trial, job.start, settings, times, work)

    def watch(posterior: Posterior) -> None:
        nonlocal next_preview
        if monotonic() >= next_preview:
            show(preview_of_chains(trial, posterior, work))
            next_preview = monotonic() + _SECONDS_A_PREVIEW

    work.begin("Preparing")
    # The fit's own chains are still in their burn-in when the first curves are wanted.
    short = replace(settings, chains=1, iterations=200, burn_in=80, thin=4)
    short = for_model(short, models_behind(settings.model)[0])
    with breakdown_explained():
        watch(sample_posterior(start_posterior(trial, short), short, work, 0.02))
    return fit_from(partial(start_posterior, trial), trial, settings, times, work, watch=watch)
