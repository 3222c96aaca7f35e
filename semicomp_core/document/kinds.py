"""The kinds of report. A command checks their names before it loads anything that writes them."""

from semicomp_core.runtime.files import FileKind

PAGE = FileKind("a report", (".html", ".htm"))
WORD = FileKind("a report for Word", (".docx",))
TABLE = FileKind("a table of results", (".csv",))
