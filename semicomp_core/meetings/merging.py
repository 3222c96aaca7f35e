"""Two sets of changes that began from one value, made into one."""

import re
from dataclasses import fields, is_dataclass, replace
from difflib import SequenceMatcher
from typing import Any, NamedTuple, TypeVar

from semicomp_core.errors import InputError

Value = TypeVar("Value")
# Two new passages in one place that share more of their words than this are versions of one.
_ALIKE = 0.75


class Conflict(InputError):
    def __init__(self) -> None:
        super().__init__("Another tab has changed the same words of the notes.")


class _Edit(NamedTuple):
    """These `words` stand in place of those from `start` up to `end`."""

    start: int
    end: int
    words: tuple[str, ...]


def merged_fields(base: Value, stored: Value, own: Value) -> Value:
    """Each field as `own` has it, unless `stored` has changed it. A dataclass is taken apart."""
    if own == base:
        return stored
    if stored == base:
        return own
    if not is_dataclass(stored) or isinstance(stored, type) or type(own) is not type(base):
        return stored
    parts: dict[str, Any] = {
        part.name: merged_fields(*(getattr(one, part.name) for one in (base, stored, own)))
        for part in fields(stored)
    }
    return replace(stored, **parts)


def merged_text(base: str, stored: str, typed: str) -> str:
    """With every word that either has added, and none that either has erased.

    Raises:
        Conflict: Both have changed the same words, in different ways.
    """
    if base in (stored, typed) or stored == typed:
        return stored if typed == base else typed
    words = _words(base)
    edits = dict.fromkeys([*_edits(words, _words(stored)), *_edits(words, _words(typed))])
    text, last = "", _Edit(-1, 0, ())
    for edit in sorted(edits, key=lambda edit: edit[:2]):
        new, is_beside = "".join(edit.words), edit[:2] == last[:2]
        if edit.start < last.end or (is_beside and _are_alike(last.words, edit.words)):
            raise Conflict
        gap = "\n\n" if is_beside and not new[0].isspace() else ""
        text += "".join(words[last.end : edit.start]) + gap + new
        last = edit
    return text + "".join(words[last.end :])


def _words(text: str) -> tuple[str, ...]:
    """Each with the space before it, so that to go on writing changes no earlier word."""
    return tuple(re.findall(r"\s*\S+|\s+", text))


def _edits(before: tuple[str, ...], after: tuple[str, ...]) -> list[_Edit]:
    steps = SequenceMatcher(None, before, after).get_opcodes()
    return [_Edit(i, j, after[k:m]) for kind, i, j, k, m in steps if kind != "equal"]


def _are_alike(one: tuple[str, ...], other: tuple[str, ...]) -> bool:
    return SequenceMatcher(None, one, other).ratio() > _ALIKE
