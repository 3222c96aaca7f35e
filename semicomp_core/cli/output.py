"""What the commands print: JSON and tables on standard output, warnings on standard error."""

import argparse
import math
import sys

import pandas as pd

from semicomp_core.json_text import to_json
from semicomp_core.text import for_terminal


def add_times_flag(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--times", type=float, nargs="+", metavar="T", help="times, in the file's own unit"
    )


def add_json_flag(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--json", action="store_true", help="print one JSON object, not tables")


def print_json(content: object) -> None:
    print(to_json(content))


def format_table(table: pd.DataFrame) -> str:
    """Aligned columns, with a dash for a value that is not defined."""
    cells = table.astype(object).map(_format_cell)
    if "time" in table:
        cells["time"] = table["time"].map("{:.10g}".format, na_action="ignore").fillna("-")
    return for_terminal(cells.to_string(index=False))


def warn(message: str) -> None:
    print(f"Warning: {for_terminal(message)}", file=sys.stderr)


def _format_cell(cell: object) -> str:
    if not isinstance(cell, float):
        return " ".join(str(cell).split())
    if math.isnan(cell):
        return "-"
    return f"{cell:.3f}" if cell == 0 or 1e-3 <= abs(cell) < 1e6 else f"{cell:.1e}"
