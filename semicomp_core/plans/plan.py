"""A plan as a TOML file: read and checked, with each fault put on its line, and written."""

import hashlib
import os
import re
import shlex
import tomllib
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any

from semicomp_core.errors import InputError
from semicomp_core.estimands.assumptions import checked_departures
from semicomp_core.models.registry import PAPER_MODEL
from semicomp_core.models.settings import Settings
from semicomp_core.plans.keys import Keys, checked_key, given, key_name, settings_with
from semicomp_core.plans.variant import Variant, checked_variants
from semicomp_core.reading import limits
from semicomp_core.reading.formats import read_bytes
from semicomp_core.reading.messages import quoted

VERSION = 2
MOST_BYTES = 100_000
SEEN = "results-seen"
_MOST_FAULTS = 10
_FLAG = re.compile(r"(?<![\w\"-])--([a-z][a-z-]*)")
_REMEDY = re.compile(r"^(    .*): (--[a-z-]+.*)$", re.MULTILINE)

# Such as ("primary", "times"), or ("variant", 0, "model").
Place = tuple[str | int, ...]


@dataclass(frozen=True)
class Plan:
    """`results_seen` is the plan's own word that it was written after results had been seen."""

    name: str
    text: str
    digest: str
    primary: dict[str, Any] = field(default_factory=dict)
    variants: tuple[Variant, ...] = ()
    results_seen: bool = False

    @property
    def times(self) -> tuple[float, ...]:
        """The time of main interest comes first."""
        times = (self.primary.get("planned_time"), *self.primary.get("times", ()))
        return tuple(dict.fromkeys(filter(None, times)))

    @contextmanager
    def at(self, *place: str | int) -> Iterator[None]:
        """A refusal gets the line of the key that it is about, or else that of the table."""
        try:
            yield
        except InputError as error:
            message, content = str(error), tomllib.loads(self.text)
            flags = _FLAG.findall(message)
            table = _content_at(content, place)
            if isinstance(table, dict):
                named = [k for k, v in table.items() if k != "name" and _names(message, v)]
                place += tuple([key for key in (*flags, *named) if key in table][:1])
            line = _line(self.text, place)
            raise InputError(f"{self.name}, line {line}: {_with_keys(message)}") from None


def load_plan(path: str | os.PathLike[str]) -> Plan:
    return read_plan(read_bytes(path, limits.FILE_BYTES), os.path.basename(path))


def read_plan(content: bytes, name: str) -> Plan:
    """Every fault that can be found without the data is named at once."""
    text, tables = _parsed(content, name)
    draft, faults = Plan(name, text, hashlib.sha256(content).hexdigest()), list[str]()

    @contextmanager
    def noting(*place: str | int) -> Iterator[None]:
        try:
            with draft.at(*place):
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
    primary, variants = given(checked(tables["primary"], "primary")), list[Variant]()
    settings = None
    with noting("primary"):
        checked_departures(primary)
        settings = settings_with(Settings(), primary)
    for index, table in enumerate(tables.get("variant", ())):
        changes = checked({k: v for k, v in table.items() if k != "name"}, "variant", index)
        if len(changes) == len(table.keys() - {"name"}):
            with noting("variant", index):
                variant = Variant(table.get("name", ""), changes)
                variants = list(checked_variants([*variants, variant]))
                if settings:
                    settings_with(settings, changes)
    if faults:
        raise InputError("\n".join(faults))
    return Plan(name, text, draft.digest, primary, tuple(variants), tables.get(SEEN, False))


def read_changes(text: str) -> dict[str, Any]:
    """The lines of one variant, as they would stand in a plan."""
    try:
        table = tomllib.loads(text)
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        raise InputError(f'Write each line as in a plan: model = "adaptive". {error}.') from None
    return dict(checked_key(key, value, in_variant=True) for key, value in table.items())


def plan_text(primary: Keys, variants: Sequence[Variant]) -> str:
    """The plan of an analysis whose results have been seen, which it says."""
    start = (
        f"version = {VERSION}\n"
        "# Reports call this plan's times exploratory. Remove the next line only if the plan is\n"
        "# for data whose results nobody has seen.\n"
        f"{SEEN} = true\n\n[primary]\n{as_lines(primary)}"
    )
    tables = [f"[[variant]]\n{as_lines({'name': one.name} | one.changes)}" for one in variants]
    return "\n".join([start, *tables])


def as_lines(keys: Keys) -> str:
    import tomlkit  # Only writing needs it.

    plain = {key_name(key): _plain(value) for key, value in keys.items()}
    return tomlkit.dumps(
        {k: v[0] if k.endswith("-code") and v and not v[1:] else v for k, v in plain.items()}
    )


def _plain(value: object) -> Any:
    if isinstance(value, tuple | list):
        return [_plain(item) for item in value]
    return int(value) if isinstance(value, float) and value % 1 == 0 and value < 1e15 else value


def _parsed(content: bytes, name: str) -> tuple[str, dict[str, Any]]:
    if len(content) > MOST_BYTES:
        raise InputError(f"{name} is not a plan: it is larger than {MOST_BYTES // 1000} kB.")
    try:
        text = content.decode("utf-8-sig")
        return text, tomllib.loads(text)
    except UnicodeDecodeError:
        raise InputError(f"{name} is not text in UTF-8, as a plan must be.") from None
    except (ValueError, RecursionError) as error:
        raise InputError(f"{name} is not TOML, as a plan must be. {error}.") from None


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


def _with_keys(message: str) -> str:
    """A refusal names flags, and gives remedies as they would be typed in a terminal."""

    def remedy(found: re.Match[str]) -> str:
        try:
            flag, *values = shlex.split(found[2])
        except ValueError:  # It is a user's text, which only looks like a remedy.
            return found[0]
        value = values[0] if len(values) == 1 else values
        return f"{found[1]}: {as_lines({flag[2:]: value}).strip()}"

    return _FLAG.sub(r"the key \1", _REMEDY.sub(remedy, message))


def _names(message: str, value: object) -> bool:
    """Whether a message quotes this value, or cannot open it."""
    items = value if isinstance(value, list) else [value]
    return any(quoted(str(item)) in message or f"{item}: " in message for item in items if item)


def _content_at(content: Any, place: Place) -> Any:
    try:
        for step in place:
            content = content[step]
    except (LookupError, TypeError):
        return None
    return content


def _line(text: str, place: Place) -> int:
    """TOML's parsers keep no lines. This is the last one before which the place does not exist."""
    lines = text.split("\n")
    word = next(step for step in reversed(place) if isinstance(step, str))
    for number in reversed(range(len(lines))):
        if word in lines[number]:
            try:
                before = tomllib.loads("\n".join([*lines[:number], ""]))
            except tomllib.TOMLDecodeError:  # It is within a value of several lines.
                continue
            if _content_at(before, place) is None:
                return number + 1
    return _line(text, place[:-1]) if place[1:] else 1
