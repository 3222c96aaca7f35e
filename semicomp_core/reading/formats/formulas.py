"""Formulas that an xlsx file holds with no value, which calamine gives as empty cells."""

import io
import re
import zipfile
from xml.etree import ElementTree

# A formula whose value is empty text has the type "str".
_UNCALCULATED = re.compile(
    rb'<(?:\w+:)?c (?![^>]*t="str")[^>]*?\br="([A-Z]+)(\d+)"[^>]*>\s*'
    rb"<(?:\w+:)?f\b(?:[^>]*/>|[^>]*>[^<]*</(?:\w+:)?f>)\s*"
    rb"(?:<(?:\w+:)?v\s*/>|<(?:\w+:)?v></(?:\w+:)?v>)?\s*</(?:\w+:)?c>"
)


def uncalculated_cells(content: bytes, sheet: str) -> list[tuple[int, int]]:
    """Each one's row and column, from 0. Programs other than Excel write formulas so."""
    if not zipfile.is_zipfile(io.BytesIO(content)):
        return []
    with zipfile.ZipFile(io.BytesIO(content)) as book:
        if "xl/workbook.xml" not in book.namelist():
            return []
        cells = _UNCALCULATED.findall(book.read(_member_of(book, sheet)))
    return [(int(row) - 1, _position(letters)) for letters, row in cells]


def _member_of(book: zipfile.ZipFile, sheet: str) -> str:
    sheets, links = (
        ElementTree.fromstring(book.read(name))
        for name in ("xl/workbook.xml", "xl/_rels/workbook.xml.rels")
    )
    own = next(one for one in sheets.iterfind(".//{*}sheet") if one.get("name") == sheet)
    link = next(value for name, value in own.items() if name.endswith("}id"))
    target = next(str(one.get("Target")) for one in links if one.get("Id") == link)
    return target.lstrip("/") if target.lstrip("/").startswith("xl/") else f"xl/{target}"


def _position(letters: bytes) -> int:
    return sum((letter - 64) * 26**place for place, letter in enumerate(reversed(letters))) - 1
