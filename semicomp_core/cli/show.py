"""`semicomp show`: report a saved analysis, with no fit."""

import argparse
from dataclasses import replace

from semicomp_core.cli.question_flags import (
    add_asking_flags,
    add_file_flags,
    check_file_flags,
    questions_from_flags,
)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", metavar="SAVED", help="from analyze --save, or the dashboard")
    add_asking_flags(parser)
    add_file_flags(parser, save=False)


def run(args: argparse.Namespace) -> None:
    check_file_flags(report=args.report)
    # Imported late, so that --help does not wait for numba.
    from semicomp_core.cli.results import print_analysis, write_files
    from semicomp_core.saving.api import load_analysis

    saved = load_analysis(args.file)
    questions = questions_from_flags(args, saved.result.trial, saved.experts)
    analysis = replace(
        saved,
        result=saved.result.with_kappa(questions.kappa or saved.result.kappa),
        experts=questions.experts,
        title=args.title or saved.title,
    )
    if questions.rho_prior:
        covariates = saved.result.trial.covariate_names
        analysis = replace(analysis, agreed=questions.rho_prior, agreed_covariates=covariates)
    write_files(analysis, questions.rhos, report=args.report)
    print_analysis(analysis, questions)
