"""What lets a visitor in: the host's secret, the pass that it is exchanged for, or a link."""

import hashlib
import secrets
from dataclasses import dataclass, field
from typing import NamedTuple

from semicomp_core.meetings.database import Database

# The names of the two parts of an address that carry a key.
HOST, LINK = "host", "link"
# What a page presents as it opens its socket. The gate hands them to the pages as headers.
PASS_KEY, LINK_KEY, BROWSER_KEY = "semicomp-pass", "semicomp-link", "semicomp-browser"


def new_token() -> str:
    """192 random bits, in letters and digits, which mail and chat programs leave whole."""
    return secrets.token_hex(24)


def stub_of(key: str) -> str:
    """What a cookie holds in place of a key. The key cannot be worked out from it."""
    return hashlib.sha256(key.encode()).hexdigest()


def matches(offered: str | None, key: str) -> bool:
    return secrets.compare_digest((offered or "").encode(errors="replace"), key.encode())


def url_of(name: str, port: int, scheme: str = "http") -> str:
    """The origin of a server with this host name or IP address."""
    return f"{scheme}://[{name}]:{port}" if ":" in name else f"{scheme}://{name.lower()}:{port}"


@dataclass(frozen=True)
class Serving:
    """How a server was started.

    Attributes:
        url: Where visitors reach it, with no final slash.
        guarded: Whether everything needs the host's secret or a link.
        host_pass: What the host's browser keeps in place of the secret. It ends with this server,
            since whoever takes the port next would be sent it.
    """

    url: str
    guarded: bool
    host_secret: str
    host_pass: str = field(default_factory=new_token)

    @property
    def host_address(self) -> str:
        return f"{self.url}/?{HOST}={self.host_secret}"

    def is_pass(self, offered: str | None) -> bool:
        return matches(offered, self.host_pass)


# Set as the gate is put up. It stays None where there is no server, as under `AppTest`.
serving: Serving | None = None


class Link(NamedTuple):
    token: str
    label: str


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

    def is_stub(self, offered: str | None) -> bool:
        """Whether it is the stub of a link that has not been revoked."""
        with self._database.reading() as connection:
            tokens = connection.execute("SELECT token FROM links").fetchall()
        return any(matches(offered, stub_of(token)) for (token,) in tokens)

    def host_secret(self, *, renew: bool = False) -> str:
        """It outlives the server, so that the host's address stays the same."""
        with self._database.writing() as connection:
            conflict = "REPLACE" if renew else "IGNORE"
            connection.execute(
                f"INSERT OR {conflict} INTO secrets VALUES ('host', ?)", (new_token(),)
            )
            query = "SELECT value FROM secrets WHERE name = 'host'"
            return str(connection.execute(query).fetchone()[0])
