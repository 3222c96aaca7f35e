"""A file's cells under their column names, before any meaning is given to them."""

import dataclasses
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field

import pandas as pd

from semicomp_core.reading.spelling import find_name, one_form

# Row 1 is the header, in formats without visible rows too.
FIRST_DATA_ROW = 2


@dataclass(frozen=True, eq=False, repr=False)
class Table:
    """Each column is float64 (NaN where empty) or trimmed text ("" where empty).

    Attributes:
        cells: Indexed by row, as a spreadsheet numbers them.
        codes: The numbers behind columns whose cells show SPSS or Stata value labels.
        titles: What the file says that a column holds, where the format has such labels.
        units: The unit of a column of durations, where the format stores one.
        delimiter: What parted the cells of a text file.
        sheets: The sheets of a workbook, or the data frames of an R file.
        sheet: The one that was read.
        subjects: The whole of an ADSL that was joined.
        subject_rows: For each row, its patient's row in `subjects`, or −1.
    """

    cells: pd.DataFrame
    codes: dict[str, pd.Series] = field(default_factory=dict)
    titles: dict[str, str] = field(default_factory=dict)
    units: dict[str, str] = field(default_factory=dict)
    delimiter: str | None = None
    sheets: tuple[str, ...] = ()
    sheet: str | None = None
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()
    subjects: "Table | None" = None
    subject_rows: pd.Series | None = None

    def __repr__(self) -> str:
        return f"Table(rows={len(self.cells)}, columns={len(self.columns)})"

    @property
    def columns(self) -> list[str]:
        return list(self.cells.columns)

    def at(self, rows: pd.Index) -> "Table":
        """The same table with these rows only."""
        codes = {name: code.loc[rows] for name, code in self.codes.items()}
        return dataclasses.replace(self, cells=self.cells.loc[rows], codes=codes)

    def find(self, name: str) -> str | None:
        """The column of this name, by any spelling that `find_name` allows."""
        return find_name(name, self.columns)


def distinct_names(names: Sequence[str]) -> list[str]:
    """Name the nameless columns, and number all that share a name so that none wins unseen."""
    tidy = [" ".join(name.split()) or f"column {i}" for i, name in enumerate(names, 1)]
    while len(set(tidy)) < len(tidy):
        counts = Counter(tidy)
        tidy = [
            f"{name} (column {i})" if counts[name] > 1 else name for i, name in enumerate(tidy, 1)
        ]
    return tidy


def is_text(column: pd.Series) -> bool:
    return column.dtype != "float64"


def is_blank(column: pd.Series) -> pd.Series:
    return column == "" if is_text(column) else column.isna()


def trimmed(column: pd.Series) -> pd.Series:
    """Text with single spaces inside, none around, and no invisible characters."""
    text = column.astype("str").fillna("")
    if not text.str.contains(r"[^!-~]").any():
        return text
    if text.str.contains("[^ -~]").any():
        text = text.map({cell: one_form(cell) for cell in text.unique().tolist()}).astype("str")
    text = text.str.replace("[\u200b\u2060\ufeff]", "", regex=True)
    spaces = "[\\x00-\\x20\x7f-\xa0\u2000-\u200a\u202f\u3000]+"
    return text.str.replace(spaces, " ", regex=True).str.strip()


def number_text(number: float) -> str:
    return str(int(number)) if number.is_integer() and abs(number) < 1e18 else repr(number)
