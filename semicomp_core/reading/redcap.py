"""REDCap's longitudinal export: a row for each of a patient's visits or repeated forms."""

import pandas as pd

from semicomp_core.reading.table import Table, is_text

_EVENT_COLUMNS = ("redcap_event_name", "Event Name")


def is_longitudinal(table: Table) -> bool:
    return any(map(table.find, (*_EVENT_COLUMNS, "redcap_repeat_instance")))


def arm_columns(table: Table) -> list[str]:
    """The column of event names, if they tell the arms apart."""
    columns = [name for name in map(table.find, _EVENT_COLUMNS) if name]
    return [c for c in columns if is_text(table.cells[c]) and arms_in(table.cells[c]).nunique() > 1]


def arms_in(events: pd.Series) -> pd.Series:
    """`arm_2` from `month_6_arm_2`, and `Arm 2: Drug` from `Month 6 (Arm 2: Drug)`."""
    return events.str.extract(r"(arm_\d+|Arm \d+: .*?)\)?$", expand=False)
