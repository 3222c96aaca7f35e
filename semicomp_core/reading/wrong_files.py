"""When a file's columns cannot be settled, the cause that lies behind that, if one shows."""

from semicomp_core.notices import hint
from semicomp_core.reading.mapping import COLUMN_TITLES, GROUP_CHOICES, Mapping
from semicomp_core.reading.messages import listed_values
from semicomp_core.reading.problems import Problem
from semicomp_core.reading.proposal.names import is_planned_arm, outcome_named
from semicomp_core.reading.spoiled import why_spoiled
from semicomp_core.reading.table import Table


def spoiled_times(table: Table) -> list[Problem]:
    """No choice of columns can mend these."""
    named = {column: outcome_named(column) for column in table.columns}
    columns = [column for column, said in named.items() if said and said[1] in (None, "time")]
    causes = {column: why_spoiled(table.cells[column], column) for column in columns}
    return [Problem(cause, column) for column, cause in causes.items() if cause]


def other_dataset(table: Table) -> list[Problem]:
    """ADSL or ADRS in the place of ADTTE."""
    patients = table.find("USUBJID") or table.find("SUBJID")
    if not patients or table.find("CNSR"):
        return []
    if table.find("PARAMCD") and table.find("AVALC"):
        name, choice = "ADRS", "assessments"
    elif table.cells[patients].is_unique and any(map(is_planned_arm, table.columns)):
        name, choice = "ADSL", "adsl"
    else:
        return []
    if any((outcome_named(column) or "?")[0] == "progression" for column in table.columns):
        return []
    lead = (
        f"This looks like an {name} file, which has no times to progression. The ADTTE file is "
        "missing: give that as the trial, and this one beside it"
    )
    return [Problem(lead + hint(choice) + ".")]


def lacking_adsl(table: Table, mapping: Mapping) -> list[Problem]:
    """The choices name columns that an ADSL would bring."""
    had_adsl = bool(mapping.earlier and mapping.earlier.had_adsl)
    if table.subjects or not (had_adsl or table.find("PARAMCD")):
        return []
    wanted = [getattr(mapping, choice) for choice in (*COLUMN_TITLES, "clear_start_date")]
    for choice in ("covariates", "factors", *GROUP_CHOICES):
        wanted += getattr(mapping, choice) or ()
    absent = [name for name in dict.fromkeys(wanted) if name and not table.find(name)]
    if not absent:
        return []
    lead = "The mapping was saved with an ADSL file, which is missing"
    if not had_adsl:
        lead = "The ADSL file may be missing"
    fault = f". The trial's file has no {listed_values(absent, last='or')}."
    return [Problem(lead + hint("adsl") + fault)]
