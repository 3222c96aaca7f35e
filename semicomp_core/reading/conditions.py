"""A condition as it is typed, such as `age>=60`, split into its column, operator and value."""

import difflib
import re
from collections.abc import Iterable
from typing import Literal, NamedTuple

from semicomp_core.errors import InputError
from semicomp_core.reading.messages import listed_values, quoted
from semicomp_core.reading.spelling import find_name

Operator = Literal["=", "!=", "<", "<=", ">", ">="]

# A spelling stands before any that it starts with, since the first that fits is taken.
_SPELLINGS: dict[str, Operator] = {
    "==": "=",
    "!=": "!=",
    "<>": "!=",
    "^=": "!=",
    "~=": "!=",
    "≠": "!=",
    "<=": "<=",
    "≤": "<=",
    ">=": ">=",
    "≥": ">=",
    "=": "=",
    "<": "<",
    ">": ">",
}
_OPERATOR = "|".join(map(re.escape, _SPELLINGS))
_QUOTES = ('""', "''", "“”", "‘’", "„“")
_FORM = "A condition is a column, one of =, !=, <, <=, > and >=, and a value"
_ONE_EACH = "A condition makes one comparison, so give each one apart."


class Comparison(NamedTuple):
    """`column` is spelled as among the names, and `value` as it was typed, less its quotes."""

    column: str
    operator: Operator
    value: str


def split_condition(text: str, names: Iterable[str]) -> Comparison:
    """The comparison that `text` makes on one of the columns `names`.

    A name or a value may hold an operator's signs, as in `age>60=Y` and `AGEGR1=>=65`. So the
    value of = or != can be any text. If the column lacks it, refuse it, with `likely_slip`.

    Raises:
        InputError: If it is no comparison on one of the names. The message ends in a full stop.
    """
    names = list(names)
    splits = _splits(text, names)
    if not splits:
        raise InputError(_why_no_column(text, names))
    # The longest name wins, or `age>60=Y` would be about a column "age".
    found = splits[-1]
    rivals = [split.column for split in splits if split.value == found.value]
    if len(set(rivals)) > 1:
        raise InputError(
            f"{quoted(text)} could be about {listed_values(rivals, last='or')}. Put the name of "
            "the column in quotes."
        )
    if not found.value:
        raise InputError(f"{quoted(text)} has no value. {_FORM}.")
    if found.operator not in ("=", "!=") and likely_slip(found):
        raise InputError(f"{quoted(text)} cannot be read. {likely_slip(found)}")
    return found


def likely_slip(comparison: Comparison) -> str:
    """A sentence on what was probably meant by a value that holds an operator, or else ""."""
    if re.match(_OPERATOR, comparison.value):
        return "The operators are =, !=, <, <=, > and >=, in that order of signs."
    if re.search(rf"{_OPERATOR}|[&|]| (?i:and|or) ", comparison.value):
        return _ONE_EACH
    return ""


def _splits(text: str, names: list[str]) -> list[Comparison]:
    """Each way to read the text as a column, an operator and the rest, from left to right."""
    splits = []
    for sign in re.finditer(f"(?=({_OPERATOR}))", text):
        name = text[: sign.start()].strip()
        column = find_name(name, names) if name else None
        if column is not None:
            value = _unquoted(text[sign.end(1) :].strip())
            splits.append(Comparison(column, _SPELLINGS[sign[1]], value))
            if _unquoted(name) != name:
                break
    return splits


def _unquoted(value: str) -> str:
    in_quotes = len(value) > 1 and value[0] + value[-1] in _QUOTES
    return value[1:-1].strip() if in_quotes else value


def _why_no_column(text: str, names: list[str]) -> str:
    name, *rest = (part.strip() for part in re.split(_OPERATOR, text))
    if not (name and rest):
        return f"{_FORM}, not {quoted(text)}."
    if re.match(r"[-!~^¬]|(?i:not)\b", name):
        return f"{quoted(text)} starts with a negation. Use the opposite operator, such as !=."
    if any(find_name(part, names) for part in rest[:-1] if part):
        return f"{quoted(text)} cannot be read. {_ONE_EACH}"
    close = difflib.get_close_matches(name, names, n=3) or names
    hint = f" It could be {listed_values(close, 20, last='or')}." if close else ""
    return f"There is no column {quoted(name)} to compare.{hint}"
