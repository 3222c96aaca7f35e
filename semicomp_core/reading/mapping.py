"""Every choice that turns a file into a trial. Flags, keywords and saved mappings share them.

What each version of a saved mapping added:

2. `progression_is`
3. `last_contact_time`, `start_time`, `mismatched_times`, `placeholder_times`, `swapped_dates`, the
   shapes `intervals` and `transitions`, and `merge` for `repeated_ids`
4. The choices about scans
5. `censoring_reason` and `dropout`
6. `site`, `partial_dates` and `undated_events`
7. `strata` and `subgroups`
8. Operators other than = in `where` and `assessment_where`, and cut-points in `subgroups`
9. `confirm`, `recode`, `adsl_id`, `also_progression`, `also_death`, `reason_meanings`,
   `copied_rows`, `extend` for `late_progression`, and the record of its data cut
"""

import dataclasses
import difflib
import json
import numbers
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any, Self

from semicomp_core.errors import InputError
from semicomp_core.notices import hint
from semicomp_core.reading import limits
from semicomp_core.reading.earlier import EarlierCut
from semicomp_core.reading.kinds import KINDS, kind_of, remedy_key
from semicomp_core.reading.messages import listed, quoted
from semicomp_core.reading.spelling import find_name
from semicomp_core.trial import DAYS_PER_UNIT, EVENT_KINDS

FORMAT = "semicomp-mapping"
VERSION = 9

SHAPES = {
    "wide": "One row a patient",
    "long": "Two rows a patient",
    "events": "One row an event",
    "adtte": "CDISC ADTTE",
    "dates": "Dates, one row a patient",
    "intervals": "One row an interval",
    "transitions": "One row a transition",
}
DELIMITERS = {"tab": "\t", "semicolon": ";", "bar": "|", "comma": ",", "space": " "}
OPTIONS: dict[str, tuple[str, ...]] = {
    "shape": tuple(SHAPES),
    "time_unit": tuple(DAYS_PER_UNIT),
    "progression_is": EVENT_KINDS,
    "delimiter": tuple(DELIMITERS),
    "decimal": ("point", "comma"),
    "date_order": ("dmy", "mdy", "ymd"),
    "zero_times": ("shift", "drop"),
    "late_progression": ("extend", "cut", "drop"),
    "copied_rows": ("drop",),
    "unusable_rows": ("drop",),
    "empty_flags": ("censored",),
    "repeated_ids": ("keep", "drop", "merge"),
    "mismatched_times": ("align", "add", "keep"),
    "placeholder_times": ("empty", "keep", "drop"),
    "swapped_dates": ("restore", "keep"),
    "partial_dates": ("impute",),
    "undated_events": ("impute",),
    "missing_covariates": ("fill", "drop"),
    "no_events": ("keep",),
    "empty_clear_progressed": ("baseline", "recorded"),
    "empty_clear_censored": ("baseline", "recorded"),
    "late_assessments": ("ignore",),
}

# They describe a second file, without which they mean nothing.
ASSESSMENT_CHOICES = ("assessment_time", "assessment_result", "assessment_where")
# None of these is proposed unasked.
SCAN_CHOICES = {
    *("last_clear_time", "clear_start_date", "clear_code", "scans", *ASSESSMENT_CHOICES),
    *("empty_clear_progressed", "empty_clear_censored", "late_assessments"),
}
# No fit depends on them.
GROUP_CHOICES = ("strata", "subgroups")

Values = tuple[str, ...] | None


