"""Remove the copies of erased text that earlier releases left in the database."""

import sqlite3
from hashlib import sha256
from typing import Any

from semicomp_core.meetings.database import Database
from semicomp_core.meetings.minutes import Minutes
from semicomp_core.meetings.uploads import Uploads

_OUTDATED = "SELECT id, minutes FROM meetings WHERE json_extract(minutes, '$.comparisons') IS NULL"


def clean(database: Database, uploads: Uploads) -> None:
    """It changes nothing that is clean already, so it can be tried at every start."""
    with database.reading() as connection:
        if not connection.execute(_OUTDATED).fetchone():
            return
    with database.writing() as connection:
        _merge_copies(connection, uploads)
        for meeting_id, text in connection.execute(_OUTDATED).fetchall():
            # An agreement used to copy names and reasons, which reading it drops.
            minutes = Minutes.from_json(text).to_json()
            connection.execute(
                "UPDATE meetings SET minutes = ? WHERE id = ?", (minutes, meeting_id)
            )
    database.compact()


def _merge_copies(connection: sqlite3.Connection, uploads: Uploads) -> None:
    """Until version 4, an earlier fit was kept in a copy of its meeting, with that day's minutes.

    The fit goes back to its meeting. A copy that anybody has used since is a meeting of its own.
    """
    rows: list[Any] = connection.execute("SELECT * FROM meetings ORDER BY changed").fetchall()
    linked = {meeting for (meeting,) in connection.execute("SELECT meeting FROM links")}
    unused = [row for row in rows if row["id"] not in linked and not uploads.is_on_disk(row["id"])]
    origins = {
        copy["id"]: origin["id"]
        for copy in unused
        for origin in rows
        if copy["id"] == sha256((origin["id"] + copy["minutes"]).encode()).hexdigest()[:32]
    }
    for copy in (row for row in rows if row["id"] in origins):
        origin = origins[copy["id"]]
        while origin in origins:
            origin = origins[origin]
        fits = f" {copy['fits']} {copy['earlier']}"
        connection.execute(
            "UPDATE meetings SET earlier = earlier || ? WHERE id = ?", (fits, origin)
        )
        connection.execute("DELETE FROM meetings WHERE id = ?", (copy["id"],))
