"""From a table and the user's choices to a trial, or to every reason why not."""

import dataclasses
from dataclasses import dataclass

import numpy as np
import pandas as pd

from semicomp_core.errors import InputError
from semicomp_core.notices import Remedy
from semicomp_core.number_formats import counted
from semicomp_core.reading.arms import settle_arms
from semicomp_core.reading.covariates import Baseline, baseline_table, filled_in, read_covariates
from semicomp_core.reading.crossover import crossover_arms
from semicomp_core.reading.dropout import dropout_warning
from semicomp_core.reading.groupings import FileColumns, read_groupings
from semicomp_core.reading.identity import settle_identity
from semicomp_core.reading.mapping import (
    CODED_COLUMN,
    GROUP_CHOICES,
    PAIRED_SHAPES,
    SHAPES,
    Mapping,
)
from semicomp_core.reading.messages import quoted
from semicomp_core.reading.plausibility import few_events, plausibility_warnings, source_warnings
from semicomp_core.reading.problems import Review, TrialRefused
from semicomp_core.reading.proposal.codes import settle_codes
from semicomp_core.reading.proposal.columns import settle_columns
from semicomp_core.reading.proposal.names import counts_deaths, outcome_named
from semicomp_core.reading.reasons import with_reasons
from semicomp_core.reading.remedies import state_effects, warn_of_bias, withdraw_harmful
from semicomp_core.reading.roster import Roster
from semicomp_core.reading.rules import (
    EVENT_FLAGS,
    apply_rules,
    note_conventions,
    with_ties_as_deaths,
)
from semicomp_core.reading.scans.last_clear import with_last_clear
from semicomp_core.reading.selection import select_endpoints, select_population
from semicomp_core.reading.shapes import read_outcomes
from semicomp_core.reading.shapes.endpoints import Endpoints
from semicomp_core.reading.table import Table
from semicomp_core.reading.timing.units import settle_unit, units_said
from semicomp_core.trial import ROLES, Arm, Reason, Trial


@dataclass(frozen=True, eq=False, repr=False)
class Reading:
    """How far a table could be read.

    Attributes:
        mapping: The user's choices, completed by the proposals.
        review: Problems, notes, warnings and the reading in words.
        trial: None while there is a problem.
        baseline: The covariates by arm, before gaps were filled in.
        file_columns: The file's other baseline columns, once there is a trial.
    """

    mapping: Mapping
    review: Review
    trial: Trial | None = None
    baseline: pd.DataFrame | None = None
    file_columns: FileColumns | None = None

    def __repr__(self) -> str:
        return f"Reading({self.trial!r}, {self.review!r})"

    def checked_trial(self) -> Trial:
        if self.trial is None:
            raise TrialRefused(self.review.problems, self.review.warnings)
        return self.trial


@dataclass(frozen=True, repr=False)
class _Patients:
    """One row a patient, whatever problems stand, and before any covariate is read."""

    roster: Roster
    outcomes: Endpoints
    rows: pd.DataFrame

    def without(self, left_out: set[int]) -> pd.DataFrame:
        return with_ties_as_deaths(self.rows[~self.rows.index.isin(left_out)])


def read_table(
    table: Table, mapping: Mapping, name: str = "Trial", assessments: Table | None = None
) -> Reading:
    review = Review(notes=list(table.notes), warnings=list(table.warnings))
    settled, patients = _read_patients(table, mapping, assessments, review)
    reading = Reading(settled, review)
    # Taken before the covariates can leave more patients out.
    left_out = set(patients.roster.left_out) if patients else set()
    if patients:
        if patients.roster.faults:
            withdraw_harmful(patients.roster, with_ties_as_deaths(patients.rows))
        if not patients.roster.in_doubt:
            reading = _with_trial(patients, settled, name)

    def patients_after(remedy: Remedy) -> pd.DataFrame | None:
        try:
            chosen = mapping.with_choices(**{remedy.name: remedy.value})
            after = _read_patients(table, chosen, assessments, Review())[1]
        except InputError:
            return None
        return after.without(after.roster.left_out) if after else None

    if review.problems:
        state_effects(review, patients.without(left_out) if patients else None, patients_after)
    return reading


