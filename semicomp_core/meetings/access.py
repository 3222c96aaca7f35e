"""What lets a visitor in: the host's secret or a guest's link, and the cookies that hold them."""

import secrets
from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple

from semicomp_core.meetings.database import Database

# The names of the two parts of an address that carry a key.
HOST, LINK = "host", "link"
HOST_COOKIE, LINK_COOKIE, BROWSER_COOKIE = "semicomp_host", "semicomp_link", "semicomp_browser"


@dataclass(frozen=True)
class Serving:
    """How a server was started.

    Attributes:
        url: Where visitors reach it, with no final slash.
        guarded: Whether everything needs the host's secret or a link.
    """

    url: str
    guarded: bool
    host_secret: str

    @property
    def host_address(self) -> str:
        return f"{self.url}/?{HOST}={self.host_secret}"

    def is_secret(self, offered: str | None) -> bool:
        given = (offered or "").encode(errors="replace")
        return secrets.compare_digest(given, self.host_secret.encode())

    def knows_host(self, cookies: Mapping[str, str]) -> bool:
        return self.is_secret(cookies.get(HOST_COOKIE))


# Set by `semicomp app`. It stays None under `streamlit run`, which has no gate.
serving: Serving | None = None


class Link(NamedTuple):
    token: str
    label: str


def new_token() -> str:
    """192 random bits, in letters and digits, which mail and chat programs leave whole."""
    return secrets.token_hex(24)


class Keys:
    def __init__(self, database: Database) -> None:
        self._database = database

    def make_link(self, meeting_id: str, label: str) -> Link:
        link = Link(new_token(), label)
        with self._database.writing() as connection:
            connection.execute(
                "INSERT INTO links VALUES (?, ?, ?)", (link.token, meeting_id, label)
            )
        return link

    def links_to(self, meeting_id: str) -> list[Link]:
        with self._database.reading() as connection:
            query = "SELECT token, label FROM links WHERE meeting = ? ORDER BY rowid"
            return [Link(*row) for row in connection.execute(query, (meeting_id,))]

    def revoke(self, token: str) -> None:
        with self._database.writing() as connection:
            connection.execute("DELETE FROM links WHERE token = ?", (token,))

    def meeting_of(self, token: str | None) -> str | None:
        """The meeting that a link opens, or None if there is no such link."""
        if not (token and token.isascii()):
            return None
        with self._database.reading() as connection:
            query = "SELECT meeting FROM links WHERE token = ?"
            row = connection.execute(query, (token,)).fetchone()
        return None if row is None else str(row[0])

    def host_secret(self, *, renew: bool = False) -> str:
        """It outlives the server, so that a restart does not lock the host's browser out."""
        with self._database.writing() as connection:
            conflict = "REPLACE" if renew else "IGNORE"
            connection.execute(
                f"INSERT OR {conflict} INTO secrets VALUES ('host', ?)", (new_token(),)
            )
            query = "SELECT value FROM secrets WHERE name = 'host'"
            return str(connection.execute(query).fetchone()[0])
