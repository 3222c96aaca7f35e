"""The report's text and tables as a Word document, from the same HTML as its page."""

import io
import re
from collections.abc import Iterator
from datetime import UTC, datetime
from typing import Any

import docx
from docx.document import Document
from docx.oxml import OxmlElement
from docx.shared import Mm, Pt, RGBColor
from docx.text.paragraph import Paragraph
from lxml import html

# XML cannot hold these. Word would show the marks that isolate a name as boxes.
_UNWRITABLE = re.compile("[\x00-\x08\x0b-\x1f\ud800-\udfff\ufffe\uffff\u2068]")
_END_OF_ISOLATE, _LEFT_TO_RIGHT = "\u2069", "\u200e"
_STYLES = {"h1": "Title", "h2": "Heading 1", "h3": "Heading 2", "li": "List Bullet"}
# In millimetres: a width that fits A4 and Letter, a cell's margins, and a letter of a table. In a
# single word, or in bold, letters are wider on average.
_TEXT_WIDTH, _PADDING, _LETTER, _WIDE = 170, 4, 1.55, 1.95
_SHORT, _LONG = 24, 70


def word_document(page: str, title: str) -> bytes:
    """Text goes in as text alone, so it can never become a field, a link or markup."""
    document = docx.Document()
    about = document.core_properties
    about.title, about.comments = _writable(title)[:255], ""
    about.author = about.last_modified_by = "semicomp"
    about.created = about.modified = datetime.now(UTC)
    for section in document.sections:
        section.page_width, section.page_height = Mm(210), Mm(297)
        section.left_margin = section.right_margin = Mm((210 - _TEXT_WIDTH) / 2)
    for name in ("Normal", *_STYLES.values()):
        font = document.styles[name].font
        font.color.rgb = RGBColor(0, 0, 0)
    document.styles["Normal"].font.name, document.styles["Normal"].font.size = "Arial", Pt(10)
    for block in _blocks(html.document_fromstring(_writable(page)).body):
        if block.tag == "table":
            _add_table(document, block)
        else:
            _add_text(document.add_paragraph(style=_style(block)), block)
    file = io.BytesIO()
    document.save(file)
    return file.getvalue()


def _writable(text: str) -> str:
    return _UNWRITABLE.sub("", text).replace(_END_OF_ISOLATE, _LEFT_TO_RIGHT)


def _blocks(element: Any) -> Iterator[Any]:
    for child in element:
        if child.tag in ("div", "ul", "ol"):
            yield from _blocks(child)
        elif child.text_content().strip():
            yield child


def _style(block: Any) -> str | None:
    return "List Number" if block.getparent().tag == "ol" else _STYLES.get(block.tag)


def _add_text(paragraph: Paragraph, block: Any) -> None:
    keeps_lines = block.tag == "pre" or "text" in block.classes
    pieces = [(block.text, False)]
    for child in block:
        text = "\r" if child.tag == "br" else child.text_content()
        pieces += [(text, child.tag == "strong"), (child.tail, False)]
    before = " "
    for text, bold in pieces:
        text = text or ""
        if not keeps_lines:
            text = re.sub(r"[ \n\t]+", " ", text)
            text = text.lstrip(" ") if before[-1] in " \r" else text
        if text:
            run, before = paragraph.add_run(text), text
            run.bold = bold or None
            if block.tag == "pre":
                run.font.name, run.font.size = "Consolas", Pt(8.5)


def _add_table(document: Document, block: Any) -> None:
    rows = [[cell.text_content() for cell in row] for row in block.iter("tr")]
    if (lead := block.getparent().getprevious()) is not None and lead.tag == "p":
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
