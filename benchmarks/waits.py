"""What users wait for, in a browser and at the command line, with the model `best`."""

import shutil
import statistics
import subprocess
import sys
import tarfile
import time
from collections.abc import Callable, Sequence
from functools import partial
from io import BytesIO
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import NamedTuple

import psutil

from benchmarks.browser import Dashboard, dashboard
from benchmarks.explore import PLACES, first_kappa, move, open_colon
from benchmarks.isolated import analyze_alone, memory_of
from benchmarks.trials import NINE_COVARIATES
from semicomp_core.reading.samples import SAMPLES
from semicomp_core.runtime.files import resource_root

_COLON = [str(SAMPLES["colon"].path), "--control", "Obs", "--treatment", "Lev+5FU"]
_COLON += ["--time-unit", "days"]
_BY_NUMBER = ["--control", "0", "--treatment", "1"]
# Real trials that are not shipped, with the flags that each needs.
_UNSHIPPED = {
    "oak.csv": ["--time-unit", "months", "--scans", "6 weeks"],
    "actg320.csv": [],
    "gastric_advanced.csv": [],
    "dig.csv": [],
}
TRIALS_HELP = f"a folder with {', '.join(_UNSHIPPED)}"
Figures = dict[str, float]


class Copy(NamedTuple):
    """Some code, and the folder for what it compiles."""

    source: Path
    cache: Path

    @property
    def variables(self) -> dict[str, str]:
        return {"PYTHONPATH": str(self.source), "NUMBA_CACHE_DIR": str(self.cache)}


def analyze(name: str, flags: Sequence[str], copy: Copy) -> Figures:
    seconds, peak, _ = analyze_alone(flags, copy.source, copy.variables)
    return {f"`analyze` on {name}": seconds, f"{name}: GB": peak / 1e9}


def first_visit(copy: Copy) -> Figures:
    """It empties the copy's cache, and fills it for the parts that follow."""
    shutil.rmtree(copy.cache, ignore_errors=True)
    began = time.perf_counter()
    with dashboard(variables=copy.variables) as app:
        app.page.get_by_text("Colon cancer trial", exact=True).click()
        waits = {}
        for name, sign in (
            ("any curves", ".st-key-model_free .js-plotly-plot, .plots[data-state]"),
            ("a model's first curves", ".plots[data-state]"),
            ("the final curves", ".plots[data-state^=Final]"),
        ):
            app.page.locator(sign).first.wait_for()
            waits[f"A new installation, to {name} in the browser"] = time.perf_counter() - began
        while psutil.Process(app.process_id).children():
            time.sleep(0.5)
    return waits


def first_command(copy: Copy) -> Figures:
    with TemporaryDirectory() as empty:
        return analyze("colon, newly installed", _COLON, copy._replace(cache=Path(empty)))


def slider(copy: Copy) -> Figures:
    """Each release follows the end of the fit before, which is still being stored."""
    with dashboard(variables=copy.variables) as app:
        open_colon(app)
        previews, finals = zip(*(_to_the_end(app, place) for place in PLACES[:5]), strict=True)
        return {
            "A slider's release to new curves": statistics.median(previews),
            "A slider's release to the final curves": statistics.median(finals),
            "The server after five moves: GB": memory_of(app.process_id) / 1e9,
        }


def _to_the_end(app: Dashboard, place: float) -> tuple[float, float]:
    first, began = move(app, place), time.perf_counter()
    app.page.locator(".plots[data-state^=Final]").wait_for()
    whole = first + time.perf_counter() - began
    app.expect_fitted()
    return first, whole


def kappa(copy: Copy) -> Figures:
    with dashboard(variables=copy.variables) as app:
        open_colon(app, tuple(NINE_COVARIATES))
        return {"The first κ with nine covariates, to its final curves": first_kappa(app)[1]}


def waits(trials: Path | None) -> dict[str, list[Callable[[Copy], Figures]]]:
    """By the name of each part. The first compiles for the rest."""
    return {
        "browser": [first_visit],
        "command": [first_command],
        "colon": [partial(analyze, "colon", _COLON)],
        "covariates": [
            partial(analyze, "colon, nine covariates", [*_COLON, "--covariates", *NINE_COVARIATES])
        ],
        "slider": [slider],
        "kappa": [kappa],
        "trials": [
            partial(analyze, name, [str(trials.absolute() / name), *_BY_NUMBER, *flags])
            for name, flags in _UNSHIPPED.items()
            if trials
        ],
    }


def copy_of(commit: str, folder: Path) -> Copy:
    """With its bytecode, as pip leaves an installation."""
    archive = subprocess.check_output(["git", "archive", commit], cwd=resource_root())
    with tarfile.open(fileobj=BytesIO(archive)) as files:
        files.extractall(folder / "source")
    subprocess.run([sys.executable, "-m", "compileall", "-q", folder / "source"], check=True)
    return Copy(folder / "source", folder / "cache")