def _read_patients(
    table: Table, mapping: Mapping, assessments: Table | None, review: Review
) -> tuple[Mapping, _Patients | None]:
    table, mapping = _settle_layout(table, mapping, review)
    if review.problems:
        return mapping, None
    roster = Roster(table, mapping, review)
    arm = settle_arms(roster)
    outcomes = read_outcomes(roster)
    roster.units = [units_said(roster, event) for event in ("progression", "death")]
    rows = apply_rules(roster, outcomes).assign(arm=arm)
    review.warnings += [*source_warnings(roster, rows), *crossover_arms(roster, table, rows)]
    roster.settle(time_unit=settle_unit(roster))
    rows = with_last_clear(roster, rows, assessments)
    return roster.mapping, _Patients(roster, outcomes, rows)


def _with_trial(read: _Patients, mapping: Mapping, name: str) -> Reading:
    roster, outcomes, patients = read.roster, read.outcomes, read.rows
    review = roster.review
    baselines = read_covariates(roster, patients)
    if roster.out or roster.faults:
        warn_of_bias(roster, with_ties_as_deaths(patients))
    patients = note_conventions(roster, patients[~patients.index.isin(roster.out)])
    _put_in_words(mapping, outcomes, patients, review)
    if patients.isna().any(axis=None):
        return Reading(mapping, review)
    if mapping.control is None or mapping.treatment is None:
        events = (int(patients[flag].sum()) for flag in ("progressed", "died"))
        review.warnings += few_events("The whole file", *events)
        return Reading(mapping, review)
    arms = {
        label: patients.index[patients["arm"] == label]
        for label in (mapping.control, mapping.treatment)
    }
    if empty := [label for label, members in arms.items() if members.empty]:
        if not review.problems:
            review.refuse(f"No patient is left in arm {quoted(empty[0])}.", mapping.arm)
        return Reading(mapping, review)
    patients, reasons = with_reasons(roster, patients)
    mapping = roster.mapping
    trial = _built(roster, mapping, patients, baselines, arms, reasons)
    order = arms[mapping.control or ""].append(arms[mapping.treatment or ""])
    strata, subgroups = (
        read_groupings(roster, choice, patients, order) for choice in GROUP_CHOICES
    )
    trial = dataclasses.replace(trial, strata=strata, subgroups=subgroups)
    _refuse_eventless_arms(trial, mapping, review)
    warnings = [*plausibility_warnings(trial, mapping), dropout_warning(trial)]
    review.warnings += filter(None, warnings)
    if review.problems:
        return Reading(mapping, review)
    trial = dataclasses.replace(
        trial, name=name, notes=tuple(review.notes), warnings=tuple(review.warnings)
    )
    headed = {f"{a} ({role})": arms[a] for role, a in zip(ROLES, arms, strict=True)}
    columns = FileColumns(roster, patients, order)
    return Reading(mapping, review, trial, baseline_table(baselines, headed), columns)


def _settle_layout(table: Table, mapping: Mapping, review: Review) -> tuple[Table, Mapping]:
    """Settle which columns and rows to read. Nothing else can be judged before that."""
    mapping = settle_columns(table, mapping, review)
    review.words.append(f"{SHAPES[str(mapping.shape)]}.")
    if not review.problems and mapping.shape in CODED_COLUMN:
        mapping = settle_codes(table, mapping, review)
    if not review.problems and mapping.shape in PAIRED_SHAPES:
        table = select_endpoints(table, mapping, review)
    if not review.problems:
        table = select_population(table, mapping, review)
    if not review.problems:
        table, mapping = settle_identity(table, mapping, review)
    sources = {
        "progression": mapping.progression_time or mapping.progression_date,
        "death": mapping.death_time or mapping.death_date,
    }
    for event, column in sources.items():
        flag, codes = getattr(mapping, f"{event}_event"), getattr(mapping, f"{event}_code")
        for source in filter(None, (column, flag, *(codes or ()))):
            if (outcome_named(source) or [event])[0] != event:
                review.warnings.append(
                    f"{quoted(source)} is read as {event}, against its name. The two endpoints "
                    "may be swapped."
                )
            elif event == "progression" and mapping.pfs is None and counts_deaths(source):
                mapping = dataclasses.replace(mapping, pfs=True)
    return table, mapping


