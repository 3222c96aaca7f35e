"""`semicomp show`: report a saved analysis, with no fit but that of a new subgroup."""

import argparse
from dataclasses import replace

from semicomp_core.cli.file_flags import add_file_flags, check_file_flags
from semicomp_core.cli.output import warn
from semicomp_core.cli.progress import progress_bar
from semicomp_core.cli.question_flags import add_asking_flags
from semicomp_core.jobs.asking import asked_by


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", metavar="SAVED", help="from analyze --save, or the dashboard")
    add_asking_flags(parser)
    add_file_flags(parser, save=False)


def run(args: argparse.Namespace) -> None:
    check_file_flags(args.report)
    # Imported late, so that --help does not wait for numba.
    from semicomp_core.analysis.result import at_times
    from semicomp_core.cli.results import give_results
    from semicomp_core.jobs.series import Series
    from semicomp_core.saving.api import load_analysis

    saved = load_analysis(args.file)
    asked = asked_by(vars(args), saved.result.trial, saved)
    for warning in asked.warnings:
        warn(warning)
    if asked.times is not None:
        saved = replace(saved, result=at_times(saved.result, asked.times))
        if saved.time not in asked.times.tolist():
            saved = replace(saved, time=None, time_fixed=False)
    if groups := asked.questions.subgroups:
        with progress_bar() as show:
            saved = Series(len(groups), asked.questions.rhos, show).with_subgroups(saved, groups)
    give_results(saved, asked, as_json=args.json, in_full=args.all, reports=args.report)
