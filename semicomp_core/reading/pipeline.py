"""From a table and the user's choices to a trial, or to every reason why not."""

import dataclasses
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import pandas as pd

from semicomp_core.errors import InputError
from semicomp_core.notices import Remedy, for_everyone
from semicomp_core.number_formats import counted
from semicomp_core.reading.agreement import agreement_questions, only_in_adsl
from semicomp_core.reading.arms import settle_arms
from semicomp_core.reading.copies import settle_copies
from semicomp_core.reading.covariates import Baseline, baseline_table, filled_in, read_covariates
from semicomp_core.reading.dropout import dropout_warning
from semicomp_core.reading.flow import left_out
from semicomp_core.reading.groupings import FileColumns, compared_within_strata, read_groupings
from semicomp_core.reading.identity import settle_identity
from semicomp_core.reading.mapping import (
    CODED_COLUMN,
    GROUP_CHOICES,
    PAIRED_SHAPES,
    SHAPES,
    Mapping,
)
from semicomp_core.reading.messages import quoted
from semicomp_core.reading.plausibility import (
    few_events,
    refuse_first_events_only,
    swapped_questions,
    time_questions,
    trial_warnings,
    unmatched_deaths,
)
from semicomp_core.reading.problems import Review, TrialRefused
from semicomp_core.reading.proposal.codes import settle_codes
from semicomp_core.reading.proposal.columns import settle_columns
from semicomp_core.reading.proposal.names import censors_at_death, counts_deaths, preferred_columns
from semicomp_core.reading.questions import with_this_cut
from semicomp_core.reading.randomization import arm_questions
from semicomp_core.reading.reasons import with_reasons
from semicomp_core.reading.recoding import as_once_read, recoded
from semicomp_core.reading.remedies import state_effects, weigh_remedies, withdraw_harmful
from semicomp_core.reading.reversed_flags import flag_questions
from semicomp_core.reading.roster import Roster
from semicomp_core.reading.rules import (
    EVENT_FLAGS,
    apply_rules,
    note_conventions,
    with_ties_as_deaths,
)
from semicomp_core.reading.scans.heaps import heap_questions, heap_warning
from semicomp_core.reading.scans.last_clear import with_last_clear
from semicomp_core.reading.selection import ask_about_flags, select_endpoints, select_population
from semicomp_core.reading.shapes import read_outcomes
from semicomp_core.reading.shapes.endpoints import Endpoints
from semicomp_core.reading.table import Table
from semicomp_core.reading.timing.units import settle_unit, units_said
from semicomp_core.reading.unused import unused_questions
from semicomp_core.reading.wrong_files import lacking_adsl, other_dataset, spoiled_times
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
    whole: Table

    def without(self, left_out: set[int]) -> pd.DataFrame:
        return with_ties_as_deaths(self.rows[~self.rows.index.isin(left_out)])


def read_table(
    table: Table, mapping: Mapping, name: str = "Trial", assessments: Table | None = None
) -> Reading:
    review = Review(notes=list(table.notes), warnings=list(table.warnings))
    settled, patients = _read_patients(table, mapping, assessments, review)
    reading = Reading(settled, review)
    # Taken before the covariates can leave more patients out.
    gone = set(patients.roster.left_out) if patients else set()
    if patients:
        if patients.roster.faults:
            withdraw_harmful(patients.roster, with_ties_as_deaths(patients.rows))
        if not patients.roster.in_doubt:
            reading = _with_trial(patients, name)

    def patients_after(remedy: Remedy) -> pd.DataFrame | None:
        try:
            chosen = mapping.answering(**{remedy.name: remedy.value})
            after = _read_patients(table, chosen, assessments, Review())[1]
        except InputError:
            return None
        return after.without(after.roster.left_out) if after else None

    if review.problems:
        state_effects(review, patients.without(gone) if patients else None, patients_after)
        review.problems[:0] = lacking_adsl(table, mapping)
    return reading


def _read_patients(
    table: Table, mapping: Mapping, assessments: Table | None, review: Review
) -> tuple[Mapping, _Patients | None]:
    if mapping.is_settled and table.sheet:
        table = as_once_read(table, review)
    whole = recoded(table, mapping, review)
    table, mapping = _settle_layout(whole, mapping, review)
    if review.problems:
        return mapping, None
    roster = Roster(table, mapping, review)
    arm = settle_arms(roster)
    outcomes = read_outcomes(roster)
    roster.units = [units_said(roster, event) for event in ("progression", "death")]
    rows = apply_rules(roster, outcomes).assign(arm=arm)
    if roster.mapping.control and roster.mapping.treatment:
        ask_about_flags(roster)
        roster.ask(*arm_questions(roster, table, rows))
        settle_copies(roster, rows)
    roster.settle(time_unit=settle_unit(roster))
    rows = with_last_clear(roster, rows, assessments)
    return roster.mapping, _Patients(roster, outcomes, rows, whole)


