"""One message for three audiences.

A message names what would settle it as a flag in brackets: "Name its encoding (--encoding)."
A terminal prints that as it is. A page names the control instead, and a reader who can change
nothing, such as a guest, gets neither.
"""

import re
from itertools import chain

from semicomp_core.models.prior import Prior, ranges
from semicomp_core.reading.mapping import COLUMN_TITLES, OPTIONAL_COLUMNS, REQUIRED_COLUMNS

SCANS = "Progression that is found at scans"
REASONS = "Reasons for censoring, and dropouts"
OTHER_COLUMNS = "Population, ADSL and other columns"
PROBLEM_ROWS = "Rows with a problem"
NOTATION = "How the file is written"
STRATA, SUBGROUPS = "Strata of the hazard ratios", "Subgroups by"
DROPOUTS = "Did dropouts fare differently?"

_SCAN_CHOICES = (
    *("last_clear_time", "scans", "assessments", "clear_code", "clear_start_date"),
    *("assessment_time", "assessment_result", "assessment_where"),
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
    **dict.fromkeys(("censoring_reason", "dropout"), (REASONS,)),
    "shape": ("Shape",),
    "model": ("Model",),
    "save": ("Prepare the analysis",),
    "covariates": ("Baseline covariates",),
    "strata": (STRATA, OTHER_COLUMNS),
    "subgroups": (SUBGROUPS, OTHER_COLUMNS),
    "adsl": (OTHER_COLUMNS,),
    "where": ("Keep only rows where", OTHER_COLUMNS),
    "mismatched_times": ("Two times derived differently", PROBLEM_ROWS),
    "encoding": ("Encoding", NOTATION),
    "header_row": ("Row of the column names", NOTATION),
    "missing": ("Also means missing", NOTATION),
    "delta": (DROPOUTS, "Explore"),
}
# What is in double quotes is the user's own text.
_FLAGS = re.compile(r'"[^"]*"| \((--[a-z][^()]*)\)')


def for_host(message: str) -> str:
    return _FLAGS.sub(lambda found: f" ({_controls(found[1])})" if found[1] else found[0], message)


def for_reader(message: str) -> str:
    return _FLAGS.sub(lambda found: "" if found[1] else found[0], message)


def _controls(flags: str) -> str:
    flags, _, value = flags.partition(" '")
    choices = [flag.replace("-", "_") for flag in re.findall(r"--([a-z-]+)", flags)]
    places = [CONTROLS.get(one, (one.replace("_", " ").capitalize(),)) for one in choices]
    named = dict.fromkeys(" under ".join(f"“{label}”" for label in place) for place in places)
    typed = value.removesuffix("'")
    return f"see {', '.join(named)}" + (f", and type {typed}" if typed else "")
