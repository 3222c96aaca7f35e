"""Blocks as plain text, within the width of a terminal."""

import re
import shutil
import textwrap
from collections.abc import Iterable

from tabulate import tabulate

from semicomp_core.document.blocks import Block, Heading, Items, Text, in_words
from semicomp_core.document.table import Table
from semicomp_core.notices import SCREEN, joined, worded
from semicomp_core.runtime.escaping import for_terminal, isolated

_WIDTHS = (80, 100)
_SHORT_CELL, _NARROWEST_TEXT = 24, 14
_BRACKETS, _UNBROKEN = re.compile(r"\([^()]{1,22}\)"), "\u00a0"


def plain_text(blocks: Iterable[Block]) -> str:
    """A heading stands directly over what follows it, and so does a table's introduction."""
    text, gap = "", ""
    for block in in_words(blocks):
        is_introduced = isinstance(block, Table) and gap
        text += ("\n" if is_introduced else gap) + _text_of(block)
        gap = "\n" if isinstance(block, Heading) else "\n\n"
    return text


def _text_of(block: Heading | Text | Items | Table) -> str:
    match block:
        case Heading():
            return filled(block.text)
        case Items():
            return "\n".join(filled(f"- {_words(item)}", "  ") for item in block.items)
        case Table():
            return _table(block)
    text = _words(block)
    if block.style == "code":
        return for_terminal(text)
    return "\n".join(map(filled, text.split("\n"))) if block.style == "typed" else filled(text)


def _words(block: Text) -> str:
    return worded(joined([block.lead, block.text, block.tail]), SCREEN)


def _table(table: Table) -> str:
    """Notes are too wide for a column, so they go below."""
    headings, *rows = [
        [for_terminal(" ".join(cell.split())) for cell in row] for row in table.cells()
    ]
    notes: list[str] = []
    if len(headings) == len(table.columns) and table.columns[-1].is_note:
        headings.pop()
        for row in rows:
            remark = row.pop()
            notes += [remark] if remark and remark not in notes else []
            row[0] += f" [{notes.index(remark) + 1}]" if remark else ""
    widths = _widths(headings, rows)
    lines = [list(map(_wrapped, row, widths)) for row in (headings, *rows)]
    below = [filled(f"[{number}] {remark}") for number, remark in enumerate(notes, 1)]
    return "\n".join([tabulate(lines, tablefmt="plain", disable_numparse=True), *below])


def _wrapped(cell: str, width: int) -> str:
    """An interval stays on one line."""
    kept = _BRACKETS.sub(lambda found: found[0].replace(" ", _UNBROKEN), cell)
    return textwrap.fill(kept, width, break_long_words=False).replace(_UNBROKEN, " ")


def _widths(headings: list[str], rows: list[list[str]]) -> list[int]:
    """The widest column gives way first. Short cells, such as numbers, never wrap."""
    widths, least = [], []
    for heading, *cells in zip(headings, *rows, strict=True):
        longest, word = max(map(len, cells)), max(map(len, heading.split()), default=1)
        widths.append(max(longest, len(heading), 1))
        least.append(max(word, longest if longest <= _SHORT_CELL else _NARROWEST_TEXT))
    while sum(widths) + 2 * (len(widths) - 1) > _width():
        loose = [place for place, width in enumerate(widths) if width > least[place]]
        if not loose:
            break
        widths[max(loose, key=widths.__getitem__)] -= 1
    return widths


def filled(text: str, indent: str = "") -> str:
    safe = for_terminal(isolated(text))
    return textwrap.fill(safe, _width(), break_on_hyphens=False, subsequent_indent=indent)


def _width() -> int:
    narrowest, widest = _WIDTHS
    return min(max(shutil.get_terminal_size().columns, narrowest), widest) - 1