@dataclass(frozen=True)
class Mapping:
    """None leaves a choice to be proposed. An empty text says that there is no such column.

    `earlier` is no choice. Only a mapping that was read from a file, or is to be saved, has it.
    """

    sheet: str | None = None
    header_row: int | None = None
    encoding: str | None = None
    delimiter: str | None = None
    decimal: str | None = None
    date_order: str | None = None
    missing: Values = None
    not_missing: Values = None
    recode: Values = None

    shape: str | None = None
    id: str | None = None
    adsl_id: str | None = None
    site: str | None = None
    arm: str | None = None
    control: str | None = None
    treatment: str | None = None
    population: str | None = None
    where: Values = None

    progression_time: str | None = None
    progression_event: str | None = None
    death_time: str | None = None
    death_event: str | None = None
    last_contact_time: str | None = None
    progression_event_value: Values = None
    death_event_value: Values = None
    also_progression: Values = None
    also_death: Values = None
    pfs: bool | None = None

    endpoint: str | None = None
    start_time: str | None = None
    time: str | None = None
    status: str | None = None
    progression_code: Values = None
    death_code: Values = None
    censored_code: Values = None

    start_date: str | None = None
    progression_date: str | None = None
    death_date: str | None = None
    last_contact_date: str | None = None
    last_assessment_date: str | None = None

    last_clear_time: str | None = None
    clear_start_date: str | None = None
    clear_code: Values = None
    assessment_time: str | None = None
    assessment_result: str | None = None
    assessment_where: Values = None
    scans: Values = None

    censoring_reason: str | None = None
    dropout: Values = None
    reason_meanings: Values = None

    covariates: Values = None
    factors: Values = None
    strata: Values = None
    subgroups: Values = None
    time_unit: str | None = None
    progression_name: str | None = None
    death_name: str | None = None
    progression_is: str | None = None

    zero_times: str | None = None
    late_progression: str | None = None
    unusable_rows: str | None = None
    empty_flags: str | None = None
    repeated_ids: str | None = None
    copied_rows: str | None = None
    missing_covariates: str | None = None
    no_events: str | None = None
    mismatched_times: str | None = None
    placeholder_times: str | None = None
    swapped_dates: str | None = None
    partial_dates: str | None = None
    undated_events: str | None = None
    empty_clear_progressed: str | None = None
    empty_clear_censored: str | None = None
    late_assessments: str | None = None
    confirm: Values = None

    earlier: EarlierCut | None = None

    def with_choices(self, /, **choices: object) -> Self:
        """A copy with these choices checked and set. None reopens a choice."""
        checked: dict[str, Any] = {name: _checked(name, value) for name, value in choices.items()}
        return dataclasses.replace(self, **checked)

    def answering(self, /, **choices: object) -> Self:
        """As `with_choices`, but for the file at hand, so no count of an earlier cut limits them.

        Confirmations join those that it has.
        """
        answered = self.with_choices(**choices)
        fresh = [*map(remedy_key, choices)]
        if choices.get("confirm") and answered.confirm:
            fresh += answered.confirm
            answered = answered.with_choices(confirm=(*(self.confirm or ()), *answered.confirm))
        if self.earlier is None:
            return answered
        hits = self.earlier.hits.items()
        kept = {key: count for key, count in hits if key not in fresh and kind_of(key) not in fresh}
        return dataclasses.replace(answered, earlier=dataclasses.replace(self.earlier, hits=kept))

    def overridden_by(self, other: Self) -> Self:
        changes = other.choices()
        if other.covariates is not None and other.factors is None and self.factors:
            # A factor is a covariate too, so an old one would slip in among the new covariates.
            named = {find_name(name, self.factors) for name in other.covariates}
            changes["factors"] = [name for name in self.factors if name in named]
        if other.dropout is not None:
            changes.setdefault("reason_meanings", None)
        return self.answering(**changes)

    def choices(self) -> dict[str, Any]:
        """The choices that have been made."""
        return {name: value for name in CHOICES if (value := getattr(self, name)) is not None}

    def to_json(self) -> str:
        saved: dict[str, Any] = {"format": FORMAT, "version": VERSION, "choices": self.choices()}
        saved["data_cut"] = self.earlier and self.earlier.stored()
        return json.dumps(saved, indent=2, ensure_ascii=False) + "\n"

    @classmethod
    def from_json(cls, content: bytes) -> Self:
        try:
            saved = json.loads(content)
        except (ValueError, RecursionError):
            raise InputError("The mapping is not a JSON file, or is damaged.") from None
        if not (
            isinstance(saved, dict)
            and saved.get("format") == FORMAT
            and isinstance(saved.get("choices"), dict)
        ):
            raise InputError("This is not a mapping that semicomp saved.")
        if saved.get("version") not in range(1, VERSION + 1):
            raise InputError(
                f"The mapping has version {quoted(str(saved.get('version')))}, and this semicomp "
                f"reads up to version {VERSION}. Update semicomp."
            )
        earlier = None
        if "data_cut" not in saved:
            earlier = EarlierCut()
        elif saved["data_cut"] is not None:
            earlier = EarlierCut.from_stored(saved["data_cut"])
        return cls(earlier=earlier).with_choices(**saved["choices"])

    @property
    def is_settled(self) -> bool:
        return bool(self.earlier and self.earlier.is_settled)

    def as_settled(self) -> Self:
        """For the very file that a meeting was held on, which must open with no question."""
        return dataclasses.replace(self, earlier=EarlierCut(is_settled=True))


CHOICES = tuple(field.name for field in dataclasses.fields(Mapping) if field.name != "earlier")
LIST_CHOICES = frozenset(f.name for f in dataclasses.fields(Mapping) if f.type == Values)
FILE_CHOICES = ("sheet", "header_row", "encoding", "delimiter")

