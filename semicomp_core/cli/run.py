"""`semicomp run`: carry out an analysis plan, or with no data put it into words."""

import argparse
from pathlib import Path

from semicomp_core.cli.analyze import fit_and_report, start_compiling
from semicomp_core.cli.file_flags import add_file_flags, check_file_flags
from semicomp_core.cli.output import add_all_flag, add_json_flag, print_json, tell
from semicomp_core.cli.reading_flags import save_mapping
from semicomp_core.errors import InputError
from semicomp_core.models.settings import Settings
from semicomp_core.plans.keys import settings_with
from semicomp_core.plans.plan import Plan, load_plan
from semicomp_core.plans.recipe import beside
from semicomp_core.runtime.escaping import for_terminal


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("plan", type=Path, metavar="PLAN", help="a TOML file")
    add_json_flag(parser)
    add_all_flag(parser)
    add_file_flags(parser, save=True)
    parser.add_argument("--workers", type=int, metavar="N", help="threads; default: one a core")
    parser.add_argument(
        "--paragraph",
        action="store_true",
        help="print the plan as a paragraph for a statistical analysis plan, and read no data",
    )


def run(args: argparse.Namespace) -> None:
    plan, locate = load_plan(args.plan), beside(args.plan)
    keys = plan.primary
    if args.paragraph or _has_no_data(plan, args):
        _print_paragraph(plan, args)
        return
    args.save = args.save or (locate(keys["save"]) if "save" in keys else None)
    args.report = args.report or list(map(locate, keys.get("report", ())))
    for name in ("json", "all", "workers"):
        setattr(args, name, getattr(args, name) or keys.get(name))
    mapping = locate(keys["save_mapping"]) if "save_mapping" in keys else None
    check_file_flags(args.report, args.save, mapping)
    # Imported late, so that --help and a wrong key do not wait for numba.
    from semicomp_core.jobs.planned import prepare_plan

    prepared = prepare_plan(plan, locate)
    tell(" ".join(prepared.reading.review.words))
    if mapping:
        save_mapping(prepared.reading.mapping, mapping)
    start_compiling(settings_with(Settings(), keys), args.workers)
    fit_and_report(prepared, args, reuse=True)


def _has_no_data(plan: Plan, args: argparse.Namespace) -> bool:
    """A script that asks for results must get an error, and never a paragraph in their place."""
    name = plan.primary.get("file")
    if name and beside(args.plan)(name).exists():
        return False
    lack = f"There is no file {name} beside the plan" if name else "The plan names no file"
    outputs = (args.report, args.save, name and args.json)
    if any(outputs) or any(plan.primary.get(key) for key in ("report", "save", "json")):
        with plan.at("primary", "file"):
            raise InputError(f"{lack}, so there are no results.")
    tell(f"{lack}, so nothing is fitted. This is the plan in words.")
    return True


def _print_paragraph(plan: Plan, args: argparse.Namespace) -> None:
    from semicomp_core.jobs.planned import plan_in_words

    paragraph = plan_in_words(plan, beside(args.plan))
    if args.json:
        print_json({"plan": {"digest": plan.digest, "paragraph": paragraph}})
    else:
        print(for_terminal(paragraph))
