"""One part of the document: what it shows to a reader, and what it gives to JSON and to CSV."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Iterator, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from semicomp_core.arrays import Floats
from semicomp_core.document.blocks import Block, Heading
from semicomp_core.document.table import Table
from semicomp_core.estimands.round_times import table_times

if TYPE_CHECKING:  # `semicomp check` has sections too, and must not wait for numba.
    from semicomp_core.analysis.record import Analysis

# A name, and rows with any of the columns of a long table.
LongRows = Iterator[tuple[str, pd.DataFrame]]
_MOST_MAIN_TIMES = 6


class Section:
    """Unless it says otherwise, it is its `tables`, for readers and for JSON and CSV alike.

    Attributes:
        in_full: Whether to give every table at every time. Otherwise it is as in a report.
        fit: The primary analysis.
        time: That of the answer.
        times: Those of a table over time.
        main_times: Those that each get sentences and a forest of their own.
    """

    def __init__(self, analysis: Analysis, in_full: bool = False) -> None:
        self.analysis, self.in_full = analysis, in_full
        self.fit, self.trial = analysis.primary, analysis.result.trial
        self.time, shown = analysis.answer_time, analysis.result.times
        self.times = shown if in_full else table_times(self.trial, shown, self.time)
        named = list(analysis.plan_times)
        if in_full and not np.array_equal(shown, self.fit.grid):
            named = [time for time in shown.tolist() if time > 0]
        is_few = len(named) <= _MOST_MAIN_TIMES or (in_full and analysis.plan)
        self.main_times = sorted({self.time, *(named if is_few else ())})

    def blocks(self) -> Iterable[Block]:
        for title, table in self.tables():
            yield from (Heading(title, 3), table)

    def tables(self) -> Iterable[tuple[str, Table]]:
        """Each after its title."""
        return ()

    def warnings(self) -> Iterable[str]:
        """What a command tells besides, since JSON has no place for it."""
        return ()

    def values(self) -> dict[str, Any]:
        values: dict[str, Any] = {}
        for _, table in self.tables():
            values.setdefault(table.name, []).extend(table.data.to_dict("records"))
        return values

    def estimates(self) -> LongRows:
        return ((table.name, table.data.assign(analysis=title)) for title, table in self.tables())

    @property
    def all_times(self) -> Floats:
        return np.union1d(self.times, [self.time])


def as_measure(table: pd.DataFrame, measure: str, *columns: str) -> pd.DataFrame:
    """Other columns of a table as the estimate, and any limits."""
    numbers = dict(zip(("estimate", "lower", "upper"), columns, strict=False))
    own = {name: table[column] for name, column in numbers.items()}
    return table.assign(measure=measure, **{"lower": np.nan, "upper": np.nan} | own)


def arrays_by_role(table: pd.DataFrame, columns: Sequence[str]) -> dict[str, object]:
    return {
        str(role): {column: rows[column].tolist() for column in columns}
        for role, rows in table.groupby("role", sort=False)
    }


def arrays_by_rho(table: pd.DataFrame, rhos: Sequence[float]) -> list[dict[Hashable, object]]:
    """`table` has the same times for each ρ in turn. A ρ may be repeated."""
    columns, each = table.drop(columns=["rho", "time"]), len(table) // len(rhos)
    return [
        {"rho": rho, **columns[place * each :][:each].to_dict("list")}
        for place, rho in enumerate(rhos)
    ]
