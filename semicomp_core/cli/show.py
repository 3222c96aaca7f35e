"""`semicomp show`: report a saved analysis, with no fit but that of a new subgroup."""

import argparse

from semicomp_core.cli.files import check_files
from semicomp_core.cli.flags import add_flags, in_groups, keys_in
from semicomp_core.cli.progress import progress_bar
from semicomp_core.plans.options import ASKING, OUTPUT
from semicomp_core.plans.plan import Plan


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("saved", metavar="SAVED", help="from analyze --save, or the dashboard")
    add_flags(parser, in_groups(ASKING, OUTPUT))


def run(args: argparse.Namespace) -> None:
    plan = Plan.from_keys(keys_in(args))
    check_files(plan)
    # These load numba, for which --help and a refusal should not wait.
    from semicomp_core.cli.results import give_results, warn_of_replaced_ranges
    from semicomp_core.jobs.runner import Runner
    from semicomp_core.saving.api import load_analysis

    saved = load_analysis(args.saved)
    with progress_bar() as (show, announce):
        analysis = Runner(show, announce=announce).revise(saved, plan)
    warn_of_replaced_ranges((*saved.experts, *plan.expert), analysis)
    give_results(analysis, plan)
