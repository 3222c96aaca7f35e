"""The document's text and tables as a Word file."""

import io
import re
from datetime import UTC, datetime

import docx
from docx.document import Document as WordFile
from docx.oxml import OxmlElement
from docx.shared import Mm, Pt, RGBColor
from docx.text.paragraph import Paragraph

from semicomp_core.document.blocks import Heading, Items, Text, in_words
from semicomp_core.document.outline import Document
from semicomp_core.document.table import Table
from semicomp_core.notices import READER, worded
from semicomp_core.runtime.escaping import isolated

# XML cannot hold these. Word would show the marks that isolate a name as boxes.
_UNWRITABLE = re.compile("[\x00-\x08\x0b-\x1f\ud800-\udfff\ufffe\uffff\u2068]")
_END_OF_ISOLATE, _LEFT_TO_RIGHT = "\u2069", "\u200e"
_HEADINGS = {1: "Title", 2: "Heading 1", 3: "Heading 2"}
# In millimetres: a width that fits A4 and Letter, a cell's margins, and a letter of a table. In a
# single word, or in bold, letters are wider on average.
_TEXT_WIDTH, _PADDING, _LETTER, _WIDE = 170, 4, 1.55, 1.95
_SHORT, _LONG = 24, 70


def as_word(document: Document) -> bytes:
    """Text goes in as text alone, so it can never become a field, a link or markup."""
    word = docx.Document()
    about = word.core_properties
    about.title, about.comments = _writable(document.title)[:255], ""
    about.author = about.last_modified_by = "semicomp"
    about.created = about.modified = datetime.now(UTC)
    for section in word.sections:
        section.page_width, section.page_height = Mm(210), Mm(297)
        section.left_margin = section.right_margin = Mm((210 - _TEXT_WIDTH) / 2)
    for name in ("Normal", "List Bullet", *_HEADINGS.values()):
        word.styles[name].font.color.rgb = RGBColor(0, 0, 0)
    word.styles["Normal"].font.name, word.styles["Normal"].font.size = "Arial", Pt(10)
    for block in in_words(document.blocks()):
        match block:
            case Heading():
                word.add_paragraph(_writable(block.text), _HEADINGS[block.level])
            case Text():
                _add_text(word.add_paragraph(), block)
            case Items():
                style = "List Number" if block.numbered else "List Bullet"
                for item in block.items:
                    _add_text(word.add_paragraph(style=style), item)
            case Table():
                _add_table(word, [list(map(_writable, row)) for row in block.cells()])
    file = io.BytesIO()
    word.save(file)
    return file.getvalue()


def _writable(text: str, isolate: bool = True) -> str:
    text = worded(text, READER)
    text = isolated(text) if isolate else text
    return _UNWRITABLE.sub("", text).replace(_END_OF_ISOLATE, _LEFT_TO_RIGHT)


def _add_text(paragraph: Paragraph, block: Text) -> None:
    is_code = block.style == "code"
    pieces = [(block.lead, True), (block.text, False), (block.tail, True)]
    for text, is_bold in filter(lambda piece: piece[0], pieces):
        space = " " if paragraph.runs else ""
        run = paragraph.add_run(space + _writable(text, isolate=not is_code))
        run.bold = is_bold or None
        if is_code:
            run.font.name, run.font.size = "Consolas", Pt(8.5)


def _add_table(document: WordFile, rows: list[list[str]]) -> None:
    document.paragraphs[-1].paragraph_format.keep_with_next = True
    table = document.add_table(0, len(rows[0]), "Table Grid")
    table.autofit = False
    for column, width in zip(table.columns, _widths(rows), strict=True):
        column.width = Mm(width)
    for place, texts in enumerate(rows):
        row = table.add_row()
        # The library has no words for a row that stays whole, or one that heads each page.
        rules = ["w:cantSplit", *(() if place else ["w:tblHeader"])]
        row._tr.get_or_add_trPr().extend(map(OxmlElement, rules))
        for cell, text in zip(row.cells, texts, strict=True):
            (paragraph,) = cell.paragraphs
            paragraph.paragraph_format.keep_with_next = place < min(2, len(rows) - 1)
            run = paragraph.add_run(text)
            run.bold, run.font.size = not place or None, Pt(9)
    document.add_paragraph().paragraph_format.space_after = Pt(0)


def _widths(rows: list[list[str]]) -> list[float]:
    """In millimetres. Short cells never wrap, and columns of long text share the rest."""
    least, most = [], []
    for heading, *cells in zip(*rows, strict=True):
        longest = max(map(len, cells), default=0)
        word = max(map(len, " ".join([heading, *cells]).split()), default=0)
        least.append(
            _PADDING + max(_WIDE * min(word, _SHORT), _LETTER * longest * (longest <= _SHORT))
        )
        most.append(max(least[-1], _PADDING + _LETTER * min(max(longest, len(heading)), _LONG)))
    if (spare := _TEXT_WIDTH - sum(least)) > 0 and sum(most) > sum(least):
        share = min(1, spare / (sum(most) - sum(least)))
        least = [low + share * (high - low) for low, high in zip(least, most, strict=True)]
    return [_TEXT_WIDTH * width / sum(least) for width in least]
