"""`semicomp analyze`: read a trial, fit it and report."""

import argparse
from typing import Any

from tqdm import tqdm

from semicomp_core.cli.output import tell
from semicomp_core.cli.question_flags import (
    add_asking_flags,
    add_file_flags,
    check_file_flags,
    questions_from_flags,
)
from semicomp_core.cli.reading_flags import add_reading_flags, reading_from_flags
from semicomp_core.models.prior import Prior, ranges
from semicomp_core.models.registry import BEST, on_offer
from semicomp_core.models.settings import Settings

_AUTOMATIC = {"burn_in": "a fifth of the iterations", "thin": "about 300 draws a chain"}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_reading_flags(parser)
    add_fitting_flags(parser)
    add_asking_flags(parser)
    add_file_flags(parser, save=True)


def run(args: argparse.Namespace) -> None:
    check_file_flags(save=args.save, report=args.report)
    settings, reading = settings_from_flags(args), reading_from_flags(args)
    tell(" ".join(reading.review.words))
    trial = reading.checked_trial()
    questions = questions_from_flags(args, trial)
    # Imported late, so that --help and a refusal do not wait for numba.
    from semicomp_core.analysis.fitting import fit
    from semicomp_core.analysis.record import Analysis, check_title
    from semicomp_core.cli.results import print_analysis, write_files

    check_title(args.title or "")
    layout = "{desc} {percentage:3.0f}%|{bar}| {elapsed}"
    with tqdm(total=1000, bar_format=layout, leave=False, disable=None, miniters=0) as bar:

        def show(fraction: float, stage: str) -> None:
            bar.set_description_str(stage, refresh=False)
            bar.update(int(1000 * fraction) - bar.n)

        result = fit(
            trial,
            settings,
            times=questions.times,
            rho=questions.rhos,
            progress=show,
            workers=args.workers,
        )
    analysis = Analysis(
        result=result.with_kappa(questions.kappa or 0),
        mapping=reading.mapping.to_json(),
        experts=questions.experts,
        agreed=questions.rho_prior,
        agreed_covariates=trial.covariate_names if questions.rho_prior else None,
        title=args.title or "",
    )
    try:
        write_files(analysis, questions.rhos, save=args.save, report=args.report)
    finally:
        # A full disk must not cost the results too.
        print_analysis(analysis, questions)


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
