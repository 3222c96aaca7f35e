"""Which spellings stand for the same name."""

import re
import unicodedata
from collections.abc import Iterable

_FULL_WIDTH = {code: code - 0xFEE0 for code in range(0xFF01, 0xFF5F)}
_PLAIN_SIGNS = str.maketrans({"≤": "<=", "≥": ">=", "≠": "!=", "−": "-", "–": "-", "_": " "})
# A hyphen is a minus where it touches a word on one side only, as in "-age" and "ER-", or ends it.
_MINUS = re.compile(r"^-|-$|(?<=\w)-(?!\w)|(?<!\w)-(?=\w)")


def find_name(wanted: str, names: Iterable[str]) -> str | None:
    """The one name that is meant, whatever its letter case, spaces and punctuation.

    A sign that was typed must be in the name, so "ER-" never finds "ER+", nor "-age" "age".
    """
    names = list(names)
    if wanted in names:
        return wanted
    key = signed_key(wanted)
    matches = [name for name in names if signed_key(name) == key]
    matches = matches or [name for name in names if name_key(name) == key]
    return matches[0] if len(matches) == 1 else None


def name_key(name: str) -> str:
    """The letters and digits."""
    return re.sub(r"[\W_]+", "", one_form(name).casefold())


def signed_key(name: str) -> str:
    """The letters and digits, and the signs of arithmetic, comparison and logic among them."""
    text = one_form(name).casefold().translate(_PLAIN_SIGNS).strip()
    text = _MINUS.sub("−", text)
    key = "".join(char for char in text if char.isalnum() or _is_sign(char))
    # "/=" is "not equal" in some languages, but a slash inside a name is punctuation.
    return f"{key}/" if text.endswith(("/", "\\")) else key


def one_form(cell: str) -> str:
    """Accents composed, and full-width letters and digits as plain ones."""
    return unicodedata.normalize("NFC", cell).translate(_FULL_WIDTH)


def _is_sign(char: str) -> bool:
    return char in "!^&*" or unicodedata.category(char) == "Sm"
