"""Large trials are read, and what passes a limit is refused in the limit's name."""

import io
import zipfile

import numpy as np
import openpyxl
import pandas as pd
import pytest

from semicomp_core.errors import InputError
from semicomp_core.reading import limits, read_trial
from tests.reading.trials import random_trial, small_trial
from tests.reading.writers import written


def test_fifty_thousand_patients_and_fifty_covariates():
    names = [f"x{i}" for i in range(50)]
    extra = pd.DataFrame(np.random.default_rng(0).normal(size=(50_000, 50)), columns=names)
    trial = read_trial(random_trial(0, 50_000).join(extra), control="Zeta", covariates=names)
    assert [arm.covariates.shape for arm in trial.arms] == [(25_000, 50)] * 2


@pytest.mark.usefixtures("without_worker")
@pytest.mark.parametrize(
    ("limit", "value", "kind", "words"),
    [
        ("FILE_BYTES", 100, "csv", "bytes in the file"),
        ("UNPACKED_BYTES", 999, "xlsx", "unpacked workbook"),
        *(("UNPACKED_BYTES", 999, kind, "unpacked") for kind in ("parquet", "gz", "zip", "rda")),
        *(("ROWS", 39, kind, "rows") for kind in ("json", "rds")),
        *(("ROWS", 39, kind, "rows") for kind in ("csv", "xlsx", "parquet", "xpt", "dta", "sav")),
        ("ARCHIVE_FILES", 2, "zip", "packed files"),
        ("COLUMNS", 7, "csv", "columns"),
        ("CELLS", 300, "csv", "cells"),
        ("PATIENTS", 39, "csv", "patients"),
        ("COVARIATES", 1, "csv", "covariates"),
        ("FACTOR_LEVELS", 2, "csv", "levels"),
    ],
)
def test_each_limit_is_named(limit, value, kind, words, monkeypatch, tmp_path):
    path = written(random_trial(0), kind, tmp_path)
    monkeypatch.setattr(limits, limit, value)
    with pytest.raises(InputError, match=f"{words}.* limit .*{value}"):
        read_trial(path, control="Zeta", covariates=["weight", "region"])


def test_a_workbook_that_unpacks_past_the_limit():
    content = io.BytesIO()
    with (
        zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive,
        archive.open("xl/sharedStrings.xml", "w") as member,
    ):
        for _ in range(limits.UNPACKED_BYTES // 10**7 + 1):
            member.write(bytes(10**7))
    with pytest.raises(InputError, match=f"{limits.UNPACKED_BYTES:,}"):
        read_trial(content.getvalue())


def test_a_stray_cell_in_the_far_corner_of_a_sheet():
    book, content = openpyxl.Workbook(), io.BytesIO()
    book.active["A1"], book.active["XFD1048576"] = "arm", 1
    book.save(content)
    with pytest.raises(InputError, match="limit"):
        read_trial(content.getvalue())


@pytest.mark.parametrize(
    ("limit", "words"), [("WORKER_BYTES", "memory"), ("WORKER_SECONDS", "seconds")]
)
def test_the_worker_is_stopped_at_its_limits(limit, words, monkeypatch, tmp_path):
    monkeypatch.setattr(limits, limit, 0)
    with pytest.raises(InputError, match=f"limit of 0 .*{words}"):
        read_trial(written(small_trial(), "parquet", tmp_path))
