"""A note, warning or refusal as a value, which is worded last, for its audience.

Its rows, its cells and the options that would settle it stay apart from its words. So the copy for
a report never had them, and a guest gets only its gist. Join notices with `+`, since an f-string
keeps only the words.
"""

import shlex
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from itertools import groupby
from typing import NamedTuple, Self


@dataclass(frozen=True)
class Hint:
    """The options that would settle it, any one of them or all, and what to type there."""

    options: tuple[str, ...]
    typed: str = ""
    any_of: bool = False


@dataclass(frozen=True)
class Remedy:
    """One click or one flag: set the choice `name` to `value`."""

    label: str
    name: str
    value: str | tuple[str, ...]

    @property
    def flag(self) -> str:
        values = (self.value,) if isinstance(self.value, str) else self.value
        return shlex.join([flag_name(self.name), *values])


@dataclass(frozen=True, repr=False)
class Rows:
    """Rows as a spreadsheet numbers them. At most `most` runs of them are ever spelt out."""

    numbers: tuple[int, ...]
    lead: str = ""
    most: int | None = None


@dataclass(frozen=True, repr=False)
class Cells:
    """Words that quote patients' cells, and what stands in their place for other readers."""

    words: str
    instead: str


@dataclass(frozen=True)
class Gist:
    """What a guest is told in place of the notice. It may name columns, but no cell or count."""

    words: str


Part = str | Hint | Remedy | Rows | Cells | Gist


def flag_name(option: str) -> str:
    return "--" + option.replace("_", "-")


def named_options(hint: Hint, name: Callable[[str], str]) -> str:
    *others, last = map(name, hint.options)
    between = " or " if hint.any_of else ", "
    named = between.join([", ".join(others), last]) if others else last
    return f"{named} '{hint.typed}'" if hint.typed else named


class Audience(NamedTuple):
    """How options and remedies are named for some readers, and how much of the file they see."""

    hint: Callable[[Hint], str] = lambda hint: named_options(hint, flag_name)
    remedy: Callable[[Remedy], str] = lambda remedy: remedy.flag
    sees_patients: bool = True
    most_runs: int | None = None


SCRIPT, SCREEN = Audience(), Audience(most_runs=15)
# Somebody who can change nothing, such as a guest or the reader of a report.
READER = Audience(lambda _: "", lambda _: "", sees_patients=False)


class Notice(str):
    """As text it is what a script gets, with flags and every row."""

    parts: tuple[Part, ...]

    def __new__(cls, *given: Part) -> Self:
        parts = tuple(part for one in given for part in notice_parts(one) if part)
        notice = super().__new__(cls, "".join(_worded(part, SCRIPT) for part in parts))
        notice.parts = parts
        return notice

    def __getnewargs__(self) -> tuple[Part, ...]:  # type: ignore[override]
        return self.parts

    def __add__(self, other: str) -> "Notice":
        return Notice(self, other)

    def __radd__(self, other: str) -> "Notice":
        return Notice(other, self)


def hint(*options: str, typed: str = "", any_of: bool = False) -> Notice:
    return Notice(Hint(options, typed, any_of))


def gist(words: str) -> Notice:
    return Notice(Gist(words))


def for_everyone(message: str) -> Notice:
    """A message that quotes no cell and counts no small group, so that it is its own gist."""
    return message + gist(worded(message, READER))


def row_list(rows: Iterable[int], lead: str = "", most: int | None = None) -> Notice:
    """A sentence of its own, such as " Rows 2, 5–9, 12." """
    return Notice(Rows(tuple(sorted({int(row) for row in rows})), lead, most))


def joined(messages: Iterable[str], between: str = " ") -> Notice:
    parts = [part for message in messages if message for part in (between, message)]
    return Notice(*parts[1:])


def notice_parts(message: Part) -> tuple[Part, ...]:
    return message.parts if isinstance(message, Notice) else (message,)


def options_in(message: str) -> list[str]:
    hinted = [
        name for part in notice_parts(message) if isinstance(part, Hint) for name in part.options
    ]
    return hinted + [part.name for part in notice_parts(message) if isinstance(part, Remedy)]


def worded(message: str, audience: Audience) -> str:
    return "".join(_worded(part, audience) for part in notice_parts(message))


def _worded(part: Part, audience: Audience) -> str:
    match part:
        case Hint():
            named = audience.hint(part)
            return named and f" ({named})"
        case Remedy():
            named = audience.remedy(part)
            return named and f"\n    {part.label}: {named}"
        case Rows():
            return _rows_in_words(part, audience) if audience.sees_patients else ""
        case Cells():
            return part.words if audience.sees_patients else part.instead
        case Gist():
            return ""
    return part


def _rows_in_words(rows: Rows, audience: Audience) -> str:
    neighbours = groupby(enumerate(rows.numbers), lambda pair: pair[1] - pair[0])
    runs = [[row for _, row in run] for _, run in neighbours]
    most = min(limit or len(runs) for limit in (rows.most, audience.most_runs))
    spans = [f"{run[0]}–{run[-1]}" if len(run) > 1 else str(run[0]) for run in runs[:most]]
    rest = sum(map(len, runs[most:]))
    more = f" and {rest:,} more" if rest else ""
    noun = "Row" if len(rows.numbers) == 1 else "Rows"
    return f" {rows.lead}{noun} {', '.join(spans)}{more}."
