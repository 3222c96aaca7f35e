"""Numbers with a decimal point or a decimal comma, with or without thousands separators."""

import re

import numpy as np
import pandas as pd

from semicomp_core.notices import Remedy
from semicomp_core.reading.mapping import Mapping
from semicomp_core.reading.messages import quoted
from semicomp_core.reading.problems import Review
from semicomp_core.reading.table import Table, is_text
from semicomp_core.reading.values.labels import Parsed, as_text, missing_numbers

_SIGNS = {"point": (".", ","), "comma": (",", ".")}
_GRAMMAR = {
    style: (
        rf"[-+]?(([0-9]+|[1-9][0-9]{{0,2}}([{group} '’][0-9]{{3}})+)([{mark}][0-9]*)?"
        rf"|[{mark}][0-9]+)([eE][-+]?[0-9]+)?"
    )
    for style, (mark, group) in _SIGNS.items()
}
_SAMPLE_ROWS = 2000


def looks_numeric(column: pd.Series) -> pd.Series:
    """Which cells are numbers in either style."""
    if not is_text(column):
        return column.notna()
    text = _with_plain_minus(column)
    return text.str.fullmatch("|".join(f"({grammar})" for grammar in _GRAMMAR.values()))


def read_numbers(table: Table, column: str, mapping: Mapping, review: Review) -> Parsed:
    cells = table.cells[column]
    if column in table.codes and not looks_numeric(cells).any():
        cells = table.codes[column]
    missing = missing_numbers(cells, mapping)
    if is_text(cells):
        text = _with_plain_minus(cells).mask(missing, "")
        style = mapping.decimal or _style(table, text)
        if style is None:
            _ask_style(column, text, review)
            unknown = pd.Series(np.nan, index=cells.index)
            return Parsed(unknown, missing, ~missing & ~looks_numeric(text))
        cells = _in_style(text, style)
    values = cells.where(~missing & (cells.abs() < 1e100))
    return Parsed(values, missing, ~missing & values.isna())


def typed_number(typed: str, table: Table, column: str, mapping: Mapping) -> float | None:
    """A number that the user typed for this column, with either decimal mark.

    None if it is no number, or if it is such as 1,500 and its mark is not the file's decimal one.
    """
    text = _with_plain_minus(pd.Series([typed], dtype="str"))
    styles = [style for style in _SIGNS if re.fullmatch(_GRAMMAR[style], text[0])]
    if not _evidence(text)[2].empty:
        own = mapping.decimal or _style(table, pd.concat([as_text(table.cells[column]), text]))
        styles = [style for style in styles if style == own and _SIGNS[style][0] in typed]
    return float(_in_style(text, styles[0])[0]) if styles else None


def _in_style(text: pd.Series, style: str) -> pd.Series:
    """NaN where the text is no number in this style."""
    mark, group = _SIGNS[style]
    text = text.where(text.str.fullmatch(_GRAMMAR[style]), "nan")
    for sign in f"{group} '’":
        text = text.str.replace(sign, "")
    text = text.str.replace(mark, ".")
    return pd.Series(text.to_numpy(object).astype(np.float64), index=text.index)


def _with_plain_minus(text: pd.Series) -> pd.Series:
    return text.str.replace("−", "-")


def _evidence(text: pd.Series) -> tuple[int, int, pd.Series]:
    """How many cells fit only a point, how many only a comma, and those that fit both ways."""
    marked = text[text.str.contains("[.,]")]
    point, comma = (marked.str.fullmatch(_GRAMMAR[style]) for style in _SIGNS)
    return int((point & ~comma).sum()), int((comma & ~point).sum()), marked[point & comma]


def _style(table: Table, text: pd.Series) -> str | None:
    points, commas, either = _evidence(text)
    # One slip of the finger must not decide what a whole column of 1,234 means.
    if max(points, commas) >= len(either) / 20:
        return "comma" if commas > points else "point"
    for _, cells in table.cells.head(_SAMPLE_ROWS).items():
        if is_text(cells) and looks_numeric(cells).sum() > 0.8 * (cells != "").sum():
            more_points, more_commas, _ = _evidence(cells)
            points, commas = points + more_points, commas + more_commas
    if min(points, commas) == 0 and max(points, commas) >= 3:
        return "comma" if commas else "point"
    # 1.521 among 968 and 245 may well be thousands; among 12.345 and 7.500 it is not.
    beside_hundreds = text.str.fullmatch("[0-9]{3}").any()
    hints_of_comma = commas or table.delimiter == ";" or either.str.contains(",").any()
    return None if hints_of_comma or beside_hundreds else "point"


def _ask_style(column: str, text: pd.Series, review: Review) -> None:
    either = _evidence(text)[2]
    example = either.iloc[0]
    remedies = [
        Remedy(
            f"{example} is {example.replace(group, '').replace(mark, '.')} (decimal {style})",
            "decimal",
            style,
        )
        for style, (mark, group) in _SIGNS.items()
    ]
    review.refuse(
        f"In {quoted(column)}, {quoted(example)} could have a thousands separator or a decimal "
        "mark, and nothing else in the file says which.",
        column,
        either.index[:5],
        remedies,
        asks="decimal",
    )