def _put_in_words(
    mapping: Mapping, outcomes: Endpoints, patients: pd.DataFrame, review: Review
) -> None:
    for (event, flag), endpoint in zip(EVENT_FLAGS.items(), outcomes, strict=True):
        if patients[flag].notna().any():
            review.words.append(
                f"{event.capitalize()} means {endpoint.words}: "
                f"{counted(int(patients[flag].sum()), event)}, timed by {endpoint.column}."
            )
    if mapping.pfs:
        review.words.append(
            "The first endpoint counts deaths too, as PFS does: its events at the time of death "
            "are deaths, and the earlier ones are progressions."
        )
    if "last_clear_time" in patients and patients["last_clear_time"].notna().all():
        found = patients[patients["progressed"] == 1]
        exact = int((found["last_clear_time"] == found["progression_time"]).sum())
        review.words.append(
            "A progression began after the last clear assessment and by the time it was found"
            f"{f', but for {exact:,} that are timed exactly' if exact else ''}. Everyone else is "
            "known to be free of it only up to their last clear assessment."
        )
    unit = mapping.time_unit
    review.words.append(f"Times are in {unit}." if unit else "The time unit is not given.")


def _built(
    roster: Roster,
    mapping: Mapping,
    patients: pd.DataFrame,
    baselines: list[Baseline],
    arms: dict[str, pd.Index],
    reasons: tuple[Reason, ...],
) -> Trial:
    filled = [filled_in(roster, baseline, patients.index) for baseline in baselines]
    values = pd.DataFrame({i: column for i, (_, column) in enumerate(filled)}, patients.index)
    clear = patients.get("last_clear_time")
    control, treatment = (
        Arm(
            label,
            patients.loc[members, "progression_time"].to_numpy(np.float64),
            patients.loc[members, "progressed"].to_numpy() == 1,
            patients.loc[members, "death_time"].to_numpy(np.float64),
            patients.loc[members, "died"].to_numpy() == 1,
            values.loc[members].to_numpy(np.float64),
            None if clear is None else clear.loc[members].to_numpy(np.float64),
            patients.loc[members, "reason"].to_numpy(np.int64) if reasons else None,
        )
        for label, members in arms.items()
    )
    return Trial(
        control,
        treatment,
        tuple(covariate for covariate, _ in filled),
        mapping.time_unit,
        progression_name=mapping.progression_name
        or ("improvement" if mapping.progression_is == "good" else "progression"),
        death_name=mapping.death_name or "death",
        progression_is=mapping.progression_is,
        reasons=reasons,
    )


def _refuse_eventless_arms(trial: Trial, mapping: Mapping, review: Review) -> None:
    for arm in trial.arms:
        lacks = {
            "deaths, so its survival and τ": arm.deaths,
            "progressions before death, so its time to progression and τ": arm.progressions,
        }
        for what in (what for what, count in lacks.items() if count == 0):
            message = f"Arm {quoted(arm.label)} has no {what} cannot be estimated."
            if mapping.no_events:
                review.warnings.append(message)
            else:
                review.refuse(
                    f"{message} Follow-up may be too short, or a flag or an endpoint is mismapped.",
                    remedies=[Remedy("Describe the trial all the same", "no_events", "keep")],
                )
