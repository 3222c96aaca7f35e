"""The process that `isolation` starts: one file in, one table or one refusal out."""

import pickle
import sys

from semicomp_core.errors import InputError
from semicomp_core.reading.formats.dataset_json import table_from_dataset_json
from semicomp_core.reading.formats.parquet import table_from_parquet
from semicomp_core.reading.formats.signatures import damaged
from semicomp_core.reading.formats.statistical import table_from_statistical
from semicomp_core.reading.formats.workbook import table_from_workbook
from semicomp_core.reading.mapping import Mapping
from semicomp_core.reading.table import Table


def table_from_binary(kind: str, content: bytes, mapping: Mapping) -> Table:
    try:
        if kind == "Excel":
            return table_from_workbook(content, mapping)
        if kind == "Parquet":
            return table_from_parquet(content)
        if kind == "JSON":
            return table_from_dataset_json(content)
        if kind == "R":
            # rdata brings xarray, whose import the other formats should not wait for.
            from semicomp_core.reading.formats.r_data import table_from_r

            return table_from_r(content, mapping)
        return table_from_statistical(kind, content, mapping)
    except InputError:
        raise
    except Exception:  # The parsers raise errors of every class on damaged bytes.
        raise damaged(kind) from None


def main() -> None:
    outcome: Table | InputError
    try:
        outcome = table_from_binary(*pickle.load(sys.stdin.buffer))
    except InputError as error:
        outcome = error
    pickle.dump(outcome, sys.stdout.buffer)


if __name__ == "__main__":
    main()
