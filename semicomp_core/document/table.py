"""A table: its numbers, and the columns in which a reader sees them."""

from collections.abc import Callable, Hashable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import partial
from typing import Any

import pandas as pd

from semicomp_core.number_formats import Form, chance, exact, interval, number, ratio, with_interval
from semicomp_core.trial import REGARDLESS, ROLES, Trial, time_in_words

Row = Mapping[Hashable, Any]


def dash(row: Row) -> str:
    return "–"


def with_reason(row: Row) -> str:
    return f"Not supported. {row['reason']}."


@dataclass(frozen=True)
class Column:
    """It withholds its cell in a row that is not `supported`, unless `instead` is None.

    Attributes:
        where: In a table with several rows to a line, the values of the row that it shows.
        is_note: Its cells are remarks, which a narrow renderer may put elsewhere.
    """

    heading: str
    cell: Callable[[Row], str]
    instead: Callable[[Row], str] | None = dash
    where: Mapping[str, object] = field(default_factory=dict)
    is_note: bool = False

    def text(self, rows: Sequence[Row]) -> str:
        row = next(row for row in rows if self.where.items() <= row.items())
        if self.instead and not row.get("supported", True):
            return self.instead(row)
        return self.cell(row)


@dataclass(frozen=True, eq=False)
class Table:
    """`name` is its key in JSON and in a long table, and the name of its download.

    Attributes:
        data: The numbers, at full precision.
        by: The rows that agree in these make one line. By default each makes its own.
        shown: The rows to show, if they are not all of `data`.
        scope: What holds for all the rows, and stands beside the table. A download adds it.
    """

    name: str
    data: pd.DataFrame
    columns: Sequence[Column]
    by: Sequence[str] = ()
    shown: pd.DataFrame | None = None
    scope: str = ""

    @classmethod
    def plain(cls, name: str, data: pd.DataFrame, shown: pd.DataFrame | None = None) -> "Table":
        """With a column for each of those shown, as it is."""
        headings = data.columns if shown is None else shown.columns
        return cls(name, data, [label(heading, heading) for heading in headings], shown=shown)

    def cells(self, *, keep_notes: bool = False) -> list[list[str]]:
        """The headings, and then each line. A column of notes that is empty is left out."""
        lines: dict[object, list[Row]] = {}
        rows = self.data if self.shown is None else self.shown
        for place, row in enumerate(rows.to_dict("records")):
            lines.setdefault(tuple(row[key] for key in self.by) or place, []).append(row)
        columns = [[one.heading, *map(one.text, lines.values())] for one in self.columns]
        pairs = zip(columns, self.columns, strict=True)
        kept = [
            cells for cells, column in pairs if keep_notes or not column.is_note or any(cells[1:])
        ]
        return list(map(list, zip(*kept, strict=True)))


def label(heading: str, key: str, form: Callable[[Any], str] | None = None) -> Column:
    """What a row is, or anything else that is known whether the data support τ or not."""
    return Column(heading, lambda row: (form or _plain)(row[key]), None)


def note_column(cell: Callable[[Row], str]) -> Column:
    return Column("Note", cell, None, is_note=True)


def time_column(trial: Trial) -> Column:
    return label("Time", "time", lambda time: number(partial(time_in_words, trial), time))


def estimate(heading: str, form: Form, centre: str = "mean", **where: object) -> Column:
    """With its interval."""

    def cell(row: Row) -> str:
        return with_interval(form, row[centre], row["lower"], row["upper"])

    return Column(heading, cell, with_reason, where)


def by_arm(trial: Trial, form: Form, centre: str = "mean") -> list[Column]:
    pairs = zip(ROLES, trial.arms, strict=True)
    return [estimate(arm.label, form, centre, role=role) for role, arm in pairs]


def _plain(value: object) -> str:
    if value is None or value is pd.NA or value != value:
        return "–"
    if isinstance(value, float):
        return f"{value:,.0f}" if abs(value) >= 1000 else f"{value:.4g}"
    return str(value)


RHO = label("ρ", "rho", exact)
TAU = estimate("τ (95% interval)", ratio, "median")
BAND = Column(
    "Band over all times", lambda row: interval(ratio, row["band_lower"], row["band_upper"])
)
CHANCE = Column("Pr[τ\u00a0<\u00a01]", lambda row: chance(row["prob_below_one"]))
STRATUM = label(f"Alive {REGARDLESS}", "stratum", partial(number, chance))
