"""`semicomp study`: repeat the paper's simulation study."""

from __future__ import annotations

import argparse
import sys
import time
from contextlib import closing
from pathlib import Path
from typing import TYPE_CHECKING

from tqdm import tqdm

from semicomp_core.cli.flags import add_flags
from semicomp_core.cli.output import print_json
from semicomp_core.document.blocks import Block, Heading, Text
from semicomp_core.document.renderers.terminal import plain_text
from semicomp_core.document.table import Table
from semicomp_core.errors import InputError
from semicomp_core.models.registry import MODELS, on_offer
from semicomp_core.models.settings import Settings
from semicomp_core.simulation.scenarios import SCENARIOS
from semicomp_core.study.plan import Plan, Task

if TYPE_CHECKING:
    from semicomp_core.study.folder import Folder
    from semicomp_core.study.replicate import Estimates

MOST_REPLICATES = 10_000
# Where no terminal can redraw a bar, progress is a line this often.
_SECONDS_A_LINE = 30


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("--out", type=Path, default=Path("study"), metavar="FOLDER", help="default: study")
    add("--replicates", type=int, default=100, metavar="N", help="default: 100; the paper has 500")
    add("--scenarios", type=int, nargs="+", choices=list(SCENARIOS), default=list(SCENARIOS))
    add("--models", nargs="+", choices=list(on_offer()), default=list(MODELS))
    for name in ("patients", "seed", "chains", "iterations"):
        default = getattr(Plan, name)
        add(f"--{name}", type=int, default=default, metavar="N", help=f"default: {default}")
    add("--burn-in", type=int, metavar="N", help="default: two fifths of the iterations")
    add("--thin", type=int, metavar="N", help="default: about 300 draws a chain")
    add("--unit-scale", action="store_true", help="give Scenario 2's t errors scale 1")
    where = parser.add_mutually_exclusive_group()
    where.add_argument("--workers", type=int, metavar="N", help="processes; default: one a core")
    where.add_argument("--scheduler", metavar="ADDRESS", help="a Dask scheduler: tcp://HOST:PORT")
    add_flags(parser, ["json"])


def run(args: argparse.Namespace) -> None:
    plan, tasks = _plan(args), _tasks(args)
    # Imported late, so that --help and a refusal do not wait for numba.
    from semicomp_core.study.folder import PAGE, Folder, write_results
    from semicomp_core.study.scoring import score_study
    from semicomp_core.study.tables import about, study_tables

    folder = Folder(args.out, plan)
    fits = {task: kept for task in tasks if (kept := folder.recall(task)) is not None}
    if len(fits) < len(tasks):
        _fit_the_rest(args, folder, tasks, fits)
    results = score_study(plan, {task: fits[task] for task in sorted(tasks, key=_in_tables)})
    write_results(folder, results)
    if args.json:
        print_json(results.as_json())
    else:
        blocks: list[Block] = [Text(about(results))]
        for table in study_tables(results):
            blocks += [
                Heading(table.title),
                Text(table.note),
                Table.plain(table.source, table.cells),
            ]
        print(plain_text(blocks))
    print(f"The tables and figures are in {args.out / PAGE}.", file=sys.stderr)


def _plan(args: argparse.Namespace) -> Plan:
    burn_in = 2 * args.iterations // 5 if args.burn_in is None else args.burn_in
    settings = Settings(
        chains=args.chains, iterations=args.iterations, burn_in=burn_in, thin=args.thin,
        seed=args.seed,
    )  # fmt: skip
    return Plan(
        seed=settings.seed,
        patients=args.patients,
        chains=settings.chains,
        iterations=settings.iterations,
        burn_in=burn_in,
        thin=settings.stride,
        unit_scale=args.unit_scale,
    )


def _tasks(args: argparse.Namespace) -> list[Task]:
    """Replicate by replicate, so that an unfinished study can be read with fewer of them."""
    if not 1 <= args.replicates <= MOST_REPLICATES:
        raise InputError(
            f"Replicates must number from 1 to {MOST_REPLICATES:,}, not {args.replicates}."
        )
    if args.workers is not None and args.workers < 1:
        raise InputError(f"Workers must number 1 or more, not {args.workers}.")
    return [
        Task(scenario, model, replicate)
        for replicate in range(1, args.replicates + 1)
        for scenario in dict.fromkeys(args.scenarios)
        for model in dict.fromkeys(args.models)
    ]


def _in_tables(task: Task) -> tuple[int, int, int]:
    return task.scenario, list(on_offer()).index(task.model), task.replicate


def _fit_the_rest(
    args: argparse.Namespace, folder: Folder, tasks: list[Task], fits: dict[Task, Estimates]
) -> None:
    from semicomp_core.study.workers import RESUME, run_locally, run_on_cluster

    left = [task for task in tasks if task not in fits]
    print(f"{len(fits):,} of {len(tasks):,} fits are done.", file=sys.stderr)
    if args.scheduler:
        running = run_on_cluster(folder.plan, left, args.scheduler)
    else:
        running = run_locally(folder.plan, left, args.workers)
    told = time.monotonic()
    bar = tqdm(total=len(tasks), initial=len(fits), unit="fit", smoothing=0, disable=None)
    with closing(running), bar:
        try:
            for task, estimates in running:
                folder.keep(task, estimates)
                fits[task] = estimates
                bar.update()
                if bar.disable and time.monotonic() > told + _SECONDS_A_LINE:
                    print(f"{len(fits):,} of {len(tasks):,} fits are done.", file=sys.stderr)
                    told = time.monotonic()
        except KeyboardInterrupt:
            print(f"\nInterrupted. {RESUME}", file=sys.stderr)
            raise
