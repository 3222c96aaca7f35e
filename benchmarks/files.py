"""The time to read a large trial file, and to write and open a saved analysis."""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

import pandas as pd

from benchmarks.isolated import command_alone
from benchmarks.parts import Rows, timed
from benchmarks.trials import colon_trial, scenario_table
from semicomp_core import Settings, fit, load_analysis, save_analysis

_PATIENTS, _COVARIATES = 50_000, 50
_REFUSED = 2


def _as_adtte(table: pd.DataFrame) -> pd.DataFrame:
    endpoints = {"TTP": "progression", "OS": "death"}
    baseline = table.filter(regex=r"^x\d").assign(USUBJID=table.index, TRT01P=table["arm"])
    return pd.concat(
        baseline.assign(PARAMCD=code, AVAL=table[f"{name}_time"], CNSR=1 - table[f"{name}_event"])
        for code, name in endpoints.items()
    )


def reading() -> Rows:
    """The whole of `check --json`, on simulated patients."""
    table = scenario_table(_PATIENTS, _COVARIATES)
    writers: dict[str, Callable[..., object]] = {
        "wide.parquet": table.to_parquet,
        "wide.xlsx": table.to_excel,
        "wide.csv": table.to_csv,
        "adtte.csv": _as_adtte(table).to_csv,
    }
    covariates = ["--covariates", *table.filter(regex=r"^x\d")]
    with TemporaryDirectory() as folder:
        for name, write in writers.items():
            write(Path(folder, name), index=False)
            yield _checked(Path(folder, name), covariates)
        scenario_table(999_000, 2).to_csv(Path(folder, "too_many.csv"), index=False)
        yield _checked(Path(folder, "too_many.csv"), [], _REFUSED)


def _checked(path: Path, flags: list[str], status: int = 0) -> tuple[str, str]:
    seconds, peak, _ = command_alone(["check", str(path), "--json", *flags], status=status)
    size = path.stat().st_size
    return f"`check` on {path.name}, {size / 1e6:.0f} MB", f"{seconds:.0f} s, {peak / 1e9:.2f} GB"


def saving() -> Rows:
    for covariates in ([], ["age", "sex", "node4"]):
        result = fit(colon_trial(covariates), Settings(model="bnp"))
        with TemporaryDirectory() as folder:
            path = Path(folder) / "colon.semicomp"
            _, saved = timed(partial(save_analysis, result, path))
            _, opened = timed(partial(load_analysis, path))
            size = f"{path.stat().st_size / 1e6:.2f} MB"
            yield (
                f"A saved analysis of colon, {len(covariates)} covariates",
                f"{size}, saved in {saved:.1f} s and opened in {opened:.3f} s",
            )
