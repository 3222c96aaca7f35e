"""The encoding of text that does not name its own."""

import chardet

from semicomp_core.notices import hint

# Unicode, and the code pages that Windows saves in. A table has few words to judge by, so each
# further candidate wins some Western files. Those for Central Europe, the Baltic, Thai and
# Traditional Chinese win too many.
_CANDIDATES = (
    *("ascii", "utf-8", "utf-8-sig"),
    *("utf-16", "utf-16-le", "utf-16-be", "utf-32", "utf-32-le", "utf-32-be"),
    *("cp1251", "cp1252", "cp1253", "cp1254", "cp1255", "cp1256"),
    *("cp932", "cp949", "gb18030"),
)


def detect_encoding(content: bytes) -> str:
    """The name of a codec. What looks like no text is left for UTF-8 to read or refuse."""
    found = chardet.detect(
        content,
        # The first accent may be in the last row.
        max_bytes=max(len(content), 1),
        include_encodings=_CANDIDATES,
        compat_names=False,
        prefer_superset=False,
    )
    return found["encoding"] or "utf-8"


def guess_warnings(content: bytes, encoding: str) -> tuple[str, ...]:
    """A warning if a letter may be wrong, since only Unicode and ASCII are detected for certain."""
    if encoding.startswith("utf") or content.isascii():
        return ()
    return (
        f"The file is not UTF-8 and was read as {encoding}. If letters look wrong, name its "
        "encoding" + hint("encoding") + ".",
    )
