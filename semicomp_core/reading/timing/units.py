"""The unit of the times: what the file says of it, against what the user says."""

import math

from semicomp_core.notices import Remedy
from semicomp_core.reading.mapping import PAIRED_SHAPES
from semicomp_core.reading.messages import listed, quoted
from semicomp_core.reading.proposal.names import unit_named
from semicomp_core.reading.roster import Roster
from semicomp_core.reading.values.labels import labels, levels
from semicomp_core.trial import DAYS_PER_UNIT

# CDISC gives the unit in AVALU, or in brackets at the end of PARAM.
_UNIT_COLUMNS = ("AVALU", "time_unit", "PARAM")


def settle_unit(roster: Roster) -> str | None:
    mapping, review = roster.mapping, roster.review
    if mapping.shape == "dates":
        return mapping.time_unit or "days"
    first, last = roster.units
    if roster.progression_factor is not None and len(first) == 1:
        # The progression times are now in the unit of the death times, or soon will be.
        ((unit, source),) = first.items()
        converted = unit_of(DAYS_PER_UNIT[unit] / roster.progression_factor)
        first = {converted: source} if converted and not last else {}
    said = first | last
    if len(said) > 1:
        review.refuse(
            f"{different_units(said)} Convert them to one unit, from the original dates if you "
            "can, since rounding would break same-day ties.",
            mapping.time or mapping.progression_time,
        )
    for unit, source in said.items():
        if len(said) == 1 and mapping.time_unit not in (None, unit):
            review.refuse(
                f"The time unit is given as {mapping.time_unit}, but {source} says {unit}. The "
                "unit names the times in the file and does not convert them.",
                remedies=[Remedy(f"The times are in {unit}", "time_unit", unit)],
            )
    return mapping.time_unit or next(iter(said), None)


def different_units(said: dict[str, str]) -> str:
    sources = listed([f"{unit} in {source}" for unit, source in said.items()])
    return f"The times are in different units: {sources}."


def unit_of(days: float) -> str | None:
    """The unit that is about this many days long."""
    close = (unit for unit, size in DAYS_PER_UNIT.items() if math.isclose(size, days, rel_tol=0.1))
    return next(close, None)


def units_said(roster: Roster, event: str) -> dict[str, str]:
    """Each unit that the file names for the times of one endpoint, and where."""
    table, mapping = roster.table, roster.mapping
    said = {}
    contact = mapping.last_contact_time if event == "death" else None
    for column in (getattr(mapping, f"{event}_time"), contact, mapping.time):
        if column and (unit := unit_named(column)):
            said[unit] = f"the name {quoted(column)}"
        if column in table.units:
            said[table.units[column]] = f"the file's type for {quoted(column)}"
    for column in filter(None, map(table.find, _UNIT_COLUMNS)):
        values = labels(table, column, mapping)
        if mapping.shape in PAIRED_SHAPES:
            endpoint = labels(table, str(mapping.endpoint), mapping)
            values = values[endpoint.isin(getattr(mapping, f"{event}_code"))]
        units = map(unit_named, levels(values)[:50])
        if found := dict.fromkeys(filter(None, units), f"the column {quoted(column)}"):
            return said | found
    return said


def ask_unit(roster: Roster, what: str) -> None:
    """`what` must be converted to the trial's unit, which nobody has said."""
    roster.review.refuse(
        f"What unit are the trial's times in? {what} must be brought to it.",
        remedies=[Remedy(name.capitalize(), "time_unit", name) for name in DAYS_PER_UNIT],
        asks="time_unit",
    )
