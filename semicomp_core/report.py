"""The record of an analysis: as a page, for Word, and as one table. Only these names are public."""

from collections.abc import Callable
from dataclasses import replace

import pandas as pd

from semicomp_core.analysis.record import Analysis
from semicomp_core.document.kinds import PAGE, TABLE, WORD
from semicomp_core.document.outline import Document
from semicomp_core.document.renderers.long_table import as_long_table
from semicomp_core.estimands.grids import Rhos, check_rhos
from semicomp_core.runtime.escaping import csv_bytes
from semicomp_core.runtime.files import FileKind

# Each renderer is imported when it is used, since Plotly and Word's library are slow to load.
__all__ = ["report_docx", "report_html", "results_table"]


def report_html(analysis: Analysis, *, rhos: Rhos | None = None) -> str:
    """One HTML page that works offline, and holds no patient's row or identifier.

    Args:
        analysis: The fit and what was agreed about it.
        rhos: The values of ρ whose curves of τ are drawn and tabulated, in place of the analysis's.
            If it has no prior or range of ρ, the answer is for the range that they span.
    """
    from semicomp_core.document.renderers.page import as_page

    return as_page(Document(_with(analysis, rhos)))


def report_docx(analysis: Analysis, *, rhos: Rhos | None = None) -> bytes:
    """The same report's text and tables as a Word document. It has no figures.

    Args:
        analysis, rhos: As for `report_html`.
    """
    from semicomp_core.document.renderers.word import as_word

    return as_word(Document(_with(analysis, rhos)))


def results_table(analysis: Analysis, *, rhos: Rhos | None = None) -> pd.DataFrame:
    """All results in one table, with a row for each estimate. It holds no patient's row.

    Args:
        analysis, rhos: As for `report_html`.

    Returns:
        Columns table, analysis, measure, arm, time, time_unit, assumes, estimate, lower, upper,
        supported and note. An estimate that the data do not support keeps its numbers.
    """
    return as_long_table(Document(_with(analysis, rhos), in_full=True))


WRITERS: dict[FileKind, Callable[[Analysis], bytes]] = {
    PAGE: lambda analysis: report_html(analysis).encode(errors="replace"),
    WORD: report_docx,
    TABLE: lambda analysis: csv_bytes(results_table(analysis)),
}


def _with(analysis: Analysis, rhos: Rhos | None) -> Analysis:
    return analysis if rhos is None else replace(analysis, rhos=tuple(check_rhos(rhos).tolist()))
