"""The process that `isolation` starts: one file in, one table or one refusal out."""

import os
import pickle
import sys
from collections.abc import Callable

from semicomp_core.errors import InputError
from semicomp_core.reading.formats.isolation import READY, cannot_read
from semicomp_core.reading.formats.signatures import damaged
from semicomp_core.reading.mapping import Mapping
from semicomp_core.reading.table import Table
from semicomp_core.runtime.children import end_with_parent


def parser_of(kind: str) -> Callable[[bytes, Mapping], Table]:
    """Imported only now, so that no format waits for another's library, or fails with it."""
    if kind == "Excel":
        from semicomp_core.reading.formats.workbook import table_from_workbook

        return table_from_workbook
    if kind == "Parquet":
        from semicomp_core.reading.formats.parquet import table_from_parquet

        return lambda content, _: table_from_parquet(content)
    if kind == "JSON":
        from semicomp_core.reading.formats.dataset_json import table_from_dataset_json

        return lambda content, _: table_from_dataset_json(content)
    if kind == "R":
        from semicomp_core.reading.formats.r_data import table_from_r

        return table_from_r
    from semicomp_core.reading.formats.statistical import table_from_statistical

    return lambda content, mapping: table_from_statistical(kind, content, mapping)


def table_from_binary(kind: str, content: bytes, mapping: Mapping) -> Table:
    parse = parser_of(kind)
    try:
        return parse(content, mapping)
    except InputError:
        raise
    except ImportError as error:  # A library may import another only when it needs it.
        raise cannot_read(kind, f"{type(error).__name__}: {error}") from None
    except Exception:  # The parsers raise errors of every class on damaged bytes.
        raise damaged(kind) from None


def main(kind: str) -> None:
    parser_of(kind)
    sys.stdout.flush()
    with open(os.dup(sys.stdout.fileno()), "wb") as reply:
        # From here on, what a library prints cannot mix with the reply.
        os.dup2(sys.stderr.fileno(), sys.stdout.fileno())
        reply.write(READY)
        reply.flush()
        outcome: Table | InputError
        try:
            outcome = table_from_binary(kind, *pickle.load(sys.stdin.buffer))
        except InputError as error:
            outcome = error
        pickle.dump(outcome, reply)


if __name__ == "__main__":
    end_with_parent(int(sys.argv[2]))
    main(sys.argv[1])
