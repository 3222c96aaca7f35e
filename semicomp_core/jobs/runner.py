"""From a plan to its analysis: all of it checked first, and then fitted with nothing twice."""

import os
import threading
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from pathlib import Path

from semicomp_core.analysis.estimates import assuming, at_times
from semicomp_core.analysis.fitting import fit_quietly
from semicomp_core.analysis.planning import revised_record
from semicomp_core.analysis.questions import Questions, questions_of
from semicomp_core.analysis.record import Analysis, Record, said_in
from semicomp_core.analysis.refits import inherited_settings
from semicomp_core.analysis.result import Result, as_requested, raise_warnings
from semicomp_core.assumptions.registry import PAPER, Assumptions
from semicomp_core.checks.warnings import check_estimable
from semicomp_core.errors import InputError
from semicomp_core.estimands.subgroups import subgroups_of
from semicomp_core.jobs.job import Job
from semicomp_core.jobs.schedule import Schedule, done_by
from semicomp_core.plans.declaration import Declaration, parts_of
from semicomp_core.plans.plan import Plan
from semicomp_core.plans.recipe import Locate, Recipe, beside
from semicomp_core.plans.text import load_plan
from semicomp_core.reading.pipeline import Reading
from semicomp_core.runtime.threads import Progress, Work
from semicomp_core.saving.old_plans import earlier_record
from semicomp_core.trial import Trial


@dataclass(frozen=True)
class Prepared:
    """All that can be known before the first fit. `trials` are the variants', by key."""

    plan: Plan
    recipe: Recipe
    reading: Reading
    trial: Trial
    record: Record
    time: float | None
    questions: Questions
    trials: dict[str, Trial]


def run_plan(
    path: str | os.PathLike[str],
    *,
    progress: Progress | None = None,
    cancel: threading.Event | None = None,
    workers: int | None = None,
) -> Analysis:
    """Check an analysis plan whole, and fit its primary analysis, its variants and its subgroups.

    It writes no file, whatever the plan names. Give the analysis to `sensitivity_table`,
    `subgroup_table`, a report or `save_analysis`.

    Args:
        path: A TOML file. The paths in it are relative to its folder.
        progress, cancel, workers: As for `fit`.

    Raises:
        InputError: With the line of the plan that is at fault.
        FitCancelled: `cancel` was set.

    Warns:
        FitWarning: As `fit` does, for each of the fits.
    """
    plan = load_plan(path)
    prepared = prepare(plan, beside(Path(path)))
    analysis = Runner(progress, cancel, workers or plan.workers).carry_out(prepared)
    raise_warnings(analysis.result)
    groups = (*subgroups_of(prepared.trial), *prepared.questions.subgroups)
    names = {variant.key: variant.name for variant in analysis.variants}
    names |= {group.key: group.name for group in groups}
    for key, refit in analysis.refits.items():
        raise_warnings(refit, about=f"In “{names[key]}”: ")
    return analysis


def prepare(plan: Plan, locate: Locate, reading: Reading | None = None) -> Prepared:
    """`reading` is that of the plan's file, if it has been read already."""
    with plan.at("primary"):
        recipe = Recipe().changed(plan.reading, locate)
        reading = reading or recipe.read(locate)
        earlier = earlier_record(plan)
        trial = reading.checked_trial()
        trial = replace(trial, name=earlier.name) if earlier.name else trial
        check_estimable(trial)
        record = revised_record(earlier.record, plan, trial.covariate_names)
        questions = questions_of(plan, trial, reading.file_columns)
    trials = {}
    for index, variant in enumerate(record.variants):
        with plan.at("variant", index):
            try:
                if variant.key not in trials:
                    trials[variant.key] = recipe.trial_of(variant, trial, locate)
                    check_estimable(trials[variant.key])
            except InputError as error:
                refusal = InputError(f"In the variant “{variant.name}”: " + error.notice)
                refusal.option = error.option
                raise refusal from None
    time = plan.answer_time or plan.planned_time or earlier.time
    if plan.source:
        assumptions = Assumptions(record.rho_prior).adding(plan.departures)
        parts = parts_of(trial, plan.settings, assumptions, record.variants)
        declared = Declaration(plan.source.digest, plan.declared_times, plan.results_seen, parts)
        record = replace(record, plan=declared)
        time = time or next(iter(plan.declared_times), None)
    return Prepared(plan, recipe, reading, trial, record, time, questions, trials)


