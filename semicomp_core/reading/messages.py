"""Lists and row numbers as messages spell them, and the same messages without any row."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import replace

from semicomp_core.trial import Trial

_LONGEST_QUOTE = 60
# The notes and warnings that quote a patient's cell, and what they can say in its place.
_QUOTED_CELLS = {
    r"holds .*, which cannot be read as": "holds values that cannot be read as",
    r"holds \S+, far from its other values": "holds a value far from its others",
}


def quoted(text: str) -> str:
    return f'"{text}"' if len(text) <= _LONGEST_QUOTE else f'"{text[:_LONGEST_QUOTE]}…"'


def listed(items: Sequence[str], most: int = 8, last: str = "and") -> str:
    """`a, b and c`, cut short after `most` items."""
    if len(items) > most:
        return f"{', '.join(items[:most])} and {len(items) - most:,} more"
    return f" {last} ".join(filter(None, [", ".join(items[:-1]), *items[-1:]]))


def listed_values(values: Iterable[str], most: int = 8, last: str = "and") -> str:
    return listed([quoted(value) for value in values], most, last)


def row_list(rows: Iterable[int]) -> str:
    """`Rows 2, 5–9, 12.` with every row in it."""
    ordered = sorted(set(rows))
    runs: list[list[int]] = []
    for row in ordered:
        if runs and row == runs[-1][1] + 1:
            runs[-1][1] = row
        else:
            runs.append([row, row])
    spans = [str(first) if first == last else f"{first}–{last}" for first, last in runs]
    return f"{'Row' if len(ordered) == 1 else 'Rows'} {', '.join(spans)}."


def with_fewer_rows(message: str, most: int = 15) -> str:
    """Cut short the row list that ends a message, for a screen."""
    found = re.search(r"Rows ([\d–, ]+)\.$", message)
    if not found or len(spans := found[1].split(", ")) <= most:
        return message
    rest = sum(int(span.split("–")[-1]) - int(span.split("–")[0]) + 1 for span in spans[most:])
    return f"{message[: found.start()]}Rows {', '.join(spans[:most])} and {rest:,} more."


def without_rows(message: str) -> str:
    """A note for readers who must not be pointed to any patient's row, or shown a cell of one."""
    for pattern, words in _QUOTED_CELLS.items():
        message = re.sub(pattern, words, message, flags=re.DOTALL)
    return re.sub(r"( In that file:)? Rows? \d[\d–, ]*( and [\d,]+ more)?\.", "", message)


def without_patients(trial: Trial) -> Trial:
    """The trial with notes and warnings that name no row and quote no patient's cell."""
    return replace(
        trial,
        notes=tuple(map(without_rows, trial.notes)),
        warnings=tuple(map(without_rows, trial.warnings)),
    )
