"""One data folder or database, opened for one request or command."""

import secrets
from contextlib import AbstractContextManager, closing, suppress
from pathlib import Path
from typing import Self, cast
from urllib.parse import quote

from fieldapp.errors import StorageError
from fieldapp.store.attachments import Attachments
from fieldapp.store.cache import Cache
from fieldapp.store.connection import Connection, connect, storage_errors, transaction
from fieldapp.store.locks import file_turn
from fieldapp.store.log import Log
from fieldapp.store.migrate import migrate
from fieldapp.store.place import Database, Place, folder_of
from fieldapp.store.records import new_id
from fieldapp.store.settings import LocalSettings
from fieldapp.store.side_tables import SideTables
from fieldapp.store.table import RecordTable

DATABASE = "fieldapp.sqlite"


class Store:
    """A connection to a place that `open_store` has seen. For one thread at a time."""

    connection: Connection

    def __init__(self, place: Place, author: str = "", *, lent: Connection | None = None) -> None:
        """`lent` is an open connection to a data folder's database. Its lender closes it."""
        self.place = place
        self._lent = lent
        self.folder = folder_of(place)
        if isinstance(place, Database):
            from fieldapp.store.postgres import attachments, cache, connection

            self.connection = shared = connection.PostgresConnection(place.url)
            self.attachments: Attachments = attachments.SharedAttachments(shared, "files")
            self.uploads: Attachments = attachments.SharedAttachments(shared, "uploads")
            self.cache: Cache = cache.SharedCache(shared)
        else:
            self.connection = lent or connect(place / DATABASE)
            self.attachments = Attachments(place / "files")
            self.uploads = Attachments(place / "uploads")  # being previewed; in no backup
            self.cache = Cache(place / "cache.sqlite")
        self.settings = LocalSettings(self.connection)
        with storage_errors():
            self.device_id = self.settings.ensure("device_id", new_id)
        self.records = RecordTable(self.connection)
        self.tables = SideTables(self.connection)
        self.log = Log(self.records, self.transaction, self.device_id, author)

    def transaction(self) -> AbstractContextManager[None]:
        """Take the write lock. What is read and written inside is atomic, and on disk after."""
        return transaction(self.connection)

    def turn(self, name: str, wait_s: float = 0) -> AbstractContextManager[bool]:
        """True for one holder at a time, in any process. The turn ends if its process dies."""
        if isinstance(self.place, Database):
            from fieldapp.store.postgres.connection import turn

            return turn(self.place.url, name, wait_s)
        return file_turn(self.folder / f"{quote(name, safe='')}.lock", wait_s)

    def check(self) -> None:
        """Raise StorageError unless the store works."""
        if isinstance(self.place, Database):
            from fieldapp.store.postgres import connection, schema

            schema.check(cast(connection.PostgresConnection, self.connection))
        with storage_errors():
            self.records.last_seq()

    def close(self) -> None:
        self.cache.close()
        if self._lent is None:
            self.connection.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()


def default_folder() -> Path:
    import platformdirs

    return platformdirs.user_data_path("fieldapp", appauthor=False)


def prepare_folder(folder: Path) -> None:
    """Create the folder and its database on first use, and migrate an older one."""
    with storage_errors():
        folder.mkdir(mode=0o700, parents=True, exist_ok=True)
    with closing(connect(folder / DATABASE)) as connection:
        migrate(connection, folder / "backups")


def open_store(place: Place, author: str = "") -> Store:
    if not isinstance(place, Database):
        prepare_folder(place)
        return Store(place, author)
    from fieldapp.store.postgres import cache, schema

    schema.prepare(place.url)
    store = Store(place, author)
    for key in ("sync.seal_key", "sync.lineage"):  # as in schema_sync.py
        store.settings.ensure(key, secrets.token_hex)
    with suppress(StorageError):  # a standby can still be read and backed up
        cast(cache.SharedCache, store.cache).forget_other_code()
    return store
