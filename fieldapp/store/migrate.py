"""Bring a database up to this version's schema, after copying it to safety."""

import sqlite3
from contextlib import closing
from pathlib import Path

from sqlite_utils import Database

from fieldapp.errors import StorageError
from fieldapp.store import schema, schema_sync
from fieldapp.store.connection import storage_errors, transaction
from fieldapp.store.records import utc_now

MIGRATION_SETS = [schema.migrations, schema_sync.migrations]


def migrate(connection: sqlite3.Connection, backup_folder: Path) -> None:
    db = Database(connection, execute_plugins=False)
    with storage_errors():
        connection.execute("PRAGMA journal_mode = WAL")
        _refuse_newer(db)
        if not any(migrations.pending(db) for migrations in MIGRATION_SETS):
            return
        if db.table("records").exists():
            _copy(connection, backup_folder)
    # Rebuilding a table would cascade through foreign keys.
    connection.execute("PRAGMA foreign_keys = OFF")
    with transaction(connection):
        for migrations in MIGRATION_SETS:
            migrations.apply(db)
    connection.execute("PRAGMA foreign_keys = ON")


def _refuse_newer(db: Database) -> None:
    applied = db.table("_sqlite_migrations")
    if not applied.exists():
        return
    with Database(memory=True, execute_plugins=False) as empty:
        known = {(group.name, m.name) for group in MIGRATION_SETS for m in group.pending(empty)}
    if any((row["migration_set"], row["name"]) not in known for row in applied.rows):
        raise StorageError("This data was written by a newer Fieldapp. Update Fieldapp to open it.")


def _copy(connection: sqlite3.Connection, folder: Path) -> None:
    folder.mkdir(exist_ok=True)
    stamp = utc_now()[:19].replace(":", "")
    with closing(sqlite3.connect(folder / f"before-migration-{stamp}.sqlite")) as target:
        connection.backup(target)
