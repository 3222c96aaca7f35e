"""Several fits in turn, under one progress bar and with nothing fitted twice."""

import threading
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from functools import partial

import numpy as np

from semicomp_core.analysis.estimates import under
from semicomp_core.analysis.fitting import fit_quietly
from semicomp_core.analysis.record import Analysis
from semicomp_core.analysis.refits import Refit, asked_times, subgroup_settings
from semicomp_core.analysis.result import Result, as_requested
from semicomp_core.arrays import Floats
from semicomp_core.estimands.assumptions import PAPER
from semicomp_core.estimands.grids import Rhos, default_times
from semicomp_core.estimands.subgroups import Subgroup
from semicomp_core.jobs.job import Job
from semicomp_core.runtime.threads import Progress, Work


@dataclass
class Series:
    """`count` fits are to come, and `at_hand` are those that need not be made."""

    count: int
    rhos: Rhos
    progress: Progress | None = None
    cancel: threading.Event | None = None
    workers: int | None = None
    at_hand: list[Result] = field(default_factory=list)
    _begun: int = 0

    def fit(self, wanted: Refit, times: Floats | None) -> Result:
        name, trial, settings = wanted
        times = default_times(trial) if times is None else times
        self._begun += 1
        for one in self.at_hand:
            if Job(trial, settings).is_done_by(one) and np.array_equal(one.times, times):
                found = under(one, PAPER).for_trial(trial)
                # A model that was chosen for one row is simply named by another.
                named = found.requested.model != settings.model
                return as_requested(found, settings, None if named else found.model_choice)
        work = Work(partial(self._report, name), self.cancel, self.workers)
        self.at_hand.append(fit_quietly(trial, settings, times, self.rhos, work))
        return self.at_hand[-1]

    def with_subgroups(self, analysis: Analysis, groups: Iterable[Subgroup]) -> Analysis:
        """The analysis with a fit of each of these that is large enough."""
        primary, refits = analysis.result, dict(analysis.refits)
        for group in groups:
            if group.trial and group.key not in refits:
                wanted = Refit(group.name, group.trial, subgroup_settings(primary, group.trial))
                refits[group.key] = self.fit(wanted, asked_times(primary))
        return replace(analysis, refits=refits)

    def _report(self, name: str, share: float, stage: str) -> None:
        if self.progress:
            start = f"Fit {self._begun} of {self.count}, {name}: " if self.count > 1 else ""
            self.progress((self._begun - 1 + share) / self.count, start + stage)
