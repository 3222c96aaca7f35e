"""A trial's file with the user's choices, and what they read as."""

from dataclasses import dataclass, field, replace
from functools import cached_property
from hashlib import sha256

from semicomp_core.errors import InputError
from semicomp_core.meetings.uploads import Upload
from semicomp_core.number_formats import counted
from semicomp_core.plans.options import files_in
from semicomp_core.plans.recipe import Recipe, base_name
from semicomp_core.plans.variant import Variant
from semicomp_core.reading.formats import load_table
from semicomp_core.reading.mapping import (
    ASSESSMENT_CHOICES,
    FILE_CHOICES,
    SCAN_CHOICES,
    Mapping,
    foreign_choices,
)
from semicomp_core.reading.meanings import PAIRED_CHOICE, Meanings
from semicomp_core.reading.pipeline import Reading, read_table
from semicomp_core.reading.problems import Problem, Review, TrialRefused
from semicomp_core.reading.samples import SAMPLES
from semicomp_core.reading.scans.assessments import load_assessments
from semicomp_core.reading.subjects import with_subjects
from semicomp_core.reading.table import Table
from semicomp_core.sentences.names import trial_in_counts
from semicomp_core.trial import Trial

File = tuple[str, bytes]

_CODES = ("progression_code", "death_code", "censored_code")
_EVENT_VALUES = ("progression_event_value", "death_event_value")
# A value chosen in one column means nothing in another.
_REOPENS = {
    "arm": ("control", "treatment"),
    "progression_time": ("pfs", "mismatched_times"),
    "progression_code": ("pfs", "mismatched_times", "dropout", "reason_meanings"),
    "death_time": ("mismatched_times",),
    "death_code": ("mismatched_times",),
    "progression_event": ("progression_event_value",),
    "death_event": ("death_event_value",),
    "endpoint": _CODES,
    "status": (*_CODES, *_EVENT_VALUES, "clear_code"),
    "assessment_result": ("clear_code",),
    "censoring_reason": ("dropout", "reason_meanings"),
    "shape": (*_CODES, "endpoint", "status", "mismatched_times", "clear_code"),
}


@dataclass(frozen=True, eq=False)
class Source:
    """The upload's `choices` hold only what the user has said. The reading adds the proposals."""

    upload: Upload
    reading: Reading
    table: Table | None = None
    assessments: Table | None = None
    loaded: bool = False
    _variants: dict[str, Trial | str] = field(default_factory=dict, init=False)

    @cached_property
    def files(self) -> dict[str, bytes]:
        """All that are at hand, by name."""
        upload = self.upload
        named = filter(None, [*upload.others, upload.adsl, upload.assessments])
        own = SAMPLES[upload.sample].path.read_bytes() if upload.sample else upload.content
        return dict(named) | {self.recipe.files["file"]: own or b""}

    @property
    def recipe(self) -> Recipe:
        upload = self.upload
        names = {"file": SAMPLES[upload.sample].file if upload.sample else upload.name}
        given = {"adsl": upload.adsl, "assessments": upload.assessments}
        return Recipe(names | {key: one[0] for key, one in given.items() if one}, upload.choices)

    @property
    def in_counts(self) -> str:
        """What tells it from another file of the same name."""
        if self.reading.trial:
            return trial_in_counts(self.reading.trial)
        rows = f"{counted(len(self.table.cells), 'row')}, " if self.table else ""
        return f"{rows}not read yet"

    def has_files_of(self, variant: Variant) -> bool:
        """A file of the same name in another folder is not the primary's own."""
        others = dict(self.upload.others)
        named = files_in([variant.changes])
        return all(path in self.files or base_name(path) in others for path in named)

    def trial_of(self, variant: Variant) -> Trial:
        """Each reading is made once, whether it gives a trial or a refusal."""
        if (key := repr(variant.reading)) not in self._variants:
            try:
                primary = self.reading.checked_trial()
                self._variants[key] = self.recipe.trial_of(variant, primary, self._locate)
            except InputError as error:
                self._variants[key] = error.notice
        if isinstance(found := self._variants[key], str):
            raise InputError(found)
        return found

    def _locate(self, path: str) -> bytes:
        return self.files[path if path in self.files else base_name(path)]

    def with_files(self, files: dict[str, bytes]) -> "Source":
        """With those that it lacks, for variants to read."""
        new = tuple((name, content) for name, content in files.items() if name not in self.files)
        upload = replace(self.upload, others=(*self.upload.others, *new))
        return replace(self, upload=upload) if new else self

    def choosing(self, choice: str, value: object) -> "Source":
        changes: dict[str, object] = dict.fromkeys(_REOPENS.get(choice, ()))
        shown = self.reading.mapping
        if choice == "shape":
            changes |= dict.fromkeys(foreign_choices(str(value)))
        for role, other in (("control", "treatment"), ("treatment", "control")):
            if choice == role and value == getattr(shown, other):
                changes[other] = getattr(shown, role)
        if choice.startswith("also_"):
            # The first column may have been proposed along with these.
            own = (f"{choice.removeprefix('also_')}_{kind}" for kind in ("time", "date", "event"))
            changes |= {name: getattr(shown, name) for name in own}
        if choice == "covariates" and isinstance(value, list):
            changes["factors"] = [name for name in shown.factors or () if name in value]
        return self.using(self._open_choices.answering(**changes | {choice: value}))

    def meaning(self, table: Meanings, meant: dict[str, str | None]) -> "Source":
        """With these values of a status or a reason given their meanings."""
        choices = table.as_choices(meant)
        if PAIRED_CHOICE in choices:
            given = self.upload.choices.reason_meanings or ()
            others = (item for item in given if item.rpartition("=")[0] not in meant)
            choices[PAIRED_CHOICE] = (*others, *choices[PAIRED_CHOICE])
        return self.using(self._open_choices.answering(**choices))

    @property
    def _open_choices(self) -> Mapping:
        """A reading that is changed is no longer the one on which a meeting was held."""
        choices = self.upload.choices
        return replace(choices, earlier=None) if choices.is_settled else choices

    @property
    def _counted_choices(self) -> Mapping:
        """For another second file, to which no answer given so far applies without limit."""
        choices, read = self._open_choices, self.reading.mapping.earlier
        return (
            replace(choices, earlier=read)
            if read and read.hits and not read.is_settled
            else choices
        )

    def using(self, choices: Mapping) -> "Source":
        return read(replace(self.upload, choices=choices), self)

    def joining(self, adsl: File | None) -> "Source":
        return read(replace(self.upload, adsl=adsl, choices=self._counted_choices), self)

    def assessed_in(self, file: File) -> "Source":
        return read(replace(self.upload, assessments=file, choices=self._counted_choices), self)

    @property
    def scan_way(self) -> str | None:
        """Where the last clear assessments come from, if anywhere."""
        choices = self.upload.choices
        described = any(getattr(choices, choice) for choice in ASSESSMENT_CHOICES)
        given = {
            "file": self.upload.assessments or described,
            "column": choices.last_clear_time,
            "schedule": choices.scans,
            "visits": choices.clear_code,
        }
        return next((way for way, chosen in given.items() if chosen), None)

    def scanning(self, way: str) -> "Source":
        """With scans given in that way, as it was left. The way in use is put aside."""
        upload, spare = self.upload, dict(self.upload.spare_scans)
        if self.scan_way:
            spare[self.scan_way] = Mapping().with_choices(**_scan_choices(upload.choices))
        choices = self._counted_choices.with_choices(**_scan_choices(spare.pop(way, Mapping())))
        upload = replace(upload, choices=choices, spare_scans=tuple(spare.items()))
        return read(_with_assessments(upload, in_use=way == "file"), self)

    def without_scans(self) -> "Source":
        """Any file of assessments is forgotten."""
        choices = self._counted_choices.with_choices(**dict.fromkeys(SCAN_CHOICES))
        upload = replace(self.upload, assessments=None, spare_assessments=None, choices=choices)
        return read(upload, self)

    def after(self, later: "Source") -> "Source":
        """This earlier reading, with the files that have been given since, so that none is lost."""
        own, new = self.upload, later.upload
        spare = None if own.assessments else new.assessments or new.spare_assessments
        upload = replace(own, spare_assessments=spare, spare_scans=new.spare_scans)
        second = [*new.others, *filter(None, [new.adsl, own.assessments and new.assessments])]
        return replace(self, upload=upload).with_files(dict(second))


