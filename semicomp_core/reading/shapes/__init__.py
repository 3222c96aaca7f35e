"""Each shape of file becomes two times and two flags for each patient."""

from semicomp_core.reading.roster import Roster
from semicomp_core.reading.shapes.dated import read_dated
from semicomp_core.reading.shapes.endpoints import Endpoints
from semicomp_core.reading.shapes.events import read_events
from semicomp_core.reading.shapes.paired import read_paired
from semicomp_core.reading.shapes.wide import read_wide


def read_outcomes(roster: Roster) -> Endpoints:
    readers = {"wide": read_wide, "dates": read_dated, "long": read_paired, "adtte": read_paired}
    return readers.get(str(roster.mapping.shape), read_events)(roster)
