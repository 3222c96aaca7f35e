"""The unit of the times: what the file says of it, against what the user says."""

from semicomp_core.reading.mapping import Mapping
from semicomp_core.reading.messages import listed, quoted
from semicomp_core.reading.problems import Findings, Remedy
from semicomp_core.reading.proposal.names import unit_named
from semicomp_core.reading.table import Table
from semicomp_core.reading.values.labels import labels, levels

# CDISC gives the unit in AVALU, or in brackets at the end of PARAM.
_UNIT_COLUMNS = ("AVALU", "time_unit", "PARAM")


def settle_unit(table: Table, mapping: Mapping, findings: Findings) -> str | None:
    if mapping.shape == "dates":
        return mapping.time_unit or "days"
    said = _units_said(table, mapping)
    if len(said) > 1:
        sources = listed([f"{unit} in {source}" for unit, source in said.items()])
        findings.refuse(
            f"The times are in different units: {sources}. Convert them to one unit, from the "
            "original dates if you can, since rounding would break same-day ties.",
            mapping.time or mapping.progression_time,
        )
    for unit, source in said.items():
        if len(said) == 1 and mapping.time_unit not in (None, unit):
            findings.refuse(
                f"The time unit is given as {mapping.time_unit}, but {source} says {unit}. The "
                "unit names the times in the file and does not convert them.",
                remedies=[Remedy(f"The times are in {unit}", "time_unit", unit)],
            )
    return mapping.time_unit or next(iter(said), None)


def _units_said(table: Table, mapping: Mapping) -> dict[str, str]:
    """Each unit that the file names, and where."""
    said = {}
    for column in (mapping.progression_time, mapping.death_time, mapping.time):
        if column and (unit := unit_named(column)):
            said[unit] = f"the name {quoted(column)}"
    for column in filter(None, map(table.find, _UNIT_COLUMNS)):
        units = map(unit_named, levels(labels(table, column, mapping))[:50])
        if found := dict.fromkeys(filter(None, units), f"the column {quoted(column)}"):
            return said | found
    return said
