"""`semicomp run`: carry out an analysis plan, or with no data put it into words."""

import argparse
from dataclasses import replace
from pathlib import Path
from typing import Any

from semicomp_core.cli.analyze import fit_and_report
from semicomp_core.cli.flags import add_flags, in_groups, keys_in
from semicomp_core.cli.output import print_json, tell
from semicomp_core.errors import InputError
from semicomp_core.plans.options import OUTPUT, SAVING
from semicomp_core.plans.plan import Plan
from semicomp_core.plans.recipe import Locate, beside
from semicomp_core.plans.text import load_plan
from semicomp_core.runtime.escaping import for_terminal


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("plan", type=Path, metavar="PLAN", help="a TOML file")
    parser.add_argument(
        "--paragraph",
        action="store_true",
        help="print the plan as a paragraph for a statistical analysis plan, and read no data",
    )
    add_flags(parser, [*in_groups(OUTPUT, SAVING), "workers"])


def run(args: argparse.Namespace) -> None:
    plan, locate = load_plan(args.plan), beside(args.plan)
    own_files: dict[str, Any] = {
        "save": plan.save and str(locate(plan.save)),
        "save_mapping": plan.save_mapping and str(locate(plan.save_mapping)),
        "report": tuple(str(locate(report)) for report in plan.report),
    }
    plan = replace(plan, **own_files | keys_in(args))
    name = plan.reading.get("file")
    if args.paragraph:
        _print_paragraph(plan, locate)
    elif name and locate(name).exists():
        fit_and_report(plan, locate)
    else:
        lack = f"There is no file {name} beside the plan" if name else "The plan names no file"
        # A script that asks for results must get an error, and never a paragraph in their place.
        if plan.report or plan.save or (name and plan.json):
            with plan.at("primary", "file"):
                raise InputError(f"{lack}, so there are no results.")
        tell(f"{lack}, so nothing is fitted. This is the plan in words.")
        _print_paragraph(plan, locate)


def _print_paragraph(plan: Plan, locate: Locate) -> None:
    from semicomp_core.document.paragraph import plan_paragraph  # It loads numba.

    paragraph = plan_paragraph(plan, locate)
    if plan.json and plan.source:
        print_json({"plan": {"digest": plan.source.digest, "paragraph": paragraph}})
    else:
        print(for_terminal(paragraph))
