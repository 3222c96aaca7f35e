"""The visitor's file and choices. They live in the session, so a change of page keeps them."""

from dataclasses import dataclass, field, replace

import streamlit as st

from semicomp_core.errors import InputError
from semicomp_core.meetings.uploads import Upload
from semicomp_core.reading.formats import load_table
from semicomp_core.reading.mapping import FILE_CHOICES, SCAN_CHOICES, Mapping, foreign_choices
from semicomp_core.reading.pipeline import Reading, read_table
from semicomp_core.reading.problems import Problem, Review, TrialRefused
from semicomp_core.reading.samples import SAMPLES
from semicomp_core.reading.scans.assessments import load_assessments
from semicomp_core.reading.subjects import with_subjects
from semicomp_core.reading.table import Table

_CODES = ("progression_code", "death_code", "censored_code")
_EVENT_VALUES = ("progression_event_value", "death_event_value")
# A value chosen in one column means nothing in another.
_REOPENS = {
    "arm": ("control", "treatment"),
    "progression_time": ("pfs", "mismatched_times"),
    "progression_code": ("pfs", "mismatched_times"),
    "death_time": ("mismatched_times",),
    "death_code": ("mismatched_times",),
    "progression_event": ("progression_event_value",),
    "death_event": ("death_event_value",),
    "endpoint": _CODES,
    "status": (*_CODES, *_EVENT_VALUES, "clear_code"),
    "assessment_result": ("clear_code",),
    "shape": (*_CODES, "endpoint", "status", "mismatched_times", "clear_code"),
}


@dataclass
class Draft:
    """The upload's `choices` hold only what the visitor has said. `read` adds the proposals.

    Attributes:
        held_under: The meeting under which the server holds it.
        written: By meeting, what was last written to disk.
    """

    upload: Upload
    held_under: str | None = None
    written: dict[str, Upload] = field(default_factory=dict)
    table: Table | None = None
    assessments: Table | None = None
    _table_for: object = None
    _assessments_for: object = None
    _reading: Reading | None = None
    _reading_for: object = None

    @property
    def choices(self) -> Mapping:
        return self.upload.choices

    def choose(self, choice: str, value: object) -> None:
        changes: dict[str, object] = dict.fromkeys(_REOPENS.get(choice, ()))
        shown = self.read().mapping
        if choice == "shape":
            changes |= dict.fromkeys(foreign_choices(str(value)))
        for role, other in (("control", "treatment"), ("treatment", "control")):
            if choice == role and value == getattr(shown, other):
                changes[other] = getattr(shown, role)
        if choice == "covariates" and isinstance(value, list):
            changes["factors"] = [name for name in shown.factors or () if name in value]
        self.use(self.choices.with_choices(**changes | {choice: value}))

    def use(self, choices: Mapping) -> None:
        self.upload = replace(self.upload, choices=choices)

    def join(self, adsl: tuple[str, bytes] | None) -> None:
        self.upload = replace(self.upload, adsl=adsl)

    def use_assessments(self, file: tuple[str, bytes] | None) -> None:
        self.upload = replace(self.upload, assessments=file)

    def forget_scans(self) -> None:
        self.use_assessments(None)
        self.use(self.choices.with_choices(**dict.fromkeys(SCAN_CHOICES)))

    def read(self) -> Reading:
        wanted = (self.choices, self.upload.adsl, self.upload.assessments)
        if self._reading is None or self._reading_for != wanted:
            self._reading, self._reading_for = self._read(), wanted
        return self._reading

    def _read(self) -> Reading:
        try:
            table = self._loaded()
            return read_table(table, self.choices, self.upload.name, self._loaded_assessments())
        except TrialRefused as refusal:
            return Reading(self.choices, Review(list(refusal.problems)))
        except InputError as error:
            return Reading(self.choices, Review([Problem(str(error))]))

    def _loaded(self) -> Table:
        content, adsl = self.upload.content, self.upload.adsl
        wanted = [getattr(self.choices, choice) for choice in FILE_CHOICES]
        wanted += [adsl, self.choices.id] if adsl else []
        if self.table is None or self._table_for != wanted:
            self.table = self._table_for = None
            source = SAMPLES[str(self.upload.sample)].path if content is None else content
            # The table stays if the join fails, so that the page can offer to undo it.
            self.table = load_table(source, self.choices)
            if adsl:
                self.table = with_subjects(self.table, adsl[1], self.choices)
            self._table_for = wanted
        return self.table

    def _loaded_assessments(self) -> Table | None:
        file = self.upload.assessments
        if self._assessments_for != (file, self.choices.encoding):
            self.assessments = self._assessments_for = None
            self.assessments = load_assessments(file[1], self.choices) if file else None
            self._assessments_for = (file, self.choices.encoding)
        return self.assessments


def current_draft() -> Draft | None:
    draft: Draft | None = st.session_state.get("data_draft")
    return draft


def start_draft(draft: Draft) -> None:
    st.session_state["data_draft"] = draft


def publish(draft: Draft) -> None:
    """Read the draft, and give the pages its trial or none at all."""
    if (trial := draft.read().trial) is None:
        st.session_state.pop("trial", None)
    else:
        st.session_state["trial"] = trial
