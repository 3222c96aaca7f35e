"""Which rows belong to which patient, and which patients are still in the trial."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Any

import pandas as pd

from semicomp_core.notices import Cells, Notice, Remedy, joined
from semicomp_core.number_formats import counted
from semicomp_core.reading import limits
from semicomp_core.reading.identity import has_one_row_each, outcome_keys, patient_of_rows
from semicomp_core.reading.mapping import Mapping
from semicomp_core.reading.messages import listed_values, quoted
from semicomp_core.reading.problems import Problem, Review
from semicomp_core.reading.questions import Question, ask
from semicomp_core.reading.recoding import recoding
from semicomp_core.reading.spoiled import why_spoiled
from semicomp_core.reading.table import Table
from semicomp_core.reading.values.labels import Parsed, as_text, labels

_MOST_SPELLINGS = 2


@dataclass(frozen=True, repr=False)
class Fault:
    """The patients whom one rule for rows hits.

    Attributes:
        choice: The choice that drops or changes them.
        problem: None if that choice has been made.
        cause: What the problem says of the cause, unless it only blames a slip in single rows.
    """

    words: str
    patients: set[int]
    choice: str
    problem: Problem | None = None
    cause: str = ""


class Roster:
    """A patient goes by the number of their first row.

    Attributes:
        patient: For each row of the table, its patient.
        out: The patients who are left out, or for whom the file is refused.
        left_out: Those of them who are left out.
        in_doubt: Whether a question is open that bears on every patient, so that no count holds.
        progression_factor: What brings progression times to the death times' unit, if needed.
        units: For progression and for death, each unit that the file names, and where.
    """

    def __init__(self, table: Table, mapping: Mapping, review: Review) -> None:
        self.table, self.mapping, self.review = table, mapping, review
        self.out: set[int] = set()
        self.left_out: set[int] = set()
        self.faults: list[Fault] = []
        self.progression_factor: float | None = None
        self.units: list[dict[str, str]] = []
        self.in_doubt = False
        self.merges = mapping.repeated_ids == "merge" and bool(mapping.id)
        one_row_each = has_one_row_each(mapping)
        patients = len(table.cells) if one_row_each else table.cells[str(mapping.id)].nunique()
        limits.require_at_most(patients, limits.PATIENTS, "patients")
        self.patient = table.cells.index.to_series()
        if mapping.id:
            ids = labels(table, mapping.id, mapping)
            if one_row_each:
                self._check_one_row_each(mapping.id, ids)
            else:
                self.patient = patient_of_rows(ids)
                self.reject(f"{quoted(mapping.id)} is empty.", mapping.id, ids.index[ids == ""])
        if self.merges:
            review.words.append(f"Rows with the same {mapping.id} are merged into one patient.")

    def settle(self, **choices: Any) -> None:
        """Take into the mapping what could be proposed only once the rows were read."""
        self.mapping = replace(self.mapping, **choices)

    def ask(self, *questions: Question) -> None:
        for question in questions:
            ask(question, self.mapping, self.review)

    def keep_only(self, patients: pd.Index) -> None:
        self.patient = self.patient[self.patient.isin(patients)]
        self.table = self.table.at(self.patient.index)

    def rows_of(self, patients: Iterable[int]) -> pd.Index:
        return self.patient.index[self.patient.isin(list(patients))]

    def patients_of(self, rows: Iterable[int]) -> set[int]:
        return set(self.patient.loc[list(rows)].tolist())

    def leave_out(self, reason: str, rows: Iterable[int], choice: str) -> None:
        """Leave out the patients of these rows, as `choice` asks, and say so in a note."""
        if patients := self.patients_of(rows) - self.out:
            self.out |= patients
            self.left_out |= patients
            count = counted(len(patients), "patient")
            self.review.note(reason + f" Left out: {count}.", self.rows_of(patients))
            self.review.leave_out(reason, self.rows_of(patients))
            self.review.apply(choice, patients)

    def reject(
        self,
        fault: str,
        column: str | None,
        rows: Iterable[int],
        cause: str = "",
        choice: str = "unusable_rows",
        remedies: Sequence[Remedy] = (),
        slip: str = "",
    ) -> None:
        """Refuse the file for these rows, unless the user has chosen to leave them out.

        Give `slip` in place of a `cause` that holds only if the rows fall by chance.
        """
        if not (rows := list(rows)):
            return
        patients, problem = self.patients_of(rows), None
        if getattr(self.mapping, choice) == "drop":
            self.leave_out(fault, rows, choice)
        else:
            self.out |= patients
            remedies = [*remedies, Remedy("Leave out", choice, "drop")]
            message = joined([fault, cause or slip])
            problem = self.review.refuse(message, column, rows, remedies)
        self.faults.append(Fault(fault, patients, choice, problem, cause))

    def reject_unreadable(self, column: str, parsed: Parsed, kind: str) -> None:
        if parsed.unreadable.any():
            rows = parsed.unreadable.index[parsed.unreadable]
            examples = as_text(self.table.cells.loc[rows, column]).unique().tolist()
            label = f"Read {listed_values(examples)} as empty"
            empty = recoding(label, column, dict.fromkeys(examples, ""), self.mapping)
            cells = Cells(f"{listed_values(examples, 3)}, which", "values that")
            self.reject(
                Notice(f"{quoted(column)} holds ", cells, f" cannot be read as {kind}."),
                column,
                rows,
                why_spoiled(self.table.cells[column], column) if kind == "a duration" else "",
                remedies=[empty] if len(examples) <= _MOST_SPELLINGS < len(rows) else [],
                slip="The likely cause is a typing error, a remark or the wrong column.",
            )

    def reject_missing(self, column: str, missing: pd.Series) -> None:
        slip = "The value was likely not recorded, or was lost in a merge."
        fault = f"{quoted(column)} has no value."
        self.reject(fault, column, missing.index[missing], slip=slip)

    def merged(self, column: str, parsed: Parsed, keep: str) -> Parsed:
        """One value a patient, where rows are merged: the "min", the "max" or the "only" one."""
        if not self.merges:
            return parsed
        if keep == "only":
            values = self.only_value(column, parsed.values)
        else:
            values = parsed.values.groupby(self.patient).agg(keep)
        return Parsed(
            values,
            parsed.missing.groupby(self.patient).all(),
            parsed.unreadable.groupby(self.patient).any(),
        )

    def only_value(self, column: str, values: pd.Series) -> pd.Series:
        """Each patient's value. Those whose rows disagree on it are rejected."""
        own, conflicts = self.per_patient(values)
        self.reject(f"A patient has different values of {quoted(column)}.", column, conflicts)
        return own

    def per_patient(self, values: pd.Series) -> tuple[pd.Series, pd.Index]:
        """Each patient's first value that is not NaN, and the rows of those who have several."""
        if self.patient.is_unique:
            return values.set_axis(self.patient), values.index[:0]
        groups = values.groupby(self.patient)
        return groups.first(), values.index[groups.transform("nunique") > 1]

    def _check_one_row_each(self, column: str, ids: pd.Series) -> None:
        repeated = ids.index[ids.duplicated(keep=False) & (ids != "")]
        if self.mapping.repeated_ids == "keep" or repeated.empty:
            return
        remedies = [Remedy("Each row is a different patient", "repeated_ids", "keep")]
        copies = pd.concat([ids, outcome_keys(self.table, self.mapping)], axis=1).duplicated()
        if len(repeated) > len(ids) / 2 or copies.any():
            remedies.insert(0, Remedy("Merge each patient's rows", "repeated_ids", "merge"))
        self.reject(
            f"The same {quoted(column)} stands in several rows.",
            column,
            repeated,
            "The rows may be copies, the file may have another shape, or each site may number "
            "its own patients.",
            "repeated_ids",
            remedies,
        )