_EVENT_VALUES = ("progression_event_value", "death_event_value")
_CODES = ("progression_code", "death_code")
_FURTHER = ("also_progression", "also_death")
_DATES = ("start_date", "progression_date", "death_date")
REQUIRED_COLUMNS = {
    "wide": ("arm", "progression_time", "progression_event", "death_time", "death_event"),
    "long": ("arm", "id", "endpoint", "time", "status"),
    "events": ("arm", "id", "time", "status"),
    "adtte": ("arm", "id", "endpoint", "time", "status"),
    "dates": ("arm", *_DATES),
    "intervals": ("arm", "id", "time", "progression_event", "death_event"),
    "transitions": ("arm", "id", "endpoint", "time", "status"),
}
OPTIONAL_COLUMNS = {
    "wide": ("last_contact_time", "start_time", "id", "population"),
    "long": ("population",),
    "events": ("start_time", "population"),
    "intervals": ("start_time", "population"),
    "transitions": ("start_time", "population"),
    "adtte": ("population",),
    "dates": (
        "last_contact_date",
        "last_assessment_date",
        "progression_event",
        "death_event",
        "id",
        "population",
    ),
}
VALUE_CHOICES = {
    "wide": (*_EVENT_VALUES, *_FURTHER, "repeated_ids", "copied_rows"),
    "long": (*_CODES, *_EVENT_VALUES),
    "events": (*_CODES, "censored_code"),
    "adtte": (*_CODES, *_EVENT_VALUES),
    "dates": (*_EVENT_VALUES, *_FURTHER, "repeated_ids", "copied_rows"),
    "intervals": _EVENT_VALUES,
    "transitions": (*_CODES, "censored_code", "death_event_value"),
}
# The column whose values the codes name, in the shapes that have codes.
CODED_COLUMN = {
    "long": "endpoint",
    "adtte": "endpoint",
    "events": "status",
    "transitions": "endpoint",
}
PAIRED_SHAPES = ("long", "adtte")
COLUMN_TITLES = {
    "arm": "Arm",
    "id": "Patient identifier",
    "population": "Population flag",
    "progression_time": "Progression time",
    "progression_event": "Progression flag",
    "death_time": "Death or last-contact time",
    "death_event": "Death flag",
    "last_contact_time": "Last-contact time",
    "endpoint": "Endpoint",
    "start_time": "Start time",
    "time": "Time",
    "status": "Status",
    "start_date": "Randomization date",
    "progression_date": "Progression date",
    "death_date": "Death date",
    "last_contact_date": "Last-contact date",
    "last_assessment_date": "Last-assessment date",
    "last_clear_time": "Last clear assessment",
}


def columns_of(shape: str) -> tuple[str, ...]:
    return (*REQUIRED_COLUMNS[shape], *OPTIONAL_COLUMNS[shape], "last_clear_time")


def foreign_choices(shape: str) -> list[str]:
    """The choices that belong to other shapes only."""
    own = columns_of(shape) + VALUE_CHOICES[shape]
    shaped = {name for other in SHAPES for name in columns_of(other) + VALUE_CHOICES[other]}
    return [name for name in CHOICES if name in shaped and name not in own]


def _checked(name: str, value: object) -> object:
    if name not in CHOICES:
        close = difflib.get_close_matches(name, CHOICES, n=1)
        guess = f" Did you mean {close[0]}?" if close else ""
        raise InputError(f"There is no reading choice called {quoted(name)}.{guess}")
    if value is None:
        return None
    if name == "pfs":
        if not isinstance(value, bool):
            raise InputError("The choice pfs must be true or false.")
        return value
    if name == "header_row":
        if not isinstance(value, int) or not 1 <= value <= limits.ROWS:
            fault = f"The row of the names must be a whole number from 1 to {limits.ROWS:,}"
            raise InputError(fault + hint(name) + ".")
        return value
    if name in LIST_CHOICES:
        several = isinstance(value, Iterable) and not isinstance(value, str)
        items = value if several and isinstance(value, Iterable) else [value]
        texts = tuple(dict.fromkeys(_as_text(name, item) for item in items))
        if name == "confirm" and (odd := [key for key in texts if kind_of(key) not in KINDS]):
            fault = f"{quoted(odd[0])} is no kind of question" + hint(name)
            raise InputError(fault + ". Each question prints its own.")
        return texts
    text = _as_text(name, value)
    if name in OPTIONS and (text := text.lower()) not in OPTIONS[name]:
        options = listed(OPTIONS[name], last="or")
        raise InputError(f"The choice must be {options}, not {quoted(text)}" + hint(name) + ".")
    return text


def _as_text(name: str, value: object) -> str:
    if not isinstance(value, str | numbers.Real):
        kind = type(value).__name__
        raise InputError(f"The choice takes text or a number, not {kind}" + hint(name) + ".")
    # A lone surrogate, which a shell or JSON can hand over, could not be shown or saved.
    return " ".join(str(value).split()).encode(errors="replace").decode()
