"""A plan's file as lines: on which one a fault lies, and what to type there."""

import re
import tomllib
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, NamedTuple

from semicomp_core.errors import InputError
from semicomp_core.notices import SCRIPT, Remedy, named_options, options_in, worded
from semicomp_core.plans.options import Keys, key_name

_STRAIGHT = str.maketrans("“”„«»‘’‚", '"""""\'\'\'')

# Such as ("primary", "times"), or ("variant", 0, "model").
Place = tuple[str | int, ...]


class PlanFile(NamedTuple):
    name: str
    text: str
    digest: str

    @contextmanager
    def at(self, *place: str | int) -> Iterator[None]:
        """A refusal gets the line of the key that it is about, or else that of the table."""
        try:
            yield
        except InputError as error:
            table = _content_at(tomllib.loads(self.text), place)
            named = map(key_name, filter(None, [error.option, *options_in(error.notice)]))
            keys = [key for key in named if isinstance(table, dict) and key in table]
            line = _line(self.text, (*place, *keys[:1]))
            message = worded(error.notice, _PLANNER)
            raise InputError(f"{self.name}, line {line}: {message}") from None


def parsed(text: str) -> dict[str, Any]:
    """Raises `InputError`, with the line as it should be typed if that can be told."""
    try:
        return tomllib.loads(text)
    except (ValueError, RecursionError) as error:
        place = re.search(r"\(at line (\d+)", str(error))
        lines = text.rstrip().split("\n")
        line = lines[min(int(place[1]), len(lines)) - 1] if place else lines[-1]
        raise InputError(f"{error}. {_advice(line.strip())}".strip()) from None


def _advice(line: str) -> str:
    key, _, typed = (part.strip() for part in line.partition("="))
    value = typed.translate(_STRAIGHT).replace("\\\\", "/").replace("\\", "/")
    items = [f'"{item.strip()}"' for item in value.strip("[]").split(",")]
    repairs = [
        ("Use straight quotes", typed.translate(_STRAIGHT)),
        ("Use straight quotes, and forward slashes in a path", value),
        ("Write true and false in small letters", value.lower()),
        ("Put several values in square brackets", f"[{value}]"),
        ("Put text in quotes", f"[{', '.join(items)}]" if value[:1] == "[" else f'"{value}"'),
    ]
    if not typed or _is_toml(line):
        return ""
    sound = (f"{how}: {key} = {new}" for how, new in repairs if _is_toml(f"{key} = {new}"))
    return next(sound, "")


def _is_toml(line: str) -> bool:
    try:
        tomllib.loads(line)
    except (ValueError, RecursionError):
        return False
    return True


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


def _as_key(remedy: Remedy) -> str:
    values = (remedy.value,) if isinstance(remedy.value, str) else remedy.value
    return as_lines({remedy.name: values[0] if len(values) == 1 else values}).strip()


_PLANNER = SCRIPT._replace(
    hint=lambda hint: named_options(hint, lambda name: f"the key {key_name(name)}"), remedy=_as_key
)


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
