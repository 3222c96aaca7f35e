"""`semicomp analyze`: read a trial, fit it and report."""

import argparse
from pathlib import Path

from semicomp_core.cli.files import check_files, save_mapping
from semicomp_core.cli.flags import add_flags, keys_in
from semicomp_core.cli.output import tell
from semicomp_core.cli.progress import progress_bar
from semicomp_core.jobs.compiling import compile_ahead
from semicomp_core.models.registry import MODELS, models_behind
from semicomp_core.plans.options import OPTIONS
from semicomp_core.plans.plan import Plan
from semicomp_core.plans.recipe import Locate, Recipe
from semicomp_core.runtime.compile_cache import CURVES, DEPARTURES
from semicomp_core.runtime.threads import limit_cores


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_flags(parser, OPTIONS)


def run(args: argparse.Namespace) -> None:
    fit_and_report(Plan.from_keys(keys_in(args)), Path)


def fit_and_report(plan: Plan, locate: Locate) -> None:
    """A plan from a file makes no fit that the analysis which it replaces has already."""
    check_files(plan)
    with plan.at("primary"):
        reading = Recipe().changed(plan.reading, locate).read(locate)
        reading.checked_trial()
    tell(" ".join(reading.review.words))
    save_mapping(reading.mapping, plan.save_mapping)
    _start_compiling(plan)
    # These load numba, for which --help and a refusal should not wait.
    from semicomp_core.cli.results import give_results, warn_of_replaced_ranges
    from semicomp_core.jobs.runner import Runner, prepare
    from semicomp_core.saving.api import analysis_in_the_way

    prepared, at_hand = prepare(plan, locate, reading), []
    warn_of_replaced_ranges(plan.expert, prepared.record)
    earlier = plan.save and analysis_in_the_way(Path(plan.save), prepared.trial, prepared.record)
    if earlier and plan.source:
        at_hand = [earlier.result, *earlier.refits.values()]
        tell(f"The fits in {plan.save} are used again where they are the same.")
    with progress_bar() as (show, announce):
        analysis = Runner(show, None, plan.workers, at_hand, announce).carry_out(prepared)
    give_results(analysis, plan)


def _start_compiling(plan: Plan) -> None:
    """The longest first. A sampler that only some trials need is compiled when one does."""
    models = reversed(models_behind(plan.settings.model))
    limit_cores(plan.workers)
    compile_ahead(
        [*(kernels for name in models for kernels in MODELS[name].kernels[:1]), CURVES, DEPARTURES]
    )
