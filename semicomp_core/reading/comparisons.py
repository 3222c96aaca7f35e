"""Which cells of a column meet a comparison. Numbers compare as numbers, and text as labels."""

import operator
from dataclasses import dataclass

import numpy as np
import pandas as pd

from semicomp_core.notices import hint, joined
from semicomp_core.reading.conditions import Comparison, likely_slip
from semicomp_core.reading.mapping import Mapping
from semicomp_core.reading.messages import listed_values, quoted
from semicomp_core.reading.problems import Review
from semicomp_core.reading.table import Table, number_text
from semicomp_core.reading.values.labels import find_label, labels, levels, missing_numbers
from semicomp_core.reading.values.numbers import looks_numeric, read_numbers, typed_number

_TESTS = {
    "=": operator.eq,
    "!=": operator.ne,
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
}
_MOST_DIGITS = 15
_LARGEST_SINGLE = 1e6


@dataclass(frozen=True, repr=False)
class Matches:
    """`rows` has 1 where the comparison is met, 0 where not, and NaN where the cell is missing.

    `value` is the label or the number that the typed value was taken for.
    """

    rows: pd.Series
    value: str


def compare(
    table: Table, comparison: Comparison, mapping: Mapping, review: Review
) -> Matches | None:
    """None if the comparison is refused."""
    if comparison.operator not in ("=", "!="):
        return _as_numbers(table, comparison, mapping, review)
    # A number may be the code of a value label, or an identifier too long for a float.
    if comparison.column not in table.codes and len(comparison.value) <= _MOST_DIGITS:
        matches = _as_numbers(table, comparison, mapping, Review())
        # "1,2" that no cell holds is more likely a list than a number.
        may_be_absent = comparison.operator == "!=" and "," not in comparison.value
        equal = 1 if comparison.operator == "=" else 0
        if matches and (may_be_absent or (matches.rows == equal).any()):
            return matches
    return _as_labels(table, comparison, mapping, review)


def _as_labels(
    table: Table, comparison: Comparison, mapping: Mapping, review: Review
) -> Matches | None:
    column, sign, wanted = comparison
    values = labels(table, column, mapping)
    label = find_label(table, column, values, wanted)
    # Under != too, or a misspelt label would keep every row.
    if label is None:
        held = listed_values(levels(values)) or "nothing"
        absent = f"No cell of {quoted(column)} is {quoted(wanted)}" + hint("where") + "."
        review.refuse(joined([absent, f"It holds {held}.", likely_slip(comparison)]), column)
        return None
    meets = _TESTS[sign](values, label)
    return Matches(meets.astype("float64").mask(values == ""), label)


def _as_numbers(
    table: Table, comparison: Comparison, mapping: Mapping, review: Review
) -> Matches | None:
    column, sign, wanted = comparison
    cells = table.cells[column]
    filled = cells[~missing_numbers(cells, mapping)]
    text = filled[~looks_numeric(filled)]
    if filled.empty or not text.empty:
        held = listed_values(levels(text), 3) or "nothing"
        fault = f"Only numbers can be compared by {sign}, not text or dates, and {quoted(column)}"
        advice = ". A label follows = or !=, even if it starts with a sign."
        review.refuse(f"{fault} holds {held}" + hint("where") + advice, column)
        return None
    numbers = read_numbers(table, column, mapping, review)
    if numbers.unreadable.any():
        review.refuse(
            f"{quoted(column)} mixes decimal points and commas, so it cannot be compared by "
            f"{sign}" + hint("where") + ".",
            column,
            cells.index[numbers.unreadable],
        )
    # With no unreadable cell, a gap is an open question about the decimal mark.
    if numbers.values[filled.index].isna().any():
        return None
    bound = typed_number(wanted, table, column, mapping)
    if bound is None:
        fault = f"{quoted(column)} is compared with {quoted(wanted)}, which is not plainly a number"
        advice = ". Write one such as 1500 or 1.5, with no unit or thousands separator."
        review.refuse(fault + hint("where") + advice, column)
        return None
    meets = _TESTS[sign](_as_stored(numbers.values, bound), bound)
    return Matches(meets.astype("float64").mask(numbers.missing), number_text(bound))


def _as_stored(values: pd.Series, bound: float) -> pd.Series:
    """Stata and Parquet keep numbers in single precision, where 2.1 is 2.0999999."""
    if abs(bound) > _LARGEST_SINGLE:
        return values
    return values.mask(values == float(np.float32(bound)), bound)
