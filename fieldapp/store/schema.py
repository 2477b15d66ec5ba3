"""Migrations of the record log. A released migration is never edited: add another, and
raise `migrate.SCHEMA_VERSION`.
"""

from sqlite_utils import Database, Migrations

migrations = Migrations("log")


@migrations()
def create_log(db: Database) -> None:
    db.executescript(
        """
        CREATE TABLE records (
            id TEXT NOT NULL UNIQUE,
            kind TEXT NOT NULL,
            site TEXT NOT NULL,
            subject TEXT NOT NULL,
            parent TEXT NOT NULL,
            body TEXT NOT NULL,
            device TEXT NOT NULL,
            author TEXT NOT NULL,
            clock INTEGER NOT NULL,
            made_at TEXT NOT NULL,
            replaces TEXT NOT NULL,
            void INTEGER NOT NULL,
            reason TEXT NOT NULL,
            files TEXT NOT NULL,
            bulk_files TEXT NOT NULL,
            received_at TEXT,
            seq INTEGER PRIMARY KEY AUTOINCREMENT
        );
        CREATE INDEX records_by_subject ON records (kind, site, subject);
        CREATE INDEX records_by_parent ON records (site, parent);
        CREATE INDEX records_by_site ON records (site);
        CREATE INDEX records_by_kind ON records (kind);
        CREATE INDEX records_by_clock ON records (clock);
        CREATE INDEX records_that_replace ON records (seq) WHERE replaces != '';

        CREATE TRIGGER records_stay BEFORE DELETE ON records
        BEGIN SELECT RAISE(ABORT, 'records are never deleted'); END;
        CREATE TRIGGER records_are_immutable BEFORE UPDATE OF
            id, kind, site, subject, parent, body, device, author, clock, made_at,
            replaces, void, reason, files, bulk_files, seq ON records
        BEGIN SELECT RAISE(ABORT, 'records are never changed'); END;

        -- Derived from records, in the same transaction: each subject's winning version.
        CREATE TABLE heads (
            kind TEXT NOT NULL,
            site TEXT NOT NULL,
            subject TEXT NOT NULL,
            parent TEXT NOT NULL,
            seq INTEGER NOT NULL REFERENCES records (seq),
            first_clock INTEGER NOT NULL,
            void INTEGER NOT NULL,
            conflict INTEGER NOT NULL,
            PRIMARY KEY (kind, site, subject)
        ) WITHOUT ROWID;
        CREATE INDEX heads_by_parent ON heads (kind, site, parent, first_clock, void, seq);
        CREATE INDEX heads_in_conflict ON heads (conflict) WHERE conflict = 1;

        -- Derived too: which record names which attachment.
        CREATE TABLE record_files (
            seq INTEGER NOT NULL REFERENCES records (seq),
            digest TEXT NOT NULL,
            site TEXT NOT NULL,
            bulk INTEGER NOT NULL,
            PRIMARY KEY (seq, digest)
        ) WITHOUT ROWID;
        CREATE INDEX record_files_by_digest ON record_files (digest);

        CREATE TABLE settings (key TEXT PRIMARY KEY, value TEXT NOT NULL) WITHOUT ROWID;
        """
    )


@migrations()
def create_sensor_inbox(db: Database) -> None:
    db.execute(
        """
        -- A fixed sensor's samples, until their day is filed as a record.
        CREATE TABLE sensor_inbox (
            sensor TEXT NOT NULL,
            day TEXT NOT NULL,
            time_s INTEGER NOT NULL,
            current_a REAL NOT NULL,
            voltage_v REAL NOT NULL,
            actual_w REAL,
            PRIMARY KEY (sensor, day, time_s)
        ) WITHOUT ROWID
        """
    )