def _with_trial(read: _Patients, name: str) -> Reading:
    roster, outcomes, patients = read.roster, read.outcomes, read.rows
    review, mapping = roster.review, roster.mapping
    if is_sound := not review.problems:
        roster.ask(*agreement_questions(roster, patients), *unused_questions(roster, patients))
    only_there = only_in_adsl(roster, patients) if is_sound else []
    baselines = read_covariates(roster, patients)
    weigh_remedies(roster, with_ties_as_deaths(patients))
    patients = patients[~patients.index.isin(roster.out)]
    is_ttp = _is_time_to_progression(roster, patients)
    patients = note_conventions(roster, patients)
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
    _judge(roster, trial, patients)
    if review.problems:
        return Reading(mapping, review)
    trial = dataclasses.replace(
        trial,
        name=name,
        notes=tuple(review.notes),
        warnings=tuple(review.warnings),
        confirmed=tuple(review.confirmed),
        left_out=(*only_there, *left_out(read.whole, roster, order)),
        censors_deaths=is_ttp,
    )
    headed = {f"{a} ({role})": arms[a] for role, a in zip(ROLES, arms, strict=True)}
    columns = FileColumns(roster, patients, order)
    mapping = with_this_cut(mapping, review, roster.table.subjects is not None)
    return Reading(mapping, review, trial, baseline_table(baselines, headed), columns)


def _judge(roster: Roster, trial: Trial, patients: pd.DataFrame) -> None:
    """Each step waits for those before it, since one fault sets off the checks of the others."""
    review = roster.review
    clear_columns = preferred_columns(roster.table, "last_clear_time")
    steps: list[Callable[[], None]] = [
        lambda: roster.ask(*unmatched_deaths(roster, patients)),
        lambda: refuse_first_events_only(roster, patients),
        lambda: roster.ask(*time_questions(roster, patients)),
        lambda: roster.ask(*heap_questions(trial, clear_columns)),
    ]
    # A reversed flag would explain the questions so far, if none of them offers a way out.
    if all(problem.kind and len(problem.remedies) == 1 for problem in review.problems):
        roster.ask(*swapped_questions(roster.mapping, len(patients)))
        roster.ask(*flag_questions(roster, patients))
        review.problems.sort(key=lambda problem: len(problem.remedies) == 1)
    for step in steps:
        if not review.problems:
            step()
    _refuse_eventless_arms(trial, roster.mapping, review)
    review.warnings += trial_warnings(trial, patients, roster.mapping)
    if not review.problems:
        heaps, strata = heap_warning(trial), compared_within_strata(trial, 0.8)
        others = (
            heaps and for_everyone(heaps),
            dropout_warning(trial),
            strata and for_everyone(strata),
        )
        review.warnings += filter(None, others)


def _settle_layout(table: Table, mapping: Mapping, review: Review) -> tuple[Table, Mapping]:
    """Settle which columns and rows to read. Nothing else can be judged before that."""
    mapping = settle_columns(table, mapping, review)
    if review.problems:
        review.problems[:] = spoiled_times(table) or [*other_dataset(table), *review.problems]
    review.words.append(f"{SHAPES[str(mapping.shape)]}.")
    if not review.problems and mapping.shape in CODED_COLUMN:
        mapping = settle_codes(table, mapping, review)
    if not review.problems and mapping.shape in PAIRED_SHAPES:
        table = select_endpoints(table, mapping, review)
    if not review.problems:
        table = select_population(table, mapping, review)
    if not review.problems:
        table, mapping = settle_identity(table, mapping, review)
    if mapping.pfs is None and any(map(counts_deaths, _progression_names(mapping))):
        mapping = dataclasses.replace(mapping, pfs=True)
    return table, mapping


def _progression_names(mapping: Mapping) -> list[str]:
    columns = mapping.progression_time, mapping.progression_date, mapping.progression_event
    return list(filter(None, (*columns, *(mapping.progression_code or ()))))


def _is_time_to_progression(roster: Roster, patients: pd.DataFrame) -> bool | None:
    """None where no name says. `patients` still has a death of PFS as an event."""
    mapping, names = roster.mapping, _progression_names(roster.mapping)
    if title := roster.table.find("PARAM"):
        names += map(str, patients["progression_row"].map(roster.table.cells[title]).unique()[:1])
    first_deaths = (patients["died"] == 1) & (with_ties_as_deaths(patients)["progressed"] == 0)
    marked = patients.loc[first_deaths, "progressed"].mean()
    if mapping.pfs:
        return False if marked > 0 else None
    return True if any(map(censors_at_death, names)) and not marked > 0.5 else None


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
