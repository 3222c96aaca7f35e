"""The user's data folder, and the SQLite database in it."""

import os
import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path

from platformdirs import user_data_path

from semicomp_core.errors import InputError

FOLDER_VARIABLE = "SEMICOMP_DATA_DIR"
NAME = "meetings.sqlite"
VERSION = 2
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
_VERSION_2 = (
    # Links that were sent before this column existed showed the results at once, and still do.
    "ALTER TABLE meetings ADD COLUMN open_to_guests INTEGER NOT NULL DEFAULT 1",
    "ALTER TABLE meetings ADD COLUMN question TEXT NOT NULL DEFAULT 'null'",
    "PRAGMA user_version = 2",
)


def data_folder() -> Path:
    chosen = os.environ.get(FOLDER_VARIABLE)
    return Path(chosen).absolute() if chosen else user_data_path("semicomp", appauthor=False)


def _version(connection: sqlite3.Connection) -> int:
    return int(connection.execute("PRAGMA user_version").fetchone()[0])


class Database:
    """A connection for each use, so that threads and servers can share it."""

    def __init__(self, folder: Path) -> None:
        self._path = folder / NAME
        with self._explained():
            folder.mkdir(0o700, parents=True, exist_ok=True)
            # A folder that holds other things is somebody's own, and keeps its permissions.
            if not any(folder.iterdir()):
                folder.chmod(0o700)
            os.close(os.open(self._path, os.O_CREAT | os.O_RDWR, 0o600))
        with self.reading() as connection:
            if (found := _version(connection)) == 0:
                connection.executescript(_VERSION_1)
        if found < VERSION:
            with self.writing() as connection:
                # Asked again, since another server may have done it meanwhile.
                for statement in _VERSION_2 if _version(connection) < VERSION else ():
                    connection.execute(statement)
        if found > VERSION:
            raise InputError(f"A newer semicomp wrote {self._path}. Upgrade semicomp to use it.")

    @contextmanager
    def reading(self) -> Iterator[sqlite3.Connection]:
        # Were the file deleted, SQLite would make another that everybody could read.
        address = f"{self._path.absolute().as_uri()}?mode=rw"
        with (
            self._explained(),
            closing(sqlite3.connect(address, 30, isolation_level=None, uri=True)) as connection,
        ):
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
