"""What a section is made of. A text may be a `Notice`, which a renderer words for its audience."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import TYPE_CHECKING, Literal, NamedTuple

from semicomp_core.document.table import Table

if TYPE_CHECKING:  # Plotly is slow to import, and a terminal draws nothing.
    from plotly.graph_objects import Figure as Drawing


class Heading(NamedTuple):
    text: str
    level: int = 2


class Text(NamedTuple):
    """A paragraph, which begins with `lead` and ends with `tail` in bold. An empty one is left out.

    The styles "typed" and "code" keep their lines. `anchor` is its id on a page.
    """

    text: str
    style: Literal["plain", "quiet", "strong", "typed", "code"] = "plain"
    lead: str = ""
    tail: str = ""
    anchor: str = ""


class Items(NamedTuple):
    items: Sequence[Text]
    numbered: bool = False


class Figure(NamedTuple):
    """It is drawn only by a renderer that can show it. Others give a caption that `is_finding`."""

    name: str
    draw: Callable[[], Drawing]
    caption: str
    is_finding: bool = False


class Picture(NamedTuple):
    """Safe HTML, and the same in words."""

    html: Callable[[], str]
    words: str


class Box(NamedTuple):
    blocks: Sequence[Block]
    style: Literal["plain", "answer", "caution"] = "plain"


Block = Heading | Text | Items | Figure | Picture | Box | Table


def in_words(blocks: Iterable[Block]) -> Iterator[Heading | Text | Items | Table]:
    """For a renderer with no boxes or figures. It leaves out what is empty."""
    for block in blocks:
        match block:
            case Box():
                yield from in_words(block.blocks)
            case Picture():
                yield Text(block.words)
            case Figure():
                yield from [Text(block.caption)] if block.is_finding else []
            case _ if not is_empty(block):
                yield block


def is_empty(block: Block) -> bool:
    match block:
        case Text():
            return not (block.lead or block.text or block.tail)
        case Items():
            return not block.items
        case Box():
            return all(map(is_empty, block.blocks))
    return isinstance(block, Table) and block.data.empty
