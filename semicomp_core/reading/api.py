"""`read_trial`: from a file or a DataFrame to a checked trial."""

import os
from collections.abc import Iterable
from pathlib import Path

import pandas as pd

from semicomp_core.reading import limits
from semicomp_core.reading.formats import Source, load_table, read_bytes
from semicomp_core.reading.mapping import Mapping
from semicomp_core.reading.pipeline import Reading, read_table
from semicomp_core.reading.scans.assessments import load_assessments
from semicomp_core.reading.subjects import with_subjects
from semicomp_core.trial import Trial


def read_trial(
    source: str | os.PathLike[str] | pd.DataFrame,
    *,
    arm: str | None = None,
    control: str | float | None = None,
    treatment: str | float | None = None,
    progression_time: str | None = None,
    progression_event: str | None = None,
    death_time: str | None = None,
    death_event: str | None = None,
    last_clear_time: str | None = None,
    censoring_reason: str | None = None,
    dropout: Iterable[str] | None = None,
    covariates: Iterable[str] | None = None,
    time_unit: str | None = None,
    adsl: str | os.PathLike[str] | pd.DataFrame | None = None,
    assessments: str | os.PathLike[str] | pd.DataFrame | None = None,
    mapping: str | os.PathLike[str] | None = None,
    name: str | None = None,
    **choices: object,
) -> Trial:
    """Read and check a two-arm trial.

    A choice that is left out is proposed from the names and values in the file where they settle
    it, and is otherwise asked for in the error. Covariates and the last clear assessment are
    never proposed.

    Args:
        source: A DataFrame, or the path of a text, Excel, SAS, Stata, SPSS, R, Parquet or
            Dataset-JSON file, which may be compressed.
        arm: The column of the randomized arm.
        control: Its value in the control arm.
        treatment: Its value in the treatment arm.
        progression_time: The column of the time of progression, or of censoring for it.
        progression_event: The column that says whether progression was seen.
        death_time: The column of the time of death or last contact.
        death_event: The column that says whether death was seen.
        last_clear_time: The column of the last assessment that found no progression, as times
            or dates. 0 is the baseline. A fit is then about when progression began, and not when
            it was found. So it is with `assessments`, or with a schedule such as `scans="6 weeks"`.
        censoring_reason: The column that says why follow-up for progression ended. ADTTE's
            EVNTDESC or CNSDTDSC is proposed. An empty text says that there is none.
        dropout: The reasons that count as dropping out. They are proposed from their words.
        covariates: The baseline columns to use.
        time_unit: "days", "weeks", "months" or "years".
        adsl: A second table with one row a patient, whose columns are joined to the first.
        assessments: A second table with one row an assessment, such as CDISC's ADRS, from which
            each patient's last clear one is taken.
        mapping: The path of a saved mapping. Keywords override it.
        name: What to call the trial. The default is the name of the file.
        **choices: Any other reading flag of `semicomp check`, with underscores for hyphens,
            such as `zero_times="shift"`, `strata=["region"]` or `subgroups=["sex"]`. A reading
            that looks wrong is refused with its kind, and `confirm=[KIND]` says that it is right.

    Raises:
        InputError: With every problem that was found, its rows and its remedies. The first row
            of a DataFrame is row 2, as it would be under a header in a spreadsheet.

    Example:
        >>> from semicomp_core import simulate
        >>> trial = read_trial(simulate(1, patients=200, seed=1), covariates=["x1", "x2"])
        >>> trial.control.patients + trial.treatment.patients
        200
    """
    choices |= {
        "arm": arm,
        "control": control,
        "treatment": treatment,
        "progression_time": progression_time,
        "progression_event": progression_event,
        "death_time": death_time,
        "death_event": death_event,
        "last_clear_time": last_clear_time,
        "censoring_reason": censoring_reason,
        "dropout": dropout,
        "covariates": covariates,
        "time_unit": time_unit,
    }
    return read_source(source, choices, adsl, mapping, name, assessments).checked_trial()


def read_source(
    source: Source,
    choices: dict[str, object],
    adsl: Source | None = None,
    saved: str | os.PathLike[str] | Mapping | None = None,
    name: str | None = None,
    assessments: Source | None = None,
) -> Reading:
    """The whole reading of a source, under a saved mapping and the choices that override it."""
    mapping = saved if isinstance(saved, Mapping) else Mapping()
    if not isinstance(saved, Mapping | None):
        mapping = load_mapping(saved)
    mapping = mapping.overridden_by(Mapping().with_choices(**choices))
    table = load_table(source, mapping)
    if adsl is not None:
        table = with_subjects(table, adsl, mapping)
    if name is None:
        name = Path(source).name if isinstance(source, str | os.PathLike) else "Trial"
    visits = None if assessments is None else load_assessments(assessments, mapping)
    return read_table(table, mapping, str(name).encode(errors="replace").decode(), visits)


def load_mapping(source: str | os.PathLike[str] | bytes) -> Mapping:
    return Mapping.from_json(read_bytes(source, limits.MAPPING_BYTES))
