"""`semicomp simulate`: write a simulated trial."""

import argparse
import sys
from pathlib import Path

from semicomp_core.runtime.files import FileKind, write_file
from semicomp_core.simulation.scenarios import SCENARIOS, simulate

_SIMULATED = FileKind("a simulated trial", (".csv",), private=False)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--scenario",
        type=int,
        choices=list(SCENARIOS),
        required=True,
        help="1 to 3 are the paper's",
    )
    parser.add_argument("--patients", type=int, default=500, metavar="N", help="default: 500")
    parser.add_argument("--seed", type=int, default=1, metavar="S", help="default: 1")
    parser.add_argument("--out", type=Path, required=True, metavar="FILE", help="the CSV to write")
    parser.add_argument(
        "--unit-scale",
        action="store_true",
        help="give Scenario 2's t errors scale 1, in place of variance 1",
    )


def run(args: argparse.Namespace) -> None:
    table = simulate(args.scenario, args.patients, args.seed, unit_scale=args.unit_scale)
    write_file(args.out, _SIMULATED, table.to_csv(index=False).encode())
    print(f"Wrote {len(table):,} simulated patients to {args.out}.", file=sys.stderr)
