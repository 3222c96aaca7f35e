"""The size of a saved analysis, and the time to write and open it: python -m benchmarks.saving"""

import time
from pathlib import Path
from tempfile import TemporaryDirectory

from semicomp_core import fit, load_analysis, read_trial, save_analysis
from semicomp_core.reading.samples import SAMPLES

_COVARIATES = [(), ("age", "sex", "node4")]


def main() -> None:
    for covariates in _COVARIATES:
        source = SAMPLES["colon"].path
        trial = read_trial(
            source, control="Obs", treatment="Lev+5FU", time_unit="days", covariates=covariates
        )
        result = fit(trial)
        with TemporaryDirectory() as folder:
            path = Path(folder) / "colon.semicomp"
            start = time.perf_counter()
            save_analysis(result, path)
            saved = time.perf_counter()
            load_analysis(path)
            opened = time.perf_counter()
            print(
                f"{', '.join(covariates) or 'no covariates'}: {path.stat().st_size / 1e6:.0f} MB, "
                f"saved in {saved - start:.2f} s, opened in {opened - saved:.2f} s"
            )


if __name__ == "__main__":
    main()
