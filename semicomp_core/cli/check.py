"""`semicomp check`: read and describe a trial file, with no fit."""

import argparse
from pathlib import Path

from semicomp_core.cli.files import save_mapping
from semicomp_core.cli.flags import add_flags, keys_in
from semicomp_core.cli.output import print_json, warn
from semicomp_core.document.renderers.terminal import plain_text
from semicomp_core.plans.options import READING
from semicomp_core.plans.plan import Plan
from semicomp_core.plans.recipe import Recipe


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_flags(parser, [*READING, "save_mapping", "times", "rho", "json"])


def run(args: argparse.Namespace) -> None:
    plan = Plan.from_keys(keys_in(args))
    reading = Recipe().changed(plan.reading, Path).read(Path)
    trial = reading.checked_trial()
    save_mapping(reading.mapping, plan.save_mapping)
    # SciPy is slow to import, and a refusal should not wait for it.
    from semicomp_core.document.description import description_blocks, description_values

    if plan.json:
        print_json(description_values(reading, plan))
    else:
        print(plain_text(description_blocks(reading, plan)))
    for warning in trial.warnings:
        warn(warning)