def upload_read_as(upload: Upload, mapping: Mapping) -> Upload:
    """As a fit was read. The file of assessments is put aside unless that fit used it."""
    return _with_assessments(replace(upload, choices=mapping), in_use=bool(mapping.assessment_time))


def _with_assessments(upload: Upload, *, in_use: bool) -> Upload:
    """With any file of assessments in use, or else put aside."""
    file = upload.assessments or upload.spare_assessments
    used, spare = (file, None) if in_use else (None, file)
    return replace(upload, assessments=used, spare_assessments=spare)


def _scan_choices(choices: Mapping) -> dict[str, object]:
    return {choice: getattr(choices, choice) for choice in SCAN_CHOICES}


def read(upload: Upload, before: Source | None = None) -> Source:
    """The tables of `before` serve again if they would be loaded in the same way."""
    choices, table, visits = upload.choices, None, None
    try:
        if before and before.table and before.loaded and _files(before.upload) == _files(upload):
            table, visits = before.table, before.assessments
        else:
            file = SAMPLES[str(upload.sample)].path if upload.content is None else upload.content
            # The table stays if the join fails, so that the page can offer to undo it.
            table = load_table(file, choices)
            table = with_subjects(table, upload.adsl[1], choices) if upload.adsl else table
            visits = upload.assessments and load_assessments(upload.assessments[1], choices)
        return Source(upload, read_table(table, choices, upload.name, visits), table, visits, True)
    except InputError as error:
        problems = error.problems if isinstance(error, TrialRefused) else [Problem(error.notice)]
        return Source(upload, Reading(choices, Review(list(problems))), table, visits)


def _files(upload: Upload) -> list[object]:
    how = [getattr(upload.choices, choice) for choice in FILE_CHOICES]
    join = upload.adsl and (upload.choices.id, upload.choices.adsl_id)
    return [upload.content, upload.adsl, join, upload.assessments, how]


def sample_upload(key: str) -> Upload:
    sample = SAMPLES[key]
    words = {"progression_name": sample.event, "progression_is": "bad"}
    adsl, visits = ((path.name, path.read_bytes()) if path else None for path in sample.other_paths)
    return Upload(
        sample.name, None, key, Mapping().with_choices(**sample.choices | words), adsl, visits
    )


def fingerprint(upload: Upload) -> str:
    """A sample's key, or a digest, which gives nothing of the file away."""
    return upload.sample or sha256(upload.content or b"").hexdigest()
