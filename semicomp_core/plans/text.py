"""A plan as a TOML file: read and checked whole, and written."""

import hashlib
import os
import textwrap
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

from semicomp_core.errors import InputError
from semicomp_core.models.registry import PAPER_MODEL
from semicomp_core.plans import values
from semicomp_core.plans.lines import PlanFile, as_lines, parsed
from semicomp_core.plans.options import Keys, checked_key, settings_with
from semicomp_core.plans.plan import Plan
from semicomp_core.plans.variant import Variant, checked_variants
from semicomp_core.reading import limits
from semicomp_core.reading.formats import read_bytes
from semicomp_core.reading.messages import quoted

VERSION = 2
MOST_BYTES = 100_000
SEEN = "results-seen"
_MOST_FAULTS = 10


def load_plan(path: str | os.PathLike[str]) -> Plan:
    return read_plan(read_bytes(path, limits.FILE_BYTES), os.path.basename(path))


def read_plan(content: bytes, name: str) -> Plan:
    """Every fault that can be found without the data is named at once."""
    source, tables = _opened(content, name)
    faults: list[str] = []

    @contextmanager
    def noting(*place: str | int) -> Iterator[None]:
        try:
            with source.at(*place):
                yield
        except InputError as error:
            faults.append(str(error))
            if len(faults) == _MOST_FAULTS:
                raise InputError("\n".join(faults)) from None

    def checked(table: dict[str, Any], *place: str | int) -> dict[str, Any]:
        keys: dict[str, Any] = {}
        for written, value in table.items():
            with noting(*place, written):
                keys.update([checked_key(written, value, in_variant=len(place) > 1)])
        return keys

    for key, value in tables.items():
        with noting(key):
            _check_part(key, value)
    if faults or "primary" not in tables:
        raise InputError("\n".join(faults) or f"{name} has no table [primary].")
    if tables.get("version") == 1:
        _name_the_papers_model(tables)
    record, plan, variants = tables["primary"].pop("record", None), Plan(), list[Variant]()
    primary = checked(tables["primary"], "primary")
    with noting("primary"):
        plan = Plan.from_keys(primary, record=values.text(record or "{}"))
    for index, table in enumerate(tables.get("variant", ())):
        changes = checked({k: v for k, v in table.items() if k != "name"}, "variant", index)
        if len(changes) == len(table.keys() - {"name"}):
            with noting("variant", index):
                variant = Variant(table.get("name", ""), changes)
                variants = list(checked_variants([*variants, variant]))
                settings_with(plan.settings, changes)
    if faults:
        raise InputError("\n".join(faults))
    return replace(
        plan, variants=tuple(variants), source=source, results_seen=tables.get(SEEN, False)
    )


def read_changes(text: str) -> dict[str, Any]:
    """The lines of one variant, as they would stand in a plan."""
    try:
        table = parsed(text)
    except InputError as error:
        raise InputError(f'Write each line as in a plan: model = "adaptive". {error}') from None
    return dict(checked_key(key, value, in_variant=True) for key, value in table.items())


def plan_text(primary: Keys, variants: Sequence[Variant], remark: str = "") -> str:
    """The plan of an analysis whose results have been seen, which it says."""
    start = (
        f"version = {VERSION}\n"
        "# Reports call this plan's times exploratory, but for any planned-time. Remove the next\n"
        "# line only if the plan is for data whose results nobody has seen.\n"
        f"{SEEN} = true\n\n[primary]\n{textwrap.indent(remark, '# ')}{as_lines(primary)}"
    )
    tables = [f"[[variant]]\n{as_lines({'name': one.name} | one.changes)}" for one in variants]
    return "\n".join([start, *tables])


def _opened(content: bytes, name: str) -> tuple[PlanFile, dict[str, Any]]:
    if len(content) > MOST_BYTES:
        raise InputError(f"{name} is not a plan: it is larger than {MOST_BYTES // 1000} kB.")
    try:
        text = content.decode("utf-8-sig")
        return PlanFile(name, text, hashlib.sha256(content).hexdigest()), parsed(text)
    except UnicodeDecodeError:
        raise InputError(f"{name} is not text in UTF-8, as a plan must be.") from None
    except InputError as error:
        raise InputError(f"{name} is not TOML, as a plan must be. {error}") from None


def _name_the_papers_model(tables: dict[str, Any]) -> None:
    """A plan of version 1 that names no model has declared the paper's, which was its default."""
    tables["primary"].setdefault("model", PAPER_MODEL)
    for table in (tables["primary"], *tables.get("variant", ())):
        if table.get("model") is False:
            table["model"] = PAPER_MODEL


def _check_part(key: str, value: object) -> None:
    if key == "version":
        if type(value) is not int or not 1 <= value <= VERSION:
            raise InputError(f"This semicomp reads plans up to version {VERSION}. Update semicomp.")
    elif key == SEEN:
        if not isinstance(value, bool):
            raise InputError(f"{SEEN} takes true or false, with no quotes.")
    elif key == "primary":
        if not isinstance(value, dict):
            raise InputError("A plan has one table [primary], in single brackets.")
    elif key == "variant":
        if not (isinstance(value, list) and all(isinstance(one, dict) for one in value)):
            raise InputError("Each variant begins with [[variant]], in double brackets.")
    else:
        raise InputError(
            f"A plan has no part {quoted(key)}. Its keys stand under [primary] or [[variant]]."
        )