@dataclass
class Runner:
    """It makes fits in turn under one progress bar, but none that is `at_hand`.

    `announce` is told as each of several begins.
    """

    progress: Progress | None = None
    cancel: threading.Event | None = None
    workers: int | None = None
    at_hand: list[Result] = field(default_factory=list)
    announce: Callable[[str], None] = lambda _: None

    def carry_out(self, prepared: Prepared) -> Analysis:
        plan, trial, groups = prepared.plan, prepared.trial, prepared.questions.subgroups
        keys = {*prepared.trials, *(group.key for group in (*subgroups_of(trial), *groups))}
        count = 1 + len(keys - {""})
        primary = self._fit(Job(trial, plan.settings, name="the primary analysis"), 0, count)
        # A model that was chosen for an earlier fit may simply be named now.
        choice = primary.model_choice if primary.requested.model == plan.settings.model else None
        primary = as_requested(at_times(assuming(primary, PAPER)), plan.settings, choice)
        analysis = Analysis(
            result=_as_asked(primary.for_trial(trial), plan),
            mapping=prepared.reading.mapping.to_json(),
            recipe=prepared.recipe.portable(),
            time=prepared.time,
            questions=prepared.questions,
            **said_in(prepared.record),
        )

        def schedule() -> Schedule:
            variants, trials = analysis.variants, prepared.trials
            return Schedule(
                analysis.result, variants, lambda one: trials[one.key], self.at_hand, groups
            )

        needed = schedule()
        unfitted = dict(needed.obstacles)
        for done, (key, job) in enumerate(needed.wanted.items(), 1):
            try:
                self._fit(job, done, count)
            except InputError as error:  # One row must not cost all the others.
                unfitted[key] = error.notice
        return replace(analysis, refits=schedule().refits, unfitted=unfitted)

    def revise(self, saved: Analysis, plan: Plan) -> Analysis:
        """A saved analysis as the plan asks. It fits nothing but a new subgroup."""
        trial = saved.result.trial
        is_shown = not plan.times or saved.time in plan.times
        analysis = replace(
            saved,
            result=_as_asked(saved.result, plan),
            time=plan.answer_time or (saved.time if is_shown else saved.declared_time),
            questions=questions_of(plan, trial),
            **said_in(revised_record(saved, plan, trial.covariate_names)),
        )
        groups = [group for group in analysis.questions.subgroups if group.key not in saved.refits]
        for place, group in enumerate(groups):
            if group.trial:
                job = Job(
                    group.trial, inherited_settings(saved.result, group.trial), name=group.name
                )
                fit = self._fit(job, place, len(groups))
                analysis = replace(analysis, refits={**analysis.refits, group.key: fit})
        return analysis

    def _fit(self, job: Job, done: int, count: int) -> Result:
        title = f"Fit {done + 1} of {count}, {job.name}" if count > 1 else ""

        def report(share: float, stage: str) -> None:
            if self.progress:
                self.progress((done + share) / count, f"{title}: {stage}" if title else stage)

        fit = done_by(job, self.at_hand)
        if fit is None:
            if title:
                self.announce(title)
            fit = fit_quietly(job.trial, job.settings, Work(report, self.cancel, self.workers))
            self.at_hand.append(fit)
        return fit


def _as_asked(fit: Result, plan: Plan) -> Result:
    shown = at_times(fit, plan.times) if plan.times else fit
    return assuming(shown, fit.assumptions.adding(plan.departures))
