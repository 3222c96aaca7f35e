"""The record of an analysis: as a page, for Word, and as one table. Only these names are public."""

from semicomp_core.report.document import report_docx, report_html
from semicomp_core.report.long_table import results_table

__all__ = ["report_docx", "report_html", "results_table"]
