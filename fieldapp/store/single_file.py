"""For a browser, which stores the database file and not the write-ahead log beside it."""

import sqlite3
from contextlib import suppress
from pathlib import Path

from fieldapp.store.connection import connect
from fieldapp.store.folder import DATABASE, Store


class SingleFile:
    """Keeps one connection, since a new one must read the schema and prepare each query anew."""

    def __init__(self, folder: Path) -> None:
        self._folder, self._path = folder, folder / DATABASE
        self._connection: sqlite3.Connection | None = None
        self._inode = 0

    def store(self) -> Store:
        """For one request at a time. Closing it leaves the connection open."""
        return Store(self._folder, lent=self._open())

    def complete(self) -> None:
        """Move the whole log into the file, or raise."""
        with suppress(sqlite3.OperationalError):
            if not self._open().in_transaction and self._checkpoint():
                return
        self.close()  # ends a query or a transaction that a failed request left open
        if not self._checkpoint():
            raise RuntimeError("A query or a transaction was left open.")

    def close(self) -> None:
        if self._connection is not None:
            self._connection.close()
            self._connection = None

    def _checkpoint(self) -> bool:
        busy, _, _ = self._open().execute("PRAGMA wal_checkpoint(RESTART)").fetchone()
        return not busy

    def _open(self) -> sqlite3.Connection:
        inode = self._path.stat().st_ino
        if inode != self._inode:  # a restore has moved a damaged file aside
            self.close()
        if self._connection is None:
            self._connection, self._inode = connect(self._path), inode
            self._connection.execute("PRAGMA busy_timeout = 0")  # with one thread, waiting is vain
        return self._connection
