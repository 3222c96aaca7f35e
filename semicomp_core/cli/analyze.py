"""`semicomp analyze`: read a trial, fit it and report."""

import argparse
import json
from dataclasses import replace
from itertools import chain
from typing import Any

from tqdm import tqdm

from semicomp_core.analysis.record import Analysis, Record, check_time
from semicomp_core.cli.output import tell
from semicomp_core.cli.question_flags import (
    add_asking_flags,
    add_file_flags,
    asked_by_flags,
    check_file_flags,
)
from semicomp_core.cli.reading_flags import add_reading_flags, reading_from_flags
from semicomp_core.errors import InputError
from semicomp_core.jobs.compiling import compile_ahead
from semicomp_core.models.prior import Prior, ranges
from semicomp_core.models.registry import BEST, MODELS, models_behind, on_offer
from semicomp_core.models.settings import Settings
from semicomp_core.runtime.compile_cache import CURVES, DEPARTURES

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
    check_file_flags(save=args.save, report=args.report)
    settings, reading = settings_from_flags(args), reading_from_flags(args)
    tell(" ".join(reading.review.words))
    trial = reading.checked_trial()
    # The longest first. A sampler that only some trials need is compiled when one does.
    samplers = [MODELS[name].kernels[:1] for name in reversed(models_behind(settings.model))]
    compile_ahead([*chain(*samplers), CURVES, DEPARTURES], args.workers)
    # Imported late, so that --help and a refusal do not wait for numba.
    from semicomp_core.analysis.fitting import fit
    from semicomp_core.cli.results import give_results
    from semicomp_core.saving.manifest import check_record, record_in, settings_in

    record = check_record(_parsed(args.record))
    if args.planned_time is not None:
        record |= {"time": args.planned_time, "time_fixed": True}
    timing = {name: record[name] for name in ("time", "time_fixed") if name in record}
    check_time(timing.get("time"))
    trial = replace(trial, name=record["name"]) if "name" in record else trial
    asked = asked_by_flags(args, trial, Record(**record_in(record)))
    layout, results = "{desc} {percentage:3.0f}%|{bar}| {elapsed}", []
    with tqdm(total=1000, bar_format=layout, leave=False, disable=None, miniters=0) as bar:

        def show(fraction: float, stage: str) -> None:
            bar.set_description_str(stage, refresh=False)
            bar.update(int(1000 * fraction) - bar.n)

        how = {"times": asked.times, "rho": asked.questions.rhos, "workers": args.workers}
        for each in [settings, *map(settings_in, record.get("other_priors", ()))]:
            results.append(fit(trial, each, progress=show, **how))
    analysis = Analysis(result=results[0], mapping=reading.mapping.to_json(), **timing)
    files = {"save": args.save, "report": args.report}
    give_results(analysis, asked, results[1:], as_json=args.json, in_full=args.all, **files)


def _parsed(record: str) -> object:
    try:
        return json.loads(record)
    except (ValueError, RecursionError):
        raise InputError("--record takes JSON, as a report's command has it.") from None


def add_fitting_flags(parser: argparse.ArgumentParser) -> None:
    run = parser.add_argument_group("fitting")
    run.add_argument(
        "--model",
        choices=list(on_offer()),
        default=Settings.model,
        help=f"{BEST.name} chooses one for this trial, and runs it until converged; "
        "default: %(default)s",
    )
    run.add_argument(
        "--until-converged",
        action="store_true",
        help="double the run until the chains agree, or --most-iterations is reached",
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
    return Settings(
        model=args.model,
        until_converged=args.until_converged,
        prior=Prior(**_chosen(args, Prior)),
        **_chosen(args, Settings),
    )


def _chosen(args: argparse.Namespace, kind: type[Prior] | type[Settings]) -> dict[str, Any]:
    return {name: getattr(args, name) for name in ranges(kind)}
