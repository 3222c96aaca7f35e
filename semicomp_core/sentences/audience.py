"""The host of a meeting as an audience, to whom a notice names a control in place of a flag."""

from itertools import chain

from semicomp_core.assumptions.registry import DEPARTURES
from semicomp_core.models.prior import Prior, ranges
from semicomp_core.models.settings import Settings
from semicomp_core.notices import SCREEN, Hint
from semicomp_core.reading.mapping import COLUMN_TITLES, OPTIONAL_COLUMNS, REQUIRED_COLUMNS

SCANS = "Progression that is found at scans"
REASONS = "Reasons for censoring, and dropouts"
OTHER_COLUMNS = "Population, ADSL and other columns"
PROBLEM_ROWS = "Rows with a problem"
NOTATION = "How the file is written"
RECODE = "Read a value as another"
STRATA, SUBGROUPS = "Strata of the hazard ratios", "Subgroups by"

_SCAN_CHOICES = (
    *("last_clear_time", "scans", "assessments", "clear_code", "clear_start_date"),
    *("assessment_time", "assessment_result", "assessment_where", "late_assessments"),
)
_ROW_CHOICES = (
    *("unusable_rows", "zero_times", "late_progression", "repeated_ids", "copied_rows"),
    *("placeholder_times", "partial_dates", "undated_events", "missing_covariates"),
)
_FOLDED = {choice for choices in OPTIONAL_COLUMNS.values() for choice in choices}
_FOLDED -= {"last_contact_date", *chain(*REQUIRED_COLUMNS.values())}
# By choice: a control's label, and then the fold that it is in.
CONTROLS: dict[str, tuple[str, ...]] = {
    **{
        name: (title, OTHER_COLUMNS)[: 1 + (name in _FOLDED)]
        for name, title in COLUMN_TITLES.items()
    },
    **{name: (limits.label,) for name, limits in ranges(Prior).items()},
    **dict.fromkeys(_SCAN_CHOICES, (SCANS,)),
    **dict.fromkeys(("censoring_reason", "dropout", "reason_meanings"), (REASONS,)),
    "shape": ("Shape",),
    "model": ("Model",),
    "save": ("Prepare the analysis",),
    "covariates": ("Baseline covariates",),
    "strata": (STRATA, OTHER_COLUMNS),
    "subgroups": (SUBGROUPS, OTHER_COLUMNS),
    "adsl": (OTHER_COLUMNS,),
    "where": ("Keep only rows where", OTHER_COLUMNS),
    "recode": (RECODE, NOTATION),
    "adsl_id": ("ADSL's identifier", OTHER_COLUMNS),
    **dict.fromkeys(_ROW_CHOICES, (PROBLEM_ROWS,)),
    "mismatched_times": ("Two times derived differently", PROBLEM_ROWS),
    "encoding": ("Encoding", NOTATION),
    "header_row": ("Row of the column names", NOTATION),
    "missing": ("Also means missing", NOTATION),
    **{kind.name: (kind.title("progression"), "Explore") for kind in DEPARTURES},
    **{name: (limits.label, "Sampler") for name, limits in ranges(Settings).items()},
}


def _controls(hint: Hint) -> str:
    places = [CONTROLS.get(one, (one.replace("_", " ").capitalize(),)) for one in hint.options]
    named = dict.fromkeys(" under ".join(f"“{label}”" for label in place) for place in places)
    return f"see {', '.join(named)}" + (f", and type {hint.typed}" if hint.typed else "")


HOST = SCREEN._replace(hint=_controls)
