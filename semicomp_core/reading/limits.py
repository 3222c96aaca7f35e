"""How large a trial file may be. Each limit lies far above real use."""

from semicomp_core.errors import InputError

FILE_BYTES = 100_000_000
UNPACKED_BYTES = 300_000_000
ARCHIVE_FILES = 10_000
ROWS = 1_000_000
COLUMNS = 2_000
CELLS = 10_000_000
PATIENTS = 200_000
COVARIATES = 100
GROUPINGS = 20
FACTOR_LEVELS = 50
MAPPING_BYTES = 100_000
WORKER_BYTES = 700_000_000
WORKER_SECONDS = 60


def require_at_most(count: int, limit: int, what: str) -> None:
    """Refuse a count past its limit, and name the limit."""
    if count > limit:
        raise InputError(
            f"There are too many {what}: the limit is {limit:,}. Keep only what the analysis needs."
        )


def require_table_size(rows: int, columns: int) -> None:
    require_at_most(rows, ROWS, "rows")
    require_at_most(columns, COLUMNS, "columns")
    require_at_most(rows * columns, CELLS, "cells (rows × columns)")
