"""R's .rds and .rda files, through rdata. It parses in Python, and never evaluates R code."""

import dataclasses
import warnings
from collections.abc import Mapping as Attributes
from typing import Any

import numpy as np
import pandas as pd
from rdata.conversion import DEFAULT_CLASS_MAP, convert
from rdata.parser import RData, RObject, RObjectType, parse_data

from semicomp_core.errors import InputError
from semicomp_core.reading.formats.frames import table_from_frame
from semicomp_core.reading.formats.workbook import ask_sheet
from semicomp_core.reading.mapping import Mapping
from semicomp_core.reading.table import Table, distinct_names

_PER_DAY = {"secs": 86_400, "mins": 1440, "hours": 24}


def table_from_r(content: bytes, mapping: Mapping) -> Table:
    with warnings.catch_warnings():
        # rdata warns of each class that it passes over, and quotes cells that it cannot decode.
        warnings.simplefilter("ignore")
        parsed = parse_data(content)
        encoding = mapping.encoding or parsed.extra.encoding or "utf-8"
        frames = _data_frames(parsed, encoding)
        if not frames:
            raise InputError("The R file holds no data frame. Save one with saveRDS.")
        names = [name for name in frames if name.casefold() == (mapping.sheet or name).casefold()]
        if len(frames) > 1 and len(names) != 1:
            raise ask_sheet(list(frames), mapping.sheet, "data frame", "file")
        name = (names or list(frames))[0]
        table = _table(frames[name], encoding)
    return dataclasses.replace(table, sheets=tuple(frames), sheet=name)


def _data_frames(parsed: RData, encoding: str) -> dict[str, RObject]:
    """Found without converting the rest of a workspace, which may hold anything."""
    top = parsed.object
    objects = _tagged(top, encoding) if top.info.type is RObjectType.LIST else {"": top}
    return {
        name: held
        for name, held in objects.items()
        if "data.frame" in _attribute(held, "class", encoding, ())
    }


def _tagged(pairs: RObject | None, encoding: str) -> dict[str, RObject]:
    found = {}
    while pairs is not None and pairs.info.type is RObjectType.LIST:
        if pairs.tag is not None:
            found[str(convert(pairs.tag, default_encoding=encoding))] = pairs.value[0]
        pairs = pairs.value[1]
    return found


def _attribute(held: RObject, name: str, encoding: str, default: object = None) -> Any:
    found = _tagged(held.attributes, encoding).get(name)
    return default if found is None else convert(found, default_encoding=encoding)


def _table(frame: RObject, encoding: str) -> Table:
    columns, value_labels, titles, units = {}, {}, {}, {}
    names = distinct_names([str(name) for name in _attribute(frame, "names", encoding)])
    for name, held in zip(names, frame.value, strict=True):
        # A list or a matrix in one column has no cell for each row.
        if held.info.type is RObjectType.VEC or _attribute(held, "dim", encoding) is not None:
            continue
        values = convert(held, _CLASSES, default_encoding=encoding)
        column = pd.Series(getattr(values, "values", values))
        # SPSS's codes for a missing value, as haven keeps them.
        lacking = column.isin(list(_attribute(held, "na_values", encoding, ())))
        if (limits := _attribute(held, "na_range", encoding)) is not None:
            lacking |= column.between(*limits)
        columns[name] = column.mask(lacking)
        if "difftime" in _attribute(held, "class", encoding, ()):
            units[name] = "weeks" if "weeks" in _attribute(held, "units", encoding) else "days"
        titles[name] = " ".join(map(str, _attribute(held, "label", encoding, ())))
        # haven keeps the value labels of SAS, Stata and SPSS.
        if (codes := _tagged(held.attributes, encoding).get("labels")) is not None:
            numbers = np.asarray(convert(codes, default_encoding=encoding)).tolist()
            words = map(str, _attribute(codes, "names", encoding, ()))
            value_labels[name] = dict(zip(numbers, words, strict=False))
    table = table_from_frame(pd.DataFrame(columns), value_labels, titles)
    return dataclasses.replace(table, units=units)


def _numbers(values: Any) -> pd.Series:
    return pd.Series(getattr(values, "values", values)).astype("float64")


def _dates(days: Any, attributes: Attributes[str, Any]) -> pd.Series:
    return pd.to_datetime(_numbers(days).replace([np.inf, -np.inf], np.nan), unit="D").dt.date


def _moments(seconds: Any, attributes: Attributes[str, Any]) -> pd.Series:
    moments = pd.to_datetime(_numbers(seconds), unit="s", utc=True)
    zone = str(next(iter(attributes.get("tzone", ())), "")) or "tzlocal()"
    return moments.dt.tz_convert(zone).dt.date


def _durations(values: Any, attributes: Attributes[str, Any]) -> pd.Series:
    return _numbers(values) / _PER_DAY.get(str(attributes["units"][0]), 1)


def _long_integers(values: Any, attributes: Attributes[str, Any]) -> pd.Series:
    """bit64 keeps an integer's bits in a double, with the smallest integer for NA."""
    numbers = pd.Series(np.asarray(values, np.float64).view(np.int64), dtype="Int64")
    return numbers.mask(numbers == np.iinfo(np.int64).min)


_CLASSES = {
    **DEFAULT_CLASS_MAP,
    "Date": _dates,
    "POSIXct": _moments,
    "difftime": _durations,
    "integer64": _long_integers,
}
