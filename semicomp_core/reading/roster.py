"""Which rows belong to which patient, and which patients are still in the trial."""

from collections.abc import Iterable, Sequence

import pandas as pd

from semicomp_core.number_formats import counted
from semicomp_core.reading import limits
from semicomp_core.reading.mapping import Mapping
from semicomp_core.reading.messages import listed_values, quoted
from semicomp_core.reading.problems import Findings, Remedy
from semicomp_core.reading.table import Table
from semicomp_core.reading.values.labels import Parsed, as_text, labels


class Roster:
    """A patient goes by the number of their first row.

    Attributes:
        patient: For each row of the table, its patient.
        out: The patients who are left out, or for whom the file is refused.
    """

    def __init__(self, table: Table, mapping: Mapping, findings: Findings) -> None:
        self.table, self.mapping, self.findings = table, mapping, findings
        self.patient = table.cells.index.to_series()
        self.out: set[int] = set()
        one_row_each = mapping.shape in ("wide", "dates")
        patients = len(table.cells) if one_row_each else table.cells[str(mapping.id)].nunique()
        limits.require_at_most(patients, limits.PATIENTS, "patients")
        if mapping.id:
            ids = labels(table, mapping.id, mapping)
            if one_row_each:
                self._check_one_row_each(mapping.id, ids)
            else:
                self.patient = (
                    self.patient.groupby(ids).transform("min").where(ids != "", ids.index)
                )
                self.reject(f"{quoted(mapping.id)} is empty.", mapping.id, ids.index[ids == ""])

    def keep_only(self, patients: pd.Index) -> None:
        self.patient = self.patient[self.patient.isin(patients)]
        self.table = self.table.at(self.patient.index)

    def rows_of(self, patients: Iterable[int]) -> pd.Index:
        return self.patient.index[self.patient.isin(list(patients))]

    def leave_out(self, reason: str, rows: Iterable[int]) -> None:
        """Leave out the patients of these rows, and say so in a note."""
        if patients := set(self.patient.loc[list(rows)].tolist()) - self.out:
            self.out |= patients
            count = counted(len(patients), "patient")
            self.findings.note(f"{reason} Left out: {count}.", self.rows_of(patients))

    def reject(
        self,
        fault: str,
        column: str | None,
        rows: Iterable[int],
        cause: str = "",
        choice: str = "unusable_rows",
        remedies: Sequence[Remedy] = (),
    ) -> None:
        """Refuse the file for these rows, unless the user has chosen to leave them out."""
        rows = list(rows)
        if getattr(self.mapping, choice) == "drop":
            self.leave_out(fault, rows)
        elif rows:
            patients = set(self.patient.loc[rows].tolist())
            self.out |= patients
            drop = Remedy(f"Leave out {counted(len(patients), 'patient')}", choice, "drop")
            self.findings.refuse(f"{fault} {cause}".strip(), column, rows, [*remedies, drop])

    def reject_unreadable(self, column: str, parsed: Parsed, kind: str) -> None:
        if parsed.unreadable.any():
            rows = parsed.unreadable.index[parsed.unreadable]
            examples = as_text(self.table.cells.loc[rows, column]).unique().tolist()
            self.reject(
                f"{quoted(column)} holds {listed_values(examples, 3)}, which cannot be read as "
                f"{kind}.",
                column,
                rows,
                "The likely cause is a typing error, a remark in the cell or the wrong column.",
            )

    def reject_missing(self, column: str, missing: pd.Series) -> None:
        cause = "The value was likely not recorded, or was lost in a merge."
        self.reject(f"{quoted(column)} has no value.", column, missing.index[missing], cause)

    def per_patient(self, values: pd.Series) -> tuple[pd.Series, pd.Index]:
        """Each patient's first value that is not NaN, and the rows of those who have several."""
        if self.patient.is_unique:
            return values.set_axis(self.patient), values.index[:0]
        groups = values.groupby(self.patient)
        return groups.first(), values.index[groups.transform("nunique") > 1]

    def _check_one_row_each(self, column: str, ids: pd.Series) -> None:
        repeated = ids.index[ids.duplicated(keep=False) & (ids != "")]
        if self.mapping.repeated_ids != "keep":
            self.reject(
                f"The same {quoted(column)} stands in several rows.",
                column,
                repeated,
                "The rows may be copies, the file may have another shape, or each site may "
                "number its own patients.",
                "repeated_ids",
                [Remedy("Each row is a different patient", "repeated_ids", "keep")],
            )
