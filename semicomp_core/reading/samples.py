"""The files that come with semicomp: sample trials, and a template that needs no mapping."""

from dataclasses import dataclass
from pathlib import Path

import pandas as pd

from semicomp_core.errors import InputError
from semicomp_core.reading.api import read_source
from semicomp_core.reading.mapping import REQUIRED_COLUMNS
from semicomp_core.runtime.escaping import csv_bytes
from semicomp_core.runtime.files import resource_root
from semicomp_core.trial import Trial

_PATTERNS = {
    "progressed, then died": (120, 1, 300, 1),
    "progressed, alive at last contact": (200, 1, 540, 0),
    "died without progression": (90, 0, 90, 1),
    "alive and free of progression": (610, 0, 610, 0),
}


@dataclass(frozen=True)
class Sample:
    """A file in `sample_data/` and the keywords of `read_trial` that go with it.

    `event` is the dashboard's word for its progression. `adsl` and `assessments` are files too.
    """

    name: str
    description: str
    file: str
    choices: dict[str, object]
    event: str | None = None
    adsl: str | None = None
    assessments: str | None = None

    @property
    def path(self) -> Path:
        return resource_root() / "sample_data" / self.file

    @property
    def other_paths(self) -> list[Path | None]:
        return [
            self.path.with_name(name) if name else None for name in (self.adsl, self.assessments)
        ]


def _scenario(number: int) -> Sample:
    return Sample(
        f"Scenario {number} (simulated)",
        f"Simulated from Scenario {number} of the paper, so the truth is known.",
        f"scenario{number}_simulated.csv",
        {"covariates": ("x1", "x2"), "time_unit": "days"},
    )


SAMPLES = {
    "colon": Sample(
        "Colon cancer trial",
        "A real trial of adjuvant chemotherapy after surgery (Laurie 1989, Moertel 1990): "
        "observation against levamisole with fluorouracil. From R's survival package.",
        "colon.csv",
        {"control": "Obs", "treatment": "Lev+5FU", "time_unit": "days"},
        "recurrence",
    ),
    "phase3": Sample(
        "Phase III export (simulated)",
        "A simulated ADTTE with its ADSL and ADRS. Scans are every 8 weeks, and patients who start "
        "a new therapy are censored. It says nothing about any drug.",
        "adtte_simulated.csv",
        {"control": "Chemotherapy", "treatment": "Drug X", "covariates": ("BIOMARK",)},
        adsl="adsl_simulated.csv",
        assessments="adrs_simulated.csv",
    ),
    "scenario1": _scenario(1),
    "scenario2": _scenario(2),
    "scenario3": _scenario(3),
    "brain": Sample(
        "Brain tumour trial (simulated)",
        "A simulated stand-in for the paper's trial of carmustine against placebo, whose data "
        "are not public. It says nothing about the drug.",
        "brain_tumour_simulated.csv",
        {
            "control": "placebo",
            "treatment": "carmustine",
            "time_unit": "weeks",
            "covariates": (
                *("age", "years_since_diagnosis", "white", "male", "karnofsky_over_70"),
                *("local_radiation", "resection_over_75", "prior_nitrosoureas"),
                *("prior_chemotherapy", "glioblastoma", "active_tumour"),
            ),
        },
    ),
}


def load_sample(key: str) -> Trial:
    """Read one of the trials that come with semicomp.

    Args:
        key: "colon", or the simulated "phase3", "scenario1", "scenario2", "scenario3" or "brain".
    """
    if key not in SAMPLES:
        raise InputError(f"There is no sample {key!r}. Choose from {', '.join(SAMPLES)}.")
    sample = SAMPLES[key]
    adsl, visits = sample.other_paths
    return read_source(sample.path, sample.choices, adsl, None, sample.name, visits).checked_trial()


def template_csv() -> bytes:
    """One simulated patient for each arm and censoring pattern."""
    rows = [
        (arm, *outcome, f"Simulated example: {pattern}")
        for arm in (0, 1)
        for pattern, outcome in _PATTERNS.items()
    ]
    return csv_bytes(pd.DataFrame(rows, columns=[*REQUIRED_COLUMNS["wide"], "remark"]))
