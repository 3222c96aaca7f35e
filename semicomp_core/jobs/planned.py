"""A whole analysis, from flags or from a plan: checked, and then fitted with nothing twice."""

import os
import threading
from collections.abc import Iterable
from contextlib import AbstractContextManager, nullcontext
from dataclasses import dataclass, replace
from pathlib import Path

from semicomp_core.analysis.estimates import under
from semicomp_core.analysis.record import Analysis, Record, check_time, said_in
from semicomp_core.analysis.refits import Refit, wanted_refits
from semicomp_core.analysis.result import Result, raise_warnings
from semicomp_core.checks.warnings import check_estimable
from semicomp_core.errors import InputError
from semicomp_core.estimands.assumptions import PAPER, Assumptions
from semicomp_core.estimands.beliefs import ANALYST, PLAN
from semicomp_core.estimands.subgroups import subgroups_of
from semicomp_core.jobs.asking import Asked, asked_by, believed_in
from semicomp_core.jobs.series import Series
from semicomp_core.models.settings import Settings
from semicomp_core.plans.declaration import Declaration, parts_of
from semicomp_core.plans.keys import Keys, settings_with
from semicomp_core.plans.plan import Plan, load_plan
from semicomp_core.plans.recipe import Locate, Recipe, beside
from semicomp_core.reading.pipeline import Reading
from semicomp_core.runtime.threads import Progress
from semicomp_core.saving.manifest import check_record, other_priors_in, record_in
from semicomp_core.sentences.plans import plan_paragraph
from semicomp_core.trial import Trial


@dataclass(frozen=True)
class Prepared:
    """All that can be known before the first fit. `trials` are the variants', by key."""

    trial: Trial
    reading: Reading
    settings: Settings
    asked: Asked
    trials: dict[str, Trial]
    time: float | None
    time_fixed: bool

    @property
    def assumptions(self) -> Assumptions:
        return Assumptions(self.asked.record.rho_prior, **self.asked.departures)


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
    prepared = prepare_plan(plan, beside(Path(path)))
    # The analysis has no place for the table of a `subgroup`, so none is fitted.
    questions = replace(prepared.asked.questions, subgroups=())
    prepared = replace(prepared, asked=prepared.asked._replace(questions=questions))
    analysis = carry_out(prepared, progress, cancel, workers or plan.primary.get("workers"))
    raise_warnings(analysis.result, questions.rhos)
    names = {variant.key: variant.name for variant in analysis.variants}
    names |= {group.key: group.name for group in subgroups_of(prepared.trial)}
    for key, refit in analysis.refits.items():
        raise_warnings(refit, about=f"In “{names[key]}”: ")
    return analysis


def plan_in_words(plan: Plan, locate: Locate) -> str:
    """It reads no data, though it does open a mapping."""
    with plan.at("primary"):
        keys = plan.primary | Recipe().changed(plan.primary, locate).choices.choices()
        saved = Record(**record_in(check_record(keys.get("record", "{}"))))
        return plan_paragraph(plan, keys, believed_in(keys, (), saved, PLAN)[0])


def prepare_plan(plan: Plan, locate: Locate) -> Prepared:
    with plan.at("primary"):
        reading = Recipe().changed(plan.primary, locate).read(locate)
    made = prepare(plan.primary, reading, locate, plan)
    parts = parts_of(made.trial, made.settings, made.assumptions, made.asked.record.variants)
    declared = Declaration(plan.digest, plan.times, plan.results_seen, parts)
    asked = made.asked._replace(record=replace(made.asked.record, plan=declared))
    return replace(made, asked=asked, time=made.time or next(iter(plan.times), None))


def prepare(keys: Keys, reading: Reading, locate: Locate, plan: Plan | None = None) -> Prepared:
    def at(*place: str | int) -> AbstractContextManager[None]:
        return plan.at(*place) if plan else nullcontext()

    with at("primary"):
        trial, settings = reading.checked_trial(), settings_with(Settings(), keys)
        check_estimable(trial)
        given = check_record(keys.get("record", "{}"))
        if keys.get("planned_time") is not None:
            given |= {"time": keys["planned_time"], "time_fixed": True}
        check_time(given.get("time"))
        trial = replace(trial, name=given["name"]) if "name" in given else trial
        record = Record(**record_in(given))
        variants = plan.variants if plan else record.variants
        record = replace(record, variants=(*variants, *other_priors_in(given, settings)))
        asked = asked_by(keys, trial, record, PLAN if plan else ANALYST, reading.file_columns)
    trials = {}
    for index, variant in enumerate(record.variants):
        with at("variant", index):
            try:
                settings_with(settings, variant.changes)
                if variant.key not in trials:
                    recipe = Recipe().changed(keys, locate)
                    trials[variant.key] = recipe.trial_of(variant, trial, locate)
                    check_estimable(trials[variant.key])
            except InputError as error:
                raise InputError(f"In the variant “{variant.name}”: {error}") from None
    timing = given.get("time"), given.get("time_fixed", False)
    return Prepared(trial, reading, settings, asked, trials, *timing)


def carry_out(
    prepared: Prepared,
    progress: Progress | None = None,
    cancel: threading.Event | None = None,
    workers: int | None = None,
    at_hand: Iterable[Result] = (),
) -> Analysis:
    """No fit that is `at_hand` is made again."""
    asked, trial = prepared.asked, prepared.trial
    groups = (*subgroups_of(trial), *asked.questions.subgroups)
    keys = {*prepared.trials, *(group.key for group in groups)} - {""}
    series = Series(1 + len(keys), asked.questions.rhos, progress, cancel, workers, list(at_hand))
    primary = series.fit(Refit("the primary analysis", trial, prepared.settings), asked.times)
    variants, refits = asked.record.variants, {}
    wanted, unfitted = wanted_refits(primary, variants, lambda one: prepared.trials[one.key])
    for key, refit in wanted.items():
        try:
            refits[key] = series.fit(refit, asked.times)
        except InputError as error:  # One row must not cost all the others.
            unfitted[key] = str(error)
    analysis = Analysis(
        result=under(primary, replace(PAPER, **asked.departures)),
        mapping=prepared.reading.mapping.to_json(),
        time=prepared.time,
        time_fixed=prepared.time_fixed,
        refits=refits,
        unfitted=unfitted,
        **said_in(asked.record),
    )
    return series.with_subgroups(analysis, asked.questions.subgroups)
