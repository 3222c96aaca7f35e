"""`semicomp analyze`: read a trial, fit it and report."""

from __future__ import annotations

import argparse
from dataclasses import replace
from itertools import chain
from pathlib import Path
from typing import TYPE_CHECKING

from semicomp_core.cli.file_flags import add_file_flags, check_file_flags
from semicomp_core.cli.output import tell, warn
from semicomp_core.cli.progress import progress_bar
from semicomp_core.cli.question_flags import add_asking_flags
from semicomp_core.cli.reading_flags import add_reading_flags, reading_from_flags
from semicomp_core.jobs.compiling import compile_ahead
from semicomp_core.models.prior import Prior, ranges
from semicomp_core.models.registry import BEST, MODELS, models_behind, on_offer
from semicomp_core.models.settings import Settings
from semicomp_core.plans.keys import given, settings_with
from semicomp_core.runtime.compile_cache import CURVES, DEPARTURES
from semicomp_core.runtime.threads import limit_cores

if TYPE_CHECKING:  # These load numba, for which --help and a refusal should not wait.
    from semicomp_core.jobs.planned import Prepared

_AUTOMATIC = {"burn_in": "a fifth of the iterations", "thin": "about 300 draws a chain"}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_reading_flags(parser)
    add_fitting_flags(parser)
    add_asking_flags(parser)
    add_file_flags(parser, save=True)
    parser.add_argument(
        "--planned-time",
        type=float,
        metavar="T",
        help="declare that this time of main interest was fixed before any result was seen",
    )
    parser.add_argument(
        "--record",
        default="{}",
        metavar="JSON",
        help="what was said and agreed, as a report's command gives it",
    )


def run(args: argparse.Namespace) -> None:
    check_file_flags(args.report, args.save, args.save_mapping)
    settings, reading = settings_from_flags(args), reading_from_flags(args)
    tell(" ".join(reading.review.words))
    start_compiling(settings, args.workers)
    from semicomp_core.jobs.planned import prepare

    fit_and_report(prepare(given(vars(args)), reading, Path), args)


def start_compiling(settings: Settings, workers: int | None) -> None:
    """The longest first. A sampler that only some trials need is compiled when one does."""
    samplers = [MODELS[name].kernels[:1] for name in reversed(models_behind(settings.model))]
    limit_cores(workers)
    compile_ahead([*chain(*samplers), CURVES, DEPARTURES])


def fit_and_report(prepared: Prepared, args: argparse.Namespace, reuse: bool = False) -> None:
    """With `reuse`, no fit is made that the file of `--save` has already."""
    from semicomp_core.cli.results import give_results
    from semicomp_core.jobs.planned import carry_out
    from semicomp_core.saving.api import analysis_in_the_way

    for warning in prepared.asked.warnings:
        warn(warning)
    record = replace(prepared.asked.record, title=args.title or prepared.asked.record.title)
    earlier = args.save and analysis_in_the_way(args.save, prepared.trial, record)
    at_hand = []
    if earlier and reuse:
        at_hand = [earlier.result, *earlier.refits.values()]
        tell(f"The fits in {args.save} are used again where they are the same.")
    with progress_bar() as show:
        analysis = carry_out(prepared, show, None, args.workers, at_hand)
    asked = prepared.asked._replace(record=record)
    files = {"save": args.save, "reports": args.report}
    give_results(analysis, asked, as_json=args.json, in_full=args.all, **files)


def add_fitting_flags(parser: argparse.ArgumentParser) -> None:
    run = parser.add_argument_group("fitting")
    run.add_argument(
        "--model",
        choices=list(on_offer()),
        default=Settings.model,
        help=f"default: {BEST.name}, which chooses one for this trial and runs it until converged",
    )
    run.add_argument(
        "--until-converged",
        action="store_true",
        help="double a named model's run until the chains agree, or --most-iterations is reached",
    )
    run.add_argument("--workers", type=int, metavar="N", help="threads; default: one a core")
    prior = parser.add_argument_group("prior (the defaults are the paper's)")
    for group, defaults in ((run, Settings()), (prior, Prior())):
        for name, limits in ranges(type(defaults)).items():
            default = getattr(defaults, name)
            group.add_argument(
                "--" + name.replace("_", "-"),
                type=float if isinstance(default, float) else int,
                default=default,
                metavar="X" if isinstance(default, float) else "N",
                help=f"{limits.help} Default: {_AUTOMATIC.get(name, default)}.",
            )


def settings_from_flags(args: argparse.Namespace) -> Settings:
    return settings_with(Settings(), vars(args))
