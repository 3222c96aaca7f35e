"""The files that a command writes. They are checked before any fit."""

import os
from pathlib import Path

from semicomp_core.document.kinds import PAGE, TABLE, WORD
from semicomp_core.errors import InputError
from semicomp_core.plans.plan import Plan
from semicomp_core.reading.api import load_mapping
from semicomp_core.reading.mapping import Mapping
from semicomp_core.runtime.files import FileKind, check_target, write_file

_MAPPING = FileKind("a mapping", (".json",), check=load_mapping, private=False)


def check_files(plan: Plan) -> None:
    """A saved analysis and a mapping have further checks of their own."""
    named = [*dict.fromkeys(plan.report), *filter(None, [plan.save, plan.save_mapping])]
    paths = [os.path.realpath(path) for path in named]
    for path, real in zip(named, paths, strict=True):
        if paths.count(real) > 1:
            raise InputError(f"Two flags name the same file, {path}. Give each its own.")
    for report in map(Path, plan.report):
        check_target(report, report_kind(report))


def save_mapping(mapping: Mapping, path: str | None) -> None:
    if path:
        write_file(Path(path), _MAPPING, mapping.to_json().encode())


def report_kind(path: Path) -> FileKind:
    for kind in (PAGE, WORD, TABLE):
        if path.suffix.lower() in kind.endings:
            return kind
    raise InputError(
        f"Cannot write {path}: a report's name must end in .html for a page that prints, .docx "
        "for Word, or .csv for a table of all results."
    )
