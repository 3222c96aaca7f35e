"""The user's data folder, and the SQLite database in it."""

import os
import sqlite3
from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager
from pathlib import Path
from urllib.parse import quote

from platformdirs import user_data_path

from semicomp_core.errors import InputError

FOLDER_VARIABLE = "SEMICOMP_DATA_DIR"
NAME, _LOCK = "meetings.sqlite", "files.lock"
VERSION = 8
_VERSION_1 = """
BEGIN IMMEDIATE;
CREATE TABLE IF NOT EXISTS meetings (
    id TEXT PRIMARY KEY,
    browser TEXT NOT NULL,
    changed REAL NOT NULL,
    title TEXT NOT NULL,
    fits TEXT NOT NULL,
    minutes TEXT NOT NULL,
    rho REAL NOT NULL,
    time REAL,
    blinded INTEGER NOT NULL
);
CREATE TABLE IF NOT EXISTS links (
    token TEXT PRIMARY KEY,
    meeting TEXT NOT NULL REFERENCES meetings ON DELETE CASCADE,
    label TEXT NOT NULL
);
CREATE TABLE IF NOT EXISTS secrets (name TEXT PRIMARY KEY, value TEXT NOT NULL);
COMMIT;
"""
_MIGRATIONS = {
    2: (
        # Links that were sent before this column existed showed the results at once, and still do.
        "ALTER TABLE meetings ADD COLUMN open_to_guests INTEGER NOT NULL DEFAULT 1",
        "ALTER TABLE meetings ADD COLUMN question TEXT NOT NULL DEFAULT 'null'",
    ),
    3: (
        "ALTER TABLE meetings ADD COLUMN kappa_control REAL NOT NULL DEFAULT 0",
        "ALTER TABLE meetings ADD COLUMN kappa_treatment REAL NOT NULL DEFAULT 0",
    ),
    4: (
        "ALTER TABLE meetings ADD COLUMN earlier TEXT NOT NULL DEFAULT ''",
        "ALTER TABLE meetings ADD COLUMN file TEXT",
        "ALTER TABLE meetings ADD COLUMN controls TEXT NOT NULL DEFAULT '{}'",
        "ALTER TABLE meetings ADD COLUMN results_seen INTEGER NOT NULL DEFAULT 0",
        "UPDATE meetings SET results_seen = fits != '' OR question != 'null'",
    ),
    5: (
        "ALTER TABLE meetings ADD COLUMN delta_control REAL NOT NULL DEFAULT 1",
        "ALTER TABLE meetings ADD COLUMN delta_treatment REAL NOT NULL DEFAULT 1",
    ),
    6: ("ALTER TABLE meetings ADD COLUMN refits TEXT NOT NULL DEFAULT '{}'",),
    # The minutes gain the values of ρ, which an earlier release would drop. Its fits are too new.
    7: (),
    8: (
        "ALTER TABLE meetings ADD COLUMN marks TEXT NOT NULL DEFAULT '[]'",
        "ALTER TABLE meetings ADD COLUMN started REAL",
        "ALTER TABLE meetings ADD COLUMN shown_to TEXT NOT NULL DEFAULT '[]'",
        # Who has seen results is not on record, so anybody may have.
        "UPDATE meetings SET shown_to = 'null' WHERE results_seen",
    ),
}


def data_folder() -> Path:
    chosen = os.environ.get(FOLDER_VARIABLE)
    return Path(chosen).absolute() if chosen else user_data_path("semicomp", appauthor=False)


def _connect(path: Path) -> sqlite3.Connection:
    # Not `as_uri`, which makes a network drive's server a host, and SQLite refuses hosts. Without
    # the mode, SQLite would replace a deleted file with one that everybody could read.
    address = f"file:{quote(os.fsencode(path), safe='')}?mode=rw"
    return sqlite3.connect(address, timeout=30, isolation_level=None, uri=True)


def _version(connection: sqlite3.Connection) -> int:
    return int(connection.execute("PRAGMA user_version").fetchone()[0])


class Database:
    """A connection for each use, so that threads and servers can share it."""

    def __init__(self, folder: Path) -> None:
        self._path, self._lock = folder.absolute() / NAME, folder.absolute() / _LOCK
        with self._explained():
            folder.mkdir(0o700, parents=True, exist_ok=True)
            # A folder that holds other things is somebody's own, and keeps its permissions.
            if not any(folder.iterdir()):
                folder.chmod(0o700)
            for path in (self._path, self._lock):
                os.close(os.open(path, os.O_CREAT | os.O_RDWR, 0o600))
        with self.reading() as connection:
            self.is_new = not connection.execute("SELECT 1 FROM sqlite_master").fetchall()
            if (found := _version(connection)) == 0:
                connection.executescript(_VERSION_1)
        if found < VERSION:
            with self.writing() as connection:
                # Asked again, since another server may have done it meanwhile.
                for later in range(max(_version(connection), 1) + 1, VERSION + 1):
                    for statement in (*_MIGRATIONS[later], f"PRAGMA user_version = {later}"):
                        connection.execute(statement)
        if found > VERSION:
            raise InputError(f"A newer semicomp wrote {self._path}. Upgrade semicomp to use it.")

    @contextmanager
    def reading(self) -> Iterator[sqlite3.Connection]:
        with self._explained(), closing(_connect(self._path)) as connection:
            connection.row_factory = sqlite3.Row
            yield connection

    @contextmanager
    def writing(self) -> Iterator[sqlite3.Connection]:
        """One transaction, with no other writer between its first read and its last write."""
        with self.reading() as connection:
            connection.execute("PRAGMA foreign_keys = ON")
            connection.execute("PRAGMA secure_delete = ON")
            connection.execute("BEGIN IMMEDIATE")
            yield connection
            connection.execute("COMMIT")

    def compact(self) -> None:
        """Write the file afresh, without what the first release's deletions left in its gaps."""
        with self.reading() as connection:
            connection.execute("PRAGMA temp_store = MEMORY")
            connection.execute("VACUUM")

    @contextmanager
    def locking_files(self) -> Iterator[None]:
        """Keep other servers from the folder's files, so that none sweeps up a file in the making.

        The lock is that of an empty database. It needs no room on the disk, dies with its process,
        and does not hold up the meetings' own records.
        """
        with ExitStack() as held:
            with self._explained():
                connection = held.enter_context(closing(_connect(self._lock)))
                connection.execute("PRAGMA journal_mode = MEMORY")
                connection.execute("BEGIN EXCLUSIVE")
            yield

    @contextmanager
    def _explained(self) -> Iterator[None]:
        try:
            yield
        except (OSError, sqlite3.Error) as error:
            cause = error.strerror if isinstance(error, OSError) else error
            raise InputError(
                f"Cannot use {self._path}: {cause}. Repair that, or set {FOLDER_VARIABLE} to "
                "another folder."
            ) from None
