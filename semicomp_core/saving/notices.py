"""Notices in a saved analysis: as their parts, and before version 11 as finished sentences."""

import re
from typing import Any

from semicomp_core.notices import Cells, Gist, Hint, Notice, Part, Rows, notice_parts
from semicomp_core.reading.limits import ROWS

# What each release up to 0.3.0 could write of a patient, and what may stand in its place.
_OLD_CELLS = {
    r"holds .*, which cannot be read as": "holds values that cannot be read as",
    r"holds \S+, far from its other values": "holds a value far from its others",
}
_OLD_ROWS = r" (?P<lead>In that file: )?Rows? (?P<runs>\d[\d–, ]*)(?P<more> and [\d,]+ more)?\."
_OLD_HINT = r" \((?P<flags>--[a-z][^()']*?)(?: '(?P<typed>[^()]*)')?\)"
_OLD_PARTS = re.compile("|".join([*_OLD_CELLS, _OLD_ROWS, _OLD_HINT]), re.DOTALL)


def describe_notice(message: str) -> list[Any]:
    return [_describe(part) for part in notice_parts(message)]


def _describe(part: Part) -> Any:
    match part:
        case Hint():
            return {"options": part.options, "typed": part.typed, "any_of": part.any_of}
        case Rows():
            return {"rows": part.numbers, "lead": part.lead, "most": part.most}
        case Cells():
            return {"cells": part.words, "instead": part.instead}
        case Gist():
            return {"gist": part.words}
    return Notice(part)


def notice_in(stored: str | list[Any]) -> Notice:
    return _migrated(stored) if isinstance(stored, str) else Notice(*map(_part_in, stored))


def _part_in(stored: Any) -> Part:
    match stored:
        case {"options": options, "typed": typed, "any_of": any_of}:
            return Hint(tuple(options), typed, any_of)
        case {"rows": rows, "lead": lead, "most": most}:
            return Rows(tuple(rows), lead, most)
        case {"cells": cells, "instead": instead}:
            return Cells(cells, instead)
        case {"gist": words}:
            return Gist(words)
    return str(stored)


def _migrated(sentence: str) -> Notice:
    parts: list[Part] = []
    done = 0
    for found in _OLD_PARTS.finditer(sentence):
        parts += [sentence[done : found.start()], _old_part(found)]
        done = found.end()
    return Notice(*parts, sentence[done:])


def _old_part(found: re.Match[str]) -> Part:
    if flags := found["flags"]:
        options = [name.replace("-", "_") for name in re.findall(r"--([a-z-]+)", flags)]
        return Hint(tuple(options), found["typed"] or "", " or " in flags)
    if found["runs"]:
        return _old_rows(found)
    instead = next(words for old, words in _OLD_CELLS.items() if re.fullmatch(old, found[0], re.S))
    return Cells(found[0], instead)


def _old_rows(found: re.Match[str]) -> Part:
    ends = [(int(a), int(b or a)) for a, b in re.findall(r"(\d+)(?:–(\d+))?", found["runs"])]
    if found["more"] or sum(abs(last - first) for first, last in ends) > ROWS:
        return Cells(found[0], "")
    numbers = (row for first, last in ends for row in range(first, last + 1))
    return Rows(tuple(numbers), found["lead"] or "")
