"""The flags that name files to write. They are checked before any fit."""

import argparse
import os
from collections.abc import Sequence
from pathlib import Path

from semicomp_core.errors import InputError
from semicomp_core.runtime.files import FileKind, check_target

PAGE = FileKind("a report", (".html", ".htm"))
WORD = FileKind("a report for Word", (".docx",))
TABLE = FileKind("a table of results", (".csv",))


def add_file_flags(parser: argparse.ArgumentParser, *, save: bool) -> None:
    if save:
        purpose = "save the analysis; the file holds patient data"
        parser.add_argument("--save", type=Path, metavar="OUT", help=purpose)
    parser.add_argument(
        "--report",
        type=Path,
        action="append",
        default=[],
        metavar="OUT",
        help="write a report with no patient's row: OUT.html, its text and tables as OUT.docx, or "
        "all results as OUT.csv; repeat it for another",
    )
    parser.add_argument("--title", metavar="TEXT", help="the report's; default: the trial's name")


def check_file_flags(reports: Sequence[Path], *others: str | Path | None) -> None:
    """`others` are the command's other files to write, which have checks of their own."""
    named = [*dict.fromkeys(reports), *filter(None, others)]
    paths = [os.path.realpath(path) for path in named]
    for path, real in zip(named, paths, strict=True):
        if paths.count(real) > 1:
            raise InputError(f"Two flags name the same file, {path}. Give each its own.")
    for report in reports:
        check_target(report, report_kind(report))


def report_kind(path: Path) -> FileKind:
    for kind in (PAGE, WORD, TABLE):
        if path.suffix.lower() in kind.endings:
            return kind
    raise InputError(
        f"Cannot write {path}: a report's name must end in .html for a page that prints, .docx "
        "for Word, or .csv for a table of all results."
    )
