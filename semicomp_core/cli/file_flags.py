"""The flags that name files to write. They are checked before any fit."""

import argparse
import os
import zipfile
from collections.abc import Sequence
from pathlib import Path
from typing import IO

from semicomp_core.errors import InputError
from semicomp_core.runtime.files import check_target
from semicomp_core.saving.container import check_analysis_target

WORD, CSV = ".docx", ".csv"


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


def check_file_flags(*, save: Path | None = None, reports: Sequence[Path] = ()) -> None:
    if save and os.path.realpath(save) in map(os.path.realpath, reports):
        raise InputError("--save and --report name the same file. Give each its own.")
    if save:
        check_analysis_target(save)
    kinds = {
        WORD: (_is_our_document, "a Word file as semicomp wrote it"),
        CSV: (_is_our_table, "a table of results that semicomp wrote"),
    }
    for report in reports:
        check_target(report, *kinds.get(report.suffix.lower(), (_is_page, "an HTML page")))


def _is_page(file: IO[bytes]) -> bool:
    return b"<html" in file.read(1000).lower()


def _is_our_table(file: IO[bytes]) -> bool:
    """Any other CSV may be a trial's data."""
    return file.read(100).lstrip(b"\xef\xbb\xbf").startswith(b"table,analysis,measure,")


def _is_our_document(file: IO[bytes]) -> bool:
    """One that somebody has edited since names them in our place, and holds their work."""
    try:
        with zipfile.ZipFile(file) as archive, archive.open("docProps/core.xml") as about:
            return b">semicomp</cp:lastModifiedBy>" in about.read(100_000)
    except (zipfile.BadZipFile, KeyError, RuntimeError, ValueError):
        return False
